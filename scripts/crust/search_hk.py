"""Moho depth and Vp/Vs under every station."""

from pathlib import Path

from crustflow.config.hk import HkSettings
from crustflow.crust.hk.result import HkResult
from crustflow.crust.hk.search import hk_table, search_hk
from crustflow.formats.products import station_files, write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.traces import ReceiverFunctions

with logged(snakemake.log[0]):
    settings, source = HkSettings(**snakemake.params.hk), snakemake.wildcards.source
    files, rows = station_files(snakemake.input.receiver_functions), []
    settings.warn_of_unknown("hk", [*files, *snakemake.params.sites])
    for code in stations_in(snakemake.input.stations):
        own = settings.for_station(code)
        search = search_hk(ReceiverFunctions.read(files[code]), own, snakemake.params.seed)
        write_product(search, Path(snakemake.output.searches) / f"{code}.nc", source, hk=own)
        rows.append(HkResult.of(search).row())
    write_table(hk_table(rows), snakemake.output.table, source)
