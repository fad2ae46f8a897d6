"""Receiver functions of one batch, and the tests of their quality."""

from pathlib import Path

from crustflow.config.receiver_functions import DeconvolutionSettings, QcSettings
from crustflow.formats.decisions import read_decisions
from crustflow.formats.products import read_product, station_files, write_product
from crustflow.formats.stations import rows_of
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.orientation import apply_periods
from crustflow.teleseisms.receiver_functions import measure_station

with logged(snakemake.log[0]):
    source, folder = snakemake.wildcards.source, Path(snakemake.output.receiver_functions)
    settings = DeconvolutionSettings(**snakemake.params.deconvolution)
    qc = QcSettings(**snakemake.params.qc)
    decisions, periods = read_decisions(qc.decisions), read_table(snakemake.input.orientation)
    for code, path in station_files(snakemake.input.records).items():
        records, pairs = read_product(path), read_table(path.with_suffix(".csv"))
        if snakemake.params.orientation["apply"]:
            records = apply_periods(records, rows_of(periods, records.attrs))
            records.attrs["orientation"] = "estimated from P motion"
        product, status = measure_station(records, pairs, settings, qc, decisions)
        write_product(product, folder / f"{code}.nc", source, deconvolution=settings, qc=qc)
        write_table(status, folder / f"{code}.csv", source)
