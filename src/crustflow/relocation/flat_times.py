"""First arrivals at the surface of flat layers: the direct wave, or one refracted below."""

from typing import Any, NamedTuple

import numpy as np

from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError
from crustflow.runtime.kernels import kernel


class FlatTimes(NamedTuple):
    """Times, and their derivatives by epicentral distance and by the source's depth."""

    time_s: Array
    by_distance_s_km: Array
    by_depth_s_km: Array


@kernel
def _direct(above: Array, vp: Array, source: int, distance: float) -> tuple[float, float]:
    """Time and horizontal slowness, given the thickness of each layer above the source."""
    fastest = vp[: source + 1].max()
    # Distance is concave in the tangent in the fastest layer, so Newton's method cannot overshoot.
    tangent = 0.0
    for _ in range(60):
        reached = slope = 0.0
        for layer in range(source + 1):
            ratio = vp[layer] / fastest
            shrink = 1 / np.sqrt(1 + (1 - ratio * ratio) * tangent * tangent)
            reached += above[layer] * ratio * shrink * tangent
            slope += above[layer] * ratio * shrink**3
        tangent += (distance - reached) / slope
        if distance - reached < 1e-4:
            break
    slowness = tangent / np.sqrt(1 + tangent * tangent) / fastest
    time = slowness * distance
    for layer in range(source + 1):
        time += above[layer] * np.sqrt(max(1 / vp[layer] ** 2 - slowness**2, 0.0))
    return time, slowness


@kernel
def _first_arrivals(top: Array, vp: Array, distance: Array, depth: Array) -> Array:
    count = len(top)
    # Vertical slowness in each layer of the wave refracted along each deeper and faster one.
    vertical = np.zeros((count, count))
    for refractor in range(1, count):
        if vp[refractor] > vp[:refractor].max():
            for layer in range(refractor):
                vertical[refractor, layer] = np.sqrt(1 / vp[layer] ** 2 - 1 / vp[refractor] ** 2)
    result, above = np.empty((3, len(distance))), np.zeros(count)
    for index in range(len(distance)):
        z, source = max(depth[index], 1e-6), 0
        for layer in range(count):
            above[layer] = max((min(z, top[layer + 1]) if layer + 1 < count else z) - top[layer], 0)
            if above[layer] > 0:
                source = layer
        time, slowness = _direct(above, vp, source, distance[index])
        by_depth = np.sqrt(max(1 / vp[source] ** 2 - slowness**2, 0.0))
        for refractor in range(source + 1, count):
            if vertical[refractor, 0] > 0:
                refracted, critical = distance[index] / vp[refractor], 0.0
                for layer in range(refractor):
                    crossed = 2 * (top[layer + 1] - top[layer]) - above[layer]
                    refracted += crossed * vertical[refractor, layer]
                    critical += crossed / (vp[refractor] * vertical[refractor, layer])
                if refracted < time and distance[index] >= critical:
                    time, slowness = refracted, 1 / vp[refractor]
                    by_depth = -vertical[refractor, source]
        result[0, index], result[1, index], result[2, index] = time, slowness, by_depth
    return result


def flat_times(top_km: Any, vp_km_s: Any, distance_km: Any, depth_km: Any) -> FlatTimes:
    """The first P arrival, as HYPOINVERSE computes it (Klein, 1978). The first top is 0.

    >>> round(float(flat_times([0], [5], 30, 40).time_s), 6)
    10.0
    """
    distance, depth = np.broadcast_arrays(distance_km, depth_km)
    arrays = [np.array(one, float).ravel() for one in (top_km, vp_km_s, distance, depth)]
    if not (arrays[0].size == arrays[1].size > 0 and np.all(arrays[1] > 0)):
        raise InputError("Flat layers need a top and a positive velocity each.")
    return FlatTimes(*_first_arrivals(*arrays).reshape(3, *distance.shape))


def vertical_time(top_km: Any, vp_km_s: Any, depth_km: Any) -> Array:
    """Seconds straight down from 0 km. Above it they are negative, at the first layer's velocity.

    >>> vertical_time([0, 2], [4, 5], [-1, 7]).tolist()
    [-0.25, 1.5]
    """
    top, depth = np.asarray(top_km, float), np.asarray(depth_km, float)[..., None]
    crossed = np.clip(depth, np.r_[-np.inf, top[1:]], np.r_[top[1:], np.inf]) - top
    return (crossed / np.asarray(vp_km_s, float)).sum(axis=-1)
