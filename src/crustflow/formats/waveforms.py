"""Raw records: miniSEED and SAC files, and the index that says what each file holds.

Every source hands its waveforms over as a folder with one index, ``NET.STA.csv``, a station.
"""

from collections.abc import Iterable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from obspy.io.mseed.core import _is_mseed, _read_mseed
from obspy.io.sac.core import _is_sac, _read_sac

from crustflow.formats import miniseed, sac
from crustflow.formats.stations import is_station_code, station_codes
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError, RejectedRecord
from crustflow.runtime.logs import log

INDEX_FIELDS = [
    "network", "station", "location", "channel", "start", "end", "sample_rate_hz", "path",
]  # fmt: skip
# A row may add the piece of a miniSEED file that it lies in. Without, it means the whole file.
PIECE_FIELDS = ["first_byte", "byte_count"]
EPOCH = datetime(1970, 1, 1)


class Segment(NamedTuple):
    """An unbroken run of samples. `start_s` counts from 1970, UTC.

    SAC headers can state the direction, which serves where the metadata do not.
    """

    location: str
    channel: str
    start_s: float
    sample_rate_hz: float
    counts: Array
    azimuth_deg: float = np.nan
    dip_deg: float = np.nan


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


def _index_miniseed(path: Path) -> list[tuple[Any, ...]]:
    rows, cause = [], f"{path}: holds no samples"
    for piece in miniseed.pieces(path):
        try:
            runs = miniseed.read_runs(path, piece)
        except RejectedRecord as failure:
            runs, cause = [], failure.detail
            log.info("Skipped %d bytes from byte %d of %s", piece[1], piece[0], cause)
        for run in runs:
            times = (EPOCH + timedelta(microseconds=time) for time in (run.start_us, run.end_us))
            rows.append((*run[:4], *times, run.sample_rate_hz, str(path), *piece))
    if not rows:
        raise RejectedRecord("unreadable_file", cause)
    return rows


def _sac_header(path: str | Path) -> sac.Header | None:
    """The header of a SAC file, and None for miniSEED."""
    with Path(path).open("rb", buffering=0) as file:
        start = file.read(sac.HEADER_BYTES)
    if miniseed.is_miniseed(start):
        return None
    if not sac.is_sac(start):
        raise RejectedRecord("unreadable_file", f"{path}: neither miniSEED 2 nor binary SAC")
    return sac.read_header(path)


def index_file(path: Path) -> tuple[list[tuple[Any, ...]], dict[str, Any] | None]:
    """A file's index rows and, if it is SAC, what its header says of station and earthquake."""
    header = _sac_header(path)
    if header is None:
        return _index_miniseed(path), None
    return index_header(header, path)


def index_header(header: sac.Header, path: Path) -> tuple[list[tuple[Any, ...]], dict[str, Any]]:
    """The index row of a SAC record, and what its header says of station and earthquake."""
    start_s, rate = header["reference_s"] + header.get("b", 0), header["sample_rate_hz"]
    end_s = start_s + (header["npts"] - 1) / rate
    if not (-3e9 < start_s <= end_s < 8e9):
        raise RejectedRecord("unreadable_file", f"{path}: the SAC header has no date")
    onset_s = header["reference_s"] + sac.p_pick(header)
    facts = sac.header_facts(header) | {"start_s": start_s, "end_s": end_s, "onset_s": onset_s}
    codes = facts["network"], facts["station"], header.get("khole", "").strip("-")
    times = (EPOCH + timedelta(seconds=time) for time in (start_s, end_s))
    return [(*codes, sac.channel_code(header), *times, rate, str(path))], facts


def write_index(rows: list[tuple[Any, ...]], folder: str | Path) -> None:
    """Write one index for each station in `rows`."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    fields = INDEX_FIELDS + PIECE_FIELDS
    index = pd.DataFrame([(*row, 0, 0)[: len(fields)] for row in rows], columns=fields)
    for code, own in index.groupby(station_codes(index)):
        if not is_station_code(code):
            raise InputError(f"{own['path'].iloc[0]}: {code!r} is not a station code.")
        write_table(own, Path(folder) / f"{code}.csv")


def samples_around(first_s: float, rate_hz: float, start_s: float, end_s: float) -> tuple[int, int]:
    """The first and the last number of a slice that holds an interval, with samples to spare."""
    return max(0, int((start_s - first_s) * rate_hz) - 1), int((end_s - first_s) * rate_hz) + 3


def header_segment(header: sac.Header, start_s: float, counts: Array) -> Segment:
    """Some samples of the channel that a SAC header describes."""
    return Segment(
        header.get("khole", "").strip("-"),
        sac.channel_code(header),
        start_s,
        header["sample_rate_hz"],
        counts,
        header.get("cmpaz", np.nan),
        header.get("cmpinc", np.nan) - 90,
    )


def _sac_segment(path: str, header: sac.Header, start_s: float, end_s: float) -> Segment:
    first_s, rate = header["reference_s"] + header.get("b", 0), header["sample_rate_hz"]
    first, last = samples_around(first_s, rate, start_s, end_s)
    return header_segment(
        header, first_s + first / rate, sac.read_samples(path, header, first, last)
    )


class Records(Protocol):
    """One station's records, wherever they are kept."""

    def segments(self, start_s: float, end_s: float) -> list[Segment]:
        """Runs of samples that hold all there is of the interval, and perhaps more."""


class Archive:
    """One station's records, found by time. Of a long file, only the part asked for is read."""

    def __init__(self, folder: str | Path, code: str) -> None:
        file = Path(folder) / f"{code}.csv"
        self.code = code
        self.index = read_table(file) if file.exists() else pd.DataFrame(columns=INDEX_FIELDS)
        self._start_s = epoch_seconds(self.index["start"])
        self._end_s = epoch_seconds(self.index["end"])
        self._parts = self.index.reindex(columns=["path", *PIECE_FIELDS], fill_value=0).to_numpy()

    def _read(self, part: tuple[str, int, int], start_s: float, end_s: float) -> list[Segment]:
        path, first_byte, byte_count = part
        if not byte_count and (header := _sac_header(path)):
            return [_sac_segment(path, header, start_s, end_s)]
        network, _, station = self.code.partition(".")
        return [
            Segment(run.location, run.channel, run.start_us / 1e6, run.sample_rate_hz, run.counts)
            for piece in ([(first_byte, byte_count)] if byte_count else miniseed.pieces(path))
            for run in miniseed.read_runs(path, piece, (station, start_s - 1, end_s + 1))
            if run.station == station and run.network in (network, "") and run.counts is not None
            if run.start_us <= end_s * 1e6 and run.end_us >= start_s * 1e6
        ]

    def segments(self, start_s: float, end_s: float) -> list[Segment]:
        """Runs of samples that hold all there is of the interval, and perhaps more."""
        touched = (self._start_s <= end_s) & (self._end_s >= start_s)
        found, failures = [], []
        for part in dict.fromkeys(map(tuple, self._parts[touched])):
            try:
                found += self._read(part, start_s, end_s)
            except RejectedRecord as failure:
                failures.append(failure.detail)
            except OSError as error:
                failures.append(f"{part[0]}: {error.strerror}")
        if failures and not found:
            raise RejectedRecord("unreadable_file", failures[0])
        for detail in failures:
            log.warning("Skipped %s", detail)
        return found
