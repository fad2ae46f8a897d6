"""miniSEED 2 and 3 through libmseed, a piece of a file at a time.

Building ObsPy's traces takes several times as long as decoding an event's record.
"""

import re
from io import BytesIO
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import obspy
from pymseed import MiniSEEDError, MS3TraceList

from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord

PIECE_BYTES, SHORTEST_RECORD = 2**19, 128
# A sequence number, a quality code, the codes, and an hour and minute in range. Some loggers
# leave any byte in the location code.
DATA_RECORD = re.compile(
    rb"[\d \0]{6}[DRQM][ \0][\0 -~]{5}..[\0 -~]{5}.{4}[\0-\x17][\0-\x3b]", re.DOTALL
)
VOLUME = re.compile(rb"\d{6}V ")
RECORD_3 = re.compile(rb"MS\x03.{9}[\0-\x17][\0-\x3b].{26}FDSN:", re.DOTALL)
BLOCKETTE_COUNT = 39
# A station, and the times between which its samples are asked for.
Wanted = tuple[str, float, float] | None


class Run(NamedTuple):
    """Unbroken samples of one channel. Times are in microseconds from 1970."""

    network: str
    station: str
    location: str
    channel: str
    start_us: int
    end_us: int
    sample_rate_hz: float
    counts: Array | None


def is_miniseed(start: bytes) -> bool:
    """Whether a file's first bytes are those of miniSEED or of a full SEED volume."""
    return bool(DATA_RECORD.match(start) or VOLUME.match(start) or RECORD_3.match(start))


def is_version_3(path: str | Path) -> bool:
    """Whether a file is miniSEED 3, which ObsPy does not read."""
    with Path(path).open("rb") as file:
        return RECORD_3.match(file.read(SHORTEST_RECORD)) is not None


def _next_record(file: BinaryIO, offset: int) -> int:
    file.seek(offset)
    while (block := file.read(SHORTEST_RECORD)) and not DATA_RECORD.match(block):
        offset += len(block)
    return offset


def _next_record_3(file: BinaryIO, offset: int) -> int:
    """These records have any length, so one may start at any byte."""
    while True:
        file.seek(offset)
        block = file.read(2**13 + SHORTEST_RECORD)
        if found := RECORD_3.search(block):
            return offset + found.start()
        if len(block) <= 2**13:
            return offset + len(block)
        offset += 2**13


def pieces(path: str | Path) -> list[tuple[int, int]]:
    """The first byte and the length of parts of a file that can be decoded apart."""
    following = _next_record_3 if is_version_3(path) else _next_record
    with Path(path).open("rb") as file:
        size, edges = file.seek(0, 2), [following(file, 0)]
        while edges[-1] < size:
            edges.append(min(following(file, edges[-1] + PIECE_BYTES), size))
    return [(first, last - first) for first, last in pairwise(edges)]


def _selection(station: str, start_s: float, end_s: float) -> dict[str, str]:
    start, end = (f"{np.datetime64(round(time * 1e6), 'us')}Z" for time in (start_s, end_s))
    return {"sourceid": f"*_{station}_*", "starttime": start, "endtime": end}


def _codes(source: str) -> tuple[str, str, str, str]:
    """From FDSN:NET_STA_LOC_B_S_S. A channel of fewer than three letters may stand whole."""
    parts = source.partition(":")[2].split("_")
    if len(parts) > 6:  # miniSEED 2 allows an underscore in a station's code.
        parts[1:-4] = ["_".join(parts[1:-4])]
    network, station, location, *channel = [*parts, "", ""]
    return network, station, location.strip("- "), "".join(channel).strip()


def _libmseed_runs(content: bytes, wanted: Wanted) -> list[Run]:
    options = {"unpack_data": True, **_selection(*wanted)} if wanted else {}
    listed = MS3TraceList.from_buffer(content, skip_not_data=True, **options)
    return [
        Run(
            *_codes(source.sourceid),
            (run.starttime + 500) // 1000,
            (run.endtime + 500) // 1000,
            run.samprate,
            run.np_datasamples.copy() if wanted else None,
        )
        for source in listed
        for run in source
        if run.samprate > 0 and run.samplecnt > 0 and run.sampletype != "t"  # Not a log.
    ]


def _obspy_runs(content: bytes, wanted: Wanted) -> list[Run]:
    traces = obspy.read(BytesIO(content), "MSEED", headonly=not wanted)
    return [
        Run(
            head.network,
            head.station,
            head.location.strip("- "),
            head.channel,
            head.starttime.ns // 1000,
            head.endtime.ns // 1000,
            head.sampling_rate,
            counts if wanted else None,
        )
        for head, counts in ((trace.stats, trace.data) for trace in traces)
        if head.sampling_rate > 0 and head.npts > 0 and counts.dtype.kind != "S"
    ]


def read_runs(path: str | Path, piece: tuple[int, int], wanted: Wanted = None) -> list[Run]:
    """The runs in one piece: all without samples, or those of a station between two times."""
    with Path(path).open("rb") as file:
        file.seek(piece[0])
        content = file.read(piece[1])
    is_version_2 = DATA_RECORD.match(content) is not None
    # ObsPy is slower, but also takes noise records, a broken last one, and those of old volumes
    # that do not state their length.
    try:
        if not is_version_2 or content[BLOCKETTE_COUNT : BLOCKETTE_COUNT + 1] != b"\0":
            return _libmseed_runs(content, wanted)
    except (MiniSEEDError, UnicodeDecodeError) as error:
        if not is_version_2:
            raise RejectedRecord("unreadable_file", f"{path}: {error}") from None
    try:
        return _obspy_runs(content, wanted)
    except Exception as error:  # ObsPy raises many kinds for one cause.
        cause = str(error).strip().rpartition("\n")[2]
        raise RejectedRecord("unreadable_file", f"{path}: {cause}") from None
