"""Correct the deep events for the slab, if there is one, and write the catalogue."""

from crustflow.config.relocation import RelocationSettings
from crustflow.formats.products import write_product
from crustflow.formats.quakeml import write_quakeml
from crustflow.formats.tables import read_table, write_table
from crustflow.relocation.catalogues import catalogue_product
from crustflow.relocation.files.picks import read_layers
from crustflow.relocation.location import Locations
from crustflow.relocation.slab_scan import relocate_catalogue
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    settings, source = RelocationSettings(**snakemake.params.relocation), snakemake.wildcards.source
    located = Locations(read_table(snakemake.input.events), read_table(snakemake.input.arrivals))
    layers, output = read_layers(settings.velocity_model), snakemake.output
    (events, arrivals), grid = relocate_catalogue(located, layers, settings, snakemake.threads)
    write_table(events, output.events, source)
    write_table(arrivals, output.arrivals, source)
    write_quakeml(events, arrivals, output.quakeml, source)
    write_product(catalogue_product(events, grid), output.product, source, relocation=settings)
