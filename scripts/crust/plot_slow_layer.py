"""Draw each station's fits of model classes A to D."""

from crustflow.crust.slow_layer.figures import plot_class_fits
from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers


def draw(code: str) -> None:
    figure = plot_class_fits(read_product(files[code]), fits)
    save_figure(figure, png_and_pdf(snakemake.output.figures, code), snakemake.wildcards.source)


with logged(snakemake.log[0]):
    files, fits = station_files(snakemake.input.curves), read_table(snakemake.input.fits)
    map_workers(draw, files, snakemake.threads)
