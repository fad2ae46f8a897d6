"""Table 2 of Schlaphorst et al. (2018), and our numbers beside those in its text."""

from crustflow.formats.markdown import write_markdown
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.studies.antilles.tables import (
    compare_layers,
    island_results,
    readable_islands,
    with_planted,
)

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    table = island_results(read_table(inputs.layers), read_table(inputs.hk))
    write_table(table, output.csv, source)
    write_markdown(output.markdown, "Table 2. Crustal structure", source, *readable_islands(table))
    sites, others = snakemake.params.sites, map(read_table, (inputs.published, inputs.independent))
    comparison = compare_layers(table, *others, sites)
    if inputs.planted:
        comparison = with_planted(comparison, read_table(inputs.planted), sites)
    write_table(comparison, output.comparison, source)
