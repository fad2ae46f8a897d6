"""Draw each ocean-bottom station's measurements and model, and maps of them all."""

from matplotlib.figure import Figure

from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.seafloor.figures.array import plot_curves, plot_sediment_maps
from crustflow.seafloor.figures.models import Inversion, plot_fits, plot_priors
from crustflow.seafloor.figures.records import plot_compliance, plot_ps_delays


def save(figure: Figure, name: str) -> None:
    save_figure(figure, png_and_pdf(snakemake.output.figures, name), snakemake.wildcards.source)


def draw(code: str) -> None:
    if code in daily and (days := read_product(daily[code])).sizes["day"]:
        save(plot_compliance(code, days, rows_of(curves, stations[code])), f"{code}_compliance")
    if code in envelopes and ((own := rows_of(picks, stations[code]))["reason"] == "").any():
        save(plot_ps_delays(code, own, read_product(envelopes[code])), f"{code}_ps")
    if code in station_files(inputs.models):
        inversion = {code: Inversion.read(inputs.draws, inputs.models, code)}
        save(plot_fits(inversion), f"{code}_fit")
        save(plot_priors(inversion), f"{code}_prior")


with logged(snakemake.log[0]):
    inputs = snakemake.input
    table, curves = read_table(inputs.table), read_table(inputs.curves)
    daily, envelopes = station_files(inputs.daily), station_files(inputs.envelopes)
    stations, picks = stations_in(inputs.table), read_table(inputs.picks) if inputs.picks else None
    save(plot_curves(table, curves), "compliance")
    save(plot_sediment_maps(table), "sediment")
    map_workers(draw, stations, snakemake.threads)
