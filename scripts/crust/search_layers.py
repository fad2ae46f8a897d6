"""A mid-crustal discontinuity and a Moho under one site."""

from crustflow.config.layers import SiteLayersSettings
from crustflow.crust.layers.search import search_layers
from crustflow.formats.products import station_files, write_product
from crustflow.runtime.logs import logged
from crustflow.teleseisms.pooling import read_site

with logged(snakemake.log[0]):
    settings, (name, codes) = SiteLayersSettings(**snakemake.params.layers), snakemake.params.site
    traces = read_site(name, codes, station_files(snakemake.input.receiver_functions))
    search = search_layers(traces, settings)
    write_product(search, snakemake.output.search, snakemake.wildcards.source, layers=settings)
