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
from crustflow.forward.transform import FITTING, damped_transform
from crustflow.runtime.arrays import Array, require_finite, require_lags
from crustflow.runtime.errors import InputError
from crustflow.runtime.kernels import kernel

# Frequencies go through the layers this many at a time, in flat blocks whose rows hold real and
# imaginary parts apart. With every offset a constant, the loops vectorise.
LANES = 16
# First rows in a layer's block: cos and sin for P and S, and the row vector at its base and top.
PHASES, BASE, TOP = 0, 4, 8
# Rows of the state, after those of u, s, w and t.
OMEGA, DERIVATIVE = 4, 5


@kernel
def _scaled(value: complex, factor: float) -> complex:
    # Numba would promote the factor and do four multiplications.
    return complex(value.real * factor, value.imag * factor)


@kernel
def _mix(first: float, x: complex, second: float, y: complex) -> complex:
    return complex(first * x.real + second * y.real, first * x.imag + second * y.imag)


@kernel
def _get(block: Array, row: int, k: int) -> complex:
    return complex(block[2 * row * LANES + k], block[(2 * row + 1) * LANES + k])


@kernel
def _put(block: Array, row: int, k: int, value: complex) -> None:
    block[2 * row * LANES + k], block[(2 * row + 1) * LANES + k] = value.real, value.imag


@kernel
def _four(block: Array, row: int, k: int) -> tuple[complex, complex, complex, complex]:
    return (
        _get(block, row, k),
        _get(block, row + 1, k),
        _get(block, row + 2, k),
        _get(block, row + 3, k),
    )


@kernel
def _row_up(block: Array, p: float, qp: float, qs: float, vs: float, rho: float) -> None:
    """The row vector at a layer's top, from that at its base."""
    shear = 2 * rho * vs * vs * p
    gamma, per_rho, per_qp, per_qs = rho - shear * p, 1 / rho, 1 / qp, 1 / qs
    for k in range(LANES):
        cos_p, sin_p, cos_s, sin_s = _four(block, PHASES, k)
        u, s, w, t = _four(block, BASE, k)
        a, c = _mix(p, u, gamma, s), _mix(1, u, -shear, s)
        b, e = _mix(1, w, shear, t), _mix(-p, w, gamma, t)
        a, b = _mix(1, a * cos_p, -qp, b * sin_p), _mix(1, b * cos_p, per_qp, a * sin_p)
        c, e = _mix(1, c * cos_s, -per_qs, e * sin_s), _mix(1, e * cos_s, qs, c * sin_s)
        _put(block, TOP, k, _mix(shear * per_rho, a, gamma * per_rho, c))
        _put(block, TOP + 1, k, _mix(per_rho, a, -p * per_rho, c))
        _put(block, TOP + 2, k, _mix(gamma * per_rho, b, -shear * per_rho, e))
        _put(block, TOP + 3, k, _mix(p * per_rho, b, per_rho, e))


@kernel
def _motion_down(block: Array, state: Array, p: float, layer: Array) -> None:
    """Carry the motion across a layer, and work out the layer's derivative."""
    thickness, qp, qs, vs, rho, d_qp, d_qs, d_shear, d_gamma = layer
    shear = 2 * rho * vs * vs * p
    gamma, per_rho, per_qp, per_qs = rho - shear * p, 1 / rho, 1 / qp, 1 / qs
    for k in range(LANES):
        cos_p, sin_p, cos_s, sin_s = _four(block, PHASES, k)
        u, s, w, t = _four(state, 0, k)
        a, c = _mix(shear * per_rho, u, per_rho, s), _mix(gamma * per_rho, u, -p * per_rho, s)
        b, e = _mix(gamma * per_rho, w, p * per_rho, t), _mix(-shear * per_rho, w, per_rho, t)
        a_sin, b_sin = a * sin_p, _scaled(b * sin_p, per_qp)
        c_sin, e_sin = _scaled(c * sin_s, per_qs), e * sin_s
        a2, b2 = a * cos_p + b_sin, _mix(1, b * cos_p, -qp, a_sin)
        c2, e2 = _mix(1, c * cos_s, qs, e_sin), e * cos_s - c_sin
        _put(state, 0, k, _mix(p, a2, 1, c2))
        _put(state, 1, k, _mix(gamma, a2, -shear, c2))
        _put(state, 2, k, _mix(1, b2, -p, e2))
        _put(state, 3, k, _mix(shear, b2, gamma, e2))

        reach = _scaled(_get(state, OMEGA, k), thickness)
        d_a = _scaled(reach * b2 - b_sin, d_qp * per_qp)
        d_b = _mix(-d_qp * qp, reach * a2, -d_qp, a_sin)
        d_c = _mix(d_qs * qs, reach * e2, d_qs, e_sin)
        d_e = _scaled(c_sin - reach * c2, d_qs * per_qs)
        d_s = _mix(gamma, d_a, -shear, d_c) + _mix(d_gamma, a2, -d_shear, c2)
        d_t = _mix(shear, d_b, gamma, d_e) + _mix(d_shear, b2, d_gamma, e2)
        u, s, w, t = _four(block, BASE, k)
        change = u * _mix(p, d_a, 1, d_c) + s * d_s + w * _mix(1, d_b, -p, d_e) + t * d_t
        change -= _get(block, TOP + 1, k) * _mix(d_gamma, a, -d_shear, c)
        change -= _get(block, TOP + 3, k) * _mix(d_shear, b, d_gamma, e)
        _put(state, DERIVATIVE, k, change)


@kernel
def _advance(block: Array, turn: Array) -> None:
    """Move a layer's phases on to the next frequencies. `turn` has each wave's cos and sin."""
    for wave in range(2):
        rows, turn_cos, turn_sin = block[4 * LANES * wave :], turn[wave, 0], turn[wave, 1]
        for k in range(2 * LANES):
            cos, sin = rows[k], rows[2 * LANES + k]
            rows[k] = cos * turn_cos - sin * turn_sin
            rows[2 * LANES + k] = sin * turn_cos + cos * turn_sin


@kernel
def _spectra(layers: Array, p: float, omega: Array, gain: Array, out: Array) -> None:
    """Fill `out` with R/Z (row 0) and each layer's derivative, times `gain`."""
    last, step = len(layers) - 1, omega[1].real
    blocks, state = np.empty((last, 24 * LANES)), np.empty(12 * LANES)
    turns, pair = np.empty((last, 2, 2)), np.empty((2, LANES), np.complex128)
    for j in range(last):
        for wave in range(2):
            time = layers[j, 0] * layers[j, 1 + wave]
            fill_phases(omega[0] * time, step * time, pair[0], pair[1])
            turns[j, wave, 0] = np.cos(LANES * step * time)
            turns[j, wave, 1] = np.sin(LANES * step * time)
            for k in range(LANES):
                _put(blocks[j], PHASES + 2 * wave, k, pair[0, k])
                _put(blocks[j], PHASES + 2 * wave + 1, k, pair[1, k])
    _, _, qs, vs, rho, _, d_qs, d_shear, d_gamma = layers[last]
    shear, lowest = 2 * rho * vs * vs * p, np.empty(8 * LANES)
    for row, value in enumerate((rho - shear * p + 0j, -p + 0j, 1j * shear * qs, -1j * qs)):
        for k in range(LANES):
            _put(lowest, row, k, value)

    for first in range(0, omega.size, LANES):
        top = lowest
        for j in range(last - 1, -1, -1):
            base = blocks[j, 2 * BASE * LANES :]
            for k in range(8 * LANES):
                base[k] = top[k]
            _row_up(blocks[j], p, layers[j, 1], layers[j, 2], layers[j, 3], layers[j, 4])
            top = blocks[j, 2 * TOP * LANES :]
        # The motion is scaled so that the layers' terms come out as derivatives of the result.
        state[:] = 0
        for k in range(LANES):
            per_along = 1 / _get(top, 0, k)
            across = -1j * gain[first + k] * per_along
            out[0, first + k] = across * _get(top, 2, k)
            _put(state, 0, k, -out[0, first + k] * per_along)
            _put(state, 2, k, across)
            _put(state, OMEGA, k, omega[first + k])
        for j in range(last):
            _motion_down(blocks[j], state, p, layers[j])
            _advance(blocks[j], turns[j])
            for k in range(LANES):
                out[j + 1, first + k] = _get(state, DERIVATIVE, k)
        for k in range(LANES):
            u, _, w, t = _four(state, 0, k)
            out[last + 1, first + k] = d_gamma * u + 1j * (
                (d_shear * qs + shear * d_qs) * w - d_qs * t
            )


def _layer_terms(model: LayeredModel, slowness: Array, change: Any) -> Array:
    """What the kernels need to know, over (trace, layer, term)."""
    thickness, vp, vs, rho = model
    d_vp, d_vs, d_rho = np.asarray(change, float).reshape(3, -1)
    p = slowness[:, None]
    qp, qs = vertical_slowness(vp, p), vertical_slowness(vs, p)
    d_shear = 2 * p * vs * (d_rho * vs + 2 * rho * d_vs)
    rates = -d_vp / (vp**3 * qp), -d_vs / (vs**3 * qs), d_shear, d_rho - d_shear * p
    return np.stack(np.broadcast_arrays(thickness, qp, qs, vs, rho, *rates), -1)


def rf_jacobian(
    model: LayeredModel, slowness_s_km: Any, time_s: Array, gaussian_a: float, change: Any
) -> tuple[Array, Array]:
    """Receiver functions over (trace, time), and their derivatives over (layer, trace, time).

    The traces are those of `synthetic_rf`, one for each slowness. `change` holds the rates at which
    a layer's Vp, Vs and density move with its parameter: three numbers, or three rows.
    """
    slowness = np.atleast_1d(np.asarray(slowness_s_km, float))
    model.require_layers()
    require_lags(time_s)
    require_finite(slowness_s_km=slowness)
    if model.vs_km_s[0] == 0:
        raise InputError("Derivatives of receiver functions are not available under water.")
    step_s = float(time_s[1] - time_s[0])
    transform = damped_transform(
        float(time_s[0]), step_s, time_s.size, float(gaussian_a), FITTING, LANES
    )
    spectra = np.zeros((model.vp_km_s.size + 1, transform.length // 2 + LANES), complex)
    traces = np.empty((len(spectra), slowness.size, time_s.size))
    for n, layers in enumerate(_layer_terms(model, slowness, change)):
        _spectra(layers, slowness[n], transform.omega, transform.gain, spectra)
        traces[:, n] = transform.traces(spectra)
    return traces[0], traces[1:]
