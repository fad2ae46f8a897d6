"""The Alaska station table, and our numbers beside the published and planted ones."""

from crustflow.formats.markdown import write_markdown
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.studies.alaska.tables import (
    comparison,
    readable_averages,
    readable_stations,
    station_table,
)

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    table = station_table(read_table(inputs.table), read_table(inputs.status))
    write_table(table, output.csv, source)
    write_markdown(
        output.markdown,
        "Sediment off the Alaska Peninsula",
        source,
        "Means and deviations of the plain posterior:",
        readable_stations(table),
        "Means and deviations over stations:",
        readable_averages(read_table(inputs.averages)),
    )
    planted = read_table(inputs.planted) if inputs.planted else None
    write_table(comparison(table, read_table(inputs.published), planted), output.comparison, source)
