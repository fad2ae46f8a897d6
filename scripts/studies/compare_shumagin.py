"""Our relocated hypocentres beside those of Hauksson (1985)."""

from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.studies.shumagin.shifts import BASIS, compare_hypocentres, of_model

with logged(snakemake.log[0]):
    moved = of_model(read_table(snakemake.input.moved), "S6")
    table = compare_hypocentres(moved, read_table(snakemake.input.published))
    write_table(table.assign(note=BASIS), snakemake.output.table, "synthetic")
