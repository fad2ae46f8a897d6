"""Figures 1 and 4 of Jenkins et al. (2018)."""

from crustflow.config.ccp import CcpSettings
from crustflow.figures.style import save_figure
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.studies.iceland.network_figures import plot_network, plot_volume

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    stations, status, places = map(read_table, (inputs.stations, inputs.status, inputs.places))
    save_figure(plot_network(stations, status, places), output.figure1, source)
    save_figure(plot_volume(stations, CcpSettings(**snakemake.params.ccp)), output.figure4, source)
