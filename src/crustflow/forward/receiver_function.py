"""Receiver functions predicted for a layered model."""

import numpy as np

from crustflow.earth.layers import LayeredModel
from crustflow.forward.propagator import surface_response
from crustflow.forward.pulses import fast_length, gaussian
from crustflow.runtime.arrays import Array

# Beyond this many times `a`, in Hz, the Gaussian is below 1e-9.
GAUSSIAN_REACH = np.sqrt(np.log(1e9)) / np.pi
# Damping shrinks whatever wraps around the transform by this factor.
WRAP_AROUND = 1e-3


def synthetic_rf(
    model: LayeredModel, slowness_s_km: float, time_s: Array, gaussian_a: float
) -> Array:
    """The radial receiver function in 1/s at evenly spaced lags, with direct P at zero.

    It is on the same scale as the measured ones. Reverberations that outlast the window are
    damped and do not wrap around into it.
    """
    step_s = float(time_s[1] - time_s[0])
    # The transform must start ahead of direct P, whatever lags are asked for.
    lead = max(0, int(np.ceil((time_s[0] + 5 / gaussian_a) / step_s)))
    length = fast_length(2 * (time_s.size + lead))
    duration_s = length * step_s
    count = min(length // 2 + 1, int(GAUSSIAN_REACH * gaussian_a * duration_s) + 2)
    damping = -np.log(WRAP_AROUND) / duration_s
    radial, vertical = surface_response(model, slowness_s_km, 1 / duration_s, count, damping)
    frequency = np.arange(count) / duration_s - 1j * damping / (2 * np.pi)
    shift = np.exp(2j * np.pi * frequency * (time_s[0] - lead * step_s))
    trace = np.fft.irfft(radial / vertical * gaussian(frequency, gaussian_a) * shift, length)
    kept = np.arange(lead, lead + time_s.size)
    return trace[kept] * np.exp(damping * step_s * kept) / step_s
