"""Stacking receiver functions over depth and Vp/Vs (Zhu and Kanamori, 2000)."""

from typing import NamedTuple

import numpy as np

from crustflow.earth.layers import PHASES, POLARITIES, delays_per_km
from crustflow.runtime.arrays import Array, kernel
from crustflow.runtime.errors import InputError


class HkGrid(NamedTuple):
    """Means over the traces at each (Vp/Vs, depth) node."""

    phases: Array
    """Amplitude of Ps, PpPs and PpSs (first axis), signed so that a Moho is positive."""
    stack: Array
    """Their weighted sum."""
    variance: Array
    """Sample variance of that sum among the traces. NaN for a single trace."""


def grid_axis(limits: tuple[float, float], step: float) -> Array:
    """Nodes from the first limit to the last that fits."""
    return (limits[0] + step * np.arange(int((limits[1] - limits[0]) / step + 1e-6) + 1)).round(9)


def mute_direct_p(radial: Array, time_s: Array, gaussian_a: float) -> Array:
    """The traces with direct P set to zero, so that a thin crust cannot claim it as Ps.

    The pulse is taken to end where a Gaussian centred on the stack's first peak falls to 1 %.
    """
    near = np.flatnonzero((time_s >= 0) & (time_s <= 1))
    peak_s = time_s[near[radial[:, near].mean(0).argmax()]]
    return np.where(time_s < peak_s + np.sqrt(np.log(100)) / gaussian_a, 0, radial)


@kernel
def _accumulate(
    traces: Array,
    zero: float,
    rates: Array,
    depths: Array,
    weights: Array,
    sums: Array,
    squares: Array,
) -> None:
    """`rates` is delay in samples per km, over (phase, trace, Vp/Vs). P is at sample `zero`."""
    last = traces.shape[1] - 2
    total = np.empty(depths.size)
    for j in range(rates.shape[2]):
        for i in range(traces.shape[0]):
            trace = traces[i]
            total[:] = 0
            for phase in range(3):
                rate, weight, row = rates[phase, i, j], weights[phase], sums[phase, j]
                for k in range(depths.size):
                    position = zero + rate * depths[k]
                    left = np.uint32(min(position, last))
                    share = position - left if position <= last + 1 else np.nan
                    value = trace[left] + share * (trace[left + np.uint32(1)] - trace[left])
                    row[k] += value
                    total[k] += weight * value if weight else 0.0
            squares[j] += total * total


def stack_grid(
    radial: Array,
    time_s: Array,
    slowness_s_km: Array,
    vp_km_s: float,
    depth_km: Array,
    vpvs: Array,
    weights: tuple[float, float, float],
) -> HkGrid:
    """Stack each phase at its predicted delay, interpolating linearly between samples."""
    delays = delays_per_km(vp_km_s, vpvs[None, :], np.asarray(slowness_s_km)[:, None])
    for phase, weight, latest_s in zip(
        PHASES, weights, delays.max((1, 2)) * depth_km.max(), strict=True
    ):
        if weight and latest_s > time_s[-1]:
            raise InputError(
                f"The receiver functions end at {time_s[-1]:g} s, but {phase} from "
                f"{depth_km.max():g} km at Vp/Vs {vpvs.max():g} arrives at {latest_s:.1f} s. "
                "Lengthen deconvolution.window_s, narrow the hk grid, or give that phase no weight."
            )
    count, step_s = len(radial), time_s[1] - time_s[0]
    signs = np.array(POLARITIES)
    shares = np.array(weights, float) / sum(weights)
    sums, squares = np.zeros((3, vpvs.size, depth_km.size)), np.zeros((vpvs.size, depth_km.size))
    traces = np.ascontiguousarray(radial, float)
    _accumulate(
        traces, -time_s[0] / step_s, delays / step_s, depth_km, shares * signs, sums, squares
    )
    phases = sums * (signs / count)[:, None, None]
    stack = np.tensordot(shares[shares > 0], phases[shares > 0], 1)
    variance = np.maximum(squares - count * stack**2, 0) / (count - 1 or np.nan)
    return HkGrid(phases, stack, variance)
