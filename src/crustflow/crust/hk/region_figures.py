"""H-kappa results across a region."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crustflow.earth.geodesy import mean_position, wrap_longitude
from crustflow.figures.maps import label_longitudes
from crustflow.figures.style import BLUE, GREEN, ORANGE, PAGE, PURPLE, RED, SKY, new_figure, styled
from crustflow.runtime.arrays import Array

# The column of an estimate, of its least and of its greatest value, and its axis label.
QUANTITIES = (
    ("moho_km", "moho_min_km", "moho_max_km", "Moho depth (km)"),
    ("vpvs", "vpvs_min", "vpvs_max", "Vp/Vs"),
)
MOST_NAMES = 40


def _longitudes(hk: pd.DataFrame) -> Array:
    return wrap_longitude(hk["longitude"], mean_position(hk["latitude"], hk["longitude"])[1])


def _with_ranges(
    axes: Axes, x: Array, table: pd.DataFrame, columns: list[str], face: str, label: str | None
) -> None:
    best, least, most = (table[name].to_numpy(float) for name in columns)
    axes.errorbar(
        x,
        best,
        [best - least, most - best],
        fmt="o",
        color="black",
        markerfacecolor=face,
        markeredgewidth=0.7,
        elinewidth=0.7,
        label=label,
    )


@styled
def plot_along_longitude(hk: pd.DataFrame) -> Figure:
    """Depth and Vp/Vs against longitude: the free search, and the constrained one where made."""
    figure = new_figure(PAGE, 4.6)
    panels = figure.subplots(2, 2, sharex=True, sharey="row")
    x, has_second = _longitudes(hk), hk["constrained_moho_km"].notna().to_numpy()
    for row, (*columns, label) in enumerate(QUANTITIES):
        free, limited = panels[row]
        _with_ranges(free, x, hk, columns, "black", None if row else "Free search")
        _with_ranges(limited, x[~has_second], hk[~has_second], columns, "black", None)
        second = [f"constrained_{name}" for name in columns]
        _with_ranges(limited, x, hk, second, "white", None if row else "Within the allowed depths")
        free.set(ylabel=label, title=f"({'ac'[row]}) Free search")
        limited.set_title(f"({'bd'[row]}) Constrained where possible")
    panels[0, 0].invert_yaxis()
    for axes in panels[1]:
        axes.set_xlabel("Longitude")
        label_longitudes(axes)
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@styled
def plot_sensitivity(hk: pd.DataFrame, sensitivity: pd.DataFrame) -> Figure:
    """Each station's result and ranges, from west to east, with those of the variants."""
    figure = new_figure(PAGE, 5.0)
    panels = figure.subplots(2, sharex=True)
    hk = hk.iloc[np.argsort(_longitudes(hk), kind="stable")]
    x, keys = np.arange(len(hk)), ["network", "station"]
    variants = list(sensitivity.groupby("variant", sort=False))[1:]
    for axes, (*columns, label) in zip(panels, QUANTITIES, strict=True):
        _with_ranges(axes, x - 0.1, hk, columns, "black", "As set, with its range")
        for number, (name, rows) in enumerate(variants):
            values, colour = (
                hk[keys].merge(rows, how="left")[columns[0]],
                (GREEN, BLUE, ORANGE, PURPLE, SKY)[number % 5],
            )
            axes.plot(
                x + 0.05 + 0.3 * number / len(variants),
                values,
                "_",
                color=colour,
                markersize=6,
                markeredgewidth=1.6,
                label=name[0].upper() + name[1:],
            )
        best, least, most = (hk[f"constrained_{name}"] for name in columns)
        if best.notna().any():
            axes.bar(
                x - 0.28,
                most - least,
                0.12,
                least,
                color=RED,
                alpha=0.35,
                label="Constrained range",
            )
            axes.plot(x - 0.28, best, "_", color=RED, markeredgewidth=1.6, markersize=5)
        axes.use_sticky_edges = False
        axes.set_ylabel(label)
    panels[0].invert_yaxis()
    every = -(-len(hk) // MOST_NAMES)
    panels[1].set_xticks(x[::every], hk["station"][::every], rotation=90 if len(hk) > 14 else 0)
    panels[1].set_xlabel("Station, from west to east")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
