"""Relocate the initial hypocentres of Hauksson (1985) once through each slab model."""

from crustflow.config.relocation import RelocationSettings
from crustflow.formats.tables import read_table, write_table
from crustflow.relocation.files.picks import read_layers, read_station_places
from crustflow.runtime.logs import logged
from crustflow.studies.shumagin.shifts import BASIS, shifts_by_model

with logged(snakemake.log[0]):
    settings = RelocationSettings(**snakemake.params.relocation)
    initial, layers = read_table(snakemake.input.initial), read_layers(settings.velocity_model)
    stations = read_station_places(snakemake.input.stations)
    moved = shifts_by_model(initial, stations, layers, settings, snakemake.threads)
    # The picks are computed ones, whatever the source of the run.
    write_table(moved.assign(note=BASIS), snakemake.output.table, "synthetic")
