"""H-kappa errors from redrawing the traces, Vp and the weights (Schlaphorst et al., 2018)."""

from typing import Any, NamedTuple

import numpy as np

from crustflow.config.hk import StationHkSettings
from crustflow.crust.hk.grid import require_stackable
from crustflow.earth.layers import POLARITIES, delays_per_km
from crustflow.runtime.arrays import Array
from crustflow.runtime.kernels import kernel

# Draws that round to one Vp share its amplitudes, and their stacks are one matrix product.
VP_STEPS_PER_SIGMA = 3
TRACES_AT_ONCE = 128
SIGMAS_IN_95 = 1.96


class Bootstrap(NamedTuple):
    """Pairs are depth in km and Vp/Vs."""

    maxima: Array
    """The best pair of each draw, over (lower, given and higher mean Vp; draw; 2)."""
    scatter: Array
    """Their standard deviation at the given Vp."""
    vp_effect: Array
    """The median change of a draw with the mean Vp, in the direction that changes it more."""


def draw_weights(
    weights: tuple[float, float, float], spread: float, count: int, random: np.random.Generator
) -> Array:
    """Weights that sum to one. The last phase that counts takes what the others leave."""
    shares = np.array(weights, float) / sum(weights)
    *varied, last = np.flatnonzero(shares)
    drawn = np.tile(shares, (count, 1))
    redo: Any = np.ones(count, bool)
    while redo.any():
        change = np.zeros((redo.sum(), 3))
        change[:, varied] = random.normal(0, spread / SIGMAS_IN_95, (redo.sum(), len(varied)))
        change[:, last] = -change.sum(1)
        drawn[redo] = shares + change
        redo = (drawn < 0).any(1)
    return drawn


@kernel
def _amplitudes(traces: Array, zero: float, rates: Array, depths: Array, out: Array) -> None:
    """Over (trace, phase, depth), for `rates` in samples per km. Traces end in two zeros."""
    last = np.float32(traces.shape[1] - 2)
    for i in range(traces.shape[0]):
        trace = traces[i]
        for phase in range(3):
            rate, row = np.float32(rates[phase, i]), out[i, phase]
            for k in range(depths.size):
                position = min(np.float32(zero) + rate * depths[k], last)
                left = np.uint32(position)
                share = position - np.float32(left)
                row[k] = trace[left] + share * (trace[left + np.uint32(1)] - trace[left])


def _maxima(traces: Array, zero: float, rates: Array, depth_km: Array, mixes: Array) -> Array:
    """Depth and Vp/Vs indices of the highest node for each of `mixes` (draw, trace, phase)."""
    stacks = np.zeros((len(mixes), depth_km.size), "f4")
    highest, nodes = np.full(len(mixes), -np.inf), np.zeros((2, len(mixes)), int)
    buffer, depths = np.empty((TRACES_AT_ONCE, 3, depth_km.size), "f4"), depth_km.astype("f4")
    for row, rate in enumerate(rates):
        stacks[:] = 0
        for first in range(0, len(traces), TRACES_AT_ONCE):
            some = slice(first, first + TRACES_AT_ONCE)
            amplitudes = buffer[: len(traces[some])]
            _amplitudes(traces[some], zero, rate[:, some].copy(), depths, amplitudes)
            stacks += mixes[:, some].reshape(len(mixes), -1) @ amplitudes.reshape(-1, depths.size)
        column = stacks.argmax(1)
        height = stacks[np.arange(len(mixes)), column]
        better = height > highest
        highest[better], nodes[0, better], nodes[1, better] = height[better], column[better], row
    return nodes


def bootstrap_hk(
    radial: Array,
    time_s: Array,
    slowness_s_km: Array,
    depth_km: Array,
    vpvs: Array,
    settings: StationHkSettings,
    random: np.random.Generator,
) -> Bootstrap:
    """Repeat the search for each draw, and the same draws at a lower and a higher mean Vp."""
    require_stackable(radial, time_s, slowness_s_km, depth_km, vpvs)
    own, count, step_s = settings.bootstrap, len(radial), time_s[1] - time_s[0]
    times_drawn = random.multinomial(count, np.full(count, 1 / count), own.draws)
    weights = draw_weights(settings.weights, own.weight_spread, own.draws, random) * POLARITIES
    mixes = (times_drawn[:, :, None] * weights[:, None]).astype("f4")
    sigma = own.vp_spread_km_s / SIGMAS_IN_95
    # A whole number of steps in the shift keeps it exact, and lets the three means share a Vp.
    unit = own.vp_shift_km_s or 1.0
    step = unit / np.ceil(unit * VP_STEPS_PER_SIGMA / sigma) if sigma else unit
    offsets = np.round(random.normal(0, sigma, own.draws) / step) * step
    vp = settings.vp_km_s + offsets + own.vp_shift_km_s * np.array([[-1], [0], [1]])
    vp = np.maximum(vp, settings.vp_km_s / 2).round(9)

    traces = np.pad(radial, ((0, 0), (0, 2))).astype("f4")
    maxima = np.empty((*vp.shape, 2))
    for value in np.unique(vp):
        rates = delays_per_km(value, vpvs[:, None], slowness_s_km).swapaxes(0, 1) / step_s
        mean, draw = np.nonzero(vp == value)
        column, row = _maxima(traces, -time_s[0] / step_s, rates, depth_km, mixes[draw])
        maxima[mean, draw] = np.column_stack([depth_km[column], vpvs[row]])
    vp_effect = np.abs(np.median(maxima[[0, 2]] - maxima[1], 1)).max(0)
    return Bootstrap(maxima, maxima[1].std(0, ddof=1), vp_effect)
