"""Surfaces through the discontinuities' depths, by ordinary kriging."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.joint import SurfaceSettings
from crustflow.earth.kriging import NODES, Surface, map_axes
from crustflow.earth.plane import Plane, along_line, long_axis
from crustflow.formats.tables import Column, read_user_table
from crustflow.runtime.arrays import Array

REFRACTION = (
    Column("latitude", aliases=("lat",), limits=(-90, 90)),
    Column("longitude", aliases=("lon",), limits=(-180, 360)),
    Column("moho_km", aliases=("depth_km",), limits=(0, 200)),
)
SECTION_COLUMNS = ["section", "distance_km", "latitude", "longitude"]


def _depths(surfaces: dict[str, Surface], latitude: Array, longitude: Array) -> dict[str, Array]:
    depths = {name: surface(latitude, longitude) for name, surface in surfaces.items()}
    # Kriged apart, the two can cross by a little where they are one.
    depths["discontinuity_a_km"] = np.minimum(
        depths["discontinuity_a_km"], depths["discontinuity_b_km"]
    )
    depths["lens_km"] = depths["discontinuity_b_km"] - depths["discontinuity_a_km"]
    return {name: depth.round(2) for name, depth in depths.items()}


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

    `crust_km` is B, drawn through any refraction points too. One station makes no map,
    and both are then empty.
    """
    good = table[table["accepted"]].dropna(subset="b_latitude")
    if len(good.drop_duplicates(["latitude", "longitude"])) < 2:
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
    surfaces = {
        name: Surface(plane, known, [settings.correlation_km], settings.mask_km)
        for name, known in points.items()
    }
    latitude, longitude = map_axes(points["crust_km"], plane, settings.mask_km)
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
