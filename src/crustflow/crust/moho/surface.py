"""The region's Moho between its stations, as a grid and as GeoJSON."""

import json
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial import cKDTree

from crustflow.earth.kriging import Surface, map_axes
from crustflow.earth.plane import Plane

LEAST_STATIONS = 4
# In units of the stations' usual spacing: the correlations that are tried, and the map's reach.
CORRELATIONS, REACH = (1.5, 5, 15), 1.5


def map_moho(table: pd.DataFrame) -> xr.Dataset:
    """Depth below the surface and its standard deviation, kriged through stations of grade A and B.

    With fewer than LEAST_STATIONS places there is no grid.
    """
    good = table[table["grade"] != "C"].dropna(subset=["latitude", "longitude", "moho_km"])
    points = good[["latitude", "longitude", "moho_km"]].to_numpy(float)
    places = np.unique(points[:, :2], axis=0)
    attrs = {"datum": "the surface at the stations", "stations": len(good)}
    if len(places) < LEAST_STATIONS:
        return xr.Dataset(attrs=attrs)
    plane = Plane.around(*places.T)
    position = plane.to_km(*places.T)
    spacing_km = max(float(np.median(cKDTree(position).query(position, 3)[0][:, 2])), 1.0)
    surface = Surface(plane, points, [spacing_km * one for one in CORRELATIONS], REACH * spacing_km)
    latitude, longitude = map_axes(points, plane, REACH * spacing_km)
    nodes = np.meshgrid(latitude, longitude, indexing="ij")
    # An error that stations share, such as that of Vp, does not show in how they miss one another.
    shared_km = good["moho_error_km"].median()
    fields = {
        "moho_km": surface(*nodes),
        "moho_error_km": np.hypot(surface.error(*nodes), shared_km),
    }
    return xr.Dataset(
        {
            name: (("latitude", "longitude"), x.round(2), {"units": "km"})
            for name, x in fields.items()
        },
        {
            "latitude": ("latitude", latitude, {"units": "degrees_north"}),
            "longitude": ("longitude", longitude, {"units": "degrees_east"}),
        },
        attrs | {"correlation_km": round(float(surface.correlation_km), 1)},
    )


def as_geojson(table: pd.DataFrame) -> str:
    """The stations as points (RFC 7946), each with its row of the table."""

    def feature(row: dict[str, Any]) -> dict[str, Any]:
        place = [row.pop("longitude"), row.pop("latitude")]
        point = None if None in place else {"type": "Point", "coordinates": place}
        return {"type": "Feature", "geometry": point, "properties": row}

    features = list(map(feature, json.loads(table.to_json(orient="records"))))
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1) + "\n"
