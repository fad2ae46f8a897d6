"""Maps and sections of discontinuities A and B."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from crustflow.figures.maps import RegionMap
from crustflow.figures.style import (
    BLUE,
    PAGE,
    PURPLE,
    RED,
    colour_map,
    new_figure,
    say_empty,
    styled,
)

A, B = "discontinuity_a_km", "discontinuity_b_km"
DEPTH_LABEL = "Depth below the surface (km)"


def _located(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["accepted"]].dropna(subset="b_latitude")


@styled
def _nothing() -> Figure:
    figure = new_figure(PAGE, 2)
    say_empty(figure.subplots(), "A map needs accepted depths at two stations. See joint.csv.")
    return figure


def _scale(*depths: Any) -> ScalarMappable:
    values = np.concatenate([np.ravel(x) for x in depths]).astype(float)
    return ScalarMappable(
        Normalize(np.nanmin(values) - 1, np.nanmax(values) + 1), colour_map("batlow_r")
    )


def _map(axes: Axes, good: pd.DataFrame, title: str) -> RegionMap:
    axes.set_title(title)
    return RegionMap(axes, good["latitude"], good["longitude"], margin_km=75, aspect=1.3)


def _points(
    chart: RegionMap, places: Any, scale: ScalarMappable, size: float = 14, marker: str = "o"
) -> None:
    """`places` has rows of latitude, longitude and depth."""
    latitude, longitude, depth = np.asarray(places, float).T
    chart.axes.scatter(
        chart.x(longitude),
        latitude,
        size,
        scale.to_rgba(depth),
        marker=marker,
        edgecolors="black",
        linewidths=0.25,
        zorder=3,
    )


def _of(good: pd.DataFrame, letter: str) -> pd.DataFrame:
    return good[[f"{letter}_latitude", f"{letter}_longitude", f"discontinuity_{letter}_km"]]


@styled
def plot_interface_counts(table: pd.DataFrame) -> Figure:
    """Histograms and maps of the models that need one interface, and of those that need two."""
    good = _located(table)
    if good.empty:
        return _nothing()
    figure, scale = new_figure(PAGE, 5.4), _scale(good[A], good[B])
    panels = figure.subplots(2, 2, width_ratios=[1, 1.4])
    one, two = (good[good["interfaces"] == count] for count in (1, 2))
    bins = np.arange(np.floor(good[A].min()) - 1.5, good[B].max() + 2).tolist()
    panels[0, 0].hist(one[A], bins, color=PURPLE, orientation="horizontal")
    for name, colour, label in ((A, PURPLE, "shallower"), (B, BLUE, "deeper")):
        panels[1, 0].hist(
            two[name], bins, color=colour, orientation="horizontal", alpha=0.75, label=label
        )
    panels[1, 0].legend()
    for axes, title in zip(panels[:, 0], ("(a) One interface", "(c) Two interfaces"), strict=True):
        axes.set(title=title, xlabel="Models", ylabel=DEPTH_LABEL, ylim=(bins[-1], bins[0]))
        axes.locator_params(axis="x", integer=True)
    _points(_map(panels[0, 1], good, f"(b) {len(one)} models"), _of(one, "a"), scale)
    chart = _map(panels[1, 1], good, f"(d) {len(two)} models; the deeper interface is larger")
    _points(chart, _of(two, "b"), scale, 45)
    _points(chart, _of(two, "a"), scale, 10)
    figure.colorbar(scale, ax=panels[:, 1], label=DEPTH_LABEL, shrink=0.6)
    return figure


@styled
def plot_surfaces(table: pd.DataFrame, surfaces: xr.Dataset) -> Figure:
    """A and B as points and as surfaces."""
    good = _located(table)
    if B not in surfaces:
        return _nothing()
    figure, scale = new_figure(PAGE, 5.2), _scale(good[A], good[B])
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for (left, right), letter, tags in zip(panels, "ab", ("ab", "cd"), strict=True):
        name = f"Discontinuity {letter.upper()}"
        _points(_map(left, good, f"({tags[0]}) {name}: points"), _of(good, letter), scale)
        chart = _map(right, good, f"({tags[1]}) {name}: surface")
        chart.field(surfaces[f"discontinuity_{letter}_km"], scale)
    chart.scale_bar()
    figure.colorbar(scale, ax=panels, label=DEPTH_LABEL, shrink=0.6)
    return figure


@styled
def plot_sections(table: pd.DataFrame, surfaces: xr.Dataset, sections: pd.DataFrame) -> Figure:
    """The thickness between A and B, and the sections through both."""
    good = _located(table)
    if B not in surfaces:
        return _nothing()
    lines = list(sections.groupby("section", sort=False))
    figure = new_figure(PAGE, 3.8 + 1.25 * len(lines))
    top, bottom = figure.subfigures(2, 1, False, height_ratios=[3.2, 0.4 + 1.25 * len(lines)]).flat
    chart = _map(top.subplots(), good, "Thickness between A and B; a dot starts each section")
    scale = ScalarMappable(
        Normalize(0, max(float(surfaces["lens_km"].max()), 1)), colour_map("oslo_r")
    )
    chart.field(surfaces["lens_km"], scale)
    top.colorbar(scale, ax=chart.axes, label="B minus A (km)", shrink=0.8)
    panels = bottom.subplots(len(lines), 1, sharex=True, squeeze=False)[:, 0]
    for axes, (name, line) in zip(panels, lines, strict=True):
        east, distance = chart.x(line["longitude"]), line["distance_km"]
        chart.axes.plot(east, line["latitude"], "-o", color=RED, markevery=[0])
        chart.axes.annotate(
            str(name),
            (east[0], line["latitude"].iloc[0]),
            (0, -11),
            textcoords="offset points",
            ha="center",
            color=RED,
            size=7,
            bbox={"facecolor": "white", "pad": 1, "linewidth": 0},
        )
        axes.fill_between(distance, 0, line[A], color="#E9E4D8", linewidth=0)
        axes.fill_between(distance, line[A], line[B], color="#B9D7EC", linewidth=0)
        axes.plot(distance, line[B], color=BLUE, label="B")
        axes.plot(distance, line[A], color=PURPLE, label="A")
        axes.set(title=str(name), ylim=(good[B].max() + 5, 0), ylabel="Depth (km)")
    panels[0].legend(loc="upper right", reverse=True, ncols=2)
    panels[-1].set(xlabel="Distance (km)", xlim=(0, sections["distance_km"].max()))
    return figure


@styled
def plot_thickness(
    table: pd.DataFrame,
    surfaces: xr.Dataset,
    published: pd.DataFrame | None = None,
    credit: str = "",
) -> Figure:
    """Crustal thickness from B alone, with any refraction points, and beside published values."""
    good = _located(table)
    if B not in surfaces:
        return _nothing()
    shots = np.column_stack(
        [surfaces[f"refraction_{x}"] for x in ("latitude", "longitude", "moho_km")]
    )
    others = (
        np.empty((0, 3))
        if published is None
        else published[["latitude", "longitude", "moho_km"]].to_numpy()
    )
    count = 1 + bool(shots.size) + bool(others.size)
    figure, scale = (
        new_figure(PAGE, 5.2 if count == 3 else 3),
        _scale(good[B], shots[:, 2], others[:, 2]),
    )
    panels = figure.subplot_mosaic(["a", "ab", "aabb;.cc."][count - 1])
    tags = iter(panels)
    chart = _map(panels[next(tags)], good, "(a) Discontinuity B")
    chart.field(surfaces[B], scale)
    chart.scale_bar()
    if shots.size:
        chart = _map(panels[next(tags)], good, "(b) With measured refraction points (squares)")
        chart.field(surfaces["crust_km"], scale)
        _points(chart, shots, scale, 16, "s")
    if others.size:
        tag = next(tags)
        _points(_map(panels[tag], good, f"({tag}) {credit}"), others, scale, 30)
    figure.colorbar(scale, ax=list(panels.values()), label="Crustal thickness (km)", shrink=0.6)
    return figure
