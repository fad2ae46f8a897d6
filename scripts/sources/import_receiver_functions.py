"""Bring one batch's ready-made receiver functions into our layout."""

from pathlib import Path

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.receiver_functions import DeconvolutionSettings, QcSettings
from crustflow.formats.decisions import read_decisions
from crustflow.formats.products import write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.ready_made import Limits, import_station

with logged(snakemake.log[0]):
    inputs, params = snakemake.input, snakemake.params
    folder = Path(snakemake.output.receiver_functions)
    settings, rate = DeconvolutionSettings(**params.deconvolution), params.records["sample_rate_hz"]
    limits = Limits(
        DataSettings(**params.data), SelectionSettings(**params.selection), QcSettings(**params.qc)
    )
    index, events = read_table(inputs.index_table), read_table(inputs.events)
    decisions = read_decisions(limits.qc.decisions)
    for code, station in stations_in(inputs.stations, snakemake.wildcards.batch).items():
        product, status = import_station(station, index, events, settings, rate, limits, decisions)
        write_product(product, folder / f"{code}.nc", "local")
        write_table(status, folder / f"{code}.csv", "local")
