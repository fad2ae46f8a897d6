"""A region as a plane in km, and straight lines on it. Right across 180 degrees."""

from typing import Any, NamedTuple, Self

import numpy as np

from crustflow.earth.geodesy import destination, mean_position
from crustflow.runtime.arrays import Array


class Plane(NamedTuple):
    """The azimuthal equidistant projection about a point.

    A position is (x, y) in km, with y towards `azimuth_deg` and x to its right: by default, east
    and north.
    """

    latitude: float
    longitude: float
    azimuth_deg: float = 0.0

    @classmethod
    def around(cls, latitude: Any, longitude: Any) -> Self:
        """The plane about the middle of the box that holds some points."""
        first = cls(*mean_position(latitude, longitude))
        points = first.to_km(latitude, longitude).reshape(-1, 2)
        return cls(*map(float, first.to_degrees((points.min(0) + points.max(0)) / 2)))

    def to_xy(self, latitude: Any, longitude: Any) -> tuple[Array, Array]:
        """x and y of places."""
        from pyproj import Geod

        ends = np.broadcast_arrays(self.longitude, self.latitude, longitude, latitude)
        azimuth, _, metres = Geod(ellps="WGS84").inv(*np.array(ends, float))
        turn = np.radians(azimuth - self.azimuth_deg)
        return metres * np.sin(turn) / 1000, metres * np.cos(turn) / 1000

    def from_xy(self, x_km: Any, y_km: Any) -> tuple[Array, Array]:
        """Latitude and longitude at x and y."""
        azimuth = np.degrees(np.arctan2(x_km, y_km)) + self.azimuth_deg
        return destination(self.latitude, self.longitude, azimuth, np.hypot(x_km, y_km))

    def to_km(self, latitude: Any, longitude: Any) -> Array:
        """Positions of places, with x and y on the last axis."""
        return np.stack(self.to_xy(latitude, longitude), -1)

    def to_degrees(self, position_km: Array) -> tuple[Array, Array]:
        """Latitude and longitude of positions."""
        return self.from_xy(position_km[..., 0], position_km[..., 1])


def long_axis(position_km: Array, margin_km: float) -> Array:
    """The two ends, west or south first, of the line that best follows some points."""
    middle = position_km.mean(0)
    spread = (position_km - middle).T @ (position_km - middle) + np.diag([1e-6, 0])
    direction = np.linalg.eigh(spread)[1][:, -1]
    direction *= np.sign(direction[np.abs(direction).argmax()])
    along = (position_km - middle) @ direction
    return middle + np.outer([along.min() - margin_km, along.max() + margin_km], direction)


def along_line(ends_km: Array, step_km: float) -> tuple[Array, Array, Array]:
    """Distances at most `step_km` apart from end to end, their positions, and the line's normal."""
    run = ends_km[1] - ends_km[0]
    length = float(np.hypot(*run))
    distance = np.linspace(0, length, int(np.ceil(length / step_km - 1e-9)) + 1)
    return distance, ends_km[0] + np.outer(distance, run / length), run[::-1] * [-1, 1] / length


def bilinear(field: Array, rows: Array, columns: Array, row: Array, column: Array) -> Array:
    """`field`, whose last two axes have rising coordinates, at points. NaN outside it."""
    i = np.interp(row, rows, np.arange(rows.size), left=np.nan, right=np.nan)
    j = np.interp(column, columns, np.arange(columns.size), left=np.nan, right=np.nan)
    outside = np.isnan(i + j)
    i, j = np.nan_to_num(i), np.nan_to_num(j)
    # On a node both neighbours are that node, so a gap next to it does not spread.
    top, bottom, left, right = (f(x).astype(int) for x in (i, j) for f in (np.floor, np.ceil))
    down, across = i - top, j - left
    upper = field[..., top, left] * (1 - across) + field[..., top, right] * across
    lower = field[..., bottom, left] * (1 - across) + field[..., bottom, right] * across
    return np.where(outside, np.nan, upper * (1 - down) + lower * down)
