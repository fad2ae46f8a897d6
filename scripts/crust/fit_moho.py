"""Every crust that fits each station of one batch."""

from pathlib import Path

from crustflow.config.moho import MohoSettings
from crustflow.crust.moho.candidates import fit_crusts
from crustflow.formats.products import station_files, write_product
from crustflow.formats.stations import rows_of
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.traces import ReceiverFunctions

with logged(snakemake.log[0]):
    inputs, settings = snakemake.input, MohoSettings(**snakemake.params.moho)
    curves = read_table(inputs.dispersion) if inputs.dispersion else None
    for code, path in station_files(inputs.receiver_functions).items():
        traces, own = ReceiverFunctions.read(path), settings.for_station(code)
        curve = None if curves is None else rows_of(curves, traces.station._asdict())
        place = Path(snakemake.output.fits) / f"{code}.nc"
        write_product(fit_crusts(traces, curve, own), place, snakemake.wildcards.source, moho=own)
