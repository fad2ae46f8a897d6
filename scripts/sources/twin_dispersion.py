"""Simulate Rayleigh group velocities: maps if the planted Earth has relief, or else curves."""

from pathlib import Path

from crustflow.config.twin import TwinSettings
from crustflow.formats.products import write_product
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.sources.twin.dispersion import station_curves, velocity_maps

with logged(snakemake.log[0]):
    twin, seed = TwinSettings(**snakemake.params.twin), snakemake.params.seed
    stations, folder = read_table(snakemake.input.stations), Path(snakemake.output.dispersion)
    if twin.relief:
        write_product(velocity_maps(stations, twin, seed), folder / "maps.nc", "synthetic")
    else:
        curves = station_curves(read_table(snakemake.input.planted), stations, twin, seed)
        write_table(curves, folder / "curves.csv", "synthetic")
