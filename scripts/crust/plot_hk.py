"""Draw each station's H-kappa search."""

from crustflow.crust.hk.station_figure import plot_hk
from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.teleseisms.traces import ReceiverFunctions


def draw(code: str) -> None:
    traces = ReceiverFunctions.read(receiver_functions[code])
    figure = plot_hk(read_product(searches[code]), traces)
    save_figure(figure, png_and_pdf(snakemake.output.figures, code), snakemake.wildcards.source)


with logged(snakemake.log[0]):
    searches = station_files(snakemake.input.searches)
    receiver_functions = station_files(snakemake.input.receiver_functions)
    map_workers(draw, searches, snakemake.threads)
