"""Join the batches' periods into orientation.csv, and draw each station's estimates."""

import pandas as pd

from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.teleseisms.figures.orientation import plot_orientation


def draw(code: str) -> None:
    figure = plot_orientation(
        code, rows_of(events, stations[code]), rows_of(periods, stations[code])
    )
    save_figure(figure, png_and_pdf(snakemake.output.figures, code), snakemake.wildcards.source)


with logged(snakemake.log[0]):
    events = pd.concat(map(read_table, snakemake.input.events))
    periods = pd.concat(map(read_table, snakemake.input.periods))
    stations = stations_in(snakemake.input.stations)
    write_table(periods, snakemake.output.table, snakemake.wildcards.source)
    map_workers(draw, stations, snakemake.threads)
