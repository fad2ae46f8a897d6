"""Source corrections: the P time through a slab in a sphere, less the time in flat layers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from crustflow.config.relocation import TracingSettings
from crustflow.earth.geodesy import EARTH_RADIUS_KM
from crustflow.relocation.flat_times import flat_times
from crustflow.relocation.ray_fans import SHADOW, Arrivals, first_arrivals
from crustflow.relocation.rays import DEPTHS_KM, Medium, make_medium, smoothed_slowness
from crustflow.relocation.slabs import Slab
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError
from crustflow.runtime.workers import map_workers

# Room around a station and its sources, for paths that stray from the straight line.
MARGIN_KM = 40.0
MOST_NODES = 25e6
BYTES_PER_NODE = 70


class Delays(NamedTuple):
    """By source and station. The eikonal method knows of no shadows."""

    delay_s: Array
    shadow: Array


@dataclass(frozen=True)
class SlabEarth:
    """Layers (top_km, vp_km_s) and a slab. Sources are rows of x, y and depth on the slab's map."""

    layers: pd.DataFrame
    slab: Slab
    tracing: TracingSettings

    def _slowness(self, depth_km: Array, smoothing_km: float) -> Array:
        layers = self.layers
        return smoothed_slowness(layers["top_km"], layers["vp_km_s"], depth_km, smoothing_km)

    def medium(self) -> Medium:
        """This Earth as the ray tracer takes it."""
        width_km = self.tracing.smoothing_km
        return make_medium(self._slowness(DEPTHS_KM, width_km), self.slab, width_km)

    def ray_delays(self, medium: Medium, source: Array, stations: Array) -> Arrivals:
        """Delays and amplitudes from one source."""
        top, vp = self.layers[["top_km", "vp_km_s"]].to_numpy().T

        def flat(points: Array) -> Array:
            distance_km = _arc_km(points, source[:2])
            return flat_times(top, vp, distance_km, source[2]).time_s

        time_s, amplitude = first_arrivals(medium, source, stations, flat, self.tracing.fan_deg)
        return Arrivals(time_s - flat(stations), amplitude)

    def delays(
        self, sources: Array, stations: Array, wanted: Array | None = None, threads: int = 1
    ) -> Delays:
        """Delays from sources to stations (x, y). Pairs that are not `wanted` get NaN."""
        shape = (len(sources), len(stations))
        wanted = np.ones(shape, bool) if wanted is None else wanted
        delay_s, shadow = np.full(shape, np.nan), np.zeros(shape, bool)
        if not wanted.any():
            return Delays(delay_s, shadow)
        if self.tracing.method == "eikonal":
            delay_s.T[wanted.T] = np.concatenate(self._marched(sources, stations, wanted, threads))
            return Delays(delay_s, shadow)
        medium, rows = self.medium(), np.flatnonzero(wanted.any(axis=1))

        def trace(row: int) -> Arrivals:
            return self.ray_delays(medium, sources[row], stations[wanted[row]])

        # The first source loads the kernels, which the workers then inherit.
        delay, amplitude = np.hstack([trace(rows[0]), *map_workers(trace, rows[1:], threads)])
        delay_s[wanted], shadow[wanted] = delay, amplitude < SHADOW
        return Delays(delay_s, shadow)

    def _marched(self, sources: Array, stations: Array, wanted: Array, threads: int) -> list[Array]:
        """Delays by fast marching from each station, in a flattened Earth.

        The flat time is marched on the same nodes, so that most of the grid's error cancels.
        """
        from scipy.ndimage import map_coordinates

        spacing, columns = self.tracing.eikonal_km, np.flatnonzero(wanted.any(axis=0)).tolist()
        width_km, margin = max(self.tracing.smoothing_km, 2 * spacing), MARGIN_KM / spacing
        offsets = {k: (sources[wanted[:, k], :2] - stations[k]) / spacing for k in columns}
        flattened = -EARTH_RADIUS_KM * np.log1p(-sources[:, 2] / EARTH_RADIUS_KM)
        deepest = max(flattened[wanted.any(axis=1)].max(), self.layers["top_km"].max())
        z_km = np.arange(0, deepest + MARGIN_KM, spacing)
        depth_km = -EARTH_RADIUS_KM * np.expm1(-z_km / EARTH_RADIUS_KM)
        boxes = {
            k: np.round([own.min(0, initial=0) - margin, own.max(0, initial=0) + margin])
            for k, own in offsets.items()
        }
        quadrant = np.abs(list(boxes.values())).max(axis=(0, 1)).astype(int) + 1
        sizes = [quadrant, *(high - low + 1 for low, high in boxes.values())]
        if (nodes := np.prod(sizes, axis=1).max() * len(z_km)) > MOST_NODES:
            raise InputError(
                f"The eikonal grid would have {nodes / 1e6:.0f} million nodes and need "
                f"{nodes * BYTES_PER_NODE / 1e9:.1f} GB. Raise relocation.tracing.eikonal_km, or "
                "use method: rays."
            )
        # The flat times are the same from every station, and in each quadrant.
        flat_speed = np.tile(1 / self._slowness(z_km, width_km), (*quadrant, 1))
        flat = _march(flat_speed, (0, 0), spacing)
        speed = 1 / (self._slowness(depth_km, width_km) * (1 - depth_km / EARTH_RADIUS_KM))

        def from_station(k: int) -> Array:
            (low, high), own = boxes[k], wanted[:, k]
            x, y = (stations[k, a] + spacing * np.arange(low[a], high[a] + 1) for a in (0, 1))
            share = self.slab.share(x[:, None, None], y[None, :, None], depth_km, width_km)
            times = _march(speed * (1 + self.slab.contrast * share), tuple(-low), spacing)
            delay = np.zeros(own.sum())
            for sign, field, across, down in (
                (1, times, offsets[k] - low, flattened[own]),
                (-1, flat, np.abs(offsets[k]), sources[own, 2]),
            ):
                factor = map_coordinates(field, [*across.T, down / spacing], order=1)
                delay += sign * factor * np.hypot(spacing * np.hypot(*offsets[k].T), down)
            return delay

        return map_workers(from_station, columns, threads)


def _arc_km(first: Array, second: Array) -> Array:
    """Distance on the sphere between points of the map, which stretches far from its centre."""

    def direction(points: Array) -> Array:
        angle = np.hypot(points[..., :1], points[..., 1:]) / EARTH_RADIUS_KM
        sideways = points / EARTH_RADIUS_KM * np.sinc(angle / np.pi)
        return np.concatenate([sideways, np.cos(angle)], axis=-1)

    chord = np.linalg.norm(direction(first) - direction(second), axis=-1)
    return 2 * EARTH_RADIUS_KM * np.arcsin(chord / 2)


def _march(speed: Array, station: tuple[float, ...], spacing_km: float) -> Array:
    """Time over straight distance, from a node at the surface."""
    from eikonalfm import factored_fast_marching

    return factored_fast_marching(speed, (*map(int, station), 0), (spacing_km,) * 3, 2)
