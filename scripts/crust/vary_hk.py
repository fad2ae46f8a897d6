"""Repeat every station's H-kappa search under other assumptions."""

import pandas as pd

from crustflow.config.hk import HkSettings
from crustflow.config.modelling import SensitivitySettings
from crustflow.crust.hk.sensitivity import vary_search
from crustflow.formats.products import station_files
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.traces import ReceiverFunctions

with logged(snakemake.log[0]):
    hk = HkSettings(**snakemake.params.hk)
    settings = SensitivitySettings(**snakemake.params.sensitivity)
    seed = snakemake.params.seed
    files = station_files(snakemake.input.receiver_functions)
    tables = [
        vary_search(ReceiverFunctions.read(files[code]), hk.for_station(code), settings, seed)
        for code in stations_in(snakemake.input.hk)
    ]
    write_table(pd.concat(tables), snakemake.output.table, snakemake.wildcards.source)
