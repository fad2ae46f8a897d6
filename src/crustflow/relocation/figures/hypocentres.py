"""Hypocentres on maps and in sections, with slabs, source corrections and the fit of each model."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from crustflow.config.relocation import RelocationSettings
from crustflow.earth.geodesy import mean_position
from crustflow.earth.plane import Plane
from crustflow.figures.maps import RegionMap
from crustflow.figures.style import (
    BLUE,
    GREY,
    PAGE,
    RED,
    SKY,
    colour_map,
    new_figure,
    say_empty,
    styled,
)
from crustflow.formats.stations import named_in, station_codes
from crustflow.relocation.dips import fit_dip, layered_hypocentres
from crustflow.relocation.files.slabs import read_slab
from crustflow.relocation.slabs import Slab

PLACE, CODES = ("latitude", "longitude"), ["network", "station"]
STATION: dict[str, Any] = {
    "marker": "^",
    "color": RED,
    "edgecolors": "black",
    "linewidths": 0.3,
    "zorder": 4,
}


def section_frame(events: pd.DataFrame, depth_km: tuple[float, float]) -> Plane:
    """A map about the events that faces down their dip, or north if they have none."""
    azimuth = np.nan_to_num(fit_dip(events, depth_km)["azimuth_deg"])
    return Plane(*mean_position(events["latitude"], events["longitude"]), float(azimuth))


def down_dip(frame: Plane, table: pd.DataFrame) -> Any:
    """Each row's distance along the section."""
    return frame.to_xy(table["latitude"], table["longitude"])[1]


def network_map(axes: Axes, stations: pd.DataFrame, *held: pd.DataFrame, **options: Any) -> Any:
    """A map that holds some tables' places, with the stations on it."""
    places = pd.concat([table[["latitude", "longitude"]] for table in held])
    chart = RegionMap(axes, places["latitude"], places["longitude"], **{"margin_km": 30} | options)
    x = chart.x(stations["longitude"])
    axes.scatter(x, stations["latitude"], s=20, label="station", **STATION)
    return chart


def mark_section(chart: RegionMap, frame: Plane, limits_km: Any) -> None:
    """The line of the section, on the map."""
    latitude, longitude = frame.from_xy(0, np.linspace(limits_km[0], limits_km[1], 20))
    chart.axes.plot(chart.x(longitude), latitude, "--", color="black", lw=0.6, label="section")


def section(
    axes: Axes, frame: Plane, limits_km: Any, deepest_km: float, exact: bool = True
) -> None:
    """Empty axes of depth against distance down the dip, true to scale if `exact`."""
    axes.set(xlim=limits_km, ylim=(deepest_km, -0.04 * deepest_km), ylabel="Depth, km")
    axes.set(xlabel=f"Distance towards {frame.azimuth_deg:.0f}°, km")
    axes.set_aspect("equal" if exact else "auto")


def draw_slab(axes: Axes, slab: Slab, label: str = "slab") -> None:
    """The slab where the section cuts it."""
    y = slab.axis_km
    top, base, edge = (slab.at(one, 0, y) for one in (slab.top_km, slab.base_km, slab.edge_km))
    style: Any = {"color": SKY, "alpha": 0.3, "linewidth": 0, "label": label}
    axes.fill_between(y, top.clip(0), base.clip(0), where=edge > 0, **style)


def draw_top(axes: Axes, slab: Slab, style: str, label: str, colour: str = "black") -> None:
    """The slab's top where the section cuts it."""
    top = slab.at(slab.top_km, 0, slab.axis_km)
    axes.plot(slab.axis_km, np.where(top >= 0, top, np.nan), style, color=colour, label=label)


def draw_moves(axes: Axes, before: Any, after: Any) -> None:
    """Pairs of places, each as two coordinates, joined by lines."""
    lines = np.stack([np.column_stack(before), np.column_stack(after)], axis=1)
    axes.add_collection(LineCollection(list(lines), colors="black", linewidths=0.6, zorder=5))
    axes.plot(*before, "o", ms=2, color="black", label="initial", zorder=6)
    axes.plot(*after, "o", ms=4.5, color=BLUE, mec="white", mew=0.3, label="relocated", zorder=5)


@styled
def plot_seismicity(
    events: pd.DataFrame, stations: pd.DataFrame, frame: Plane, title: str
) -> tuple[Figure, RegionMap, Axes]:
    """A map and a section of located events. The caller may draw more on both."""
    figure, events = new_figure(PAGE, 8.2), events.dropna(subset="depth_km")
    above, below = figure.subplots(2, 1, height_ratios=[1.25, 1])
    chart = network_map(above, stations, events, aspect=1.45)
    chart.scale_bar()
    y, deepest_km = down_dip(frame, events), 1.1 * events["depth_km"].max() + 5
    style: Any = {
        "c": events["depth_km"],
        "s": 3 + 2.5 * events["magnitude"].fillna(1.5).clip(0) ** 2 / 2,
        "cmap": colour_map("batlow_r"),
        "edgecolors": "black",
        "linewidths": 0.2,
        "zorder": 3,
    }
    dots = above.scatter(chart.x(events["longitude"]), events["latitude"], **style)
    figure.colorbar(dots, ax=above, label="Depth, km", shrink=0.6).ax.invert_yaxis()
    half_km = max(np.ptp(y) / 2 + 10, 0.9 * deepest_km)
    limits = (y.min() + y.max()) / 2 + np.array([-half_km, half_km])
    section(below, frame, limits, deepest_km, exact=half_km < 3 * deepest_km)
    below.scatter(y, events["depth_km"], **style)
    below.scatter(down_dip(frame, stations), np.zeros(len(stations)), s=16, **STATION)
    mark_section(chart, frame, limits)
    above.set_title(f"{title}: {len(events)} earthquakes, sized by magnitude")
    above.legend(loc="lower right", frameon=True)
    return figure, chart, below


def dip_title(dips: pd.DataFrame, hypocentres: str) -> str:
    """The fitted dips of one set of hypocentres, in words."""
    rows = dips[dips["hypocentres"] == hypocentres].dropna(subset="dip_deg").itertuples()
    parts = [f"{r.dip_deg:.1f}° at {r.top_km:.0f} to {r.base_km:.0f} km" for r in rows]
    return f"Dip: {', '.join(parts)}" if parts else ""


@styled
def plot_changes(events: pd.DataFrame, slab: Slab, dips: pd.DataFrame) -> Figure:
    """The corrected events before and after, and what the correction does to their rms."""
    figure, after = new_figure(PAGE, 6.2), events[events["slab_corrected"]]
    axes, before = figure.subplots(2, 2).ravel(), layered_hypocentres(after)
    y = np.r_[down_dip(slab.frame, before), down_dip(slab.frame, after)]
    for panel, table, name in zip(axes, (before, after), ("layered", "corrected"), strict=False):
        section(panel, slab.frame, (y.min() - 30, y.max() + 30), after["depth_km"].max() + 30)
        draw_slab(panel, slab)
        panel.plot(down_dip(slab.frame, table), table["depth_km"], ".", color="black", ms=2.5)
        whole = dip_title(dips.groupby("hypocentres").head(1), name)
        panel.set_title(f"{name.capitalize()}. {whole}")
    axes[0].legend(loc="lower left")
    axes[2].plot(before["depth_km"], after["shift_km"], ".", ms=3)
    axes[2].set(xlabel="Depth in layers alone, km", ylabel="Shift, km")
    largest = 1.05 * max(before["rms_s"].max(), after["rms_s"].max())
    axes[3].plot([0, largest], [0, largest], color=GREY, lw=0.6)
    axes[3].plot(before["rms_s"], after["rms_s"], ".", ms=3)
    axes[3].set(xlabel="Rms in layers alone, s", ylabel="Rms with the slab, s")
    axes[3].set_title(f"Mean {before['rms_s'].mean():.3f} s, then {after['rms_s'].mean():.3f} s")
    return figure


@styled
def plot_residuals(arrivals: pd.DataFrame) -> Figure:
    """The residuals of the weighted picks against distance."""
    figure, used = new_figure(PAGE, 3), arrivals[arrivals["final_weight"] > 0]
    for axes, phase in zip(figure.subplots(1, 2, sharey=True), "PS", strict=True):
        own = used[used["phase"] == phase]
        axes.plot(own["distance_km"], own["residual_s"], ".", ms=2, mew=0, rasterized=True)
        axes.axhline(0, color="black", lw=0.5)
        axes.set(xlabel="Distance, km", title=f"{phase}: {len(own)} picks")
    figure.axes[0].set_ylabel("Observed less computed time, s")
    return figure


@styled
def plot_scan(scan: pd.DataFrame, ranks: pd.DataFrame, shown: int = 12) -> Figure:
    """Rms and shift against slab model: for all events together, and for some of them."""
    figure, names = new_figure(PAGE, 3.8), list(ranks["model"].astype(str))
    total, rms, shift = figure.subplots(1, 3, gridspec_kw={"wspace": 0.08})
    total.plot(names, ranks["rms_s"], "o-", color="black")
    best = ranks[ranks["best"]]
    total.plot(best["model"].astype(str), best["rms_s"], "o", color=RED, ms=7, label="best")
    total.set(ylabel="Rms, s", title=f"(a) All {ranks['n_events'].max()} events")
    total.legend()
    depths = scan.groupby("event_id")["layered_depth_km"].first().sort_values()
    depths = depths.iloc[np.unique(np.linspace(0, len(depths) - 1, shown).round().astype(int))]
    colours = colour_map("batlow")(np.linspace(0.85, 0, len(depths)))
    for (name, depth_km), colour in zip(depths.items(), colours, strict=True):
        own = scan[scan["event_id"] == name]
        rms.plot(names, own["rms_s"], ".-", color=colour)
        shift.plot(names, own["section_shift_km"], ".-", color=colour, label=f"{depth_km:.0f} km")
    rms.set(ylabel="Rms, s", title=f"(b) {len(depths)} of them")
    shift.set(ylabel="Shift in the section, km", title="(c) Their mislocation")
    figure.legend(handles=shift.get_lines(), loc="outside right center", title="Initial depth")
    figure.supxlabel("Slab model")
    return figure


@styled
def plot_grid(product: xr.Dataset, stations: pd.DataFrame, codes: list[str]) -> Figure:
    """The source corrections of the grid's middle sheet, for some stations: STA or NET.STA."""
    figure = new_figure(PAGE, 3.9)
    sheet = product.isel(inside=product.sizes["inside"] // 2)
    points = pd.DataFrame({name: sheet[f"grid_{name}"].values.ravel() for name in PLACE})
    traced = pd.DataFrame([code.split(".") for code in product["station"].values], columns=CODES)
    delays = sheet["grid_delay"].isel(station=named_in(traced, codes).to_numpy())
    limits = {"vmin": delays.values.min(initial=0), "vmax": delays.values.max(initial=0)}
    if not delays.size:
        say_empty(figure.subplots(), f"No deep event has a pick at {' or '.join(codes)}")
        return figure
    codes = list(delays["station"].values)
    for axes, code in zip(figure.subplots(1, len(codes), squeeze=False)[0], codes, strict=True):
        own = stations[named_in(stations, [code, f"XX.{code.partition('.')[2]}"])]
        chart = network_map(axes, stations, points, own, aspect=1.05)
        delay_s = delays.sel(station=code).values.ravel()
        dots = axes.scatter(
            chart.x(points["longitude"]),
            points["latitude"],
            c=delay_s,
            s=(15 + 45 * np.abs(delay_s)) * min(1, 36 / len(points)),
            marker="8",
            cmap=colour_map("batlow"),
            edgecolors="black",
            linewidths=0.3,
            zorder=3,
            **limits,
        )
        axes.plot(chart.x(own["longitude"]), own["latitude"], "^", ms=9, color="black", zorder=5)
        axes.set_title(f"To station {own['station'].iloc[0]} (black)")
    depth = product["depth"].values
    label = f"P source correction, s, in rows from {depth[0]:.0f} to {depth[-1]:.0f} km deep"
    figure.colorbar(dots, ax=figure.axes, label=label, location="bottom", shrink=0.6, aspect=35)
    return figure


@styled
def relocation_figures(
    events: pd.DataFrame,
    arrivals: pd.DataFrame,
    product: xr.Dataset,
    dips: pd.DataFrame,
    settings: RelocationSettings,
) -> dict[str, Figure]:
    """The figures of one catalogue, by name."""
    used = arrivals[arrivals["reason"] == ""]
    stations, deep = used.drop_duplicates(["network", "station"]), events[events["slab_corrected"]]
    slab = None
    if settings.slab and len(deep):
        slab = read_slab(settings.slab, deep["layered_latitude"], deep["layered_longitude"])
    frame = slab.frame if slab else section_frame(events, settings.dip_depth_km)
    title = "Corrected for the slab" if slab else "In flat layers"
    figure, _, below = plot_seismicity(events, stations, frame, title)
    below.set_title(dip_title(dips, "corrected" if slab else "layered"))
    figures = {"hypocentres": figure, "residuals": plot_residuals(arrivals)}
    if slab:
        draw_slab(below, slab)
        below.legend(loc="lower left")
        figures["changes"] = plot_changes(events, slab, dips)
    if "grid_delay" in product:
        busiest = station_codes(used[used["event_id"].isin(deep["event_id"])]).value_counts()
        figures["grid"] = plot_grid(product, stations, list(busiest.index[:2]))
    return figures
