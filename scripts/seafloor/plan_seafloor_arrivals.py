"""List the windows of local P waves and of distant Rayleigh waves at each station."""

from crustflow.config.seafloor import SeafloorSettings
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.records import plan_arrivals

with logged(snakemake.log[0]):
    settings = SeafloorSettings(**snakemake.params.seafloor)
    stations, events = read_table(snakemake.input.stations), read_table(snakemake.input.events)
    arrivals = plan_arrivals(stations, events, settings.ps, settings.gain)
    write_table(arrivals, snakemake.output.arrivals, snakemake.wildcards.source)
