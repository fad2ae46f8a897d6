"""The plain stack that a layered model predicts for a given set of traces."""

import numpy as np
import xarray as xr

from crustflow.earth.layers import LayeredModel
from crustflow.forward.propagator import surface_response
from crustflow.forward.pulses import fast_length, gaussian
from crustflow.runtime.arrays import Array

# Reverberations have died away after this long.
DURATION_S = 100.0


class StackPredictor:
    """Predicts the mean of `traces` at `time_s`, with their own slownesses and pulse shape.

    The traces are split into `groups` by slowness, and one response is computed for each.
    """

    def __init__(self, traces: xr.Dataset, time_s: Array, groups: int = 3) -> None:
        lags, gaussian_a = traces["time"].values, traces.attrs["gaussian_a"]
        step_s = lags[1] - lags[0]
        length = fast_length(int(max(DURATION_S, 2 * lags[-1] + 2) / step_s))
        frequency = np.fft.rfftfreq(length, step_s)
        frequency = frequency[gaussian(frequency, gaussian_a) > 1e-4]
        self._step_hz, self._groups = float(frequency[1]), []
        slowness = traces["slowness_s_km"].values
        for members in np.array_split(np.argsort(slowness), min(groups, slowness.size)):
            pulse = gaussian(frequency, gaussian_a)
            if "vertical" in traces:  # Symmetric about zero lag, so its positive lags are enough.
                half = traces["vertical"].values[members].mean(0)[lags > -step_s / 2]
                pulse = (2 * np.fft.rfft(half, length).real - half[0])[: frequency.size] * step_s
            self._groups.append((slowness[members].mean(), pulse * members.size / slowness.size))
        weights = np.where(frequency > 0, 2, 1) * self._step_hz
        self._to_time = np.exp(2j * np.pi * np.outer(time_s, frequency)) * weights

    def __call__(self, model: LayeredModel) -> Array:
        spectrum = 0j
        for slowness, pulse in self._groups:
            radial, vertical = surface_response(model, slowness, self._step_hz, pulse.size)
            spectrum = spectrum + radial / vertical * pulse
        return (self._to_time @ spectrum).real
