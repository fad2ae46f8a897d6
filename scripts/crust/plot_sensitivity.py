"""Draw how each station's H-kappa result moves under other assumptions."""

from crustflow.crust.hk.region_figures import plot_sensitivity
from crustflow.figures.style import save_figure
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    figure = plot_sensitivity(
        read_table(snakemake.input.hk), read_table(snakemake.input.sensitivity)
    )
    save_figure(figure, snakemake.output.figure, snakemake.wildcards.source)
