"""Earthquake catalogues, as the table: event_id, time, latitude, longitude, depth_km, magnitude."""

from pathlib import Path
from typing import IO, Any

import pandas as pd

from crustflow.earth.geodesy import wrap_longitude
from crustflow.formats.event_ids import time_names
from crustflow.formats.obspy_files import own_or_obspy
from crustflow.formats.packed import plain_files
from crustflow.formats.quakeml import as_quakeml, read_origins
from crustflow.formats.tables import Column, read_user_table
from crustflow.formats.xml_files import is_xml, open_xml
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.paths import resolve_path

EVENT_COLUMNS = (
    Column("event_id", "text", ("id",), required=False),
    Column("time", "time", ("origin_time", "event_time", "origin")),
    Column("latitude", aliases=("event_latitude", "evla"), limits=(-90, 90)),
    Column("longitude", aliases=("event_longitude", "evlo"), limits=(-180, 360)),
    Column("depth_km", aliases=("event_depth", "evdp"), required=False, limits=(-10, 800)),
    Column("magnitude", aliases=("mag", "mw", "mb", "ml"), required=False, limits=(-3, 10)),
)


def tidy_events(events: pd.DataFrame) -> pd.DataFrame:
    """Events in time order, with longitudes in -180..180 and an identifier for each."""
    events = events.assign(time=pd.to_datetime(events["time"]).dt.as_unit("us"))
    events = events.sort_values("time", kind="stable", ignore_index=True)
    names = events["event_id"].astype(str)
    return events.assign(
        event_id=names.where(names != "", time_names(events["time"])),
        longitude=wrap_longitude(events["longitude"].to_numpy(float)),
    )


def no_events() -> pd.DataFrame:
    """An event table with no rows."""
    return tidy_events(pd.DataFrame(columns=[column.name for column in EVENT_COLUMNS]))


def _quakeml_events(stream: IO[bytes], origin: str) -> pd.DataFrame:
    events = read_origins(stream, origin)
    placed = events[["time", "latitude", "longitude"]].notna().all(axis=1)
    placed &= events["latitude"].abs() <= 90  # NonLinLoc may give a grid's coordinates.
    for name in events.loc[~placed, "public_id"]:
        log.warning("Event %s has no time and place on the globe, and is skipped.", name)
    return tidy_events(events[placed].drop(columns="public_id"))


def events_from_catalog(catalog: Any) -> pd.DataFrame:
    """The event table of an ObsPy catalogue, as if it were read from its QuakeML."""
    return _quakeml_events(as_quakeml(catalog), "The catalogue")


def _read_own(file: Path) -> pd.DataFrame:
    if file.is_file() and is_xml(file):
        with open_xml(file, "QuakeML") as stream:
            return _quakeml_events(stream, str(file))
    events = read_user_table(file, EVENT_COLUMNS)
    if events.empty:
        raise InputError(f"{file}: has column names but no earthquakes.")
    return tidy_events(events)


def read_events(path: str | Path) -> pd.DataFrame:
    """The event table of a user's table, of QuakeML, or of any catalogue that ObsPy reads."""
    file = resolve_path(path)
    parts = [
        own_or_obspy(one, "event", _read_own, lambda _, found: events_from_catalog(found))
        for one in (plain_files(file) if file.is_file() else [file])
    ]
    if not parts:
        raise InputError(f"{file}: holds no files.")
    return pd.concat(parts).sort_values("time", kind="stable", ignore_index=True)
