"""Bring one batch's ready-made receiver functions into our layout, and measure them."""

from pathlib import Path

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.receiver_functions import DeconvolutionSettings, QcSettings
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.ready_made import Limits, measure_files

with logged(snakemake.log[0]):
    inputs, params = snakemake.input, snakemake.params
    folder = Path(snakemake.output.traces)
    settings, rate = DeconvolutionSettings(**params.deconvolution), params.records["sample_rate_hz"]
    limits = Limits(
        DataSettings(**params.data), SelectionSettings(**params.selection), QcSettings(**params.qc)
    )
    index, events = read_table(inputs.index_table), read_table(inputs.events)
    for code, station in stations_in(inputs.stations, snakemake.wildcards.batch).items():
        measured = measure_files(station, index, events, settings, rate, limits)
        measured.write(folder / f"{code}.nc", "local")
