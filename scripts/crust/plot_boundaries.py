"""Draw each station's stacks with their predicted arrivals, and its synthetic stack."""

from crustflow.crust.hk.boundary_figures import StationView, plot_arrivals, plot_predictions
from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import stations_in
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers


def draw(code: str) -> None:
    view = StationView(read_product(predictions[code]), read_product(stacks[code]), rows[code])
    save_figure(plot_arrivals([view]), png_and_pdf(folder, code), source)
    save_figure(
        plot_predictions([view.prediction]), png_and_pdf(folder, f"{code}_predicted"), source
    )


with logged(snakemake.log[0]):
    folder, source = snakemake.output.figures, snakemake.wildcards.source
    predictions, stacks = (
        station_files(snakemake.input.predictions),
        station_files(snakemake.input.stacks),
    )
    rows = stations_in(snakemake.input.boundaries)
    map_workers(draw, predictions, snakemake.threads)
