"""Surfaces through discontinuities A and B, their sections, and crustal thickness."""

from crustflow.config.joint import SurfaceSettings
from crustflow.crust.joint.surfaces import map_discontinuities
from crustflow.formats.products import write_product
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    settings = SurfaceSettings(**snakemake.params.joint["surfaces"])
    surfaces, sections = map_discontinuities(read_table(snakemake.input.table), settings)
    source = snakemake.wildcards.source
    write_product(surfaces, snakemake.output.surfaces, source, surfaces=settings)
    write_table(sections, snakemake.output.sections, source)
