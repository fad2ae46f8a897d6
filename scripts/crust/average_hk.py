"""Means over the region and over its groups of stations."""

from crustflow.crust.hk.averages import regional_averages
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    hk, params = read_table(snakemake.input.table), snakemake.params
    averages = regional_averages(hk, params.sites, params.summary["groups"])
    write_table(averages, snakemake.output.table, snakemake.wildcards.source)
