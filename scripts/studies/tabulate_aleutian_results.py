"""Table 2 of Janiszewski et al. (2013), and our numbers beside theirs."""

from crustflow.formats.markdown import write_markdown
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.studies.aleutian.tables import (
    compare_hk,
    readable_averages,
    readable_results,
    results_table,
)

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    hk = read_table(inputs.hk)
    table = results_table(hk)
    write_table(table, output.csv, source)
    blocks = *readable_results(table), "## Averages", readable_averages(read_table(inputs.averages))
    write_markdown(output.markdown, "Table 2. Crustal structure", source, *blocks)
    planted = read_table(inputs.planted) if inputs.planted else None
    write_table(compare_hk(hk, read_table(inputs.published), planted), output.comparison, source)
