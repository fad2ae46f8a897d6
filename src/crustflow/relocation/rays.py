"""Rays through smoothed layers and a slab, in a spherical Earth (after Jacob, 1970).

Rays run in Cartesian coordinates about the Earth's centre, with z through the middle of the map.
Places are x, y and depth on that map.
"""

from typing import Any, NamedTuple

import numpy as np

from crustflow.earth.geodesy import EARTH_RADIUS_KM
from crustflow.relocation.slabs import SPACING_KM, Slab, ramp
from crustflow.runtime.arrays import Array, require_finite
from crustflow.runtime.kernels import kernel

DEPTH_STEP_KM = 0.05
DEPTHS_KM = np.arange(0, 900, DEPTH_STEP_KM)
LONGEST_STEP_KM = 25.0
MOST_STEPS = 5000
# Columns of what `shoot` returns. The slowness is along the map's axes.
X, Y, TIME, SLOWNESS_X, SLOWNESS_Y, ARRIVED = range(6)


class Medium(NamedTuple):
    """What the kernels need to know of the Earth."""

    profile: Array  # By depth: slowness, its gradient, and the distance to the nearest gradient.
    surfaces: Array  # By x and y: the slab's top, base and edge.
    first_km: float
    slab_factor: float  # The relative change of slowness in the slab.
    smoothing_km: float


def smoothed_slowness(top_km: Any, vp_km_s: Any, depth_km: Array, smoothing_km: float) -> Array:
    """Slowness of layers whose boundaries are spread out, with vertical times unchanged."""
    slowness = 1 / np.asarray(vp_km_s, float)
    smooth = np.full(depth_km.shape, slowness[0])
    for top, jump in zip(np.asarray(top_km)[1:], np.diff(slowness), strict=True):
        # The second term folds back whatever part of the ramp lies above the surface.
        smooth += jump * (ramp(depth_km - top, smoothing_km) + ramp(-depth_km - top, smoothing_km))
    return smooth


def make_medium(slowness_s_km: Array, slab: Slab | None, smoothing_km: float) -> Medium:
    """The medium of a slowness given at `DEPTHS_KM`, with or without a slab."""
    gradient = np.gradient(slowness_s_km, DEPTH_STEP_KM)
    rough = np.r_[0, DEPTHS_KM[gradient != 0], np.inf]
    after = np.searchsorted(rough, DEPTHS_KM, side="right")
    clear = np.minimum(DEPTHS_KM - rough[after - 1], rough[after] - DEPTHS_KM) - DEPTH_STEP_KM
    profile = np.column_stack([slowness_s_km, gradient, clear])
    if slab is None:
        return Medium(profile, np.zeros((2, 2, 3)), 0.0, 0.0, float(smoothing_km))
    surfaces = np.stack([slab.top_km, slab.base_km, slab.edge_km], axis=-1)
    factor = 1 / (1 + slab.contrast) - 1
    return Medium(profile, surfaces, float(slab.axis_km[0]), factor, float(smoothing_km))


@kernel
def _on_map(x: float, y: float, z: float) -> tuple[float, float, float]:
    radius = np.sqrt(x * x + y * y + z * z)
    sine2 = (x * x + y * y) / (radius * radius)
    # The series of arcsin(s) / s, good to 10 m at 1,500 km.
    scale = EARTH_RADIUS_KM / radius * (1 + sine2 * (1 / 6 + sine2 * (3 / 40 + sine2 * 0.047)))
    return x * scale, y * scale, EARTH_RADIUS_KM - radius


@kernel
def _slowness(medium: Medium, x: float, y: float, z: float, steep: float) -> tuple[float, ...]:
    """Slowness, its three derivatives, and how far a ray can go before it meets a gradient.

    `steep` is the most by which the ray's depth changes in each km.
    """
    profile, grids, width = medium.profile, medium.surfaces, medium.smoothing_km
    map_x, map_y, depth = _on_map(x, y, z)
    place = min(max(depth / DEPTH_STEP_KM, 0.0), len(profile) - 1.001)
    row = int(place)
    slowness = profile[row, 0] + (place - row) * (profile[row + 1, 0] - profile[row, 0])
    by_depth = profile[row, 1] + (place - row) * (profile[row + 1, 1] - profile[row, 1])
    clear, by_x, by_y = profile[row, 2] / steep, 0.0, 0.0
    if medium.slab_factor != 0:
        u = min(max((map_x - medium.first_km) / SPACING_KM, 0.0), len(grids) - 1.001)
        v = min(max((map_y - medium.first_km) / SPACING_KM, 0.0), len(grids) - 1.001)
        i, j = int(u), int(v)
        u, v = u - i, v - j
        share, share_x, share_y, share_z, least = 1.0, 0.0, 0.0, 0.0, np.inf
        for k in range(3):
            corner = grids[i, j, k]
            along, down = grids[i + 1, j, k] - corner, grids[i, j + 1, k] - corner
            twist = grids[i + 1, j + 1, k] - corner - along - down
            inside = corner + along * u + down * v + twist * u * v
            dx, dy, dz = (along + twist * v) / SPACING_KM, (down + twist * u) / SPACING_KM, 0.0
            if k < 2:
                dz = (1 - 2 * k) / np.sqrt(1 + dx * dx + dy * dy)
                inside, dx, dy = (depth - inside) * dz, -dx * dz, -dy * dz
            least = min(least, inside)
            across = min(max(inside / width + 0.5, 0.0), 1.0)
            level, rise = across * across * (3 - 2 * across), 6 * across * (1 - across) / width
            share_x = share_x * level + share * rise * dx
            share_y = share_y * level + share * rise * dy
            share_z = share_z * level + share * rise * dz
            share *= level
            if share == 0:
                break
        # A bent surface may be nearer than its tangent plane.
        clear = min(clear, 0.6 * (abs(least) - width / 2))
        change = slowness * medium.slab_factor
        by_x, by_y = change * share_x, change * share_y
        by_depth = by_depth * (1 + medium.slab_factor * share) + change * share_z
        slowness += change * share
    radius = EARTH_RADIUS_KM - depth
    by_x, by_y = by_x * EARTH_RADIUS_KM / radius, by_y * EARTH_RADIUS_KM / radius
    outward = -(by_depth + (by_x * x + by_y * y) / radius) / radius
    return slowness, by_x + outward * x, by_y + outward * y, outward * z, clear


@kernel
def _trace(medium: Medium, start: Array, aim: Array, reach: float, end: Array, path: Array) -> int:
    """Follow one ray by Runge-Kutta steps, and fill `end` and as much of `path` as there is."""
    x, y, z = start[0], start[1], start[2]
    first_x, first_y, depth = _on_map(x, y, z)
    map_x, map_y, time, steps = first_x, first_y, 0.0, 0
    px, py, pz = aim[0], aim[1], aim[2]
    while True:
        if steps < len(path):
            path[steps, 0], path[steps, 1], path[steps, 2] = map_x, map_y, depth
        steps += 1
        size = np.sqrt(px * px + py * py + pz * pz)
        rising = (px * x + py * y + pz * z) / (size * (EARTH_RADIUS_KM - depth))
        steep = abs(rising) + LONGEST_STEP_KM / EARTH_RADIUS_KM
        u, gx, gy, gz, clear = _slowness(medium, x, y, z, steep)
        px, py, pz = px * u / size, py * u / size, pz * u / size
        gone = (map_x - first_x) ** 2 + (map_y - first_y) ** 2 > reach * reach
        if depth < 1e-4 or gone or depth > 850 or steps == MOST_STEPS:
            break
        step = medium.smoothing_km / 4
        if clear > step:
            step = min(clear, LONGEST_STEP_KM)
            x, y, z = x + step * px / u, y + step * py / u, z + step * pz / u
            time += step * u
        else:
            if rising * step > depth:
                step = depth / rising
            x0, y0, z0, px0, py0, pz0, tx, ty, tz = x, y, z, px, py, pz, px / u, py / u, pz / u
            for stage in range(4):
                weight = step / 6 if stage in (0, 3) else step / 3
                x, y, z = x + weight * tx, y + weight * ty, z + weight * tz
                px, py, pz = px + weight * gx, py + weight * gy, pz + weight * gz
                time += weight * u
                if stage < 3:
                    h = step if stage == 2 else step / 2
                    qx, qy, qz = px0 + h * gx, py0 + h * gy, pz0 + h * gz
                    u, gx, gy, gz, _ = _slowness(medium, x0 + h * tx, y0 + h * ty, z0 + h * tz, 1.0)
                    tx, ty, tz = qx / u, qy / u, qz / u
        map_x, map_y, depth = _on_map(x, y, z)
    end[X], end[Y], end[TIME], end[ARRIVED] = map_x, map_y, time, depth < 1e-4
    end[SLOWNESS_X], end[SLOWNESS_Y] = px - pz * x / z, py - pz * y / z
    return steps


@kernel
def _trace_all(medium: Medium, start: Array, aims: Array, reach: float) -> Array:
    ends, no_path = np.empty((len(aims), 6)), np.empty((0, 3))
    for index in range(len(aims)):
        _trace(medium, start, aims[index], reach, ends[index], no_path)
    return ends


def _start_and_aims(source: Any, take_off_deg: Array) -> tuple[Array, Array]:
    require_finite(source=np.array(source, float), take_off_deg=take_off_deg)

    def tilted(angles: Array) -> Array:
        size = np.hypot(angles[..., :1], angles[..., 1:])
        return np.concatenate([angles * np.sinc(size / np.pi), np.cos(size)], axis=-1)

    up = tilted(np.array(source[:2], float) / EARTH_RADIUS_KM)
    right = np.cross([0, 1, 0], up)
    right /= np.linalg.norm(right)
    aims = tilted(np.radians(take_off_deg)) @ np.array([right, np.cross(up, right), up])
    return up * (EARTH_RADIUS_KM - max(source[2], 0.01)), aims


def shoot(medium: Medium, source: Any, take_off_deg: Array, reach_km: float) -> Array:
    """Where rays end: at the surface, or unarrived once they are `reach_km` from the epicentre.

    A row of `take_off_deg` is the angle from straight up, as a vector along the map's x and y.
    """
    return _trace_all(medium, *_start_and_aims(source, take_off_deg), float(reach_km))


def ray_paths(medium: Medium, source: Any, take_off_deg: Array, reach_km: float) -> list[Array]:
    """The rays of `shoot`, each as rows of x, y and depth."""
    start, aims = _start_and_aims(source, take_off_deg)
    end, path = np.empty(6), np.empty((MOST_STEPS, 3))
    return [path[: _trace(medium, start, aim, float(reach_km), end, path)].copy() for aim in aims]
