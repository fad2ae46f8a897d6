"""Figures 4 to 10 of Zheng et al. (2024): two inversions, and the whole array."""

from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.figures.array import (
    plot_curves,
    plot_delay_maps,
    plot_profiles,
    plot_sediment_maps,
)
from crustflow.seafloor.figures.models import Inversion, plot_fits, plot_priors
from crustflow.studies.alaska.tables import examples

STRIKE_DEG = 62

with logged(snakemake.log[0]):
    inputs = snakemake.input
    table = read_table(inputs.table)
    models = {code: read_product(file) for code, file in station_files(inputs.models).items()}
    codes = examples(table, list(models), ["XO.LT07", "XO.WD54"])
    inversions = {code: Inversion.read(inputs.draws, inputs.models, code) for code in codes}
    segments = ["Shumagin", "Semidi", "Kodiak"]
    figures = {
        4: plot_fits(inversions),
        5: plot_priors(inversions),
        6: plot_curves(table, read_table(inputs.curves)),
        7: plot_delay_maps(table),
        8: plot_sediment_maps(table, "selected_"),
        9: plot_profiles(table, models, "province", ["shelf", "slope", "plate"], STRIKE_DEG),
        10: plot_profiles(table, models, "segment", segments, STRIKE_DEG + 90),
    }
    for number, figure in figures.items():
        save_figure(figure, snakemake.output[f"figure{number}"], snakemake.wildcards.source)
