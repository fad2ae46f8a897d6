"""Slab models, the rays through them, and the shifts that they give to hypocentres."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from crustflow.figures.maps import RegionMap
from crustflow.figures.style import (
    BLUE,
    GREY,
    PAGE,
    RED,
    SKY,
    YELLOW,
    colour_map,
    new_figure,
    styled,
)
from crustflow.relocation.figures.hypocentres import (
    STATION,
    down_dip,
    draw_moves,
    draw_slab,
    draw_top,
    mark_section,
    network_map,
    section,
)
from crustflow.relocation.ray_fans import SHADOW
from crustflow.relocation.rays import (
    ARRIVED,
    DEPTHS_KM,
    make_medium,
    ray_paths,
    shoot,
    smoothed_slowness,
)
from crustflow.relocation.slab_delays import SlabEarth
from crustflow.relocation.slabs import Contours, Slab
from crustflow.relocation.source_corrections import on_map
from crustflow.runtime.arrays import Array

SECTION_KM, DEEPEST_KM = (-230, 200), 300
SOURCE: dict[str, Any] = {"marker": "*", "color": YELLOW, "mec": "black", "ms": 10, "mew": 0.5}


def _slab_section(axes: Axes, slab: Slab, stations: pd.DataFrame, limits: Any = SECTION_KM) -> None:
    section(axes, slab.frame, limits, DEEPEST_KM)
    axes.scatter(down_dip(slab.frame, stations), np.zeros(len(stations)), s=12, **STATION)


def _ray_to(medium: Any, source: Array, y_km: float) -> Array:
    """The ray of the section's plane that lands nearest to a point of it."""
    aims = np.outer(np.arange(-90, 90, 0.05), [0, 1])
    ends = shoot(medium, source, aims, 600)
    best = np.where(ends[:, ARRIVED] > 0, np.abs(ends[:, 1] - y_km), np.inf).argmin()
    return ray_paths(medium, source, aims[best : best + 1], 600)[0]


@styled
def plot_geometry(
    earth: SlabEarth, surface: Contours, offsets_km: tuple[float, float], stations: pd.DataFrame
) -> Figure:
    """The contours of a surface, the slab made of it, and one ray with and without the slab."""
    figure, slab = new_figure(PAGE, 7.6), earth.slab
    above, below = figure.subplots(2, 1, height_ratios=[1.3, 1])
    points = pd.DataFrame(surface._asdict()).sort_values("longitude")
    chart = network_map(above, stations, points, aspect=1.3)
    for depth_km, line in points.groupby("depth_km"):
        x, y = chart.x(line["longitude"]), line["latitude"].to_numpy()
        above.plot(x, y, ".-", color=BLUE)
        above.annotate(f" {depth_km:.0f} km", (x[-1], y[-1]), size=7, color=BLUE, va="center")
    limits = (-320, 200)
    mark_section(chart, slab.frame, limits)
    above.legend(loc="lower right", frameon=True)
    above.set_title("Depth contours of the surface")
    _slab_section(below, slab, stations, limits)
    draw_slab(below, slab, f"slab, {slab.contrast:.0%} faster")
    depth = surface.sample(slab.frame, np.zeros(1), slab.axis_km)[0]
    below.plot(slab.axis_km, np.where(depth >= 0, depth, np.nan), "--k", label="surface")
    middle = np.interp(250, depth, slab.axis_km)
    for name, offset in (("A", offsets_km[0]), ("B", -offsets_km[1])):
        below.annotate("", (middle + offset, 250), (middle, 250), arrowprops={"arrowstyle": "<->"})
        below.text(middle + offset / 2, 245, name, ha="center", va="bottom")
    source = np.array([0, float(slab.down_dip_km(0, 190, 20)), 190])
    medium, target = earth.medium(), np.percentile(down_dip(slab.frame, stations), 20)
    layers = earth.layers["top_km"], earth.layers["vp_km_s"]
    plain = make_medium(smoothed_slowness(*layers, DEPTHS_KM, 1), None, 1)
    for own, colour, label in ((medium, RED, "ray with the slab"), (plain, GREY, "ray without")):
        below.plot(*_ray_to(own, source, target)[:, 1:].T, color=colour, label=label)
    below.plot(*source[1:], **SOURCE)
    below.legend(loc="lower left")
    return figure


def _moves_in_section(axes: Axes, slab: Slab, before: pd.DataFrame, after: pd.DataFrame) -> None:
    after = after.set_index("event_id").loc[before["event_id"]]
    draw_moves(axes, *(tuple(on_map(slab, table)[:, 1:].T) for table in (before, after)))


@styled
def plot_model_sections(
    slabs: Mapping[str, Slab], initial: pd.DataFrame, moved: pd.DataFrame, stations: pd.DataFrame
) -> Figure:
    """A section for each slab, with the events before and after relocation through it."""
    figure = new_figure(PAGE, 5.4)
    panels = figure.subplots(2, -(-len(slabs) // 2), sharex=True, sharey=True).ravel()
    for axes, (name, slab) in zip(panels, slabs.items(), strict=False):
        _slab_section(axes, slab, stations, (-150, 160))
        draw_slab(axes, slab)
        _moves_in_section(axes, slab, initial, moved[moved["model"] == name])
        axes.set_title(name)
        axes.label_outer()
    panels[0].legend(loc="lower left")
    return figure


@styled
def plot_moves(
    slab: Slab, name: str, initial: pd.DataFrame, moved: pd.DataFrame, stations: pd.DataFrame
) -> Figure:
    """Events before and after relocation through one slab, on a map and in section."""
    figure, after = new_figure(PAGE, 7.4), moved.set_index("event_id").loc[initial["event_id"]]
    above, below = figure.subplots(2, 1)
    chart = network_map(above, stations, stations, initial, after, aspect=1.6)
    draw_moves(above, *((chart.x(one["longitude"]), one["latitude"]) for one in (initial, after)))
    mark_section(chart, slab.frame, SECTION_KM)
    chart.scale_bar()
    above.legend(loc="lower right", frameon=True)
    above.set_title(f"Relocation through {name}")
    _slab_section(below, slab, stations)
    draw_slab(below, slab, name)
    _moves_in_section(below, slab, initial, moved)
    below.legend(loc="lower left")
    return figure


def _mesh(axes: Axes, columns: int, rows: int) -> Any:
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    return np.meshgrid(np.linspace(west, east, columns), np.linspace(south, north, rows))


def _ray_section(axes: Axes, earth: SlabEarth, source: Array, azimuth_deg: float) -> None:
    turn = np.radians(azimuth_deg - earth.slab.frame.azimuth_deg)
    heading, slab = np.array([np.sin(turn), np.cos(turn)]), earth.slab
    paths = ray_paths(earth.medium(), source, np.outer(np.arange(-20, 91, 2.0), heading), 400)
    lines = [np.column_stack([(path[:, :2] - source[:2]) @ heading, path[:, 2]]) for path in paths]
    axes.add_collection(LineCollection(lines, colors="black", linewidths=0.35))
    distance = np.linspace(-60, 280, 171)
    line = (source[:2] + distance[:, None] * heading).T
    top, base = (slab.at(grid, *line).clip(0) for grid in (slab.top_km, slab.base_km))
    axes.fill_between(distance, top, base, color=SKY, alpha=0.3, linewidth=0)
    axes.plot(0, source[2], **SOURCE)
    axes.set(xlim=distance[[0, -1]], ylim=(source[2] + 25, 0), aspect="equal", ylabel="Depth, km")
    axes.set_xlabel(f"Distance towards {azimuth_deg:.0f}°, km")


@styled
def plot_rays(
    earths: Mapping[str, SlabEarth],
    event: pd.DataFrame,
    stations: pd.DataFrame,
    azimuths_deg: tuple[float, ...],
) -> Figure:
    """For each slab, the rays from one event along some azimuths, and their spreading on a map."""
    figure = new_figure(PAGE, 8)
    heights = [1.5, *[1] * len(azimuths_deg)]
    panels = figure.subplots(len(heights), len(earths), height_ratios=heights, squeeze=False)
    for (chart_axes, *sections), (name, earth) in zip(panels.T, earths.items(), strict=True):
        frame, source = earth.slab.frame, on_map(earth.slab, event)[0]
        chart = network_map(chart_axes, stations, stations, event, margin_km=50, aspect=1.3)
        longitude, latitude = _mesh(chart_axes, 52, 40)
        points = frame.to_km(latitude.ravel(), longitude.ravel())
        amplitude = earth.ray_delays(earth.medium(), source, points).amplitude
        field = chart_axes.pcolormesh(
            longitude,
            latitude,
            amplitude.reshape(latitude.shape),
            cmap=colour_map("davos"),
            vmin=0,
            vmax=1.5,
            rasterized=True,
        )
        epicentre = chart.x(event["longitude"]), event["latitude"]
        chart_axes.plot(*epicentre, zorder=6, **SOURCE)
        chart_axes.set_title(f"{name}, source at {source[2]:.0f} km")
        for axes, azimuth in zip(sections, azimuths_deg, strict=True):
            _ray_section(axes, earth, source, azimuth)
            mark_section(
                chart,
                frame._replace(
                    latitude=event["latitude"].iloc[0],
                    longitude=event["longitude"].iloc[0],
                    azimuth_deg=azimuth,
                ),
                (-60, 280),
            )
    label = f"P amplitude from spreading, relative to a uniform Earth. Shadow is below {SHADOW:g}"
    figure.colorbar(field, ax=panels[0], label=label, location="bottom", shrink=0.7, aspect=40)
    return figure


def _depth_contours(chart: RegionMap, slab: Slab) -> None:
    axes = chart.axes
    longitude, latitude = _mesh(axes, 120, 120)
    depth = slab.at(slab.top_km, *slab.frame.to_xy(latitude, longitude))
    levels = [0, 20, 40, 60, 100, 150, 200, 250, 300]
    lines = axes.contour(longitude, latitude, depth, levels, colors=BLUE, linewidths=0.8)
    axes.clabel(lines, fmt="%d km", fontsize=7)


@styled
def plot_tops(slabs: Mapping[str, Slab], stations: pd.DataFrame) -> Figure:
    """Depth contours of the first slab's top, and the top of each in section."""
    figure, (name, first) = new_figure(PAGE, 7.6), next(iter(slabs.items()))
    above, below = figure.subplots(2, 1, height_ratios=[1.3, 1])
    chart, limits = network_map(above, stations, stations, margin_km=150, aspect=1.4), (-300, 220)
    _depth_contours(chart, first)
    mark_section(chart, first.frame, limits)
    above.legend(loc="lower right", frameon=True)
    above.set_title(f"The top of {name}")
    _slab_section(below, first, stations, limits)
    for (name, slab), style, colour in zip(slabs.items(), ("-", "--"), (BLUE, "k"), strict=False):
        draw_top(below, slab, style, name, colour)
    below.legend(loc="lower left")
    return figure
