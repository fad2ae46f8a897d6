"""Table 1 of Schlaphorst et al. (2018)."""

from crustflow.formats.markdown import write_markdown
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.studies.antilles.tables import island_stations, readable_stations

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    tables = (read_table(path) for path in (inputs.stations, inputs.status, inputs.published))
    table = island_stations(*tables, snakemake.params.sites)
    write_table(table, output.csv, source)
    write_markdown(output.markdown, "Table 1. Stations", source, readable_stations(table))
