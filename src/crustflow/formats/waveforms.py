"""Raw records: files of any format, and the index that says what each file holds.

Every source hands its waveforms over as a folder with one index, ``NET.STA.csv``, a station.
"""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from obspy import Stream, Trace, UTCDateTime
from obspy.io.mseed.core import _is_mseed, _read_mseed
from obspy.io.sac.core import _is_sac, _read_sac

from crustflow.formats import miniseed, sac
from crustflow.formats.moves import recorded_name
from crustflow.formats.obspy_files import other_traces
from crustflow.formats.packed import on_disk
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
# Stands between a file's name and the number of one of its receiver functions.
TRACE_NUMBER = ", trace "
EPOCH = datetime(1970, 1, 1)
ALL_TIME_S = (-3e9, 8e9)


class Segment(NamedTuple):
    """An unbroken run of samples. `start_s` counts from 1970, UTC.

    Headers can state the direction and the counts per unit, which serve where the metadata do not.
    `span_s` is when the whole trace that this was cut from starts and ends, and `back_azimuth_deg`
    is that of the earthquake it was cut for.
    """

    location: str
    channel: str
    start_s: float
    sample_rate_hz: float
    counts: Array
    azimuth_deg: float = np.nan
    dip_deg: float = np.nan
    gain: float = np.nan
    span_s: tuple[float, float] = (np.nan, np.nan)
    back_azimuth_deg: float = np.nan


def epoch_seconds(times: Any) -> Any:
    """Seconds since 1970 of one time or many. NaT becomes NaN."""
    return (np.asarray(times, "datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")


def _miniseed_3_stream(path: str | Path) -> Any:
    runs = [
        run
        for piece in miniseed.pieces(path)
        for run in miniseed.read_runs(path, piece, ("*", *ALL_TIME_S))
    ]
    names = ("network", "station", "location", "channel")
    heads = [
        dict(zip(names, run, strict=False))
        | {"starttime": UTCDateTime(ns=run.start_us * 1000), "sampling_rate": run.sample_rate_hz}
        for run in runs
    ]
    return Stream([Trace(run.counts, head) for run, head in zip(runs, heads, strict=True)])


def read_traces(path: str | Path, headonly: bool = False) -> Any:
    """The ObsPy stream in a miniSEED or SAC file.

    The plug-ins are called directly: `obspy.read` spends longer choosing one than it takes.
    """
    try:
        if miniseed.is_version_3(path):
            return _miniseed_3_stream(path)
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
    file = on_disk(path)
    rows, cause = [], f"{path}: holds no samples"
    for piece in miniseed.pieces(file):
        try:
            runs = miniseed.read_runs(file, piece)
        except RejectedRecord as failure:
            runs, cause = [], failure.detail
            log.info("Skipped %d bytes from byte %d of %s", piece[1], piece[0], cause)
        for run in runs:
            times = (EPOCH + timedelta(microseconds=time) for time in (run.start_us, run.end_us))
            rows.append((*run[:4], *times, run.sample_rate_hz, str(path), *piece))
    if not rows:
        raise RejectedRecord("unreadable_file", cause)
    return rows


def _form(file: Path) -> str:
    with file.open("rb", buffering=0) as stream:
        start = stream.read(sac.HEADER_BYTES)
    return "miniSEED" if miniseed.is_miniseed(start) else "SAC" if sac.is_sac(start) else "other"


def file_traces(path: str | Path) -> list[tuple[sac.Header, Callable[[int, int], Array]]]:
    """Each trace of a file that is not miniSEED: its header, and what reads a slice of it."""
    file = on_disk(path)
    if header := sac.read_header(file):
        return [(header, partial(sac.read_samples, file, header))]
    return [(header, partial(_slice, samples)) for header, samples in other_traces(file)]


def _slice(samples: Array, first: int, last: int) -> Array:
    return samples[first:last]


def index_file(path: Path) -> tuple[list[tuple[Any, ...]], list[dict[str, Any]]]:
    """A file's index rows, and what any headers say of station and earthquake."""
    if _form(on_disk(path)) == "miniSEED":
        return _index_miniseed(path), []
    indexed = [index_header(header, path) for header, _ in file_traces(path)]
    return [rows[0] for rows, _ in indexed], [facts for _, facts in indexed]


def index_header(header: sac.Header, path: Path) -> tuple[list[tuple[Any, ...]], dict[str, Any]]:
    """The index row of a SAC record, and what its header says of station and earthquake."""
    start_s, rate = header["reference_s"] + header.get("b", 0), header["sample_rate_hz"]
    end_s = start_s + (header["npts"] - 1) / rate
    if not (ALL_TIME_S[0] < start_s <= end_s < ALL_TIME_S[1]):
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


def header_segments(
    header: sac.Header, read: Callable[[int, int], Array], start_s: float, end_s: float
) -> list[Segment]:
    """The runs of a trace around an interval. `read` gives a slice of it, with NaN in any gaps."""
    first_s, rate = header["reference_s"] + header.get("b", 0), header["sample_rate_hz"]
    span_s = first_s, first_s + (header["npts"] - 1) / rate
    if not (span_s[0] <= end_s and span_s[1] >= start_s):
        return []
    first, last = samples_around(first_s, rate, start_s, end_s)
    counts = read(first, last)
    whole = Segment(
        header.get("khole", "").strip("-"),
        sac.channel_code(header),
        first_s,
        rate,
        counts,
        azimuth_deg=header.get("cmpaz", np.nan),
        dip_deg=header.get("cmpinc", np.nan) - 90,
        gain=1 / (header.get("calib") or np.nan),
        span_s=span_s,
        back_azimuth_deg=header.get("baz", np.nan),
    )
    sound = np.isfinite(counts).all()
    runs = [slice(0, None)] if sound else np.ma.clump_unmasked(np.ma.masked_invalid(counts))
    return [
        whole._replace(start_s=first_s + (first + run.start) / rate, counts=counts[run])
        for run in runs
    ]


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
        self._names = self.index[["location", "channel"]].to_numpy()

    def _is_own(self, network: str, station: str) -> bool:
        own_network, _, own = self.code.partition(".")
        return station in (own, recorded_name(own)) and network in (own_network, "")

    def _span(self, run: miniseed.Run, rows: Array) -> tuple[float, float]:
        """That of the row that a run was cut from."""
        for row in rows:
            first_s, last_s = self._start_s[row], self._end_s[row]
            holds = first_s - 0.01 <= run.start_us / 1e6 and run.end_us / 1e6 <= last_s + 0.01
            if holds and tuple(self._names[row]) == run[2:4]:
                return first_s, last_s
        return np.nan, np.nan

    def _read(self, rows: Array, start_s: float, end_s: float) -> list[Segment]:
        """From the file, or the piece of one, that these rows of the index share."""
        path, first_byte, byte_count = self._parts[rows[0]]
        file = on_disk(path)
        if not byte_count and _form(file) != "miniSEED":
            return [
                segment
                for header, read in file_traces(file)
                if self._is_own(*sac.station_of(header))
                for segment in header_segments(header, read, start_s, end_s)
            ]
        wanted = recorded_name(self.code.partition(".")[2]), start_s - 1, end_s + 1
        return [
            Segment(
                run.location,
                run.channel,
                run.start_us / 1e6,
                run.sample_rate_hz,
                run.counts,
                span_s=self._span(run, rows),
            )
            for piece in ([(first_byte, byte_count)] if byte_count else miniseed.pieces(file))
            for run in miniseed.read_runs(file, piece, wanted)
            if self._is_own(run.network, run.station) and run.counts is not None
            if run.start_us <= end_s * 1e6 and run.end_us >= start_s * 1e6
        ]

    def segments(self, start_s: float, end_s: float) -> list[Segment]:
        """Runs of samples that hold all there is of the interval, and perhaps more."""
        touched = (self._start_s <= end_s) & (self._end_s >= start_s)
        found, failures = [], []
        parts: dict[tuple[Any, ...], list[int]] = {}
        for row in np.flatnonzero(touched).tolist():
            parts.setdefault(tuple(self._parts[row]), []).append(row)
        for part, rows in parts.items():
            try:
                found += self._read(np.array(rows), start_s, end_s)
            except RejectedRecord as failure:
                failures.append(failure.detail)
            except OSError as error:
                failures.append(f"{part[0]}: {error.strerror}")
        if failures and not found:
            raise RejectedRecord("unreadable_file", failures[0])
        for detail in failures:
            log.warning("Skipped %s", detail)
        return found
