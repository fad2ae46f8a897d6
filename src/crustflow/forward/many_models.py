"""R/Z of many layered models at once, for searches that would spend their time in Python."""

import numpy as np

from crustflow.forward.propagator import _response
from crustflow.runtime.arrays import Array, require_finite
from crustflow.runtime.errors import InputError
from crustflow.runtime.kernels import kernel


@kernel
def _fill(layers: Array, slowness: Array, damping: float, step: float, out: Array) -> None:
    for n in range(len(layers)):
        for j in range(slowness.size):
            thickness, vp, vs, rho = layers[n, 0], layers[n, 1], layers[n, 2], layers[n, 3]
            radial, vertical = _response(
                thickness, vp, vs, rho, slowness[j], damping, step, out.shape[2]
            )
            for k in range(out.shape[2]):
                up = vertical[k]
                out[n, j, k] = radial[k] * up.conjugate() * (1 / (up.real**2 + up.imag**2))


def spectral_ratios(layers: Array, slowness_s_km: Array, omega: Array) -> Array:
    """R/Z over (model, slowness, frequency), at evenly spaced damped frequencies from zero.

    `layers` has thickness, Vp, Vs and density over (model, property, layer).
    """
    require_finite(layers=layers, slowness_s_km=slowness_s_km)
    if layers.ndim != 3 or layers.shape[1] != 4 or not layers.shape[2] or omega.size < 2:
        raise InputError("Models need four properties of one layer or more, and two frequencies.")
    if len(layers) and slowness_s_km.max() * layers[:, 1, -1].max() >= 1:
        raise InputError(f"No P wave of slowness {slowness_s_km.max():g} s/km crosses the mantle.")
    ratios = np.empty((len(layers), slowness_s_km.size, omega.size), complex)
    _fill(np.ascontiguousarray(layers), slowness_s_km, -omega[0].imag, omega[1].real, ratios)
    return ratios
