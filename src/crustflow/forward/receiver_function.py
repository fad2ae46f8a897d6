"""Receiver functions predicted for a layered model."""

from crustflow.earth.layers import LayeredModel
from crustflow.forward.propagator import surface_response
from crustflow.forward.transform import EXACT, damped_transform
from crustflow.runtime.arrays import Array, require_lags
from crustflow.runtime.errors import InputError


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
    step_s = float(time_s[1] - time_s[0])
    transform = damped_transform(float(time_s[0]), step_s, time_s.size, float(gaussian_a), EXACT)
    omega, step_hz = transform.omega, 1 / (transform.length * step_s)
    radial, vertical = surface_response(model, slowness_s_km, step_hz, omega.size, -omega[0].imag)
    return transform.traces(radial / vertical * transform.gain)
