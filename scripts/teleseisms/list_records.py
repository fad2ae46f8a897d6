"""Join the stations' rows into rf.csv, and fail if nothing was usable."""

from pathlib import Path

from crustflow.formats.decisions import read_decisions
from crustflow.formats.products import station_files
from crustflow.runtime.logs import logged, warn_of_unknown
from crustflow.teleseisms.verdicts import join_status_tables, require_usable

with logged(snakemake.log[0]):
    parts = station_files(snakemake.input.receiver_functions, ".csv")
    known = [*parts, *(code.partition(".")[2] for code in parts)]
    warn_of_unknown(
        "qc.decisions", read_decisions(snakemake.params.qc["decisions"])["station"], known
    )
    outcomes = join_status_tables(parts.values(), snakemake.output.table)
    require_usable(outcomes, Path(snakemake.output.table).with_suffix(""))
