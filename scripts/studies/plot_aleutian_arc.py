"""Figures 1, 3 and 4 of Janiszewski et al. (2013): the survey and the H-kappa results."""

from crustflow.config.hk import HkSettings
from crustflow.crust.hk.region_figures import plot_along_longitude
from crustflow.crust.hk.station_figure import plot_hk
from crustflow.figures.style import save_figure
from crustflow.figures.survey import plot_survey
from crustflow.formats.products import read_product, station_files
from crustflow.formats.receiver_functions import one_width
from crustflow.formats.stations import station_codes
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    hk, searches = read_table(inputs.hk), station_files(inputs.searches)
    island = hk[station_codes(hk).isin(snakemake.params.akutan)].dropna(subset="latitude")
    save_figure(
        plot_survey(hk, read_table(inputs.status), {"Akutan Island": island}), output[0:2], source
    )

    code = "AT.AKUT" if "AT.AKUT" in searches else next(iter(searches))
    sectors = HkSettings(**snakemake.params.hk).for_station(code).back_azimuth_deg
    traces = read_product(station_files(inputs.receiver_functions)[code])
    figure = plot_hk(read_product(searches[code]), one_width(traces, back_azimuth_deg=sectors))
    save_figure(figure, output[2:4], source)
    save_figure(plot_along_longitude(hk), output[4:6], source)
