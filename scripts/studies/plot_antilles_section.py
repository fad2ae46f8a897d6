"""Figure 5 of Schlaphorst et al. (2018)."""

from crustflow.figures.style import save_figure
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.studies.antilles.figures import plot_arc_section

with logged(snakemake.log[0]):
    layers, comparison = read_table(snakemake.input.layers), read_table(snakemake.input.comparison)
    save_figure(
        plot_arc_section(layers, comparison), snakemake.output.figure5, snakemake.wildcards.source
    )
