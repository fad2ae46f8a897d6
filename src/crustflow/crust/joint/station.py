"""One station's joint inversion: its subsets, their models, and what they predict."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.joint import JointSettings
from crustflow.crust.joint.interfaces import Scan, Simplified, scan_interfaces
from crustflow.crust.joint.inversion import JointProblem, tied_model
from crustflow.earth.layers import LayeredModel
from crustflow.formats.units import with_units
from crustflow.forward.dispersion import NoRayleighMode, rayleigh_velocity
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.runtime.arrays import Array
from crustflow.runtime.logs import log
from crustflow.teleseisms.subsets import assign_subsets, mean_azimuth
from crustflow.teleseisms.traces import ReceiverFunctions, Traces


def _describe(scan: Scan, problem: JointProblem, model: LayeredModel) -> dict[str, Any]:
    """The simplified models as variables. With one interface, it is both A and B."""

    def on_fine_layers(simple: Simplified | None) -> Array:
        if simple is None:
            return np.full(model.vs_km_s.size, np.nan)
        base = np.cumsum(simple.layering.thickness_km[:-1])
        return simple.state.vs_km_s[
            np.searchsorted(base, model.top_km + model.thickness_km / 2 + 1e-6)
        ]

    chosen, unknown = scan.chosen, [np.nan]
    depths, jumps = (chosen.depths_km, chosen.jumps_km_s) if chosen else (unknown, unknown)
    values: dict[str, Any] = {
        "interfaces": len(depths) if chosen else 0,
        "discontinuity_a_km": depths[0],
        "discontinuity_b_km": depths[-1],
        "jump_a_km_s": jumps[0],
        "jump_b_km_s": jumps[-1],
        "snr_a": scan.snr[0],
        "snr_b": scan.snr[-1],
        "possible_b_km": scan.possible_b_km,
        "simple_fit_percent": problem.fit_percent(chosen.state)[0] if chosen else np.nan,
        "independent_data": scan.independent_data,
        "scan_misfit": ("interface_km", scan.misfit),
    }
    for name, simple in {"one": scan.one, "two": scan.two}.items():
        values[f"misfit_{name}"] = simple.state.misfit if simple else np.nan
        values[f"aic_{name}"] = simple.aic(scan.independent_data) if simple else np.nan
        values[f"{name}_interface_vs_km_s"] = ("layer", on_fine_layers(simple))
    return values


def invert_subset(
    traces: ReceiverFunctions, dispersion: pd.DataFrame, settings: JointSettings
) -> xr.Dataset:
    """The models from every start, their mean, and the simplified models."""
    problem = JointProblem(traces, dispersion, settings)
    starts, thickness = (
        np.linspace(*settings.start_km_s, settings.starts),
        problem.fine.thickness_km,
    )
    states, iterations, converged = zip(
        *(problem.solve(problem.linearise(np.full(thickness.size, vs))) for vs in starts),
        strict=True,
    )
    results = np.array([state.vs_km_s for state in states])
    mean = problem.linearise(results.mean(0))
    model, scan = (
        tied_model(thickness, mean.vs_km_s, settings),
        scan_interfaces(problem, mean.vs_km_s),
    )
    fit, dispersion_fit = problem.fit_percent(mean)
    predicted = rayleigh_velocity(model, problem.period_s, problem.group, settings.spherical)
    return xr.Dataset(
        {
            "n_rf": len(traces),
            "mean_back_azimuth_deg": mean_azimuth(traces.back_azimuth_deg),
            "mean_slowness_s_km": float(traces.slowness_s_km.mean()),
            "fit_percent": fit,
            "dispersion_fit_percent": dispersion_fit,
            "misfit": mean.misfit,
            "iterations": max(iterations),
            "converged": all(converged),
            "start_spread_km_s": np.sqrt(results[:, : settings.layers].var(0).mean()),
            "start_result_km_s": (("start_km_s", "layer"), results),
            "predicted_km_s": ("point", predicted),
            **{name: ("layer", getattr(model, name)) for name in LayeredModel._fields[1:]},
            **_describe(scan, problem, model),
        },
        {
            "start_km_s": starts,
            "interface_km": scan.depth_km,
            "top_km": ("layer", model.top_km),
            "thickness_km": ("layer", thickness),
        },
    )


def subset_model(result: xr.Dataset) -> LayeredModel:
    """The mean model of one subset."""
    return LayeredModel(*(result[name].values for name in LayeredModel._fields))


def _with_data(
    product: xr.Dataset, traces: ReceiverFunctions, numbers: Array, dispersion: pd.DataFrame
) -> xr.Dataset:
    """The product with the data that it was fitted to, and the traces that it predicts."""
    time, predicted = traces.time_s, np.full(traces.radial.shape, np.nan, "float32")
    slowness, widths = traces.slowness_s_km, traces.widths
    for number in product["subset"].values:
        model = subset_model(product.sel(subset=number))
        for k in np.flatnonzero(numbers == number):
            predicted[k] = synthetic_rf(model, slowness[k], time, widths[k])
    product = product.assign(
        radial=traces.dataset["radial"].drop_vars(["fit_percent"]),
        predicted_radial=(("trace", "time"), predicted),
        trace_subset=("trace", numbers),
        kind=("point", dispersion["kind"].to_numpy(str)),
    )
    for column in ("period_s", "velocity_km_s", "sigma_km_s"):
        product[column] = ("point", dispersion[column].to_numpy(float))
    return with_units(product)


def invert_station(
    receiver_functions: Traces, dispersion: pd.DataFrame, settings: JointSettings
) -> xr.Dataset:
    """Results over `subset`. A station with none has the reason in its attributes."""
    every = ReceiverFunctions.of(receiver_functions).between(*settings.window_s)
    traces = every.one_width(settings.gaussian_a) if settings.gaussian_a else every
    numbers, results = assign_subsets(traces, settings.window_s, settings.subsets), {}
    lacks = {
        "no_receiver_functions": not len(every),
        "no_pulse_of_joint.gaussian_a": not len(traces),
        "no_dispersion": dispersion.empty,
        "too_few_similar_events": not numbers.any(),
    }
    reason = next((reason for reason, applies in lacks.items() if applies), "")
    for number in range(1, 1 if reason else numbers.max() + 1):
        try:
            results[number] = invert_subset(traces.select(numbers == number), dispersion, settings)
        except NoRayleighMode as error:
            log.warning("%s, subset %d is left out. %s", traces.station.station, number, error)
    if not results:
        return xr.Dataset(attrs=traces.dataset.attrs | {"reason": reason or "no_rayleigh_mode"})
    product = xr.concat(
        list(results.values()),
        pd.Index(results, name="subset"),
        coords="minimal",
        compat="override",
    )
    return _with_data(product, traces, numbers, dispersion).assign_attrs(
        traces.dataset.attrs, reason=""
    )
