"""Figure 3 of Schlaphorst et al. (2018)."""

from crustflow.config.layers import LayersSettings
from crustflow.figures.style import save_figure
from crustflow.runtime.logs import logged
from crustflow.studies.antilles.figures import plot_crust_model

with logged(snakemake.log[0]):
    figure = plot_crust_model(LayersSettings(**snakemake.params.layers))
    save_figure(figure, snakemake.output.figure3, snakemake.wildcards.source)
