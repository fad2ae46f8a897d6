"""Raw records: miniSEED and SAC files, and the index that says what each file holds.

Every source hands its waveforms over as a folder with one index, ``NET.STA.csv``, a station.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from obspy.io.mseed.core import _is_mseed, _read_mseed
from obspy.io.sac.core import _is_sac, _read_sac

from crustflow.formats.sac import Header, header_facts, read_header
from crustflow.formats.stations import station_codes
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord

INDEX_FIELDS = [
    "network",
    "station",
    "location",
    "channel",
    "start",
    "end",
    "sample_rate_hz",
    "path",
]


class Segment(NamedTuple):
    """An unbroken run of samples. `start_s` counts from 1970, UTC."""

    location: str
    channel: str
    start_s: float
    sample_rate_hz: float
    counts: Array


def epoch_seconds(times: Any) -> Any:
    """Seconds since 1970 of one time or many. NaT becomes NaN."""
    return (np.asarray(times, "datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")


def read_traces(path: str | Path, headonly: bool = False) -> Any:
    """The ObsPy stream in a miniSEED or SAC file.

    The plug-ins are called directly: `obspy.read` spends longer choosing one than it takes.
    """
    try:
        if _is_mseed(str(path)):
            return _read_mseed(str(path), headonly=headonly)
        if _is_sac(str(path)):
            return _read_sac(str(path), headonly=headonly)
    except Exception as error:  # ObsPy raises many kinds for one cause.
        raise RejectedRecord("unreadable_file", f"{Path(path).name}: {error}") from None
    raise RejectedRecord("unreadable_file", f"{Path(path).name}: neither miniSEED nor SAC")


def index_rows(traces: Iterable[Any], path: str | Path) -> list[tuple[Any, ...]]:
    """The index rows of the traces that the file at `path` holds."""
    headers = (trace.stats for trace in traces)
    return [
        (
            *(head.network, head.station, head.location.strip("- "), head.channel),
            *(head.starttime.datetime, head.endtime.datetime, head.sampling_rate, str(path)),
        )
        for head in headers
    ]


def _as_time(seconds: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=seconds)


def _p_pick(header: Header) -> float:
    """The time of P: `a` or a marker labelled P, or else an unlabelled `a` or `t0`."""
    markers = [name for name in ("a", *(f"t{n}" for n in range(10))) if name in header]
    labelled = [name for name in markers if header.get(f"k{name}", "").upper() in ("P", "IP", "EP")]
    plain = [name for name in markers if name in ("a", "t0") and f"k{name}" not in header]
    return next((header[name] for name in labelled + plain), np.nan)


def index_file(path: Path) -> tuple[list[tuple[Any, ...]], dict[str, Any] | None]:
    """A file's index rows and, if it is SAC, what its header says of station and earthquake."""
    header = read_header(path)
    if header is None:
        return index_rows(read_traces(path, headonly=True), path), None
    start_s, rate = header["reference_s"] + header.get("b", 0), header["sample_rate_hz"]
    end_s = start_s + (header["npts"] - 1) / rate
    if not (-3e9 < start_s <= end_s < 8e9):
        raise RejectedRecord("unreadable_file", f"{path}: the SAC header has no date")
    onset_s = header["reference_s"] + _p_pick(header)
    facts = header_facts(header) | {"start_s": start_s, "end_s": end_s, "onset_s": onset_s}
    codes = facts["network"], facts["station"], header.get("khole", "").strip("-")
    times = _as_time(start_s), _as_time(end_s)
    return [(*codes, header.get("kcmpnm", ""), *times, rate, str(path))], facts


def write_index(rows: list[tuple[Any, ...]], folder: str | Path) -> None:
    """Write one index for each station in `rows`."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    index = pd.DataFrame(rows, columns=INDEX_FIELDS)
    for code, own in index.groupby(station_codes(index)):
        write_table(own, Path(folder) / f"{code}.csv")


class Archive:
    """One station's records, found by time."""

    def __init__(self, folder: str | Path, code: str) -> None:
        file = Path(folder) / f"{code}.csv"
        self.code = code
        self.index = read_table(file) if file.exists() else pd.DataFrame(columns=INDEX_FIELDS)
        self._start_s = epoch_seconds(self.index["start"])
        self._end_s = epoch_seconds(self.index["end"])
        self._paths = self.index["path"].to_numpy()

    def segments(self, start_s: float, end_s: float) -> list[Segment]:
        """Every run of samples that touches the interval."""
        touched = (self._start_s <= end_s) & (self._end_s >= start_s)
        found = []
        for path in dict.fromkeys(self._paths[touched]):
            for trace in read_traces(path):
                head = trace.stats
                if f"{head.network}.{head.station}" != self.code:
                    continue
                first_s = head.starttime.timestamp
                if first_s <= end_s and head.endtime.timestamp >= start_s:
                    location = head.location.strip("- ")
                    found.append(
                        Segment(location, head.channel, first_s, head.sampling_rate, trace.data)
                    )
        return found
