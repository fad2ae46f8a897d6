"""First arrivals at stations, interpolated in a fan of rays that is refined towards them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from crustflow.relocation.rays import ARRIVED, SLOWNESS_X, SLOWNESS_Y, TIME, Medium, shoot
from crustflow.runtime.arrays import Array
from crustflow.runtime.kernels import kernel

WIDEST_TAKE_OFF_DEG = 130
REFINEMENTS = 7
# Three rays that land within this share of the source's distance need no others between them.
RESOLVED = 0.06
# Amplitude, relative to a uniform Earth's, below which a station is in shadow.
SHADOW = 0.2
# The most by which a first arrival's delay changes along the surface.
STEEPEST_DELAY_S_KM = 0.04
# The most by which each km of smoothing delays a refracted wave.
SMOOTHING_COST_S_KM = 0.1
CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
TRIANGLES = np.array([[0, 1, 2], [3, 2, 1]])


class Arrivals(NamedTuple):
    """By station. `amplitude` is from spreading alone, and 0 where no rays enclose the station."""

    time_s: Array
    amplitude: Array


@kernel
def _enclosing(corners: Array, stations: Array, slack: float) -> Array:
    """Rows of triangle, station, area and the station's three barycentric weights."""
    found = []
    for index in range(len(corners)):
        x, y = corners[index, 0, 0], corners[index, 0, 1]
        ax, ay = corners[index, 1, 0] - x, corners[index, 1, 1] - y
        bx, by = corners[index, 2, 0] - x, corners[index, 2, 1] - y
        twice = ax * by - ay * bx
        for station in range(len(stations) if twice != 0 else 0):
            dx, dy = stations[station, 0] - x, stations[station, 1] - y
            a, b = (dx * by - dy * bx) / twice, (ax * dy - ay * dx) / twice
            if min(a, b, 1 - a - b) >= -slack:
                found.append((float(index), float(station), abs(twice) / 2, 1 - a - b, a, b))
    rows = np.empty((len(found), 6))
    for row in range(len(found)):
        for column in range(6):
            rows[row, column] = found[row][column]
    return rows


def first_arrivals(
    medium: Medium,
    source: Any,
    stations: Array,
    reference: Callable[[Array], Array],
    fan_deg: float = 5,
) -> Arrivals:
    """The earliest ray from a source (x, y, depth) to each station (x, y) at the surface.

    `reference` gives the time to any points without the slab. Across a gap between rays, only the
    difference from it is interpolated, as by Hauksson (1985).
    """
    stations = np.ascontiguousarray(stations, float)
    apart_km = np.hypot(*(stations - source[:2]).T)
    length_km, reach_km = np.hypot(apart_km, max(source[2], 1.0)), 1.2 * apart_km.max() + 60
    count = int(np.ceil(WIDEST_TAKE_OFF_DEG / fan_deg))
    cells = np.mgrid[-count:count, -count:count].reshape(2, -1).T
    cells = cells[np.hypot(*(cells + 0.5).T) < count]
    time, amplitude = np.full(len(stations), np.inf), np.zeros(len(stations))
    landed = []
    for level in range(REFINEMENTS + 1):
        step_deg = fan_deg / 2**level
        nodes = cells[:, None] + CORNERS
        _, first, inverse = np.unique(nodes @ [1 << 20, 1], return_index=True, return_inverse=True)
        rays = shoot(medium, source, nodes.reshape(-1, 2)[first] * step_deg, reach_km)
        landed.append(rays[rays[:, ARRIVED] > 0])
        triangles = rays[inverse.reshape(-1, 4)[:, TRIANGLES].reshape(-1, 3)]
        # Edges between rays are curved, so near misses are followed up too.
        found = _enclosing(triangles, stations, 0.4)
        index, station = found[:, :2].T.astype(int)
        three, weights = triangles[index], found[:, 3:]
        offsets = stations[station, None] - three[..., :2]
        arrived = three[..., ARRIVED].sum(axis=1)
        close = np.linalg.norm(offsets, axis=2).max(axis=1) < RESOLVED * length_km[station]
        resolved = close & (arrived == 3)
        # With half the slowness term, linear interpolation is exact for a quadratic wavefront.
        onward = (offsets * three[..., [SLOWNESS_X, SLOWNESS_Y]]).sum(axis=2)
        times = (weights * (three[..., TIME] + onward / 2)).sum(axis=1)
        usable = resolved & (weights.min(axis=1) > -0.25)
        if level == REFINEMENTS:
            gap = ~close & (arrived == 3) & (weights.min(axis=1) >= 0)
            delays = three[gap, :, TIME] - reference(three[gap, :, :2])
            times[gap] = (weights[gap] * delays).sum(axis=1) + reference(stations[station[gap]])
            usable |= gap
        angle = np.radians(np.hypot(*(cells[index // 2] + 0.5).T) * step_deg)
        solid_angle = np.radians(step_deg) ** 2 / 2 * np.sinc(angle / np.pi)
        strength = length_km[station] * np.sqrt(solid_angle / found[:, 2])
        for row in np.flatnonzero(usable):
            if times[row] < time[station[row]]:
                time[station[row]], amplitude[station[row]] = times[row], strength[row]
        cells = cells[np.unique(index[~resolved & (arrived > 0)] // 2)]
        cells = (2 * cells[:, None] + CORNERS).reshape(-1, 2)
        if not len(cells):
            break
    return _without_late_branches(
        Arrivals(time, amplitude), np.concatenate(landed), stations, reference, medium
    )


def _without_late_branches(
    arrivals: Arrivals,
    rays: Array,
    stations: Array,
    reference: Callable[[Array], Array],
    medium: Medium,
) -> Arrivals:
    """Where the fan missed the first branch, the delay comes from the three nearest early rays.

    A refracted wave leaves in so narrow a cone that a station may catch only a later one. That
    shows as a delay well above its neighbours', or above what Fermat's principle allows.
    """
    time, amplitude = arrivals
    delays, simple = rays[:, TIME] - reference(rays[:, :2]), reference(stations)
    ceilings = simple * max(medium.slab_factor, 0) + SMOOTHING_COST_S_KM * medium.smoothing_km
    for station, ceiling in enumerate(ceilings):
        away_km = np.hypot(*(rays[:, :2] - stations[station]).T)
        bounds = delays + STEEPEST_DELAY_S_KM * away_km
        if time[station] - simple[station] > min(bounds.min() + 0.1, ceiling):
            nearest = np.argsort(bounds)[:3]
            delay = np.average(delays[nearest], weights=1 / (away_km[nearest] + 1e-3))
            time[station], amplitude[station] = simple[station] + min(delay, ceiling), 0
    return arrivals
