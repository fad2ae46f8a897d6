"""Moho depth and Vp/Vs under one station, with their ranges and flags."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage, special

from crustflow.config.hk import HkSettings, StationHkSettings
from crustflow.crust.hk.bootstrap import Bootstrap, bootstrap_hk
from crustflow.crust.hk.grid import HkGrid, mute_direct_p, stack_grid
from crustflow.crust.hk.result import BOOTSTRAP_COLUMNS, ESTIMATES, HkResult
from crustflow.earth.layers import PHASES
from crustflow.runtime.arrays import Array, grid_axis
from crustflow.runtime.seeds import random_stream
from crustflow.teleseisms.traces import ReceiverFunctions, Traces

# A second peak nearer than both of these is the first one's own ridge.
RIVAL_KM, RIVAL_VPVS = 3.0, 0.1


def confidence_region(grid: HkGrid, count: int, confidence: float) -> Array:
    """Nodes whose stack a one-sided Student t test cannot tell from the maximum.

    After Rossi et al. (2006). With one trace there is no test, and the region is empty.
    """
    best = grid.stack.argmax()
    error = np.sqrt((grid.variance + grid.variance.flat[best]) / count)
    return grid.stack.max() - grid.stack <= special.stdtrit(2 * count - 2, confidence) * error


def _estimates(stack: Array, region: Array, depth_km: Array, vpvs: Array) -> dict[str, float]:
    row, column = np.unravel_index(stack.argmax(), stack.shape)
    values = []
    for axis, best, inside in ((depth_km, column, region.any(0)), (vpvs, row, region.any(1))):
        values += [axis[best], *(axis[inside][[0, -1]] if inside.any() else [np.nan] * 2)]
    return dict(zip(ESTIMATES, map(float, values), strict=True))


def _rival(stack: Array, depth_km: Array, vpvs: Array, ratio: float) -> dict[str, float]:
    """The highest peak that a valley below `ratio` of the maximum parts from the best one."""
    labels, count = ndimage.label(stack >= ratio * stack.max(), np.ones((3, 3)))
    peaks = ndimage.maximum_position(stack, labels, range(1, count + 1)) if count > 1 else []
    peaks = sorted(peaks, key=lambda node: -stack[node])
    for row, column in peaks[1:]:
        if (
            abs(depth_km[column] - depth_km[peaks[0][1]]) >= RIVAL_KM
            or abs(vpvs[row] - vpvs[peaks[0][0]]) >= RIVAL_VPVS
        ):
            return {"rival_moho_km": float(depth_km[column]), "rival_vpvs": float(vpvs[row])}
    return {}


def _phase_names(weights: tuple[float, float, float]) -> str:
    return "+".join(name for name, weight in zip(PHASES, weights, strict=True) if weight)


def _with_bootstrap(search: xr.Dataset, drawn: Bootstrap) -> xr.Dataset:
    """The search with ranges of one error, the larger of the two, on each side of its maximum."""
    errors = np.column_stack([np.maximum(*drawn[1:]), *drawn[1:]])
    errors = np.array([errors[0].round(2), errors[1].round(3)])
    attrs = dict(zip(BOOTSTRAP_COLUMNS, errors.ravel().tolist(), strict=True))
    for (best, low, high), error in zip((ESTIMATES[:3], ESTIMATES[3:]), errors[:, 0], strict=True):
        attrs[low], attrs[high] = (round(search.attrs[best] + x, 6) for x in (-error, error))
    return search.assign_attrs(attrs).assign(
        drawn_depth=("draw", drawn.maxima[1, :, 0], {"units": "km"}),
        drawn_vpvs=("draw", drawn.maxima[1, :, 1], {"units": "1"}),
    )


def _search(traces: ReceiverFunctions, settings: StationHkSettings, seed: int) -> xr.Dataset:
    time, count = traces.time_s, len(traces)
    depth = grid_axis(settings.depth_km, settings.depth_step_km)
    vpvs = grid_axis(settings.vpvs, settings.vpvs_step)
    radial = mute_direct_p(traces.radial, time, traces.gaussian_a)
    slowness = traces.slowness_s_km
    grid = stack_grid(radial, time, slowness, settings.vp_km_s, depth, vpvs, settings.weights)
    region = confidence_region(grid, count, settings.confidence)
    best = _estimates(grid.stack, region, depth, vpvs)
    rival = _rival(grid.stack, depth, vpvs, settings.rival_ratio)
    flags = {
        "edge": best["moho_km"] in depth[[0, -1]] or best["vpvs"] in vpvs[[0, -1]],
        "second_peak": bool(rival),
        "few_records": count < max(settings.min_records, 2),
        "one_phase": np.count_nonzero(settings.weights) == 1,
    }
    nodes = ("vpvs", "depth")
    search = xr.Dataset(
        {
            "stack": (nodes, grid.stack.astype("float32"), {"units": "1/s"}),
            "phase_stack": (("phase", *nodes), grid.phases.astype("float32"), {"units": "1/s"}),
            "confidence_region": (nodes, region),
        },
        {
            "depth": ("depth", depth, {"units": "km", "long_name": "depth below the station"}),
            "vpvs": ("vpvs", vpvs, {"units": "1"}),
            "phase": list(PHASES),
        },
        best
        | rival
        | {
            "flags": ";".join(name for name, raised in flags.items() if raised),
            "phases": _phase_names(settings.weights),
        },
    )
    if settings.errors == "student" or count < 2:
        return search
    random = random_stream(seed, "bootstrap", traces.station.code)
    drawn = bootstrap_hk(radial, time, slowness, depth, vpvs, settings, random)
    return _with_bootstrap(search, drawn)


def search_hk(receiver_functions: Traces, settings: StationHkSettings, seed: int = 1) -> xr.Dataset:
    """The stack over depth and Vp/Vs. `HkResult.of` reads the station's result from it.

    Ranges bound the whole confidence region, so a second peak inside it widens them. With no
    traces there is no grid, and the flag `no_records`. Only the bootstrap uses `seed`.
    """
    traces = ReceiverFunctions.of(receiver_functions)
    if isinstance(settings, HkSettings):
        settings = settings.for_station(traces.station.code)
    traces = traces.one_width(back_azimuth_deg=settings.back_azimuth_deg)
    sectors = " ".join(f"{first:g}-{last:g}" for first, last in settings.back_azimuth_deg)
    attrs: dict[str, Any] = traces.dataset.attrs | {
        "n_rf": len(traces),
        "vp_km_s": settings.vp_km_s,
        "back_azimuth_deg": sectors or "all",
    }
    if not attrs["n_rf"]:
        return xr.Dataset(attrs=attrs | {"flags": "no_records"})
    result = _search(traces, settings, seed)
    if limit := settings.constrained:
        within = {"depth_km": limit.depth_km, "weights": limit.weights or settings.weights}
        second = _search(traces, settings.model_copy(update=within), seed)
        attrs |= {
            f"constrained_{name}": second.attrs[name] for name in (*ESTIMATES, "phases", "flags")
        }
        second = second[["stack", "confidence_region"]].rename(
            depth="constrained_depth",
            stack="constrained_stack",
            confidence_region="constrained_region",
        )
        result = result.assign(second)
    return result.assign_attrs(attrs)


def hk_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """hk.csv from the stations' rows. It has the bootstrap's columns only if one of them does."""
    table = pd.DataFrame(rows).reindex(columns=HkResult.columns())
    return table.drop(columns=BOOTSTRAP_COLUMNS if table["moho_error_km"].isna().all() else [])
