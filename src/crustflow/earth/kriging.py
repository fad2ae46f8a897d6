"""A surface between scattered depths, by ordinary kriging."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial.distance import cdist

from crustflow.earth.geodesy import KM_PER_DEGREE, wrap_longitude
from crustflow.earth.plane import Plane
from crustflow.runtime.arrays import Array

# Variances of the depths' errors, relative to the surface's. Cross-validation picks one.
NUGGETS = (0.01, 0.03, 0.1, 0.3, 1.0)
NODES = 150


class Surface:
    """Depths between scattered points. It is NaN farther than `mask_km` from all of them."""

    def __init__(
        self, plane: Plane, points: Array, correlations_km: Sequence[float], mask_km: float
    ) -> None:
        """`points` has rows of latitude, longitude and depth. The best correlation is used."""
        self._plane, self._mask_km = plane, mask_km
        self._known, self._range = plane.to_km(*points.T[:2]), np.percentile(points[:, 2], [0, 100])
        apart, least = cdist(self._known, self._known), np.inf
        for correlation_km in correlations_km:
            sizes, modes = np.linalg.eigh(np.exp(-apart / correlation_km))
            for nugget in NUGGETS:
                inverse = modes / (sizes + nugget)
                depths, ones = (inverse @ (modes.T @ np.c_[points[:, 2], np.ones(len(points))])).T
                mean = depths.sum() / ones.sum()
                weights = depths - mean * ones
                # How far the surface would miss each point if that point were left out.
                precision = np.sum(inverse * modes, axis=1)
                misses = weights / precision
                if misses @ misses < least:
                    least, self.correlation_km = misses @ misses, correlation_km
                    self._mean, self._weights, self._nugget = mean, weights, nugget
                    self._whiten = modes / np.sqrt(sizes + nugget)
                    self._variance = np.mean(misses**2 * precision)

    def _parts(self, latitude: Array, longitude: Array) -> Iterator[tuple[Array, Array]]:
        wanted = self._plane.to_km(latitude, longitude)
        for part in np.array_split(wanted.reshape(-1, 2), 1 + wanted.size // 2000):
            apart = cdist(part, self._known)
            yield np.exp(-apart / self.correlation_km), apart.min(1) > self._mask_km

    def __call__(self, latitude: Array, longitude: Array) -> Array:
        depths = [
            np.where(far, np.nan, self._mean + alike @ self._weights)
            for alike, far in self._parts(latitude, longitude)
        ]
        return np.concatenate(depths).clip(*self._range).reshape(np.shape(latitude))

    def error(self, latitude: Array, longitude: Array) -> Array:
        """The deviation of a new point from the surface, as cross-validation sizes it."""
        shares = [
            np.where(far, np.nan, 1 + self._nugget - np.sum((alike @ self._whiten) ** 2, 1))
            for alike, far in self._parts(latitude, longitude)
        ]
        return np.sqrt(self._variance * np.concatenate(shares)).reshape(np.shape(latitude))


def map_axes(points: Array, plane: Plane, margin_km: float) -> tuple[Array, Array]:
    """Latitudes and longitudes of a grid around the points. Longitudes rise through 180."""
    margin = margin_km / KM_PER_DEGREE
    south, north = np.clip([points[:, 0].min() - margin, points[:, 0].max() + margin], -90, 90)
    east = wrap_longitude(points[:, 1], plane.longitude)
    margin /= max(np.cos(np.radians(max(abs(south), abs(north)))), 0.1)
    return np.linspace(south, north, NODES), np.linspace(
        east.min() - margin, east.max() + margin, NODES
    )
