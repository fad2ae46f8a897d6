"""Our depths beside the published and the planted ones, and CCP picks beside the inversion's."""

from crustflow.config.twin import TwinSettings
from crustflow.formats.products import read_product
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.studies.iceland.comparison import compare_picks, compare_stations

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    stations, planted, twin = read_table(inputs.stations), None, None
    if inputs.planted:
        planted, twin = read_table(inputs.planted), TwinSettings(**snakemake.params.twin)
    write_table(
        compare_stations(stations, read_table(inputs.published), planted), output.stations, source
    )
    picks = compare_picks(read_table(inputs.picks), read_product(inputs.surfaces), stations, twin)
    write_table(picks, output.picks, source)
