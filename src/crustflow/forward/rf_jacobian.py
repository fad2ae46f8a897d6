"""Receiver functions with their analytic derivatives for every layer, by the adjoint method.

R/Z follows from one condition: no S wave comes up from the half-space. That condition is a row
vector, carried up through the layers and stored. The motion that obeys it is then carried down,
and each layer's derivative is (row) d(layer matrix) (motion). All layers together cost about two
forward runs. Symbols are those of the propagator module.
"""

from typing import Any

import numpy as np

from crustflow.earth.layers import LayeredModel, vertical_slowness
from crustflow.forward.propagator import fill_phases
from crustflow.forward.pulses import fast_length, gaussian
from crustflow.runtime.arrays import Array, kernel
from crustflow.runtime.errors import InputError

# Beyond this many times `a`, in Hz, the Gaussian is below 1e-6.
GAUSSIAN_REACH = np.sqrt(np.log(1e6)) / np.pi
WRAP_AROUND = 1e-3


@kernel
def _scaled(value: complex, factor: float) -> complex:
    # Numba would promote the factor and do four multiplications.
    return complex(value.real * factor, value.imag * factor)


@kernel
def _mix(first: float, x: complex, second: float, y: complex) -> complex:
    return complex(first * x.real + second * y.real, first * x.imag + second * y.imag)


@kernel
def _row_up(
    row: Array, above: Array, phases: Array, p: float, qp: float, qs: float, vs: float, rho: float
) -> None:
    """The row vector at a layer's top, from that at its base."""
    shear = 2 * rho * vs * vs * p
    gamma, per_rho, per_qp, per_qs = rho - shear * p, 1 / rho, 1 / qp, 1 / qs
    for k in range(row.shape[1]):
        cos_p, sin_p, cos_s, sin_s = phases[0, k], phases[1, k], phases[2, k], phases[3, k]
        u, s, w, t = row[0, k], row[1, k], row[2, k], row[3, k]
        a, c = _mix(p, u, gamma, s), _mix(1, u, -shear, s)
        b, e = _mix(1, w, shear, t), _mix(-p, w, gamma, t)
        a, b = _mix(1, a * cos_p, -qp, b * sin_p), _mix(1, b * cos_p, per_qp, a * sin_p)
        c, e = _mix(1, c * cos_s, -per_qs, e * sin_s), _mix(1, e * cos_s, qs, c * sin_s)
        above[0, k] = _mix(shear * per_rho, a, gamma * per_rho, c)
        above[1, k] = _mix(per_rho, a, -p * per_rho, c)
        above[2, k] = _mix(gamma * per_rho, b, -shear * per_rho, e)
        above[3, k] = _mix(p * per_rho, b, per_rho, e)


@kernel
def _motion_down(
    state: Array, rows: Array, phases: Array, reach: Array, p: float, layer: Array, out: Array
) -> None:
    """Carry the motion across a layer, and put the layer's derivative in `out`.

    `rows` holds the row vector at its top and base, and `reach` is w times its thickness.
    """
    qp, qs, vs, rho, d_qp, d_qs, d_shear, d_gamma = layer
    shear = 2 * rho * vs * vs * p
    gamma, per_rho, per_qp, per_qs = rho - shear * p, 1 / rho, 1 / qp, 1 / qs
    for k in range(out.size):
        cos_p, sin_p, cos_s, sin_s = phases[0, k], phases[1, k], phases[2, k], phases[3, k]
        u, s, w, t = state[0, k], state[1, k], state[2, k], state[3, k]
        a, c = _mix(shear * per_rho, u, per_rho, s), _mix(gamma * per_rho, u, -p * per_rho, s)
        b, e = _mix(gamma * per_rho, w, p * per_rho, t), _mix(-shear * per_rho, w, per_rho, t)
        a_sin, b_sin = a * sin_p, _scaled(b * sin_p, per_qp)
        c_sin, e_sin = _scaled(c * sin_s, per_qs), e * sin_s
        a2, b2 = a * cos_p + b_sin, _mix(1, b * cos_p, -qp, a_sin)
        c2, e2 = _mix(1, c * cos_s, qs, e_sin), e * cos_s - c_sin
        state[0, k], state[1, k] = _mix(p, a2, 1, c2), _mix(gamma, a2, -shear, c2)
        state[2, k], state[3, k] = _mix(1, b2, -p, e2), _mix(shear, b2, gamma, e2)

        d_a = _scaled(reach[k] * b2 - b_sin, d_qp * per_qp)
        d_b = _mix(-d_qp * qp, reach[k] * a2, -d_qp, a_sin)
        d_c = _mix(d_qs * qs, reach[k] * e2, d_qs, e_sin)
        d_e = _scaled(c_sin - reach[k] * c2, d_qs * per_qs)
        d_s = _mix(gamma, d_a, -shear, d_c) + _mix(d_gamma, a2, -d_shear, c2)
        d_t = _mix(shear, d_b, gamma, d_e) + _mix(d_shear, b2, d_gamma, e2)
        out[k] = (
            rows[1, 0, k] * _mix(p, d_a, 1, d_c)
            + rows[1, 1, k] * d_s
            + rows[1, 2, k] * _mix(1, d_b, -p, d_e)
            + rows[1, 3, k] * d_t
            - rows[0, 1, k] * _mix(d_gamma, a, -d_shear, c)
            - rows[0, 3, k] * _mix(d_shear, b, d_gamma, e)
        )


@kernel
def _spectra(
    thickness: Array, rock: Array, change: Array, slowness: Array, omega: Array, gain: Array
) -> Array:
    """R/Z (row 0) and each layer's derivative, times `gain`, over (row, trace, frequency)."""
    last, count = thickness.size - 1, omega.size
    vp, vs, rho = rock[0], rock[1], rock[2]
    result = np.empty((last + 2, slowness.size, count), np.complex128)
    rows = np.empty((last + 1, 4, count), np.complex128)
    phases, state = np.empty_like(rows), np.empty_like(rows[0])
    reach, layers = np.outer(thickness, omega), np.empty((last + 1, 8))
    layers[:, 2], layers[:, 3] = vs, rho
    step = omega[1].real
    for n, p in enumerate(slowness):
        qp, qs = np.sqrt(vp**-2 - p * p), np.sqrt(vs**-2 - p * p)
        d_qs = -change[1] / (vs**3 * qs)
        d_shear = 2 * p * vs * (change[2] * vs + 2 * rho * change[1])
        d_gamma = change[2] - d_shear * p
        layers[:, 0], layers[:, 1], layers[:, 4] = qp, qs, -change[0] / (vp**3 * qp)
        layers[:, 5], layers[:, 6], layers[:, 7] = d_qs, d_shear, d_gamma

        shear, q = 2 * rho[last] * vs[last] ** 2 * p, qs[last]
        gamma = rho[last] - shear * p
        rows[last, 0], rows[last, 1], rows[last, 2], rows[last, 3] = (
            gamma,
            -p,
            1j * shear * q,
            -1j * q,
        )
        for j in range(last - 1, -1, -1):
            time_p, time_s = qp[j] * thickness[j], qs[j] * thickness[j]
            fill_phases(omega[0] * time_p, step * time_p, phases[j, 0], phases[j, 1])
            fill_phases(omega[0] * time_s, step * time_s, phases[j, 2], phases[j, 3])
            _row_up(rows[j + 1], rows[j], phases[j], p, qp[j], qs[j], vs[j], rho[j])

        # The motion is scaled so that the layers' terms come out as derivatives of the result.
        ratio = rows[0, 2] / rows[0, 0]
        result[0, n] = -1j * gain * ratio
        state[2] = -1j * gain / rows[0, 0]
        state[0], state[1], state[3] = -ratio * state[2], 0, 0
        for j in range(last):
            _motion_down(
                state, rows[j : j + 2], phases[j], reach[j], p, layers[j], result[j + 1, n]
            )
        by_w = d_shear[last] * q + shear * d_qs[last]
        result[last + 1, n] = d_gamma[last] * state[0] + 1j * (
            by_w * state[2] - d_qs[last] * state[3]
        )
    return result


def rf_jacobian(
    model: LayeredModel, slowness_s_km: Any, time_s: Array, gaussian_a: float, change: Any
) -> tuple[Array, Array]:
    """Receiver functions over (trace, time), and their derivatives over (layer, trace, time).

    The traces are those of `synthetic_rf`, one for each slowness. `change` holds the rates at which
    a layer's Vp, Vs and density move with its parameter: three numbers, or three rows.
    """
    slowness = np.atleast_1d(np.asarray(slowness_s_km, float))
    if model.vs_km_s[0] == 0:
        raise InputError("Derivatives of receiver functions are not available under water.")
    vertical_slowness(model.vp_km_s.max(), slowness.max())  # Refuses evanescent waves.
    step_s = float(time_s[1] - time_s[0])
    lead = max(0, int(np.ceil((time_s[0] + 4 / gaussian_a) / step_s)))
    length = fast_length(3 * (time_s.size + lead) // 2)
    duration_s = length * step_s
    count = min(length // 2 + 1, int(GAUSSIAN_REACH * gaussian_a * duration_s) + 2)
    damping = -np.log(WRAP_AROUND) / duration_s
    omega = 2 * np.pi * np.arange(count) / duration_s - 1j * damping
    gain = gaussian(omega / (2 * np.pi), gaussian_a)
    gain *= np.exp(1j * omega * (time_s[0] - lead * step_s)) / step_s
    rates = np.asarray(change, float).reshape(3, -1) * np.ones(model.vp_km_s.size)
    spectra = _spectra(model.thickness_km, np.array(model[1:]), rates, slowness, omega, gain)
    kept = slice(lead, lead + time_s.size)
    traces = np.fft.irfft(spectra, length)[..., kept]
    traces = traces * np.exp(damping * step_s * np.arange(length)[kept])
    return traces[0], traces[1:]
