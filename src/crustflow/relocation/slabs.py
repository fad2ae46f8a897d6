"""A subducting slab: a top and a base on a map whose y axis points down the dip."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from crustflow.earth.geodesy import wrap_longitude
from crustflow.earth.plane import Plane
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError

SPACING_KM = 4.0
# Contours are continued along strike by this much, since a published set often ends too soon.
CONTINUED_KM = 300.0


def facing_down_dip(frame: Plane, latitude: Any, longitude: Any, depth_km: Any) -> Plane:
    """`frame`, turned to the direction in which a plane through some points deepens."""
    x, y = frame.to_xy(latitude, longitude)
    _, right, ahead = np.linalg.lstsq(np.column_stack([np.ones_like(x), x, y]), depth_km)[0]
    azimuth = frame.azimuth_deg + np.degrees(np.arctan2(right, ahead))
    return frame._replace(azimuth_deg=float(azimuth % 360))


def _continued(x: Array, known_x: Array, known_y: Array) -> Array:
    """Linear interpolation that goes straight on past both ends."""
    left = np.clip(np.searchsorted(known_x, x) - 1, 0, len(known_x) - 2)
    slope = np.diff(known_y)[left] / np.diff(known_x)[left]
    return known_y[left] + slope * (x - known_x[left])


class Contours(NamedTuple):
    """A faceted surface through points on lines of equal depth."""

    latitude: Array
    longitude: Array
    depth_km: Array

    def points(self) -> tuple[Array, Array, Array]:
        """Latitude, longitude and depth wherever the surface is given."""
        return self.latitude, self.longitude, self.depth_km

    def sample(self, frame: Plane, x_km: Array, y_km: Array) -> Array:
        """Depths on the grid of two axes, and NaN where there is no slab."""
        x, y = frame.to_xy(self.latitude, self.longitude)
        levels, lines = np.unique(self.depth_km), []
        for level in levels:
            along, first = np.unique(x[self.depth_km == level], return_index=True)
            if len(along) < 2 or len(levels) < 2:
                raise InputError("A slab needs two or more contours, of two or more points each.")
            lines.append(_continued(x_km, along, y[self.depth_km == level][first]))
        down_dip = np.transpose(lines)
        ordered: Any = (np.diff(down_dip) > 0).all(axis=1)
        if not ordered[np.abs(x_km - np.median(x)).argmin()]:
            raise InputError(
                f"The slab's contours do not deepen towards {frame.azimuth_deg:.0f} degrees. "
                "Check them, and relocation.slab.azimuth_deg."
            )
        depth = np.full((len(x_km), len(y_km)), np.nan)
        near = (x_km > x.min() - CONTINUED_KM) & (x_km < x.max() + CONTINUED_KM)
        for column in np.flatnonzero(ordered & near):
            depth[column] = _continued(y_km, down_dip[column], levels)
        return depth


class DepthGrid(NamedTuple):
    """A surface as depths by rising latitude and longitude, with NaN where there is no slab."""

    latitude: Array
    longitude: Array
    depth_km: Array

    def points(self) -> tuple[Array, Array, Array]:
        """Latitude, longitude and depth wherever the surface is given."""
        rows, columns = np.nonzero(np.isfinite(self.depth_km))
        return self.latitude[rows], self.longitude[columns], self.depth_km[rows, columns]

    def sample(self, frame: Plane, x_km: Array, y_km: Array) -> Array:
        """Depths on the grid of two axes, and NaN where there is no slab."""
        from scipy.interpolate import interpn

        latitude, longitude = frame.from_xy(x_km[:, None], y_km[None, :])
        places = (latitude, wrap_longitude(longitude, float(self.longitude.mean())))
        return interpn((self.latitude, self.longitude), self.depth_km, places, bounds_error=False)


def ramp(distance_km: Array, width_km: float) -> Array:
    """Rises smoothly from 0 to 1 across a boundary.

    >>> ramp(np.array([-2.0, 0.0, 2.0]), 4).tolist()
    [0.0, 0.5, 1.0]
    """
    across = np.clip(distance_km / width_km + 0.5, 0, 1)
    return across**2 * (3 - 2 * across)


@dataclass(frozen=True)
class Slab:
    """Grids by x and y, both along `axis_km`. `edge_km` is the distance inside the outline."""

    frame: Plane
    axis_km: Array
    top_km: Array
    base_km: Array
    edge_km: Array
    contrast: float

    def at(self, grid: Array, x_km: Any, y_km: Any) -> Array:
        """One of the grids, interpolated at some points."""
        from scipy.ndimage import map_coordinates

        nodes = (np.array(np.broadcast_arrays(x_km, y_km)) - self.axis_km[0]) / SPACING_KM
        values = map_coordinates(grid, nodes.reshape(2, -1), order=1, mode="nearest")
        return values.reshape(nodes.shape[1:])

    def below(self, grid: Array, x_km: Any, y_km: Any, depth_km: Any) -> Array:
        """Distance below the top or the base, at right angles to it."""
        return (depth_km - self.at(grid, x_km, y_km)) * self.at(_cos_dip(grid), x_km, y_km)

    def share(self, x_km: Any, y_km: Any, depth_km: Any, smoothing_km: float) -> Array:
        """1 inside the slab and 0 outside, with smoothed boundaries."""
        share = ramp(self.below(self.top_km, x_km, y_km, depth_km), smoothing_km)
        share *= ramp(-self.below(self.base_km, x_km, y_km, depth_km), smoothing_km)
        return share * ramp(self.at(self.edge_km, x_km, y_km), smoothing_km)

    def down_dip_km(self, x_km: Any, depth_km: Any, inside_km: Any) -> Array:
        """The y at which a point of this x and depth lies `inside_km` below the top."""
        x, depth, inside = np.broadcast_arrays(x_km, depth_km, inside_km)
        cos_dip, y = _cos_dip(self.top_km), np.empty(x.shape)
        for index in np.ndindex(x.shape):
            top, cosine = (self.at(one, x[index], self.axis_km) for one in (self.top_km, cos_dip))
            sheet = np.maximum.accumulate(top + inside[index] / cosine)
            y[index] = np.interp(min(depth[index], sheet[-1] - 1e-6), sheet, self.axis_km)
        return y


def _cos_dip(depth_km: Array) -> Array:
    along, down = np.gradient(depth_km, SPACING_KM)
    return 1 / np.sqrt(1 + along**2 + down**2)


def _straightened(depth: Array, y_km: Array, below_km: float, dip_deg: float) -> Array:
    depth = depth.copy()
    for column in depth:
        known = np.isfinite(column)
        if known.any() and column[known].max() > below_km:
            hinge = np.interp(below_km, np.maximum.accumulate(column[known]), y_km[known])
            lower = known & (y_km > hinge)
            column[lower] = below_km + (y_km[lower] - hinge) * np.tan(np.radians(dip_deg))
    return depth


def build_slab(
    surface: Contours | DepthGrid,
    frame: Plane,
    reach_km: float,
    contrast: float,
    thickness_km: float = 80,
    offsets_km: tuple[float, float] | None = None,
    constant_dip: tuple[float, float] | None = None,
) -> Slab:
    """The slab within `reach_km` of the frame's centre.

    `offsets_km` are A and B of Hauksson (1985), and replace `thickness_km`. `constant_dip` is the
    depth below which the surface is straight, and its dip there.
    """
    from scipy.ndimage import distance_transform_edt

    count = int(np.ceil(reach_km / SPACING_KM))
    axis = SPACING_KM * np.arange(-count, count + 1)

    def moved(by_km: float) -> tuple[Array, Array]:
        depth = surface.sample(frame, axis, axis - by_km)
        if constant_dip:
            depth = _straightened(depth, axis, *constant_dip)
        absent = np.isnan(depth)
        if absent.all():
            raise InputError(
                f"The slab lies nowhere near {frame.latitude:.1f}, {frame.longitude:.1f}, where "
                "the earthquakes are. Check relocation.slab.surface."
            )
        outside, nearest = distance_transform_edt(absent, return_indices=True)
        inside = distance_transform_edt(~absent) if absent.any() else np.full(depth.shape, count)
        return depth[tuple(nearest)], SPACING_KM * (inside - outside)

    top, edge = moved(offsets_km[0] if offsets_km else 0)
    base = moved(-offsets_km[1])[0] if offsets_km else top + thickness_km / _cos_dip(top)
    return Slab(frame, axis, top, base, edge, contrast)
