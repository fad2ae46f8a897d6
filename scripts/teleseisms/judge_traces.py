"""Keep the traces of one batch that pass quality control."""

from pathlib import Path

import pandas as pd

from crustflow.config.receiver_functions import QcSettings
from crustflow.formats.products import station_files, write_product
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.judging import Measured, judge

with logged(snakemake.log[0]):
    params, source = snakemake.params, snakemake.wildcards.source
    qc, folder = (
        QcSettings(**params.qc, **vars(params.decisions)),
        Path(snakemake.output.receiver_functions),
    )
    decisions = pd.DataFrame(params.verdicts, columns=["station", "event_id", "status"])
    for code, path in station_files(snakemake.input.traces).items():
        used, status = judge(Measured.read(path), qc, decisions)
        write_product(used, folder / f"{code}.nc", source, qc=qc)
        write_table(status, folder / f"{code}.csv", source)
