"""What a locator reads: picks, stations, flat layers and station delays."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import distance_azimuth, mean_position
from crustflow.formats.obspy_files import own_or_obspy
from crustflow.formats.packed import each_plain_file, only_file
from crustflow.formats.pick_weights import QUALITY_WEIGHTS
from crustflow.formats.quakeml import as_quakeml, read_quakeml
from crustflow.formats.stations import read_stations, tidy_stations
from crustflow.formats.tables import Column, read_user_table, write_table
from crustflow.formats.xml_files import is_xml, open_xml
from crustflow.relocation.files.hypoinverse import (
    DELAY_LINE,
    LAYER_LINE,
    PHASE_LINE,
    STATION_LINE,
    has_lines,
    read_archive,
    read_crust_file,
    read_delay_file,
    read_station_file,
)
from crustflow.relocation.files.pick_tables import CODES, keep_apart, read_pick_table
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.paths import resolve_path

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

    def question_places(self) -> None:
        """Warn if the earthquakes lie among the stations only with their coordinates swapped."""
        places = [x[["latitude", "longitude"]].dropna().to_numpy(float).T for x in self[1:]]
        if all(one.size for one in places):
            events, stations = (mean_position(*one) for one in places)
            as_given, swapped = (distance_azimuth(*stations, *x)[0] for x in (events, events[::-1]))
            if as_given > 5 and swapped < as_given / 4:
                log.warning(
                    "The earthquakes lie %.0f degrees from the stations. Latitude and longitude "
                    "look swapped in one of the two.",
                    as_given,
                )


def _weigh(catalog: Any, form: str, quality_weights: Sequence[float]) -> None:
    """Put into each arrival the factor that its format means."""
    for event in catalog:
        picks = {pick.resource_id: pick for pick in event.picks}
        for arrival in (one for origin in event.origins for one in origin.arrivals):
            if form == "HYPODDPHA":  # A minus marks a pick that must be kept.
                arrival.time_weight = abs(arrival.time_weight)
            elif form == "NORDIC":  # ObsPy gives the last locator's weight, in tenths.
                extra = getattr(picks.get(arrival.pick_id), "extra", {})
                code = int(extra.get("nordic_pick_weight", {}).get("value") or 0)
                arrival.time_weight = quality_weights[code] if code < 4 else 0.0


def _read_one(file: Path, quality_weights: Sequence[float]) -> tuple[pd.DataFrame, pd.DataFrame]:
    def own(file: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
        if is_xml(file):
            with open_xml(file, "QuakeML", np.inf) as stream:
                return read_quakeml(stream, str(file), quality_weights)
        # A day without earthquakes may leave an empty file, which is an archive of no events.
        if has_lines(file, PHASE_LINE) or (
            file.stat().st_size < 100 and not file.read_bytes().strip()
        ):
            return read_archive(file, quality_weights)
        return read_pick_table(file, quality_weights), pd.DataFrame(columns=TRIAL_FIELDS)

    def converted(form: str, catalog: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
        _weigh(catalog, form, quality_weights)
        return read_quakeml(as_quakeml(catalog), str(file), quality_weights)

    return own_or_obspy(file, "event", own, converted)


def require_distinct(events: pd.DataFrame, origin: str) -> None:
    """Refuse events that share a name, since their picks would be taken for one earthquake's."""
    if (twice := events["event_id"].duplicated()).any():
        raise InputError(
            f"{origin}: more than one event is named {events['event_id'][twice].iloc[0]}. "
            "Give each its own identifier."
        )


def read_picks(
    pattern: str | Path, quality_weights: Sequence[float] = QUALITY_WEIGHTS
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The picks in files of any format, and any events that they hold."""
    parts = [(file.name, *_read_one(file, quality_weights)) for file in each_plain_file(pattern)]
    parts = [part for part in parts if len(part[1])]
    if not parts:
        raise InputError(f"{pattern}: holds no picks. Check data.picks.")
    names, picks, events = zip(*parts, strict=True)
    require_distinct(pd.concat(events), str(pattern))
    return keep_apart(names, picks, events, str(pattern))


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
    """The stations of a HYPOINVERSE station file, or of any files that `read_stations` takes."""
    if all(has_lines(file, STATION_LINE) for file in each_plain_file(pattern)):
        tables = [read_station_file(file) for file in each_plain_file(pattern)]
        if tables:
            return tidy_stations(pd.concat(tables, ignore_index=True))
    return read_stations(pattern).stations


def _table_or_fixed(
    path: str | Path, columns: Sequence[Column], suffix: str, line: Any, read: Any, skip: int = 0
) -> pd.DataFrame:
    """A table, or else HYPOINVERSE's file, which has no column names."""
    try:
        return read_user_table(path, columns)
    except InputError:
        file = only_file(resolve_path(path))
        if file.suffix.lower() != suffix and not has_lines(file, line, skip):
            raise
    return read(file)


def read_layers(path: str | Path) -> pd.DataFrame:
    """Flat layers from 0 km down, from a table or a HYPOINVERSE crust file."""
    layers = _table_or_fixed(path, LAYER_COLUMNS, ".crh", LAYER_LINE, read_crust_file, skip=1)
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
    """P delays from a table or a HYPOINVERSE delay file."""
    if path is None:
        return None
    delays = _table_or_fixed(path, DELAY_COLUMNS, ".del", DELAY_LINE, read_delay_file)
    delays = delays.drop_duplicates()
    if (twice := delays.duplicated(["network", "station"])).any():
        raise InputError(f"{path}: {delays['station'][twice].iloc[0]} has two different delays.")
    return delays
