"""The figures of Hauksson (1985) that need only its printed tables."""

from crustflow.config.relocation import RelocationSettings
from crustflow.figures.style import save_figure
from crustflow.formats.tables import read_table
from crustflow.relocation.figures import slab_models as plots
from crustflow.relocation.files.picks import read_layers, read_station_places
from crustflow.relocation.files.slabs import read_surface
from crustflow.relocation.slab_scan import slab_earth
from crustflow.runtime.logs import logged
from crustflow.studies.shumagin.shifts import BASIS, of_model

with logged(snakemake.log[0]):
    settings, inputs = RelocationSettings(**snakemake.params.relocation), snakemake.input
    initial, moved = read_table(inputs.initial), read_table(inputs.moved)
    stations, layers = read_station_places(inputs.stations), read_layers(settings.velocity_model)
    earths = {name: slab_earth(layers, m, initial, settings) for name, m in settings.models.items()}
    slabs, s6 = {name: earth.slab for name, earth in earths.items()}, of_model(moved, "S6")
    number, label = snakemake.wildcards.number, BASIS
    if number == "2":
        model, label = settings.models["S6"], "Computed from the paper's Tables 1 and 3"
        surface = read_surface(model.surface)
        figure = plots.plot_geometry(earths["S6"], surface, model.offsets_km, stations)
    elif number == "3":
        scanned = {name: slab for name, slab in slabs.items() if name != "FS6"}
        figure = plots.plot_model_sections(scanned, initial.query("in_scan == 1"), moved, stations)
    elif number == "4":
        figure = plots.plot_moves(slabs["S6"], "S6", initial, s6, stations)
    elif number == "6":
        pair, event = {name: earths[name] for name in ("S3", "S4")}, s6["event_id"] == "19820909"
        figure = plots.plot_rays(pair, s6[event], stations, azimuths_deg=(150, 195))
    else:
        label = "Built from the paper's Table 3 and its description of FS6, not fitted to picks"
        figure = plots.plot_tops({name: slabs[name] for name in ("FS6", "S6")}, stations)
    save_figure(figure, snakemake.output.figure, "synthetic", label)
