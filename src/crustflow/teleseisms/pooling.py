"""The receiver functions of a site's stations taken together, and their jackknife stack."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import mean_position
from crustflow.formats.products import read_product
from crustflow.formats.receiver_functions import PER_TRACE, rf_dataset
from crustflow.formats.stations import Station, station_codes
from crustflow.forward.stacked_rf import pulses_of
from crustflow.runtime.arrays import Array
from crustflow.teleseisms.traces import ReceiverFunctions, Traces

# The variance at one lag is averaged with the window's mean, which counts as this many traces.
PRIOR_TRACES = 4
# Traces that agree exactly still get this share of the stack's peak as their error.
LEAST_ERROR = 1e-3
CORRELATION_REACH_S = 5.0


class Stack(NamedTuple):
    """A mean of receiver functions, in 1/s."""

    mean: Array
    two_sigma: Array
    """Twice the jackknife standard error at each lag. NaN for a single trace."""
    uncertainty: Array
    """The same, steadied so that a misfit can divide by it."""
    correlation_s: float
    """The time between independent samples of the squared noise."""


def pool_stations(name: str, stations: Sequence[Traces]) -> ReceiverFunctions:
    """One station's layout for a whole site, on the lags that all its stations have.

    Every trace gets a `pulse`: its own, or the Gaussian.
    """
    parts = [ReceiverFunctions.of(station).one_width().dataset for station in stations]
    parts = [part for part in parts if part.sizes["trace"]] or parts
    time = parts[0]["time"].values
    for part in parts[1:]:
        first, last = part["time"].values[[0, -1]]
        time = time[(time >= first - 1e-6) & (time <= last + 1e-6)]

    def joined(values: Sequence[Array]) -> Array:
        rows = [
            np.interp(time, part["time"].values, row)
            for part, own in zip(parts, values, strict=True)
            for row in own
        ]
        return np.reshape(rows, (-1, time.size))

    places = pd.DataFrame([Station.of(part.attrs) for part in parts])
    latitude, longitude = mean_position(places["latitude"], places["longitude"])
    attrs = parts[0].attrs | {
        "network": " ".join(places["network"].unique()),
        "station": name,
        "stations": " ".join(station_codes(places)),
        "latitude": round(float(latitude), 4),
        "longitude": round(float(longitude), 4),
        "elevation_m": round(float(places["elevation_m"].mean()), 1),
        "gaussian_a": float(min(part.attrs["gaussian_a"] for part in parts)),
    }
    table = pd.DataFrame(
        {key: np.concatenate([part[key] for part in parts]) for key in ("event_id", *PER_TRACE)}
    )
    radial, transverse = (
        joined([part[key].values for part in parts]) for key in ("radial", "transverse")
    )
    # `one_width` must keep them all. Each trace's own width lives on in its pulse.
    table["gaussian_a"] = attrs["gaussian_a"]
    pulse = (("trace", "time"), joined([pulses_of(part) for part in parts]), {"units": "1/s"})
    return ReceiverFunctions(rf_dataset(time, radial, transverse, table, attrs).assign(pulse=pulse))


def read_site(name: str, codes: Sequence[str], files: Mapping[str, Path]) -> ReceiverFunctions:
    """The pooled receiver functions of the stations `codes`."""
    return pool_stations(name, [read_product(files[code]) for code in codes])


def _correlation_time(noise: Array, step_s: float) -> float:
    length, reach = 2 * noise.shape[1], round(CORRELATION_REACH_S / step_s)
    correlation = np.fft.irfft((np.abs(np.fft.rfft(noise, length)) ** 2).sum(0))[:reach]
    if not correlation[0] > 0:
        return 1.0
    return float(step_s * (2 * np.sum((correlation / correlation[0]) ** 2) - 1))


def jackknife_stack(traces: Array, time_s: Array) -> Stack:
    """The mean, and its error from the scatter of the means that leave one trace out.

    A few traces cross one another, and there the error is nought. So `uncertainty` leans on the
    window's mean variance, the more so the fewer they are. A single trace has only its level
    before P to go by.
    """
    count, mean = len(traces), traces.mean(0, dtype=float)
    if count > 1:
        noise = (count * mean - traces) / (count - 1) - mean
        variance = (count - 1) * np.mean(noise**2, 0)
        steadied = np.average(
            [variance, 0 * variance + variance.mean()], 0, [count - 1, PRIOR_TRACES]
        )
    else:
        noise = traces[:, time_s <= time_s[0] / 3]
        variance, steadied = np.full(mean.size, np.nan), np.full(mean.size, np.mean(noise**2))
    uncertainty = np.maximum(2 * np.sqrt(steadied), LEAST_ERROR * np.abs(mean).max() + 1e-30)
    correlation_s = _correlation_time(noise, float(time_s[1] - time_s[0]))
    return Stack(mean, 2 * np.sqrt(variance), uncertainty, correlation_s)
