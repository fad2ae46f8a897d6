"""Put layers under every station of a twin."""

from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.sources.twin.models import plant_models

with logged(snakemake.log[0]):
    stations = read_table(snakemake.input.stations)
    planted = plant_models(snakemake.params.twin["models"], stations, snakemake.params.sites)
    write_table(planted, snakemake.output.planted, "synthetic")
