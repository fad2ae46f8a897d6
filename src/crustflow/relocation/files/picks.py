"""What a locator reads: picks, stations, flat layers and station delays."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crustflow.formats.quakeml import read_quakeml
from crustflow.formats.stations import read_stations, tidy_stations
from crustflow.formats.tables import Column, read_user_table, write_table
from crustflow.formats.xml_files import is_xml, open_xml
from crustflow.relocation.files.hypoinverse import (
    read_archive,
    read_crust_file,
    read_delay_file,
    read_station_file,
)
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.paths import matching_files, resolve_path

CODES = (
    Column("network", "text", ("net",), required=False),
    Column("station", "text", ("sta", "code")),
)
PICK_COLUMNS = (
    Column("event_id", "text", ("id", "eventid")),
    *CODES,
    Column("phase", "text", ("phase_hint", "phase_type")),
    Column("time", "time", ("pick_time", "arrival_time", "phase_time")),
    Column("weight", required=False, default=1, limits=(0, 1e6)),
)
LAYER_COLUMNS = (Column("top_km", limits=(-10, 800)), Column("vp_km_s", limits=(0.1, 15)))
DELAY_COLUMNS = (*CODES, Column("delay_s", limits=(-60, 60)))
TRIAL_FIELDS = ["event_id", "time", "latitude", "longitude", "depth_km", "magnitude"]


class Bulletin(NamedTuple):
    """What every source hands to the locator. An event's hypocentre may be blank."""

    picks: pd.DataFrame
    events: pd.DataFrame
    stations: pd.DataFrame

    def write(self, paths: Any, source: str) -> None:
        """Write each table to the path of its name."""
        for name, table in self._asdict().items():
            write_table(table, paths[name], source)


def _read_one(file: Path, quality_weights: Sequence[float]) -> tuple[pd.DataFrame, pd.DataFrame]:
    if is_xml(file):
        with open_xml(file, "QuakeML", np.inf) as stream:
            return read_quakeml(stream, str(file))
    with file.open("rb") as stream:
        first_line = stream.readline(2000).lower()
    if b"phase" in first_line or b"," in first_line or file.suffix.lower() == ".csv":
        return read_user_table(file, PICK_COLUMNS), pd.DataFrame(columns=TRIAL_FIELDS)
    return read_archive(file, quality_weights)


def require_distinct(events: pd.DataFrame, origin: str) -> None:
    """Refuse events that share a name, since their picks would be taken for one earthquake's."""
    if (twice := events["event_id"].duplicated()).any():
        raise InputError(
            f"{origin}: more than one event is named {events['event_id'][twice].iloc[0]}. "
            "Give each its own identifier."
        )


def read_picks(
    pattern: str | Path, quality_weights: Sequence[float] = (1, 0.75, 0.5, 0.25)
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The picks in CSV, QuakeML or HYPOINVERSE archive files, and any events that they hold."""
    parts = [_read_one(file, quality_weights) for file in matching_files(str(pattern))]
    parts = [part for part in parts if len(part[0])]
    if not parts:
        raise InputError(f"{pattern}: holds no picks. Check data.picks.")
    picks, events = (pd.concat(tables, ignore_index=True) for tables in zip(*parts, strict=True))
    require_distinct(events, str(pattern))
    return picks, events


def with_catalogue(
    picks: pd.DataFrame, own: pd.DataFrame, catalogue: pd.DataFrame | None
) -> pd.DataFrame:
    """The events that have picks. A given catalogue wins over the picks file's `own` origins."""
    if catalogue is not None:
        picked = catalogue["event_id"].isin(picks["event_id"])
        if not picked.all():
            log.warning("%d events in data.events have no picks, and get no row.", (~picked).sum())
        own = pd.concat([table for table in (catalogue[picked], own) if len(table)] or [own])
    return own.drop_duplicates("event_id")[TRIAL_FIELDS]


def read_station_places(pattern: str | Path) -> pd.DataFrame:
    """The stations of StationXML, a table or a HYPOINVERSE `.sta` file."""
    file = resolve_path(pattern)
    if file.suffix.lower() == ".sta":
        return tidy_stations(read_station_file(file))
    return read_stations(pattern).stations


def read_layers(path: str | Path) -> pd.DataFrame:
    """Flat layers from 0 km down, from a table or a HYPOINVERSE `.crh` file."""
    file = resolve_path(path)
    is_crust = file.suffix.lower() == ".crh"
    layers = read_crust_file(file) if is_crust else read_user_table(path, LAYER_COLUMNS)
    top = layers["top_km"].to_numpy()
    if not len(top) or top[0] > 0 or (np.diff(top) <= 0).any():
        raise InputError(f"{path}: top_km must start at 0 and rise from each layer to the next.")
    if not layers["vp_km_s"].between(*LAYER_COLUMNS[1].limits).all():
        raise InputError(f"{path}: a velocity is outside 0.1 to 15. Give it in km/s.")
    if top[0] < 0:
        log.warning("%s: the layers are cut off at 0 km, where the stations are taken to be.", path)
    layers = layers.iloc[np.flatnonzero(top <= 0)[-1] :].reset_index(drop=True)
    return layers.assign(top_km=layers["top_km"].clip(lower=0))


def read_station_delays(path: str | Path | None) -> pd.DataFrame | None:
    """P delays from a table or a HYPOINVERSE `.del` file."""
    if path is None:
        return None
    file = resolve_path(path)
    is_fixed = file.suffix.lower() == ".del"
    delays = read_delay_file(file) if is_fixed else read_user_table(path, DELAY_COLUMNS)
    delays = delays.drop_duplicates()
    if (twice := delays.duplicated(["network", "station"])).any():
        raise InputError(f"{path}: {delays['station'][twice].iloc[0]} has two different delays.")
    return delays
