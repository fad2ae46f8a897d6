"""Draw each site's layered crust."""

from crustflow.crust.layers.figures import plot_layers
from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers


def draw(name: str) -> None:
    figure = plot_layers([read_product(searches[name])])
    save_figure(figure, png_and_pdf(snakemake.output.figures, name), snakemake.wildcards.source)


with logged(snakemake.log[0]):
    searches = station_files(snakemake.input.searches)
    map_workers(draw, searches, snakemake.threads)
