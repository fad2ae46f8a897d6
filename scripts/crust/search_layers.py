"""A mid-crustal discontinuity and a Moho under every site."""

from pathlib import Path

from crustflow.config.layers import LayersSettings
from crustflow.crust.layers.search import layers_table, search_layers
from crustflow.formats.products import station_files, write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.runtime.progress import show_progress
from crustflow.runtime.station_names import site_members
from crustflow.runtime.workers import map_workers
from crustflow.teleseisms.pooling import read_site


def search(name: str) -> dict:
    own = settings.for_site(name, sites[name])
    result = search_layers(read_site(name, sites[name], files), own)
    write_product(result, Path(snakemake.output.searches) / f"{name}.nc", source, layers=own)
    show_progress("layers", name, list(sites), f"{result.attrs.get('n_models', 0):,} models")
    return result.attrs


with logged(snakemake.log[0]):
    settings, source = LayersSettings(**snakemake.params.layers), snakemake.wildcards.source
    files = station_files(snakemake.input.receiver_functions)
    sites = site_members(list(stations_in(snakemake.input.stations)), snakemake.params.sites)
    settings.warn_of_unknown("layers", [*sites, *(x[0] for x in sites.values() if len(x) == 1)])
    rows = map_workers(search, sites, snakemake.threads)
    write_table(layers_table(rows), snakemake.output.table, source)
