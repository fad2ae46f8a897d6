"""The layered grid search under other assumptions."""

from crustflow.config.layers import LayersSettings
from crustflow.crust.layers.tables import readable_variants, variants_table
from crustflow.crust.layers.variants import search_variants
from crustflow.formats.markdown import write_markdown
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.runtime.progress import show_progress
from crustflow.runtime.station_names import site_members
from crustflow.runtime.workers import map_workers
from crustflow.teleseisms.pooling import read_site


def search(name: str) -> list[dict]:
    traces, own = read_site(name, sites[name], files), settings.for_site(name, sites[name])
    rows = search_variants(test, traces, read_product(searches[name]), own)
    show_progress(test, name, list(sites), f"{sum(x['n_models'] or 0 for x in rows):,} models")
    return rows


with logged(snakemake.log[0]):
    inputs, test, source = snakemake.input, snakemake.wildcards.test, snakemake.wildcards.source
    settings = LayersSettings(**snakemake.params.layers)
    files, searches = station_files(inputs.receiver_functions), station_files(inputs.searches)
    sites = site_members(list(stations_in(inputs.stations)), snakemake.params.sites)
    table = variants_table(map_workers(search, sites, snakemake.threads))
    write_table(table, snakemake.output.csv, source)
    blocks = readable_variants(table, snakemake.params.heading)
    write_markdown(snakemake.output.markdown, f"Test: {test}", source, *blocks)
