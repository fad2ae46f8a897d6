"""miniSEED through the libmseed that ObsPy ships, a piece of a file at a time.

Building ObsPy's traces takes several times as long as decoding an event's record.
"""

import ctypes
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from obspy.io.mseed import InternalMSEEDError
from obspy.io.mseed.headers import DATATYPES, Selections, SelectTime, clibmseed

from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord

PIECE_BYTES, SHORTEST_RECORD = 2**19, 128
# A sequence number, a quality code, twelve letters of codes, and an hour and minute in range.
DATA_RECORD = re.compile(rb"[\d \0]{6}[DRQM][ \0][\0 -~]{12}.{4}[\0-\x17][\0-\x3b]", re.DOTALL)
VOLUME = re.compile(rb"\d{6}V ")
_Allocator = ctypes.CFUNCTYPE(ctypes.c_longlong, ctypes.c_int, ctypes.c_char)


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
    """Whether a file's first bytes are those of miniSEED 2 or of a full SEED volume."""
    return bool(DATA_RECORD.match(start) or VOLUME.match(start))


def _next_record(file: BinaryIO, offset: int) -> int:
    file.seek(offset)
    while (block := file.read(SHORTEST_RECORD)) and not DATA_RECORD.match(block):
        offset += len(block)
    return offset


def pieces(path: str | Path) -> list[tuple[int, int]]:
    """The first byte and the length of parts of a file that can be decoded apart."""
    with Path(path).open("rb") as file:
        size, edges = file.seek(0, 2), [_next_record(file, 0)]
        while edges[-1] < size:
            edges.append(min(_next_record(file, edges[-1] + PIECE_BYTES), size))
    return [(first, last - first) for first, last in pairwise(edges)]


def _linked(pointer: Any) -> Iterator[Any]:
    while pointer:
        yield pointer.contents
        pointer = pointer.contents.next


def _selection(station: str, start_s: float, end_s: float) -> Any:
    window = SelectTime(round(start_s * 1e6), round(end_s * 1e6))
    return Selections(f"*_{station}_*".encode(), ctypes.pointer(window))


def read_runs(
    path: str | Path, piece: tuple[int, int], wanted: tuple[str, float, float] | None = None
) -> list[Run]:
    """The runs in one piece: all without samples, or those of a station between two times."""
    with Path(path).open("rb") as file:
        file.seek(piece[0])
        content = file.read(piece[1])
    # libmseed may look beyond a last record that is cut short.
    buffer = np.frombuffer(content + bytes(SHORTEST_RECORD), np.int8)
    arrays: list[Array] = []

    def allocate(count: int, kind: bytes) -> int:
        arrays.append(np.empty(count, DATATYPES.get(kind, float)))
        return arrays[-1].ctypes.data

    selection, unpack = wanted and _selection(*wanted), wanted is not None
    try:
        listed = clibmseed.readMSEEDBuffer(
            buffer, len(content), selection, unpack, -1, 0, 0, -1, _Allocator(allocate)
        )
    except (InternalMSEEDError, UnicodeDecodeError) as error:
        cause = str(error).splitlines()[-1]
        raise RejectedRecord("unreadable_file", f"{path}: {cause}") from None
    runs, samples = [], iter(arrays)
    for source in _linked(listed):
        names = source.network, source.station, source.location.strip(b"- "), source.channel
        network, station, location, channel = (name.decode("latin-1").strip() for name in names)
        for run in _linked(source.firstSegment):
            counts = next(samples, None)
            if run.samprate > 0 and run.samplecnt > 0 and run.sampletype != b"a":  # Not a log.
                timing = run.starttime, run.endtime, run.samprate
                runs.append(Run(network, station, location, channel, *timing, counts))
    clibmseed.lil_free(listed)
    return runs
