"""Receiver functions at a wider pulse than they were made with."""

import numpy as np
import xarray as xr

from crustflow.forward.pulses import fast_length, gaussian
from crustflow.runtime.arrays import Array


def at_width(receiver_functions: xr.Dataset, gaussian_a: float) -> tuple[Array, Array]:
    """One radial trace an event at this width, and the number of the trace that it came from.

    Two Gaussians in turn make a third, so the nearest narrower pulse is low-passed. An event that
    has only wider pulses is left out.
    """
    own, events = receiver_functions["gaussian_a"].values, receiver_functions["event_id"].values
    order = np.argsort(own, kind="stable")
    order = order[own[order] > gaussian_a * (1 - 1e-3)]
    chosen = np.sort(order[np.unique(events[order], return_index=True)[1]])
    traces, time = receiver_functions["radial"].values[chosen], receiver_functions["time"].values
    step_s = float(time[1] - time[0])
    length = fast_length(time.size + int(5 / gaussian_a / step_s))
    ratio = np.minimum(gaussian_a / own[chosen], 1)
    gain = gaussian(np.fft.rfftfreq(length, step_s) * np.sqrt(1 - ratio[:, None] ** 2), gaussian_a)
    widened = np.fft.irfft(np.fft.rfft(np.nan_to_num(traces), length) * gain, length)
    return np.where(np.isnan(traces), np.nan, widened[:, : time.size]), chosen
