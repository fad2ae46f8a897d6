"""Figures 2 and 3 of Zheng et al. (2024): compliance and Ps delays at LT07."""

import pandas as pd

from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import rows_of, station_codes, stations_in
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.figures.records import plot_compliance, plot_ps_delays
from crustflow.seafloor.ps_delays import PICK_FIELDS
from crustflow.studies.alaska.tables import examples


def example(measured: pd.DataFrame, folder: str) -> tuple:
    codes = examples(read_table(inputs.stations), list(station_codes(measured)), ["XO.LT07"])
    code, files = next(iter(codes + list(stations))), station_files(folder)
    return code, read_product(files[code]) if code in files else None


with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    stations, curves = stations_in(inputs.stations), read_table(inputs.curves)
    code, days = example(curves, inputs.daily)
    figure = plot_compliance(code, days, rows_of(curves, stations[code]))
    save_figure(figure, output.figure2, source)
    picks = read_table(inputs.picks) if inputs.picks else pd.DataFrame(columns=PICK_FIELDS)
    code, envelopes = example(picks[picks["reason"] == ""], inputs.envelopes)
    figure = plot_ps_delays(code, rows_of(picks, stations[code]), envelopes)
    save_figure(figure, output.figure3, source)
