"""Distances and directions on the Earth. Everything here is right across 180 degrees."""

from typing import Any

import numpy as np

from crustflow.runtime.arrays import Array

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180
FLATTENING = 1 / 298.257223563


def wrap_longitude(longitude: Any, centre: float = 0.0) -> Array:
    """Longitudes within 180 degrees of `centre`.

    >>> wrap_longitude([173, -176], centre=-175).tolist()
    [-187.0, -176.0]
    """
    longitude = np.asarray(longitude, float)
    return longitude - 360 * np.floor((longitude - centre + 180) / 360)


def mean_position(latitude: Any, longitude: Any) -> tuple[float, float]:
    """Latitude and longitude of the centroid of some points."""
    lat, lon = np.radians(np.asarray(latitude, float)), np.radians(np.asarray(longitude, float))
    x, y = np.nanmean(np.cos(lat) * np.cos(lon)), np.nanmean(np.cos(lat) * np.sin(lon))
    z = np.nanmean(np.sin(lat))
    return float(np.degrees(np.arctan2(z, np.hypot(x, y)))), float(np.degrees(np.arctan2(y, x)))


def _geocentric(latitude: Any) -> Array:
    return np.arctan((1 - FLATTENING) ** 2 * np.tan(np.radians(np.asarray(latitude, float))))


def distance_azimuth(lat1: Any, lon1: Any, lat2: Any, lon2: Any) -> tuple[Array, Array]:
    """Geocentric distance in degrees, and the azimuth at the first point towards the second.

    This is the distance that travel-time tables expect. From a station, the azimuth is the
    back-azimuth.
    """
    here, there = _geocentric(lat1), _geocentric(lat2)
    apart = np.radians(np.asarray(lon2, float) - np.asarray(lon1, float))
    east = np.cos(there) * np.sin(apart)
    north = np.cos(here) * np.sin(there) - np.sin(here) * np.cos(there) * np.cos(apart)
    up = np.sin(here) * np.sin(there) + np.cos(here) * np.cos(there) * np.cos(apart)
    distance = np.degrees(np.arctan2(np.hypot(east, north), up))
    return distance, np.degrees(np.arctan2(east, north)) % 360


def destination(
    latitude: Any, longitude: Any, azimuth_deg: Any, distance_km: Any
) -> tuple[Array, Array]:
    """Latitude and longitude reached along a geodesic of the WGS84 ellipsoid."""
    from pyproj import Geod

    lon, lat, azimuth, length = np.broadcast_arrays(longitude, latitude, azimuth_deg, distance_km)
    lon, lat, _ = Geod(ellps="WGS84").fwd(lon, lat, azimuth, length * 1000.0)
    return np.asarray(lat), np.asarray(lon)


def in_sectors(azimuth_deg: Any, sectors: list[tuple[float, float]]) -> Array:
    """Which azimuths lie in any sector, each clockwise from its first number. None means all.

    >>> in_sectors([350, 10, 90], [(300, 60)]).tolist()
    [True, True, False]
    """
    azimuth = np.asarray(azimuth_deg, float)
    inside = np.full(azimuth.shape, not sectors)
    for first, last in sectors:
        inside |= (azimuth - first) % 360 < ((last - first) % 360 or 360)
    return inside


def parse_sector(name: str) -> tuple[float, float]:
    """The two azimuths of a sector as tables name it.

    >>> parse_sector("300-60")
    (300.0, 60.0)
    """
    first, last = name.split("-")
    return float(first), float(last)
