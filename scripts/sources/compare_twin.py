"""Set a twin's H-kappa results beside its planted crust."""

from crustflow.crust.hk.recovery import recovery_table
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    table = recovery_table(read_table(snakemake.input.hk), read_table(snakemake.input.planted))
    write_table(table, snakemake.output.table, "synthetic")
