"""Figure 1 of Zheng et al. (2024): the stations."""

from crustflow.figures.style import save_figure
from crustflow.formats.stations import read_stations
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.figures.array import plot_stations
from crustflow.seafloor.files import describe_stations

with logged(snakemake.log[0]):
    stations = used = read_table(snakemake.input.stations)
    if snakemake.wildcards.source == "synthetic":  # A twin has only some of the array.
        listed = snakemake.params.data["stations"]
        stations = describe_stations(*read_stations(listed), listed)
    save_figure(plot_stations(stations, used), snakemake.output.figure1, snakemake.wildcards.source)
