"""Relocate some events through each slab model, and rank the models by rms."""

from crustflow.config.relocation import RelocationSettings
from crustflow.formats.tables import read_table, write_table
from crustflow.relocation.files.picks import read_layers
from crustflow.relocation.location import Locations
from crustflow.relocation.slab_scan import rank_slabs, scan_slabs
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    settings, source = RelocationSettings(**snakemake.params.relocation), snakemake.wildcards.source
    located = Locations(read_table(snakemake.input.events), read_table(snakemake.input.arrivals))
    scan = scan_slabs(located, read_layers(settings.velocity_model), settings, snakemake.threads)
    write_table(scan, snakemake.output.scan, source)
    write_table(rank_slabs(scan), snakemake.output.ranks, source)
