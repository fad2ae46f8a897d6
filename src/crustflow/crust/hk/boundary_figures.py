"""Stacks with the arrivals that the boundaries predict, and with synthetic stacks."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crustflow.earth.layers import PHASES, delays_per_km
from crustflow.figures.style import PAGE, RED, YELLOW, new_figure, styled
from crustflow.figures.traces import LAG_LABEL, PHASE_COLOURS, wiggles

LAGS_S = slice(-3, 28)


class StationView(NamedTuple):
    """One station's products of predict_stack and stack_station, and its row of boundaries.csv."""

    prediction: xr.Dataset
    stacks: xr.Dataset
    boundary: Mapping[str, Any]


def _legend(figure: Figure) -> None:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=len(entries),
        columnspacing=1,
        handletextpad=0.4,
    )


def _draw_stack(axes: Axes, stack: xr.DataArray, row: int) -> None:
    """Direct P is cut off, so that the weaker phases can be read."""
    scaled = np.minimum(1.8 * stack.values / float(np.abs(stack).max()), 0.85)
    wiggles(axes, stack["time"].values, scaled[None], [-row], 1)


def _mark_slab(axes: Axes, view: StationView, row: float) -> None:
    window = view.prediction["slab_window"].values
    if np.isfinite(window).all():
        axes.fill_between(
            window,
            row - 0.3,
            row + 0.5,
            color=YELLOW,
            alpha=0.5,
            linewidth=0,
            zorder=0,
            label="Slab Ps window",
        )


def _draw_used(axes: Axes, views: Sequence[StationView]) -> None:
    for row, view in enumerate(views):
        stack, boundary = view.prediction["stack"].sel(time=LAGS_S), view.boundary
        _draw_stack(axes, stack, row)
        for phase, delay in zip(PHASES, view.prediction["moho_delay"].values, strict=True):
            axes.plot(
                delay, 0.55 - row, "v", color=PHASE_COLOURS[phase], markersize=3.5, label=phase
            )
        if boundary["accepted"]:
            slowness = view.prediction.attrs["slowness_s_km"]
            delays = boundary["mid_crust_km"] * delays_per_km(
                boundary["vp_km_s"], boundary["mid_crust_vpvs"], slowness
            )
            axes.plot(
                delays,
                [0.55 - row] * 3,
                "k*",
                markersize=5,
                markeredgewidth=0,
                label="Mid-crustal phases",
            )
    names = [
        f"{view.prediction.attrs['station']} ({view.prediction.attrs['n_rf']})" for view in views
    ]
    axes.set_yticks(-np.arange(len(views)), names)
    axes.set(xlabel=LAG_LABEL, title="(a) Used for the Moho (P clipped)")


def _draw_sectors(axes: Axes, view: StationView, sector: int, row: int) -> None:
    stack = view.stacks["radial"].sel(phase="Ps", time=slice(-2, 16))[sector]
    if count := int(view.stacks["n_rf"][sector]):
        _draw_stack(axes, stack, row)
        axes.text(15.7, 0.3 - row, str(count), ha="right", size=6)
        _mark_slab(axes, view, -row)


@styled
def plot_arrivals(views: Sequence[StationView]) -> Figure:
    """A row for each station: the stack that gave its Moho, then its stacks by back-azimuth."""
    sectors = list(
        dict.fromkeys(name for view in views for name in view.stacks["sector"].values[1:])
    )
    figure = new_figure(PAGE, 1.5 + 0.42 * len(views))
    panels = np.atleast_1d(
        figure.subplots(1, 1 + len(sectors), sharey=True, width_ratios=[2.6] + [1] * len(sectors))
    )
    _draw_used(panels[0], views)
    for axes, name in zip(panels[1:], sectors, strict=True):
        for row, view in enumerate(views):
            for sector in np.flatnonzero(view.stacks["sector"].values == name).tolist():
                _draw_sectors(axes, view, sector, row)
        axes.set(
            xlabel="Time (s)", xlim=(-2, 16), title=f"{'(b) ' if axes is panels[1] else ''}{name}°"
        )
        axes.tick_params(left=False)
    panels[0].set_ylabel("Station (traces)")
    _legend(figure)
    return figure


@styled
def plot_predictions(predictions: Sequence[xr.Dataset]) -> Figure:
    """Each station's stack, with the one that its one-layer crust predicts on the same scale."""
    columns = 1 if len(predictions) < 4 else 2
    rows = -(-len(predictions) // columns)
    figure = new_figure(PAGE, 1.2 + 0.6 * rows)
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).T.ravel()
    for axes, prediction in zip(panels, predictions, strict=False):
        shown = prediction.sel(time=LAGS_S)
        axes.plot(shown["time"], shown["stack"], color="black", linewidth=0.8, label="Stack")
        axes.plot(
            shown["time"],
            shown["predicted"],
            color=RED,
            linewidth=0.8,
            label="Predicted by the H-kappa crust",
        )
        axes.text(
            0.99, 0.92, prediction.attrs["station"], transform=axes.transAxes, ha="right", va="top"
        )
        axes.margins(x=0)
    for spare in panels[len(predictions) :]:
        spare.spines[["left", "top", "right"]].set_visible(False)
        spare.tick_params(left=False, labelleft=False)
    for axes in (panels[rows - 1], panels[-1]):
        axes.set_xlabel(LAG_LABEL)
    figure.supylabel("Amplitude (1/s)")
    _legend(figure)
    return figure
