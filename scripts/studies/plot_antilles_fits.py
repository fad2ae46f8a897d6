"""Figure 4 of Schlaphorst et al. (2018)."""

from crustflow.crust.layers.figures import plot_layers
from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.runtime.logs import logged
from crustflow.studies.antilles.figures import example_sites

with logged(snakemake.log[0]):
    searches = station_files(snakemake.input.searches)
    figure = plot_layers([read_product(searches[name]) for name in example_sites(list(searches))])
    save_figure(figure, snakemake.output.figure4, snakemake.wildcards.source)
