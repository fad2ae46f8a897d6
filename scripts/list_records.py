"""Join the stations' rows into rf.csv, and fail if nothing was usable."""

from pathlib import Path

from crustflow.formats.products import station_files
from crustflow.runtime.logs import logged
from crustflow.summaries.records import join_status_tables, require_usable

with logged(snakemake.log[0]):
    parts = station_files(snakemake.input.receiver_functions, ".csv").values()
    outcomes = join_status_tables(parts, snakemake.output.table)
    require_usable(outcomes, Path(snakemake.output.table).with_suffix(""))
