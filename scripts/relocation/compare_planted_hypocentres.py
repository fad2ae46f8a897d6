"""The twin's fitted dips and hypocentres beside the planted ones."""

from crustflow.formats.tables import read_table, write_table
from crustflow.relocation.catalogues import recovery_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    inputs = snakemake.input
    table = recovery_table(*map(read_table, (inputs.events, inputs.dips, inputs.planted)))
    write_table(table, snakemake.output.table, snakemake.wildcards.source)
