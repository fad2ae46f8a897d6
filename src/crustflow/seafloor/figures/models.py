"""Single stations' seafloor models: their fit, their kernels, and what the data added."""

from collections.abc import Mapping
from pathlib import Path
from string import ascii_lowercase
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crustflow.figures.style import BLUE, PAGE, RED, colour_map, new_figure, styled
from crustflow.formats.products import read_product
from crustflow.seafloor.figures.records import FAINT, draw_curve, faint_lines
from crustflow.seafloor.model import PARAMETERS, vs_profile

SHOWN_MODELS = 500
LABELS = {
    "sediment_km": "Sediment thickness (km)",
    "sediment_vpvs": "Sediment Vp/Vs",
    "sediment_vs_km_s": "Mean sediment Vs (km/s)",
    "crust_top_vs_km_s": "Vs at the crust's top (km/s)",
    "vs_at_3_km_km_s": "Vs at 3 km (km/s)",
    "crust_vs_km_s": "Mean crustal Vs (km/s)",
}


class Inversion(NamedTuple):
    """One station's groups of draws, and its profiles and kernels."""

    draws: Mapping[str, xr.Dataset]
    model: xr.Dataset

    @classmethod
    def read(cls, draws_folder: str | Path, models_folder: str | Path, code: str) -> Self:
        """From the two folders that the inversion writes."""
        with xr.open_datatree(Path(draws_folder) / f"{code}.nc", engine="netcdf4") as tree:
            groups = {name: node.to_dataset().load() for name, node in tree.children.items()}
        return cls(groups, read_product(Path(models_folder) / f"{code}.nc"))

    def flat(self, group: str, name: str) -> Any:
        """A variable with its chains laid end to end."""
        values = self.draws[group][name].values
        return values.reshape(-1, *values.shape[2:])


def _draw_profiles(axes: Axes, kernels: Axes, inversion: Inversion, shown: Any) -> None:
    model, depth = inversion.model, inversion.model["depth_km"].values
    x = np.column_stack([inversion.flat("posterior", name)[shown] for name in PARAMETERS])
    faint_lines(axes, vs_profile(x, depth[-1], depth), depth, "accepted")
    axes.plot(model["selected_vs_km_s"], depth, color=RED, label="weighted mean")
    axes.plot(model["vs_low_km_s"], depth, ":", color=BLUE, label="95 % of all")
    axes.plot(model["vs_high_km_s"], depth, ":", color=BLUE)
    axes.set(xlabel="Vs (km/s)", ylabel="Depth below the seafloor (km)", xlim=(0, 4.6))
    count = model.sizes["frequency_hz"]
    for n in np.unique(np.linspace(0, count - 1, 4).round().astype(int)):
        kernels.plot(
            model["vs_kernel"][:, n],
            model["layer_km"],
            color=colour_map("batlow")(0.8 * n / count),
            label=f"{1000 * model['frequency_hz'].values[n]:.0f} mHz",
        )
    kernels.set(xlabel="d ln η / d ln Vs per km")
    kernels.legend(loc="lower left", handlelength=1.2)
    for one in (axes, kernels):
        one.axhline(model["selected_parameters"].values[-1], color="black", ls="--", lw=0.6)
        one.set_ylim(depth[-1], 0)


def _draw_fit(curves: Axes, delays: Axes, inversion: Inversion, shown: Any) -> None:
    model, observed = inversion.model, inversion.draws["observed_data"]
    mhz = 1000 * observed["frequency_hz"].values
    faint_lines(curves, mhz, inversion.flat("predictions", "compliance_per_pa")[shown])
    draw_curve(curves, observed)
    curves.plot(mhz, model["selected_compliance_per_pa"], color=RED, zorder=4)
    faint_lines(delays, np.array([-1, 1]), inversion.flat("predictions", "delay_s")[shown, None])
    delays.axhline(float(model["selected_delay_s"]), color=RED)
    delay, sigma = float(observed["delay_s"]), float(observed["sigma_s"])
    delays.errorbar(0, delay, sigma, fmt="o", color="black", markersize=2, linewidth=0.7, zorder=3)
    delays.set(xticks=[], xlim=(-1, 1), ylabel="Ps delay (s)")
    delays.set_xlabel("" if np.isfinite(delay) else "none\nmeasured")


@styled
def plot_fits(inversions: Mapping[str, Inversion]) -> Figure:
    """For each station: accepted models, Vs kernels, and the fits to compliance and delay."""
    figure = new_figure(PAGE, 0.5 + 2.9 * len(inversions))
    grid = figure.subplots(len(inversions), 4, squeeze=False, width_ratios=[3, 2.6, 3.4, 0.9])
    letters = iter(ascii_lowercase)
    for row, (code, inversion) in zip(grid, inversions.items(), strict=True):
        accepted = np.flatnonzero(inversion.flat("sample_stats", "selection_weight"))
        shown = accepted[:: max(1, accepted.size // SHOWN_MODELS)]
        _draw_profiles(row[0], row[1], inversion, shown)
        _draw_fit(row[2], row[3], inversion, shown)
        name = f"{code}, {inversion.model.attrs['water_depth_m']:.0f} m"
        for axes, title in zip(row, (name, "Kernels", "Compliance", "Ps"), strict=True):
            axes.set_title(f"({next(letters)}) {title}", pad=12)
    keys = [
        one + other
        for one, other in zip(
            *(grid[0, n].get_legend_handles_labels() for n in (0, 2)), strict=True
        )
    ]
    figure.legend(*keys, loc="outside lower center", ncols=4)
    return figure


@styled
def plot_priors(inversions: Mapping[str, Inversion]) -> Figure:
    """For each station: the prior, the posterior, and its selected and weighted form."""
    figure = new_figure(PAGE, 0.5 + 3.3 * len(inversions))
    grid = figure.subplots(2 * len(inversions), 3).reshape(len(inversions), -1)
    letters = iter(ascii_lowercase)
    for panels, (code, inversion) in zip(grid, inversions.items(), strict=True):
        weight = inversion.flat("sample_stats", "selection_weight")
        for axes, (name, label) in zip(panels, LABELS.items(), strict=True):
            prior, posterior = inversion.flat("prior", name), inversion.flat("posterior", name)
            both = np.concatenate([prior, posterior])
            style: Any = {"bins": np.linspace(both.min(), both.max(), 51), "density": True}
            axes.hist(prior, color=FAINT, histtype="stepfilled", label="prior", **style)
            axes.hist(posterior, color=BLUE, histtype="step", label="posterior", **style)
            selected = {"weights": weight, "label": "selected and weighted"}
            axes.hist(posterior, color=RED, histtype="step", **selected, **style)
            axes.set(xlabel=label, ylabel="Density", title=f"({next(letters)}) {code}")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@styled
def plot_dispersion(models: Mapping[str, Mapping[float, Any]], curves: pd.DataFrame) -> Figure:
    """For each station: its Earth with thinner and thicker sediment, and the Rayleigh waves."""
    figure = new_figure(PAGE, 0.4 + 2.9 * max(1, len(models)))
    grid = figure.subplots(max(1, len(models)), 3, squeeze=False, width_ratios=[2, 3, 3])
    letters = iter(ascii_lowercase)
    for row, (code, variants) in zip(grid, models.items(), strict=False):
        own = curves[curves["network"] + "." + curves["station"] == code]
        for n, (factor, model) in enumerate(variants.items()):
            colour = (
                "black" if factor == 1 else colour_map("batlow")(0.15 + 0.7 * n / len(variants))
            )
            edges = np.append(model.top_km, model.top_km[-1] + 99) - model.thickness_km[0]
            row[0].plot(np.repeat(model.vs_km_s, 2), np.repeat(edges, 2)[1:-1], color=colour)
            curve = own[own["thickness_factor"] == factor]
            label = f"{curve['sediment_km'].iloc[0]:.2f} km ({factor - 1:+.0%})"
            row[1].plot(curve["period_s"], curve["phase_velocity_km_s"], color=colour, label=label)
            row[2].plot(curve["period_s"], curve["change_percent"], color=colour)
        row[0].axhspan(edges[0], 0, color="#DCEEF8")
        row[0].set(xlabel="Vs (km/s)", ylabel="Depth below the seafloor (km)", ylim=(9, edges[0]))
        row[1].set(xlabel="Period (s)", ylabel="Phase velocity (km/s)")
        row[1].legend(title="Sediment", title_fontsize=7, loc="lower right")
        row[2].set(xlabel="Period (s)", ylabel="Change in phase velocity (%)")
        for axes, title in zip(row, (code, "Rayleigh waves", "Against our sediment"), strict=True):
            axes.set_title(f"({next(letters)}) {title}")
    return figure
