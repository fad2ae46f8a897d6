"""The user's own files."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crustflow.config.data import DataSettings
from crustflow.formats.events import no_events, read_events
from crustflow.formats.sac import read_header
from crustflow.formats.sac_receiver_functions import describe
from crustflow.formats.stations import (
    NO_NETWORK,
    Metadata,
    channel_table,
    is_station_code,
    read_stations,
    station_codes,
)
from crustflow.formats.waveforms import index_file
from crustflow.runtime.errors import InputError, RejectedRecord
from crustflow.runtime.logs import log
from crustflow.runtime.paths import matching_files
from crustflow.sources import headers

Rows = list[tuple[Any, ...]]


class LocalData(NamedTuple):
    """What the user's files hold. One of the two indexes is empty, or both."""

    metadata: Metadata
    events: pd.DataFrame
    waveforms: Rows
    receiver_functions: pd.DataFrame


def _read_each(patterns: list[str], read: Callable[[Path], Any], kind: str) -> list[Any]:
    """What `read` makes of every file. Those it rejects are listed in the log and skipped."""
    found, skipped = [], []
    for file in matching_files(patterns):
        try:
            if re.search("[\r\ud800-\udfff]", str(file)):
                raise RejectedRecord(
                    "unreadable_file", f"{str(file)!r}: the name is not plain text"
                )
            found.append(read(file))
        except RejectedRecord as failure:
            skipped.append(failure.detail)
        except OSError as error:
            skipped.append(f"{file}: {error.strerror}")
    for detail in skipped:
        log.info("Skipped %s", detail)
    if skipped:
        log.warning(
            "Skipped %d files that hold no usable %s, such as %s. The log lists them.",
            *(len(skipped), kind, skipped[0]),
        )
    return found


def _require_code(network: str, station: str, file: Path) -> None:
    if not is_station_code(f"{network or NO_NETWORK}.{station}"):
        raise RejectedRecord("unreadable_file", f"{file}: {station!r} of {network!r} is no station")


def _index_waveforms(patterns: list[str]) -> tuple[Rows, pd.DataFrame]:
    def read(file: Path) -> tuple[Rows, dict[str, Any] | None]:
        rows, facts = index_file(file)
        for network, station in {row[:2] for row in rows}:
            _require_code(network, station, file)
        return rows, facts

    found = _read_each(patterns, read, "waveforms")
    rows = [row for own, _ in found for row in own]
    if not rows:
        raise InputError(f"data.waveforms ({', '.join(patterns)}) holds no miniSEED or SAC file.")
    return rows, pd.DataFrame([facts for _, facts in found if facts])


def index_files(patterns: list[str]) -> Rows:
    """Index rows for every readable file. The others are listed in the log and skipped."""
    return _index_waveforms(patterns)[0]


def _index_receiver_functions(patterns: list[str], data: DataSettings) -> pd.DataFrame:
    def read(file: Path) -> dict[str, Any]:
        header = read_header(file)
        if header is None:
            raise RejectedRecord("unreadable_file", f"{file}: not binary SAC")
        row = describe({"kstnm": "UNNAMED"} | header, file, data.rf_headers)
        _require_code(row["network"], row["station"], file)
        return row

    index = pd.DataFrame(_read_each(patterns, read, "receiver function"))
    if index.empty or not index["component"].isin(["R", "Q"]).any():
        raise InputError(
            f"data.receiver_functions ({', '.join(patterns)}) holds no radial P receiver function "
            "in the SAC form of EARS, CPS, seispy or rf. For another program's, name its headers: "
            "data.rf_headers: {slowness: user4, gaussian_a: user0, onset: a}."
        )
    return index


def _name_networks(stations: pd.DataFrame, codes: pd.DataFrame) -> pd.Series:
    """Give a network to the rows that lack one, if `codes` has their station under just one."""
    named = codes.loc[~codes["network"].isin(["", NO_NETWORK]), ["network", "station"]]
    only = named.drop_duplicates().drop_duplicates("station", keep=False).set_index("station")
    found = stations["station"].map(only["network"]).astype(object).fillna(NO_NETWORK)
    return stations["network"].mask(stations["network"].isin(["", NO_NETWORK]), found)


def _metadata(
    listed: Metadata | None, recorded: pd.DataFrame, facts: pd.DataFrame, raw: bool
) -> Metadata:
    """The listed stations, or else those of the headers. `recorded` has the files' codes."""
    if listed is None:
        if facts.empty or (raw and facts["latitude"].isna().all()):
            raise InputError(
                "No SAC header gives a station's position. Set data.stations to StationXML or to "
                "a table of network, station, latitude, longitude and elevation_m."
            )
        named = facts.assign(network=_name_networks(facts, recorded))
        return Metadata(headers.stations_from_headers(named), channel_table([]))
    stations, channels = listed
    unnamed = ~station_codes(stations).isin(station_codes(pd.concat([channels, recorded])))
    networks = stations["network"].mask(unnamed, _name_networks(stations, recorded))
    return Metadata(stations.assign(network=networks), channels)


def _file_networks(recorded: pd.DataFrame, stations: pd.DataFrame) -> pd.Series:
    """The network of each of the files' rows, with a warning of stations that are not listed."""
    networks = recorded["network"].where(
        recorded["network"] != "", _name_networks(recorded, stations)
    )
    unlisted = set(station_codes(recorded.assign(network=networks))) - set(station_codes(stations))
    if unlisted:
        log.warning("Not used, as their positions are not given: %s.", ", ".join(sorted(unlisted)))
    return networks


def with_raw_records(
    rows: Rows, facts: pd.DataFrame, listed: Metadata | None, catalogue: pd.DataFrame | None
) -> LocalData:
    """The stations and events of an index of records. Their headers' `facts` fill in for either."""
    recorded = pd.DataFrame([row[:2] for row in rows], columns=["network", "station"], dtype=str)
    metadata = _metadata(listed, recorded, facts, raw=True)
    networks = _file_networks(recorded, metadata.stations)
    rows = [(network, *row[1:]) for network, row in zip(networks, rows, strict=True)]
    events = no_events() if catalogue is None else catalogue
    if catalogue is None and not facts.empty:
        events, ids = headers.events_from_headers(facts, headers.origin_times_s(facts), 30)
        if (ids == "").any():
            log.warning("%d SAC files give no sure earthquake. Set data.events.", (ids == "").sum())
    if rows and events.empty and catalogue is None:
        raise InputError(
            "No SAC header gives an earthquake's place and time. Set data.events to QuakeML or to "
            "a table of time, latitude, longitude, depth_km and magnitude."
        )
    return LocalData(metadata, events, rows, pd.DataFrame(columns=["network", "station"]))


def with_ready_made(
    index: pd.DataFrame, stations: Metadata | None, catalogue: pd.DataFrame | None
) -> LocalData:
    """The same for an index of receiver functions, whose rows get their events' names."""
    index = index[index["component"] != "Z"].reset_index(drop=True)
    metadata = _metadata(stations, index[["network", "station"]], index, raw=False)
    index["network"] = _file_networks(index, metadata.stations)
    time_s = index["origin_s"].fillna(index["reference_s"]).to_numpy(float)
    events, ids = headers.events_from_headers(index, time_s, headers.LATEST_P_S)
    if catalogue is not None:
        listed = headers.match_catalogue(index, time_s, catalogue)
        if (listed == "").any():
            log.warning("%d files match nothing in data.events: headers serve.", sum(listed == ""))
        others = events[events["event_id"].isin(ids[listed == ""])]
        events = pd.concat([catalogue, others]).sort_values("time", ignore_index=True)
        ids = listed.where(listed != "", ids)
    # With no earthquake, the ray is all that a radial and its transverse have in common.
    ray = index[["reference_s", "slowness_s_km", "back_azimuth_deg"]].astype(str).fillna("")
    number = ray.groupby(list(ray), sort=False).ngroup() + 1
    index["event_id"] = ids.where(ids != "", np.char.mod("ray%04d", number.to_numpy()))
    index["p_time"] = pd.to_datetime((index["onset_s"] * 1e3).round(), unit="ms")
    index = index.drop(columns=["reference_s", "origin_s", "onset_s", "depth"])
    return LocalData(metadata, events, [], index)


def read_local_data(data: DataSettings) -> LocalData:
    """Station metadata, events, and the index of the waveforms or of the receiver functions."""
    listed = read_stations(data.stations) if isinstance(data.stations, str) else None
    catalogue = read_events(data.events) if data.events else None
    if patterns := data.receiver_functions:
        return with_ready_made(_index_receiver_functions(patterns, data), listed, catalogue)
    rows, facts = _index_waveforms(data.waveforms) if data.waveforms else ([], pd.DataFrame())
    return with_raw_records(rows, facts, listed, catalogue)
