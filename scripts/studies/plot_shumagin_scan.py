"""Figure 5 of Hauksson (1985): rms and mislocation against slab model."""

from crustflow.figures.style import save_figure
from crustflow.formats.tables import read_table
from crustflow.relocation.figures.hypocentres import plot_scan
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    figure = plot_scan(read_table(snakemake.input.scan), read_table(snakemake.input.ranks))
    save_figure(figure, snakemake.output.figure, snakemake.wildcards.source)
