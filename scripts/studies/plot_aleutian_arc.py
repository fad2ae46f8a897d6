"""Figures 1, 3 and 4 of Janiszewski et al. (2013): the survey and the H-kappa results."""

from crustflow.crust.hk.region_figures import plot_along_longitude
from crustflow.crust.hk.station_figure import plot_hk
from crustflow.figures.style import save_figure
from crustflow.figures.survey import plot_survey
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import station_codes
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.traces import ReceiverFunctions

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    hk, searches = read_table(inputs.hk), station_files(inputs.searches)
    island = hk[station_codes(hk).isin(snakemake.params.akutan)].dropna(subset="latitude")
    save_figure(
        plot_survey(hk, read_table(inputs.status), {"Akutan Island": island}),
        output.figure1,
        source,
    )

    code = "AT.AKUT" if "AT.AKUT" in searches else next(iter(searches))
    traces = ReceiverFunctions.read(station_files(inputs.receiver_functions)[code])
    figure = plot_hk(read_product(searches[code]), traces)
    save_figure(figure, output.figure3, source)
    save_figure(plot_along_longitude(hk), output.figure4, source)
