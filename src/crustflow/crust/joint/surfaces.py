"""Surfaces through the discontinuities' depths, by ordinary kriging."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist

from crustflow.config.joint import SurfaceSettings
from crustflow.earth.geodesy import KM_PER_DEGREE, wrap_longitude
from crustflow.earth.plane import Plane, along_line, long_axis
from crustflow.formats.tables import Column, read_user_table
from crustflow.runtime.arrays import Array

REFRACTION = (
    Column("latitude", aliases=("lat",), limits=(-90, 90)),
    Column("longitude", aliases=("lon",), limits=(-180, 360)),
    Column("moho_km", aliases=("depth_km",), limits=(0, 200)),
)
SECTION_COLUMNS = ["section", "distance_km", "latitude", "longitude"]
# Variances of the depths' errors, relative to the surface's. Cross-validation picks one.
NUGGETS = (0.01, 0.03, 0.1, 0.3, 1.0)
NODES = 150


class Surface:
    """Depths between scattered points. It is NaN farther than `mask_km` from all of them."""

    def __init__(self, plane: Plane, points: Array, settings: SurfaceSettings) -> None:
        """`points` has rows of latitude, longitude and depth."""
        self._plane, self._settings = plane, settings
        self._known, self._range = plane.to_km(*points.T[:2]), np.percentile(points[:, 2], [0, 100])
        covariance = np.exp(-cdist(self._known, self._known) / settings.correlation_km)
        sizes, modes = np.linalg.eigh(covariance)
        trials = []
        for nugget in NUGGETS:
            inverse = modes / (sizes + nugget)
            depths, ones = (inverse @ (modes.T @ np.c_[points[:, 2], np.ones(len(points))])).T
            mean = depths.sum() / ones.sum()
            weights = depths - mean * ones
            # How far the surface would miss each point if that point were left out.
            misses = weights / np.sum(inverse * modes, axis=1)
            trials.append((misses @ misses, mean, weights))
        _, self._mean, self._weights = min(trials, key=lambda trial: trial[0])

    def __call__(self, latitude: Array, longitude: Array) -> Array:
        wanted = self._plane.to_km(latitude, longitude)
        depths = []
        for part in np.array_split(wanted.reshape(-1, 2), 1 + wanted.size // 2000):
            apart = cdist(part, self._known)
            depth = self._mean + np.exp(-apart / self._settings.correlation_km) @ self._weights
            depths.append(np.where(apart.min(1) > self._settings.mask_km, np.nan, depth))
        return np.concatenate(depths).clip(*self._range).reshape(wanted.shape[:-1])


def _depths(surfaces: dict[str, Surface], latitude: Array, longitude: Array) -> dict[str, Array]:
    depths = {name: surface(latitude, longitude) for name, surface in surfaces.items()}
    # Kriged apart, the two can cross by a little where they are one.
    depths["discontinuity_a_km"] = np.minimum(
        depths["discontinuity_a_km"], depths["discontinuity_b_km"]
    )
    depths["lens_km"] = depths["discontinuity_b_km"] - depths["discontinuity_a_km"]
    return {name: depth.round(2) for name, depth in depths.items()}


def _axes(points: Array, plane: Plane, margin_km: float) -> tuple[Array, Array]:
    """Latitudes and longitudes of a grid around the points. Longitudes rise through 180."""
    margin = margin_km / KM_PER_DEGREE
    south, north = np.clip([points[:, 0].min() - margin, points[:, 0].max() + margin], -90, 90)
    east = wrap_longitude(points[:, 1], plane.longitude)
    margin /= max(np.cos(np.radians(max(abs(south), abs(north)))), 0.1)
    return np.linspace(south, north, NODES), np.linspace(
        east.min() - margin, east.max() + margin, NODES
    )


def _sections(
    surfaces: dict[str, Surface], plane: Plane, points: Array, settings: SurfaceSettings
) -> pd.DataFrame:
    lines = {name: plane.to_km(*np.transpose(ends)) for name, ends in settings.sections.items()}
    lines = lines or {"main": long_axis(plane.to_km(*points.T[:2]), settings.mask_km / 2)}
    sections = []
    for name, ends in lines.items():
        distance, position, _ = along_line(ends, float(np.hypot(*(ends[1] - ends[0]))) / NODES)
        place = plane.to_degrees(position)
        where = dict(zip(SECTION_COLUMNS, (name, distance, *place), strict=True))
        sections.append(pd.DataFrame(where | _depths(surfaces, *place)).round(4))
    return pd.concat(sections, ignore_index=True)


def map_discontinuities(
    table: pd.DataFrame, settings: SurfaceSettings
) -> tuple[xr.Dataset, pd.DataFrame]:
    """Maps and sections through the accepted depths of joint.csv, in km below the surface.

    `crust_km` is B, drawn through any refraction points too. With no located depth, both are empty.
    """
    good = table[table["accepted"]].dropna(subset="b_latitude")
    if good.empty:
        return xr.Dataset(), pd.DataFrame(columns=SECTION_COLUMNS)
    points = {
        f"discontinuity_{x}_km": good[
            [f"{x}_latitude", f"{x}_longitude", f"discontinuity_{x}_km"]
        ].to_numpy(float)
        for x in "ab"
    }
    shots = (
        read_user_table(settings.refraction, REFRACTION).to_numpy(float)
        if settings.refraction
        else np.empty((0, 3))
    )
    points["crust_km"] = np.vstack([points["discontinuity_b_km"], shots])
    plane = Plane.around(*points["crust_km"].T[:2])
    surfaces = {name: Surface(plane, known, settings) for name, known in points.items()}
    latitude, longitude = _axes(points["crust_km"], plane, settings.mask_km)
    depths = _depths(surfaces, *np.meshgrid(latitude, longitude, indexing="ij"))
    fields: dict[str, Any] = {
        name: (("latitude", "longitude"), x, {"units": "km"}) for name, x in depths.items()
    }
    for column, values, unit in zip(REFRACTION, shots.T, ("degrees", "degrees", "km"), strict=True):
        fields[f"refraction_{column.name}"] = ("refraction", values, {"units": unit})
    coords = {
        "latitude": ("latitude", latitude, {"units": "degrees_north"}),
        "longitude": ("longitude", longitude, {"units": "degrees_east"}),
    }
    maps = xr.Dataset(fields, coords, {"datum": "the surface at the stations"})
    return maps, _sections(surfaces, plane, points["discontinuity_b_km"], settings)
