"""Locate every event in flat layers."""

from crustflow.config.relocation import RelocationSettings
from crustflow.formats.tables import read_table, write_table
from crustflow.relocation.arrivals import match_arrivals
from crustflow.relocation.files.picks import read_layers, read_station_delays
from crustflow.relocation.location import locate
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    settings, source = RelocationSettings(**snakemake.params.relocation), snakemake.wildcards.source
    inputs = snakemake.input
    picks, events, stations = map(read_table, (inputs.picks, inputs.events, inputs.stations))
    layers = read_layers(settings.velocity_model)
    delays = read_station_delays(settings.station_delays)
    arrivals = match_arrivals(picks, stations, layers, settings, delays)
    located = locate(arrivals, events, layers, settings, threads=snakemake.threads)
    write_table(located.events, snakemake.output.events, source)
    write_table(located.arrivals, snakemake.output.arrivals, source)
