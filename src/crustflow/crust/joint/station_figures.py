"""One station's joint inversion: its models, and how they fit."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from crustflow.figures.style import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    PAGE,
    RED,
    colour_map,
    new_figure,
    say_empty,
    styled,
)
from crustflow.figures.traces import LAG_LABEL
from crustflow.formats.stations import station_codes
from crustflow.runtime.arrays import Array

VS_LABEL, DEPTH_LABEL = "Vs (km/s)", "Depth below the station (km)"
MOST_TRACES = 60


def _profile(axes: Axes, result: xr.Dataset, vs_km_s: Array, **style: Any) -> None:
    top, thickness = result["top_km"].values, result["thickness_km"].values
    bottom_km = 1.1 * np.sum(thickness[thickness == thickness[0]])
    edges = np.append(top, max(top[-1], bottom_km))
    axes.plot(vs_km_s.repeat(2), edges.repeat(2)[1:-1], **style)
    axes.set(ylim=(bottom_km, 0), xlabel=VS_LABEL)


def _colour(number: int) -> str:
    return COLOURS[(number - 1) % len(COLOURS)]


def _trace_fits(axes: Axes, result: xr.Dataset) -> None:
    numbers, time = result["trace_subset"].values, result["time"].values
    order = np.lexsort((result["slowness_s_km"].values, result["gaussian_a"].values, numbers))
    order = order[np.isin(numbers[order], result["subset"].values)]
    order = order[:: -(-order.size // MOST_TRACES)]
    observed, predicted = result["radial"].values[order], result["predicted_radial"].values[order]
    gain = 3 / np.abs(predicted).max(1, keepdims=True)
    rows = -(np.arange(order.size) + 2 * numbers[order])[:, None]
    for traces, colours in ((observed, [GREY]), (predicted, [_colour(n) for n in numbers[order]])):
        lines = [np.column_stack([time, row]) for row in traces * gain + rows]
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.6))
    axes.autoscale_view()
    axes.set(
        xlim=(time[0], time[-1]), yticks=[], xlabel=LAG_LABEL, title="Observed (grey) and predicted"
    )


def _dispersion_fits(axes: Axes, result: xr.Dataset) -> None:
    period = result["period_s"].values
    for kind, marker in {"group": "o", "phase": "^"}.items():
        own = np.flatnonzero(result["kind"].values == kind)
        own = own[np.argsort(period[own])]
        if own.size:
            axes.plot(
                period[own],
                result["velocity_km_s"].values[own],
                marker,
                color=GREY,
                markersize=2.5,
                label=kind,
            )
        for number, predicted in zip(
            result["subset"].values, result["predicted_km_s"].values, strict=True
        ):
            axes.plot(period[own], predicted[own], color=_colour(number), linewidth=0.8)
    axes.set(xlabel="Period (s)", ylabel="Velocity (km/s)", title="Rayleigh waves")
    axes.set_xscale("log" if period.max() > 10 * period.min() else "linear")
    axes.legend()


@styled
def plot_station(result: xr.Dataset, rows: pd.DataFrame) -> Figure:
    """Every subset's mean model with its interfaces, and its fit to both kinds of data."""
    figure = new_figure(PAGE, 5.6)
    figure.suptitle(f"{result.attrs['network']}.{result.attrs['station']}: joint inversion")
    if result.attrs["reason"]:
        say_empty(figure.subplots(), f"Not inverted: {result.attrs['reason'].replace('_', ' ')}.")
        return figure
    models, traces, curves = figure.subplots(1, 3, width_ratios=[1, 1.4, 1])
    for _, row in rows.iterrows():
        number = int(row["subset"])
        verdict = "" if row["accepted"] else f", {row['reason'].replace('_', ' ')}"
        label = f"{number}: {row['back_azimuth_deg']:.0f}°, fit {row['fit_percent']:.0f} %{verdict}"
        vs = result["vs_km_s"].sel(subset=number).values
        _profile(models, result, vs, color=_colour(number), label=label, linewidth=0.8)
        for depth in row[["discontinuity_a_km", "discontinuity_b_km"]].dropna():
            models.axhline(depth, color=_colour(number), linestyle=":", linewidth=0.8)
    models.set(ylabel=DEPTH_LABEL, title="Models; interfaces dotted")
    figure.legend(
        *models.get_legend_handles_labels(),
        loc="outside lower center",
        ncols=3,
        title="Subset: back-azimuth",
    )
    _trace_fits(traces, result)
    _dispersion_fits(curves, result)
    return figure


def best_example(table: pd.DataFrame) -> tuple[str, int]:
    """The station and subset to show: accepted, with most interfaces and then most traces."""
    ranked = table.dropna(subset="subset").sort_values(
        ["accepted", "interfaces", "n_rf", "fit_percent"]
    )
    return station_codes(ranked).iloc[-1], int(ranked["subset"].iloc[-1])


@styled
def plot_starts(result: xr.Dataset) -> Figure:
    """One subset's starting half-spaces, where each ends, and the simplified models."""
    figure = new_figure(PAGE, 4.2)
    figure.suptitle(
        f"{result.attrs['network']}.{result.attrs['station']}, subset {int(result['subset'])}"
    )
    first, last, simple = figure.subplots(1, 3, sharex=True, sharey=True)
    starts = result["start_km_s"].values
    scale = ScalarMappable(Normalize(starts.min(), starts.max()), colour_map("batlow"))
    for start, vs in zip(starts, result["start_result_km_s"].values, strict=True):
        _profile(first, result, np.full(vs.size, start), color=scale.to_rgba(start))
        _profile(last, result, vs, color=scale.to_rgba(start), linewidth=0.7)
    figure.colorbar(scale, ax=[first, last, simple], label="Starting Vs (km/s)", shrink=0.6)
    for name, colour, label in (
        ("vs_km_s", RED, "mean"),
        ("one_interface_vs_km_s", GREEN, "one interface"),
        ("two_interface_vs_km_s", BLUE, "two interfaces"),
    ):
        _profile(simple, result, result[name].values, color=colour, label=label)
    first.set(title="(a) Starting models", ylabel=DEPTH_LABEL)
    last.set_title("(b) Their results")
    simple.set_title("(c) Mean and simplified")
    simple.legend(loc="lower left")
    return figure
