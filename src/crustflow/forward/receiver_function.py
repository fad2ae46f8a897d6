"""Receiver functions predicted for a layered model."""

import numpy as np

from crustflow.earth.layers import LayeredModel
from crustflow.forward.propagator import surface_response, tunnelling_s
from crustflow.forward.pulses import fast_length, gaussian
from crustflow.forward.transform import EXACT, damped_transform
from crustflow.runtime.arrays import Array, require_lags
from crustflow.runtime.errors import InputError

# An undamped transform is doubled in length until the trace changes by this share of its peak.
SETTLED, DOUBLINGS = 1e-3, 10


def _undamped_rf(
    model: LayeredModel, slowness_s_km: float, time_s: Array, gaussian_a: float
) -> Array:
    """Through an evanescent layer R/Z has energy before P, which damping would blow up."""
    step_s, previous = float(time_s[1] - time_s[0]), np.full(time_s.size, np.inf)
    length = fast_length(4 * time_s.size)
    for _ in range(DOUBLINGS):
        hz = np.fft.rfftfreq(length, step_s)
        hz = hz[hz <= EXACT.reach * gaussian_a]
        radial, vertical = surface_response(model, slowness_s_km, hz[1], hz.size)
        gain = gaussian(hz, gaussian_a) * np.exp(2j * np.pi * hz * time_s[0]) / step_s
        trace = np.fft.irfft(radial / vertical * gain, length)[: time_s.size]
        if np.abs(trace - previous).max() <= SETTLED * np.abs(trace).max():
            return trace
        previous, length = trace, 2 * length
    raise InputError(
        f"P of slowness {slowness_s_km:g} s/km is evanescent in a layer of {model.vp_km_s.max():g} "
        "km/s, above which it rings without end. Use a smaller slowness or a lower gaussian_a."
    )


def synthetic_rf(
    model: LayeredModel, slowness_s_km: float, time_s: Array, gaussian_a: float
) -> Array:
    """The radial receiver function in 1/s at evenly spaced lags, with direct P at zero.

    It is on the same scale as the measured ones. Reverberations that outlast the window are
    damped and do not wrap around into it.
    """
    require_lags(time_s)
    if not gaussian_a > 0:
        raise InputError(f"gaussian_a is {gaussian_a:g}. It must be positive, such as 2.5.")
    model.require_layers()
    if tunnelling_s(model, slowness_s_km) > 0:
        return _undamped_rf(model, slowness_s_km, time_s, gaussian_a)
    step_s = float(time_s[1] - time_s[0])
    transform = damped_transform(float(time_s[0]), step_s, time_s.size, float(gaussian_a), EXACT)
    omega, step_hz = transform.omega, 1 / (transform.length * step_s)
    radial, vertical = surface_response(model, slowness_s_km, step_hz, omega.size, -omega[0].imag)
    return transform.traces(radial / vertical * transform.gain)
