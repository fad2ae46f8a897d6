"""Moho depth and Vp/Vs under every station."""

from pathlib import Path

from crustflow.config.hk import HkSettings
from crustflow.crust.hk.search import hk_table, search_hk
from crustflow.formats.products import read_product, station_files, write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    settings, source = HkSettings(**snakemake.params.hk), snakemake.wildcards.source
    files, rows = station_files(snakemake.input.receiver_functions), []
    settings.warn_of_unknown("hk", files)
    for code in stations_in(snakemake.input.stations):
        own = settings.for_station(code)
        search = search_hk(read_product(files[code]), own, snakemake.params.seed)
        write_product(search, Path(snakemake.output.searches) / f"{code}.nc", source, hk=own)
        rows.append(search.attrs)
    write_table(hk_table(rows), snakemake.output.table, source)
