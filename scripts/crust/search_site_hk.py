"""The H-kappa search with each site's stations pooled."""

from pathlib import Path

from crustflow.config.hk import HkSettings
from crustflow.crust.hk.result import HkResult
from crustflow.crust.hk.search import hk_table, search_hk
from crustflow.formats.products import station_files, write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.runtime.station_names import site_members
from crustflow.teleseisms.pooling import read_site

with logged(snakemake.log[0]):
    settings, source = HkSettings(**snakemake.params.hk), snakemake.wildcards.source
    files, rows = station_files(snakemake.input.receiver_functions), []
    sites = site_members(list(stations_in(snakemake.input.stations)), snakemake.params.sites)
    for name, codes in sites.items():
        own = settings.for_site(name, codes)
        search = search_hk(read_site(name, codes, files), own, snakemake.params.seed)
        write_product(search, Path(snakemake.output.searches) / f"{name}.nc", source, hk=own)
        rows.append(HkResult.of(search).row())
    write_table(hk_table(rows), snakemake.output.table, source)
