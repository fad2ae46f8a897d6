"""The figures of Hauksson (1985) that need picks."""

from crustflow.config.relocation import RelocationSettings
from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product
from crustflow.formats.tables import read_table
from crustflow.relocation.figures.hypocentres import plot_grid
from crustflow.relocation.files.picks import read_station_places
from crustflow.relocation.files.slabs import read_slab
from crustflow.runtime.logs import logged
from crustflow.studies.shumagin.figures import plot_corrected, plot_layered

with logged(snakemake.log[0]):
    settings, inputs = RelocationSettings(**snakemake.params.relocation), snakemake.input
    events, dips, initial = map(read_table, (inputs.events, inputs.dips, inputs.initial))
    stations, number = read_station_places(inputs.stations), snakemake.wildcards.number
    slab = read_slab(settings.models["FS6"], initial["latitude"], initial["longitude"])
    if number == "8":
        figure = plot_grid(read_product(inputs.product), stations, ["BLH", "CNB"])
    elif number == "1":
        figure = plot_layered(events, stations, dips, slab, initial)
    else:
        figure = plot_corrected(events, stations, dips, slab)
    save_figure(figure, snakemake.output.figure, snakemake.wildcards.source)
