"""Where the delays of a relocation come from: rays from each event, or a grid traced once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.relocation import GridSettings
from crustflow.formats.stations import station_codes
from crustflow.relocation.slab_delays import SlabEarth
from crustflow.relocation.slabs import Slab
from crustflow.runtime.arrays import Array

# An event this far beyond the grid's first or last points is flagged.
OFF_GRID_KM = 30
GRID_AXES = ("inside", "along", "depth")


class Corrections(NamedTuple):
    """By pick: the P delay, and whether it is for a station in shadow or an event off the grid."""

    delay_s: Array
    shadow: Array
    off_grid: Array


# From hypocentres, indexed by event, and their picks.
Corrector = Callable[[pd.DataFrame, pd.DataFrame], Corrections]


def on_map(slab: Slab, events: pd.DataFrame) -> Array:
    """Rows of x, y and depth."""
    x, y = slab.frame.to_xy(events["latitude"], events["longitude"])
    return np.column_stack([x, y, events["depth_km"]])


def _pairs(slab: Slab, picks: pd.DataFrame) -> tuple[Array, pd.Index, Array]:
    """Each pick's station as a number, and the stations' codes and places on the map."""
    column, codes = pd.factorize(station_codes(picks))
    sites = picks.iloc[np.unique(column, return_index=True)[1]]
    return column, codes, slab.frame.to_km(sites["latitude"], sites["longitude"])


def traced_corrections(earth: SlabEarth, threads: int = 1) -> Corrector:
    """Corrections computed at each hypocentre."""

    def correct(events: pd.DataFrame, picks: pd.DataFrame) -> Corrections:
        column, _, stations = _pairs(earth.slab, picks)
        pairs = events.index.get_indexer(picks["event_id"]), column
        wanted = np.zeros((len(events), len(stations)), bool)
        wanted[pairs] = True
        delay_s, shadow = earth.delays(on_map(earth.slab, events), stations, wanted, threads)
        return Corrections(delay_s[pairs], shadow[pairs], np.zeros(len(picks), bool))

    return correct


def trace_grid(
    earth: SlabEarth,
    events: pd.DataFrame,
    picks: pd.DataFrame,
    settings: GridSettings,
    threads: int = 1,
) -> xr.Dataset:
    """Delays to the stations of `picks`, from sheets that span `events` along strike."""
    slab = earth.slab
    first, last = np.percentile(on_map(slab, events)[:, 0], [1, 99])
    axes = (
        np.array(settings.inside_km),
        np.linspace(first - 5, last + 5, settings.points[0]),
        np.linspace(*settings.depth_km, settings.points[1]),
    )
    inside, x, depth = np.meshgrid(*axes, indexing="ij")
    y = slab.down_dip_km(x, depth, inside)
    _, codes, stations = _pairs(slab, picks)
    sources = np.stack([x, y, depth], axis=-1).reshape(-1, 3)
    delay_s, shadow = earth.delays(sources, stations, threads=threads)
    latitude, longitude = slab.frame.from_xy(x, y)
    dims, shape = (*GRID_AXES, "station"), (*x.shape, len(codes))
    coords = {name: (name, axis, {"units": "km"}) for name, axis in zip(dims, axes, strict=False)}
    return xr.Dataset(
        {
            "delay": (dims, delay_s.reshape(shape), {"units": "s"}),
            "shadow": (dims, shadow.reshape(shape).astype("i1"), {"units": "1"}),
            "latitude": (GRID_AXES, latitude, {"units": "degrees_north"}),
            "longitude": (GRID_AXES, longitude, {"units": "degrees_east"}),
        },
        {**coords, "station": codes.to_numpy(str)},
    )


def gridded_corrections(grid: xr.Dataset, slab: Slab) -> Corrector:
    """Corrections linear in depth, along strike and between sheets, and constant beyond them."""
    from scipy.ndimage import map_coordinates

    def correct(events: pd.DataFrame, picks: pd.DataFrame) -> Corrections:
        x, y, depth = on_map(slab, events).T
        row, nodes = events.index.get_indexer(picks["event_id"]), []
        off_grid = np.zeros(len(events), bool)
        places = (slab.below(slab.top_km, x, y, depth), x, depth)
        for name, place in zip(GRID_AXES, places, strict=True):
            axis = grid[name].values
            nodes.append(np.interp(place, axis, np.arange(len(axis)))[row])
            off_grid |= np.abs(place - place.clip(axis[0], axis[-1])) > OFF_GRID_KM
        nodes.append(grid.indexes["station"].get_indexer(station_codes(picks)))
        delay_s, shadow = (
            map_coordinates(grid[name].values.astype(float), nodes, order=1, mode="nearest")
            for name in ("delay", "shadow")
        )
        return Corrections(delay_s, shadow > 0.5, off_grid[row])

    return correct
