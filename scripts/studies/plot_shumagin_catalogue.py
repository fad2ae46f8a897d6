"""The figures of Hauksson (1985) that need picks."""

from crustflow.config.relocation import RelocationSettings
from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product
from crustflow.formats.tables import read_table
from crustflow.relocation.dips import layered_hypocentres
from crustflow.relocation.figures import hypocentres as plots
from crustflow.relocation.files.picks import read_station_places
from crustflow.relocation.files.slabs import read_slab
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    settings, inputs = RelocationSettings(**snakemake.params.relocation), snakemake.input
    events, dips, initial = map(read_table, (inputs.events, inputs.dips, inputs.initial))
    stations, number = read_station_places(inputs.stations), snakemake.wildcards.number
    slab = read_slab(settings.models["FS6"], initial["latitude"], initial["longitude"])
    if number == "5":
        figure = plots.plot_scan(*map(read_table, inputs.scan))
    elif number == "8":
        figure = plots.plot_grid(read_product(inputs.product), stations, ["BLH", "CNB"])
    else:
        if number == "1":
            before = layered_hypocentres(events)
            figure, _, below = plots.plot_seismicity(before, stations, slab.frame, "In flat layers")
            y, label = plots.down_dip(slab.frame, initial), "printed in the paper's Table 2"
            below.plot(
                y, initial["depth_km"], "s", color="black", mec="white", label=label, zorder=5
            )
        else:
            figure, _, below = plots.plot_seismicity(events, stations, slab.frame, "Grid-corrected")
            plots.draw_top(below, slab, "--", "top of FS6")
        below.set_title(plots.dip_title(dips, "layered" if number == "1" else "corrected"))
        below.legend(loc="lower left")
    save_figure(figure, snakemake.output, snakemake.wildcards.source)
