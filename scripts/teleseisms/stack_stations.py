"""Moveout-corrected stacks of every station."""

from pathlib import Path

from crustflow.config.receiver_functions import StackSettings
from crustflow.formats.products import station_files, write_product
from crustflow.runtime.logs import logged
from crustflow.teleseisms.stacks import stack_station
from crustflow.teleseisms.traces import ReceiverFunctions

with logged(snakemake.log[0]):
    settings, folder = StackSettings(**snakemake.params.stack), Path(snakemake.output.stacks)
    files = station_files(snakemake.input.receiver_functions)
    settings.warn_of_unknown("stack", files)
    for code, path in files.items():
        own = settings.for_station(code)
        stacks = stack_station(ReceiverFunctions.read(path), own)
        write_product(stacks, folder / f"{code}.nc", snakemake.wildcards.source, stack=own)
