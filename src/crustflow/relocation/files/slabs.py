"""Slab surfaces: tables of contours, and Slab2 grids (Hayes et al., 2018)."""

from pathlib import Path
from typing import Any

import numpy as np

from crustflow.config.relocation import SlabSettings
from crustflow.earth.geodesy import mean_position
from crustflow.earth.plane import Plane
from crustflow.formats.tables import Column, read_user_table
from crustflow.relocation.slabs import Contours, DepthGrid, Slab, build_slab, facing_down_dip
from crustflow.runtime.errors import InputError
from crustflow.runtime.paths import resolve_path

CONTOUR_COLUMNS = (
    Column("latitude", aliases=("lat",), limits=(-90, 90)),
    Column("longitude", aliases=("lon",), limits=(-180, 360)),
    Column("depth_km", aliases=("depth",), limits=(0, 800)),
)
GRID_NAMES = (("y", "lat", "latitude"), ("x", "lon", "longitude"), ("z", "dep", "depth"))
REACH_KM = (600, 1500)


def _read_grid(file: Path) -> DepthGrid:
    import xarray as xr

    try:
        grid = xr.load_dataset(file, engine="netcdf4")
        y, x, z = (next(name for name in names if name in grid) for names in GRID_NAMES)
        depth = grid[z].sortby([y, x]).transpose(y, x).astype(float)
    except (OSError, StopIteration, ValueError, KeyError):
        raise InputError(f"{file}: not a Slab2 depth grid, which has x, y and z.") from None
    if not 0 < abs(depth).max() <= 1000:
        raise InputError(f"{file}: holds no depths in km.")
    # Slab2 counts depth negative.
    return DepthGrid(depth[y].values, depth[x].values, depth.values * np.sign(float(depth.mean())))


def read_surface(path: str | Path) -> Contours | DepthGrid:
    """The surface in a NetCDF grid or in a table of contours."""
    file = resolve_path(path)
    if file.is_file():
        with file.open("rb") as stream:
            if stream.read(4) in (b"CDF\x01", b"CDF\x02", b"\x89HDF"):
                return _read_grid(file)
    table = read_user_table(path, CONTOUR_COLUMNS)
    if len(table) < 4:
        raise InputError(f"{path}: a slab needs two or more contours, of two or more points each.")
    return Contours(*table[["latitude", "longitude", "depth_km"]].to_numpy(float).T)


def read_slab(settings: SlabSettings, latitude: Any, longitude: Any) -> Slab:
    """The slab that `settings` describe, on a map about some places, usually the epicentres."""
    surface, frame = read_surface(str(settings.surface)), Plane(*mean_position(latitude, longitude))
    if settings.azimuth_deg is None:
        points = np.array(surface.points())
        away_km = np.hypot(*frame.to_xy(*points[:2]))
        near = away_km <= max(300, np.sort(away_km)[:50].max())
        frame = facing_down_dip(frame, *points[:, near])
    else:
        frame = frame._replace(azimuth_deg=settings.azimuth_deg)
    straight = settings.constant_dip
    return build_slab(
        surface,
        frame,
        float(np.clip(np.hypot(*frame.to_xy(latitude, longitude)).max() + 500, *REACH_KM)),
        settings.contrast,
        settings.thickness_km,
        settings.offsets_km,
        (straight.below_km, straight.dip_deg) if straight else None,
    )
