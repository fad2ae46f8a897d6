"""Average the sediment and crust by segment and by province."""

from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.tables import group_averages

with logged(snakemake.log[0]):
    averages = group_averages(read_table(snakemake.input.table))
    write_table(averages, snakemake.output.table, snakemake.wildcards.source)
