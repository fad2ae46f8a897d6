"""Rayleigh group velocities of the planted Earth, with random errors."""

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.twin import TwinSettings
from crustflow.earth.geodesy import mean_position, wrap_longitude
from crustflow.earth.layers import LayeredModel
from crustflow.forward.dispersion import rayleigh_velocity
from crustflow.runtime.arrays import Array
from crustflow.runtime.seeds import random_stream
from crustflow.sources.twin.models import PlantedEarth, layered, layers_at

PERIODS = 15
NODE_DEG = 0.25


def _periods(twin: TwinSettings) -> Array:
    return np.linspace(*twin.dispersion_periods_s, PERIODS)


def _measured(model: LayeredModel, twin: TwinSettings, seed: int, place: str) -> Array:
    noise = random_stream(seed, "dispersion", place).normal(0, twin.dispersion_noise_km_s, PERIODS)
    return (rayleigh_velocity(model, _periods(twin), group=True, spherical=True) + noise).round(4)


def station_curves(
    planted: pd.DataFrame, stations: pd.DataFrame, twin: TwinSettings, seed: int
) -> pd.DataFrame:
    """A curve for every station."""
    curves = []
    for _, station in stations.iterrows():
        code = f"{station['network']}.{station['station']}"
        velocity = _measured(PlantedEarth(planted, station).model, twin, seed, code)
        curve = {
            "station": code,
            "kind": "group",
            "period_s": _periods(twin),
            "velocity_km_s": velocity,
        }
        curves.append(pd.DataFrame(curve))
    return pd.concat(curves).assign(sigma_km_s=twin.dispersion_noise_km_s)


def velocity_maps(stations: pd.DataFrame, twin: TwinSettings, seed: int) -> xr.Dataset:
    """Maps that cover the stations. A node's value does not depend on how far they reach."""
    centre = mean_position(stations["latitude"], stations["longitude"])[1]
    latitude, longitude = (
        NODE_DEG * np.arange(np.floor(x.min() / NODE_DEG) - 1, np.ceil(x.max() / NODE_DEG) + 2)
        for x in (stations["latitude"].to_numpy(), wrap_longitude(stations["longitude"], centre))
    )
    north, east = (x.ravel() for x in np.meshgrid(latitude, longitude, indexing="ij"))
    places = layers_at(twin.models, str(twin.relief), north, east).groupby("place")
    velocity = [
        _measured(layered(layers), twin, seed, f"{lat:g} {lon % 360:g}")
        for lat, lon, (_, layers) in zip(north, east, places, strict=True)
    ]
    maps = np.reshape(velocity, (latitude.size, longitude.size, PERIODS))
    return xr.Dataset(
        {
            "group_velocity_km_s": (("latitude", "longitude", "period_s"), maps, {"units": "km/s"}),
            "group_sigma_km_s": ((), twin.dispersion_noise_km_s, {"units": "km/s"}),
        },
        {
            "latitude": ("latitude", latitude, {"units": "degrees_north"}),
            "longitude": ("longitude", longitude, {"units": "degrees_east"}),
            "period_s": ("period_s", _periods(twin), {"units": "s"}),
        },
    )
