"""Moveout correction, and stacks overall and by back-azimuth."""

import numpy as np
import xarray as xr

from crustflow.config.receiver_functions import StationStackSettings
from crustflow.earth.geodesy import in_sectors
from crustflow.earth.layers import PHASES, delays_per_km
from crustflow.formats.receiver_functions import one_width
from crustflow.runtime.arrays import Array


def correct_moveout(
    traces: Array, time_s: Array, slowness_s_km: Array, phase: str, settings: StationStackSettings
) -> Array:
    """Stretch positive lags so that `phase` arrives as at the reference slowness.

    Lags that a trace does not reach after stretching are NaN.
    """
    row = PHASES.index(phase)
    own = delays_per_km(settings.vp_km_s, settings.vpvs, slowness_s_km)[row]
    reference = delays_per_km(settings.vp_km_s, settings.vpvs, settings.reference_slowness_s_km)[
        row
    ]
    corrected = np.empty(traces.shape)
    for k, stretch in enumerate(own / reference):
        lags = np.where(time_s > 0, time_s * stretch, time_s)
        corrected[k] = np.interp(lags, time_s, traces[k], right=np.nan)
    return corrected


def mean_trace(traces: Array) -> Array:
    """The mean over traces at each lag, of those that reach it. NaN where none does."""
    count = np.isfinite(traces).sum(0)
    return np.nansum(traces, 0) / np.where(count, count, np.nan)


def stack_station(receiver_functions: xr.Dataset, settings: StationStackSettings) -> xr.Dataset:
    """Stacks over (phase, sector, time). The first sector, `all`, holds every trace."""
    data = one_width(receiver_functions)
    time, back_azimuth = data["time"].values, data["back_azimuth_deg"].values
    sectors = {"all": np.ones(back_azimuth.size, bool)} | {
        f"{first:g}-{last:g}": in_sectors(back_azimuth, [(first, last)])
        for first, last in settings.back_azimuth_deg
    }
    stacks = {}
    for name in ("radial", "transverse"):
        corrected = [
            correct_moveout(data[name].values, time, data["slowness_s_km"].values, phase, settings)
            for phase in PHASES
        ]
        means = [
            [mean_trace(traces[inside]) for inside in sectors.values()] for traces in corrected
        ]
        stacks[name] = (("phase", "sector", "time"), np.array(means, "float32"), {"units": "1/s"})
    return xr.Dataset(
        stacks
        | {"n_rf": ("sector", [inside.sum() for inside in sectors.values()], {"units": "1"})},
        {"phase": list(PHASES), "sector": list(sectors), "time": data["time"]},
        data.attrs | {"reference_slowness_s_km": settings.reference_slowness_s_km},
    )
