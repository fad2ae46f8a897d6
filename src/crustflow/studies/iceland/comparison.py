"""Discontinuity depths beside other estimates of them."""

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.twin import TwinSettings
from crustflow.earth.geodesy import KM_PER_DEGREE, distance_azimuth, wrap_longitude
from crustflow.earth.plane import bilinear
from crustflow.runtime.arrays import Array
from crustflow.sources.twin.models import layers_at

DEPTHS = {"a": "discontinuity_a_km", "b": "discontinuity_b_km"}
NEAR_KM = 20.0


def _apart_km(places: pd.DataFrame, others: pd.DataFrame) -> Array:
    latitude, longitude = places[["latitude", "longitude"]].to_numpy(float).T[..., None]
    return (
        distance_azimuth(latitude, longitude, others["latitude"], others["longitude"])[0]
        * KM_PER_DEGREE
    )


def _planted_depths(layers: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    named = layers[layers["boundary"].isin(list(DEPTHS))]
    depths = named.pivot_table("base_km", by, "boundary").reindex(columns=list(DEPTHS))
    return depths.rename(columns={letter: f"planted_{name}" for letter, name in DEPTHS.items()})


def compare_stations(
    stations: pd.DataFrame, published: pd.DataFrame, planted: pd.DataFrame | None
) -> pd.DataFrame:
    """Each station's depths, the nearest published thickness, and what a twin planted there."""
    table = stations[
        ["network", "station", "latitude", "longitude", "interfaces", *DEPTHS.values()]
    ]
    apart = np.nan_to_num(_apart_km(table, published), nan=np.inf)
    nearest = published["moho_km"].to_numpy(float)[apart.argmin(1)]
    table = table.assign(
        published_discontinuity_b_km=np.where(apart.min(1) <= NEAR_KM, nearest, np.nan)
    )
    if planted is None:
        return table
    depths = _planted_depths(planted, ["network", "station"])
    depths.insert(0, "planted_interfaces", depths.nunique(axis=1))
    return table.join(depths, on=["network", "station"])


def compare_picks(
    picks: pd.DataFrame, surfaces: xr.Dataset, stations: pd.DataFrame, twin: TwinSettings | None
) -> pd.DataFrame:
    """CCP picks beside the joint inversion's surfaces and a twin's, all below sea level."""
    latitude, longitude = picks["latitude"].to_numpy(), picks["longitude"].to_numpy()
    stations = stations.dropna(subset=["latitude", "longitude"])
    closeness = 1 / (1 + _apart_km(picks, stations)) ** 4
    height_km = closeness @ stations["elevation_m"].fillna(0).to_numpy() / closeness.sum(1) / 1000
    table = picks.drop(columns=["strongest_km", "amplitude", "weight"])
    for name in (name for name in DEPTHS.values() if name in surfaces):
        rows, columns = surfaces["latitude"].values, surfaces["longitude"].values
        east = wrap_longitude(longitude, columns.mean())
        table[f"joint_{name}"] = (
            bilinear(surfaces[name].values, rows, columns, latitude, east) - height_km
        )
    if twin and twin.relief:
        layers = layers_at(twin.models, twin.relief, latitude, longitude)
        table = table.join(_planted_depths(layers, ["place"]).sub(height_km, axis=0))
    return table.round(4)
