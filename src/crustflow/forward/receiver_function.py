"""Receiver functions predicted for a layered model."""

from functools import lru_cache

import numpy as np

from crustflow.earth.layers import LayeredModel
from crustflow.forward.propagator import surface_response
from crustflow.forward.pulses import fast_length, gaussian
from crustflow.runtime.arrays import Array

# Beyond this many times `a`, in Hz, the Gaussian is below 1e-9.
GAUSSIAN_REACH = np.sqrt(np.log(1e9)) / np.pi
# Damping shrinks whatever wraps around the transform by this factor.
WRAP_AROUND = 1e-3


@lru_cache(maxsize=32)
def _plan(
    first_s: float, step_s: float, size: int, gaussian_a: float
) -> tuple[int, float, Array, slice, Array]:
    """Transform length, damping, filter, the samples to keep, and what undoes the damping."""
    # The transform must start ahead of direct P, whatever lags are asked for.
    lead = max(0, int(np.ceil((first_s + 5 / gaussian_a) / step_s)))
    length = fast_length(2 * (size + lead))
    duration_s = length * step_s
    count = min(length // 2 + 1, int(GAUSSIAN_REACH * gaussian_a * duration_s) + 2)
    damping = -np.log(WRAP_AROUND) / duration_s
    frequency = np.arange(count) / duration_s - 1j * damping / (2 * np.pi)
    shift = np.exp(2j * np.pi * frequency * (first_s - lead * step_s))
    growth = np.exp(damping * step_s * np.arange(lead, lead + size)) / step_s
    return (
        length,
        damping,
        gaussian(frequency, gaussian_a) * shift,
        slice(lead, lead + size),
        growth,
    )


def synthetic_rf(
    model: LayeredModel, slowness_s_km: float, time_s: Array, gaussian_a: float
) -> Array:
    """The radial receiver function in 1/s at evenly spaced lags, with direct P at zero.

    It is on the same scale as the measured ones. Reverberations that outlast the window are
    damped and do not wrap around into it.
    """
    step_s = float(time_s[1] - time_s[0])
    length, damping, pulse, kept, growth = _plan(
        float(time_s[0]), step_s, time_s.size, float(gaussian_a)
    )
    radial, vertical = surface_response(
        model, slowness_s_km, 1 / (length * step_s), pulse.size, damping
    )
    return np.fft.irfft(radial / vertical * pulse, length)[kept] * growth
