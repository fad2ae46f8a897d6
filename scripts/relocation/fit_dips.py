"""The dip of the deep events, before and after their correction."""

from crustflow.formats.tables import read_table, write_table
from crustflow.relocation.dips import dip_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    depth_km = snakemake.params.relocation["dip_depth_km"]
    dips = dip_table(read_table(snakemake.input.events), depth_km)
    write_table(dips, snakemake.output.table, snakemake.wildcards.source)
