"""The P-SV response of flat layers to a plane P wave from below (Haskell, 1962).

Horizontal displacement u and normal stress s are in phase, and vertical displacement w and shear
stress t a quarter cycle from them. Carrying that factor i in w and t makes every layer matrix
real for waves that propagate, which quarters the arithmetic. Damped frequencies and evanescent
waves run through the same code with complex numbers.
"""

from typing import Any

import numpy as np

from crustflow.earth.layers import LayeredModel
from crustflow.runtime.arrays import Array, kernel
from crustflow.runtime.errors import InputError


@kernel
def fill_phases(first: Any, step: Any, cos: Array, sin: Array) -> None:
    """cos and sin of first + k step. Doubling the filled part vectorises and keeps precision."""
    count = cos.size
    cos[0], sin[0] = np.cos(first), np.sin(first)
    turn_cos, turn_sin = np.cos(step), np.sin(step)
    filled = 1
    while filled < count:
        more = min(filled, count - filled)
        new_cos, new_sin = cos[filled : filled + more], sin[filled : filled + more]
        for k in range(more):
            new_cos[k] = cos[k] * turn_cos - sin[k] * turn_sin
            new_sin[k] = sin[k] * turn_cos + cos[k] * turn_sin
        turn_cos, turn_sin = turn_cos * turn_cos - turn_sin * turn_sin, 2 * turn_sin * turn_cos
        filled += more


@kernel
def _cross_layer(
    state: Array, phases: Array, p: float, qp: Any, qs: Any, vs: float, rho: float
) -> None:
    """Carry one solution (rows u, s, w, t) from the top of a layer to its base."""
    shear = 2 * rho * vs * vs * p
    gamma = rho - shear * p
    per_rho, per_qp, per_qs = 1 / rho, 1 / qp, 1 / qs
    u, s, w, t = state[0], state[1], state[2], state[3]
    cos_p, sin_p, cos_s, sin_s = phases[0], phases[1], phases[2], phases[3]
    for k in range(u.size):
        # Sums and differences of the up- and down-going P (a, b) and S (c, e) amplitudes.
        a = (shear * u[k] + s[k]) * per_rho
        c = (gamma * u[k] - p * s[k]) * per_rho
        b = (gamma * w[k] + p * t[k]) * per_rho
        e = (t[k] - shear * w[k]) * per_rho
        a, b = a * cos_p[k] + b * sin_p[k] * per_qp, b * cos_p[k] - a * sin_p[k] * qp
        c, e = c * cos_s[k] + e * sin_s[k] * qs, e * cos_s[k] - c * sin_s[k] * per_qs
        u[k], s[k] = p * a + c, gamma * a - shear * c
        w[k], t[k] = b - p * e, shear * b + gamma * e


@kernel
def _response(
    thickness: Array,
    vp: Array,
    vs: Array,
    rho: Array,
    p: float,
    first: Any,
    step: float,
    count: int,
) -> tuple[Array, Array]:
    one = first * 0 + 1  # Real or complex, as the first frequency is.
    phases = np.full((4, count), one)
    # Two solutions that satisfy the surface: one moves along it, the other across it.
    along, across = np.full((4, count), 0 * one), np.full((4, count), 0 * one)
    along[0], across[2] = one, one
    top = 0
    if vs[0] == 0:
        q = np.sqrt(one * (vp[0] ** -2 - p * p))
        fill_phases(first * q * thickness[0], step * q * thickness[0], across[2], across[1])
        across[1] *= rho[0] / q
        top = 1
    lift = across[2].copy()

    for j in range(top, vp.size - 1):
        qp, qs = np.sqrt(one * (vp[j] ** -2 - p * p)), np.sqrt(one * (vs[j] ** -2 - p * p))
        fill_phases(first * qp * thickness[j], step * qp * thickness[j], phases[0], phases[1])
        fill_phases(first * qs * thickness[j], step * qs * thickness[j], phases[2], phases[3])
        _cross_layer(along, phases, p, qp, qs, vs[j], rho[j])
        _cross_layer(across, phases, p, qp, qs, vs[j], rho[j])

    # Mix the two so that the half-space sends up a unit P wave and no S wave.
    per_qp, per_qs = (vp[-1] ** -2 - p * p) ** -0.5, (vs[-1] ** -2 - p * p) ** -0.5
    shear = 2 * rho[-1] * vs[-1] ** 2 * p
    gamma = rho[-1] - shear * p
    scale = 2 * rho[-1] * vp[-1]
    radial, vertical = np.empty(count, np.complex128), np.empty(count, np.complex128)
    for k in range(count):
        u, s, w, t = along[0, k], along[1, k], along[2, k], along[3, k]
        p_along = shear * u + s - 1j * ((gamma * w + p * t) * per_qp)
        s_along = (gamma * u - p * s) * per_qs - 1j * (t - shear * w)
        u, s, w, t = across[0, k], across[1, k], across[2, k], across[3, k]
        p_across = shear * u + s - 1j * ((gamma * w + p * t) * per_qp)
        s_across = (gamma * u - p * s) * per_qs - 1j * (t - shear * w)
        determinant = p_along * s_across - p_across * s_along
        share = determinant.conjugate() * (scale / (determinant.real**2 + determinant.imag**2))
        radial[k] = s_across * share
        vertical[k] = 1j * s_along * lift[k] * share
    return radial, vertical


def surface_response(
    model: LayeredModel, slowness_s_km: float, step_hz: float, count: int, damping_per_s: float = 0
) -> tuple[Array, Array]:
    """Radial and upward displacement for a unit P wave at the top of the half-space.

    The spectra are at w = 2 pi k `step_hz` - i `damping_per_s` for k < `count`, with NumPy's
    Fourier sign.
    """
    if not 0 <= slowness_s_km * model.vp_km_s[-1] < 1:
        raise InputError(
            f"No P wave of slowness {slowness_s_km:g} s/km propagates in a half-space of "
            f"{model.vp_km_s[-1]:g} km/s. Give slowness in s/km."
        )
    stays_real = damping_per_s == 0 and slowness_s_km * model.vp_km_s.max() < 1
    first = 0.0 if stays_real else -1j * damping_per_s
    return _response(*model, float(slowness_s_km), first, 2 * np.pi * step_hz, count)
