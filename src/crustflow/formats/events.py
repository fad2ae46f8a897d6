"""Earthquake catalogues, as the table: event_id, time, latitude, longitude, depth_km, magnitude."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import wrap_longitude
from crustflow.formats.tables import Column, read_user_table
from crustflow.formats.xml_files import is_xml, read_xml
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
    from_time = events["time"].dt.strftime("%Y%m%dT%H%M%S")
    names = events["event_id"].astype(str)
    return events.assign(
        event_id=names.where(names != "", from_time),
        longitude=wrap_longitude(events["longitude"].to_numpy(float)),
    )


def no_events() -> pd.DataFrame:
    """An event table with no rows."""
    return tidy_events(pd.DataFrame(columns=[column.name for column in EVENT_COLUMNS]))


def short_id(resource_id: str) -> str:
    """The catalogue's own identifier, or nothing where ObsPy made up a random one."""
    named = re.search(r"(?:eventid|evid)=([\w.-]+)", resource_id, re.IGNORECASE)
    last = named.group(1) if named else re.split(r"[/=]", resource_id)[-1]
    return "" if re.fullmatch(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", last) else last


def events_from_catalog(catalog: Any) -> pd.DataFrame:
    """The event table of an ObsPy catalogue, from preferred origins and magnitudes."""
    rows = []
    for event in catalog:
        origin = event.preferred_origin() or next(iter(event.origins), None)
        magnitude = event.preferred_magnitude() or next(iter(event.magnitudes), None)
        if origin is None or None in (origin.time, origin.latitude, origin.longitude):
            log.warning("Event %s has no time and place, and is skipped.", event.resource_id)
            continue
        depth_km = np.nan if origin.depth is None else origin.depth / 1000
        rows.append(
            (
                short_id(str(event.resource_id)),
                origin.time.datetime,
                float(origin.latitude),
                float(origin.longitude),
                depth_km,
                magnitude.mag if magnitude and magnitude.mag is not None else np.nan,
            )
        )
    return tidy_events(pd.DataFrame(rows, columns=[column.name for column in EVENT_COLUMNS]))


def read_events(path: str | Path) -> pd.DataFrame:
    """The event table of a QuakeML file or of a user's table."""
    file = resolve_path(path)
    if file.is_file() and is_xml(file):
        return events_from_catalog(read_xml(file, "QuakeML"))
    events = read_user_table(path, EVENT_COLUMNS)
    if events.empty:
        raise InputError(f"{file}: has column names but no earthquakes.")
    return tidy_events(events)
