"""Draw each station's stacks."""

from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.teleseisms.figures.stacks import plot_stacks


def draw(code: str) -> None:
    figure = plot_stacks(read_product(files[code]))
    save_figure(figure, png_and_pdf(snakemake.output.figures, code), snakemake.wildcards.source)


with logged(snakemake.log[0]):
    files = station_files(snakemake.input.stacks)
    map_workers(draw, files, snakemake.threads)
