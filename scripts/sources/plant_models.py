"""Put layers under every station of a twin."""

from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.sources.twin.models import plant_models

with logged(snakemake.log[0]):
    stations, twin = read_table(snakemake.input.stations), snakemake.params.twin
    planted = plant_models(twin["models"], stations, snakemake.params.sites, twin["relief"])
    write_table(planted, snakemake.output.planted, "synthetic")
