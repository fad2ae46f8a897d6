"""Draw each station's H-kappa search."""

from crustflow.config.hk import HkSettings
from crustflow.crust.hk.station_figure import plot_hk
from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.receiver_functions import one_width
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers


def draw(code: str) -> None:
    sectors = settings.for_station(code).back_azimuth_deg
    traces = one_width(read_product(receiver_functions[code]), back_azimuth_deg=sectors)
    figure = plot_hk(read_product(searches[code]), traces)
    save_figure(figure, png_and_pdf(snakemake.output.figures, code), snakemake.wildcards.source)


with logged(snakemake.log[0]):
    settings, searches = HkSettings(**snakemake.params.hk), station_files(snakemake.input.searches)
    receiver_functions = station_files(snakemake.input.receiver_functions)
    map_workers(draw, searches, snakemake.threads)
