"""Mid-crustal boundaries and low-velocity layers, beside the published and planted ones."""

from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.studies.aleutian.comparison import compare_layers

with logged(snakemake.log[0]):
    inputs = snakemake.input
    planted = read_table(inputs.planted) if inputs.planted else None
    table = compare_layers(
        *map(read_table, (inputs.boundaries, inputs.fits, inputs.published)), planted
    )
    write_table(table, snakemake.output.table, snakemake.wildcards.source)
