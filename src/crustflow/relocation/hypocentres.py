"""Hypocentres by damped SVD least squares in flat layers, after HYPOINVERSE (Klein, 1978).

Many events are solved at once. Arrays run by event and then by pick, padded with zero weights, and
a hypocentre is a row of latitude, longitude and depth.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from crustflow.config.relocation import RelocationSettings
from crustflow.earth.geodesy import EARTH_RADIUS_KM, FLATTENING, KM_PER_DEGREE
from crustflow.relocation.flat_times import flat_times
from crustflow.runtime.arrays import Array

TRIAL_DEPTHS_KM = (4.0, 15.0, 45.0, 120.0, 300.0)
NEARBY_DEPTHS_KM = (-15, -6, -2, 2, 6, 15)
DEEPEST_KM = 750.0
LONGEST_STEP_KM = 100.0
MOST_STEPS = 80
MOST_REWEIGHTINGS = 12
EQUATOR_KM = 6378.137


def surface_points(latitude: Array, longitude: Array) -> Array:
    """Cartesian positions on the WGS84 ellipsoid, in km."""
    lat, lon, squash = np.radians(latitude), np.radians(longitude), (1 - FLATTENING) ** 2
    radius = EQUATOR_KM / np.sqrt(np.cos(lat) ** 2 + squash * np.sin(lat) ** 2)
    direction = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), squash * np.sin(lat)]
    return np.stack(direction, axis=-1) * radius[..., None]


class Fit(NamedTuple):
    """How hypocentres fit, each at its best origin time. `design` is by east, north and depth."""

    origin_s: Array
    residual_s: Array
    design: Array
    distance_km: Array
    heading: Array


@dataclass(frozen=True)
class Readings:
    """Picks, less their delays. `ratio` is 1 for P and Vp/Vs for S."""

    layers: tuple[Array, Array]
    stations: Array
    time_s: Array
    ratio: Array
    weight: Array

    def of(self, events: Array) -> "Readings":
        """The readings of some events."""
        arrays = (self.stations, self.time_s, self.ratio, self.weight)
        return Readings(self.layers, *(one[events] for one in arrays))

    def mean(self, values: Array) -> Array:
        """Each event's mean, with the squared weights of least squares."""
        squares = self.weight**2
        return np.einsum("ep,ep...->e...", squares / squares.sum(axis=1, keepdims=True), values)

    def fit(self, hypocentres: Array) -> Fit:
        """Residuals and their derivatives."""
        lat, lon = np.radians(hypocentres[:, :2].T)
        east = [-np.sin(lon), np.cos(lon), 0 * lon]
        north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
        chords = self.stations - surface_points(*hypocentres[:, :2].T)[:, None]
        sine = np.sqrt(np.einsum("epk,epk->ep", chords, chords)) / (2 * EARTH_RADIUS_KM)
        distance_km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(sine, 1))
        heading = chords @ np.transpose([east, north])
        heading /= np.hypot(heading[..., :1], heading[..., 1:]) + 1e-12
        time_s, by_distance, by_depth = flat_times(*self.layers, distance_km, hypocentres[:, 2:])
        design = np.dstack([-heading * by_distance[..., None], by_depth]) * self.ratio[..., None]
        left_s = self.time_s - self.ratio * time_s
        origin_s = self.mean(left_s)
        return Fit(origin_s, left_s - origin_s[:, None], design, distance_km, heading)

    def system(self, hypocentres: Array) -> tuple[Array, Array]:
        """The weighted equations, from which the origin time is eliminated."""
        fit = self.fit(hypocentres)
        design = fit.design - self.mean(fit.design)[:, None]
        return design * self.weight[..., None], fit.residual_s * self.weight


def _solve(design: Array, residual: Array, damping: Array) -> Array:
    left, values, right = np.linalg.svd(design, full_matrices=False)
    gain = values / (values**2 + damping[:, None] * values[:, :1] ** 2 + 1e-20)
    return np.einsum("ek,ekj->ej", gain * np.einsum("epk,ep->ek", left, residual), right)


def descend(
    readings: Readings, start: Array, within_km: float = 0.002, hold_depth: bool = False
) -> tuple[Array, Array, Array]:
    """The nearest minimum by Levenberg's method, its misfit, and whether the steps settled."""
    hypocentres, damping = start.copy(), np.full(len(start), 1e-4)
    design, residual = readings.system(hypocentres)
    misfit, moving = (residual**2).sum(axis=1), np.arange(len(start))
    for _ in range(MOST_STEPS):
        now = hypocentres[moving]
        step = _solve(design[moving], residual[moving], damping[moving])
        # A step into the air goes most of the way to the surface, and the epicentre is solved anew.
        rise = np.clip(step[:, 2], -0.8 * now[:, 2], DEEPEST_KM - now[:, 2]) * (not hold_depth)
        if (held := rise != step[:, 2]).any():
            own = moving[held]
            rest = residual[own] - design[own, :, 2] * rise[held, None]
            step[held, :2], step[:, 2] = _solve(design[own, :, :2], rest, damping[own]), rise
        length_km = np.linalg.norm(step, axis=1)
        step *= (LONGEST_STEP_KM / np.maximum(length_km, LONGEST_STEP_KM))[:, None]
        east_deg = step[:, 0] / (KM_PER_DEGREE * np.cos(np.radians(now[:, 0])))
        trial = now + np.column_stack([step[:, 1] / KM_PER_DEGREE, east_deg, step[:, 2]])
        trial[:, 0] = np.clip(trial[:, 0], -89.99, 89.99)
        new_design, new_residual = readings.of(moving).system(trial)
        new_misfit = (new_residual**2).sum(axis=1)
        better = new_misfit < misfit[moving]
        own = moving[better]
        hypocentres[own], misfit[own] = trial[better], new_misfit[better]
        design[own], residual[own] = new_design[better], new_residual[better]
        damping[moving] *= np.where(better, 0.3, 8)
        moving = moving[length_km > within_km]
        if not len(moving):
            break
    return hypocentres, misfit, ~np.isin(np.arange(len(start)), moving)


def _best_of(readings: Readings, starts: list[Array]) -> Array:
    ends, misfits, _ = zip(*(descend(readings, start, 0.05) for start in starts), strict=True)
    return np.array(ends)[np.argmin(misfits, axis=0), np.arange(len(starts[0]))]


def search(readings: Readings, first_station: Array, trial: Array) -> Array:
    """The best minimum from a trial hypocentre, if any, and from depths under the first station."""
    starts = [np.insert(first_station, 2, depth, axis=1) for depth in TRIAL_DEPTHS_KM]
    if np.isfinite(trial).any():
        starts.append(np.where(np.isfinite(trial), trial, starts[1]))
        starts[-1][:, 2] = starts[-1][:, 2].clip(0.5, DEEPEST_KM)
    best = _best_of(readings, starts)
    # A boundary between layers can part two minima that are only a few km apart.
    tops = readings.layers[0]
    just_above = tops[np.searchsorted(tops, best[:, 2], side="right") - 1] - 0.3
    depths = np.clip([just_above, *(best[:, 2] + km for km in NEARBY_DEPTHS_KM)], 0.5, DEEPEST_KM)
    return _best_of(readings, [best, *(np.column_stack([best[:, :2], z]) for z in depths)])


def _taper(value: Array, scale: Array, limits: tuple[float, float]) -> Array:
    across = np.clip((value / scale[:, None] - limits[0]) / (limits[1] - limits[0]), 0, 1)
    return (1 + np.cos(np.pi * across)) / 2


def station_count(readings: Readings) -> Array:
    """The number of different places that have a weighted pick."""
    places = np.sort(np.where(readings.weight > 0, readings.stations @ [1, np.e, np.pi], np.nan))
    return 1 + (np.diff(places) > 0).sum(axis=1)


def _reweighted(
    readings: Readings, fit: Fit, settings: RelocationSettings, by_residual: bool
) -> Readings:
    def tapered(base: Readings, factor: Array) -> Readings:
        new = replace(base, weight=base.weight * factor)
        # A taper that would leave too little to locate with is not applied.
        enough = ((new.weight > 0).sum(axis=1) >= settings.min_picks) & (station_count(new) >= 3)
        return replace(base, weight=np.where(enough[:, None], new.weight, base.weight))

    if far := settings.distance_weighting:
        distance = np.where(readings.weight > 0, fit.distance_km, np.inf)
        second = np.where(distance > distance.min(axis=1, keepdims=True), distance, np.inf).min(1)
        scale = np.maximum(second, far.scale_km)
        readings = tapered(readings, _taper(fit.distance_km, scale, far.taper))
    if by_residual and (poor := settings.residual_weighting):
        scale = np.maximum(np.sqrt(readings.mean(fit.residual_s**2)), poor.scale_s)
        readings = tapered(readings, _taper(np.abs(fit.residual_s), scale, poor.taper))
    return readings


def refine(
    readings: Readings, start: Array, settings: RelocationSettings
) -> tuple[Array, Readings, Array]:
    """Hypocentres, the readings with their final weights, and whether each event settled."""
    hypocentres, _, settled = descend(readings, start)
    weight, moving = readings.weight.copy(), np.arange(len(start))
    tapers = settings.distance_weighting or settings.residual_weighting
    for turn in range(MOST_REWEIGHTINGS if tapers else 0):
        fit = replace(readings, weight=weight).of(moving).fit(hypocentres[moving])
        # Residuals are judged only once the far stations have lost their pull.
        weighted = _reweighted(readings.of(moving), fit, settings, by_residual=turn > 0)
        hypocentres[moving], _, settled[moving] = descend(weighted, hypocentres[moving])
        changed = np.abs(weighted.weight - weight[moving]).max(axis=1) > 0.005
        weight[moving] = weighted.weight
        moving = moving[changed | (turn == 0)]
        if not len(moving):
            break
    readings = replace(readings, weight=weight)
    # The misfit has a crease at each layer boundary, on which the steps in depth can stall.
    return descend(readings, hypocentres, hold_depth=True)[0], readings, settled


def covariance(readings: Readings, fit: Fit, pick_error_s: float) -> Array:
    """Of east, north, depth and origin time. As in HYPOINVERSE, the rms adds to the pick error."""
    used = (readings.weight > 0).sum(axis=1, keepdims=True)
    weight = readings.weight * np.sqrt(used / (readings.weight**2).sum(axis=1, keepdims=True))
    design = np.dstack([fit.design, np.ones_like(weight)]) * weight[..., None]
    _, values, right = np.linalg.svd(design, full_matrices=False)
    variance = pick_error_s**2 + readings.mean(fit.residual_s**2)
    spread = variance[:, None] / np.maximum(values, 1e-5) ** 2
    return np.einsum("eki,ek,ekj->eij", right, spread, right)
