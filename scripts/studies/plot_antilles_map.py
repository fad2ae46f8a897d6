"""Figure 1 of Schlaphorst et al. (2018)."""

from crustflow.figures.style import save_figure
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.studies.antilles.figures import plot_islands

with logged(snakemake.log[0]):
    stations, status = read_table(snakemake.input.stations), read_table(snakemake.input.status)
    figure = plot_islands(stations, status, snakemake.params.sites)
    save_figure(figure, snakemake.output.figure1, snakemake.wildcards.source)
