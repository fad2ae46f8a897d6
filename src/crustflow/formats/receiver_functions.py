"""The layout of one station's receiver functions, however they were made."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.earth.geodesy import in_sectors
from crustflow.runtime.arrays import Array

PER_TRACE = {
    "gaussian_a": "rad/s", "back_azimuth_deg": "degrees", "slowness_s_km": "s/km",
    "distance_deg": "degrees", "event_latitude": "degrees", "event_longitude": "degrees",
    "depth_km": "km", "magnitude": "1", "fit_percent": "percent",
}  # fmt: skip
# The columns of rf.csv, before `source`.
STATUS_COLUMNS = [
    "network", "station", "event_id", "status", "reason", "detail", "note", "time", "magnitude",
    "event_latitude", "event_longitude", "depth_km", "distance_deg", "back_azimuth_deg",
    "slowness_s_km", "p_time", "sensor", "snr", "rf_snr", "direct_p", "long_period",
    "amplitude_ratio", "fit_percent",
]  # fmt: skip


def rf_dataset(
    time_s: Array, radial: Array, transverse: Array, traces: pd.DataFrame, attrs: Mapping[str, Any]
) -> xr.Dataset:
    """Receiver functions over (trace, time). A trace is one event at one Gaussian width.

    `traces` has `event_id` and what is known of PER_TRACE. `attrs` has the station's network,
    station, latitude, longitude and elevation_m, and the `gaussian_a` that stacks use.
    """
    known = traces.reindex(columns=list(PER_TRACE))
    return xr.Dataset(
        {
            name: (("trace", "time"), np.asarray(values, "float32"), {"units": "1/s"})
            for name, values in {"radial": radial, "transverse": transverse}.items()
        },
        {
            "time": ("time", time_s, {"units": "s", "long_name": "lag after direct P"}),
            "event_id": ("trace", traces["event_id"].to_numpy(str)),
            **{
                name: ("trace", known[name].to_numpy(float), {"units": unit})
                for name, unit in PER_TRACE.items()
            },
        },
        dict(attrs),
    )


def one_width(
    receiver_functions: xr.Dataset,
    gaussian_a: float | None = None,
    back_azimuth_deg: list[tuple[float, float]] | None = None,
) -> xr.Dataset:
    """The traces of one Gaussian width, by default the main one, in any back-azimuth ranges."""
    wanted = gaussian_a or receiver_functions.attrs["gaussian_a"]
    chosen = np.isclose(receiver_functions["gaussian_a"].values, wanted, rtol=1e-3)
    chosen &= in_sectors(receiver_functions["back_azimuth_deg"].values, back_azimuth_deg or [])
    return receiver_functions.isel(trace=chosen).assign_attrs(gaussian_a=wanted)
