"""Crystallisation paths, and the crust that they build."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crustflow.config.petrology import ColumnSettings, PetrologySettings
from crustflow.figures.style import BLUE, GREY, PAGE, RED, new_figure, styled
from crustflow.petrology.accretion import Paths, mean_liquid

MODEL_LABEL = "SYNTHETIC: a model of crystallisation, not a measurement"
MELT_COLOURS = {"depleted": BLUE, "enriched": RED}
ROCK_COLOURS = {
    "upper crust": "#DDDDDD",
    "gabbro": "#B9D7EC",
    "mixed cumulates": "#BFDDB0",
    "ultramafic cumulates": "#7DB86B",
}


def _paths(axes: Axes, paths: Paths, column: ColumnSettings, upper_crust_km: float) -> None:
    shares = {"depleted": 1 - column.enriched_share, "enriched": column.enriched_share}
    for melt in (melt for melt, share in shares.items() if share > 0):
        path, colour = paths[melt], MELT_COLOURS[melt]
        marker = "o" if path.temperature_c.size < 10 else ""
        label = f"{melt}: gabbro from {path.gabbro_c:.0f} °C"
        axes.plot(
            path.temperature_c,
            100 * path.liquid_fraction,
            color=colour,
            marker=marker,
            label=label,
            clip_on=False,
        )
        mean = 100 * float(mean_liquid(paths, column, path.gabbro_c))
        axes.axvline(path.gabbro_c, color=colour, linestyle="--", linewidth=0.6)
        axes.axhline(mean, color=colour, linestyle="--", linewidth=0.6)
    if 0 < column.enriched_share < 1:
        steps = np.unique(np.concatenate([path.temperature_c for path in paths.values()]))
        axes.plot(
            steps, 100 * mean_liquid(paths, column, steps), color=GREY, linewidth=2, label="mean"
        )
    axes.axhspan(
        0, 100 * upper_crust_km / column.crust_km, color=ROCK_COLOURS["upper crust"], zorder=0
    )
    axes.set(ylim=(100, 0), xlabel="Temperature (°C)", ylabel="Liquid remaining (%)")
    axes.legend(loc="upper right", frameon=True, framealpha=1)


def _column(axes: Axes, layers: pd.DataFrame, crust_km: float) -> None:
    for _, layer in layers.iterrows():
        axes.axhspan(
            layer["top_km"],
            layer["base_km"],
            facecolor=ROCK_COLOURS[layer["rock"]],
            edgecolor="black",
            linewidth=0.4,
        )
        text = f"{layer['rock']}, {layer['thickness_km']:.1f} km"
        if pd.notna(layer["vp_km_s"]):
            text += f": {layer['vp_km_s']:.2f} km/s, {layer['density_kg_m3']:.0f} kg/m³"
        axes.text(
            0.5, layer[["top_km", "base_km"]].mean(), text, ha="center", va="center", size=6.5
        )
    axes.set(ylim=(crust_km, 0), xticks=[], ylabel="Depth (km)")


@styled
def plot_petrology(paths: Paths, columns: pd.DataFrame, settings: PetrologySettings) -> Figure:
    """For each column, its melts' paths beside its layers, on one vertical scale."""
    figure = new_figure(PAGE, 0.7 + 2.7 * len(settings.columns))
    rows = figure.subplots(len(settings.columns), 2, squeeze=False)
    letters = iter("abcdefghijkl")
    for (left, right), (name, column) in zip(rows, settings.columns.items(), strict=True):
        _paths(left, paths, column, settings.upper_crust_km)
        _column(right, columns[columns["column"] == name], column.crust_km)
        left.set_title(f"({next(letters)}) {name}: {100 * column.enriched_share:g} % enriched melt")
        right.set_title(f"({next(letters)}) {column.crust_km:g} km of crust from stacked sills")
    origins = [f"{melt.capitalize()} path: {path.origin}." for melt, path in paths.items()]
    figure.supxlabel("\n".join(textwrap.fill(origin, 140) for origin in origins), size=6.5)
    return figure
