"""Taking a miniSEED 2 or 3 reply apart into its records, without decoding or changing a sample.

ObsPy's reader forgives a cut or a tail of HTML, and its header parser takes seconds over a day.
"""

import struct
from datetime import date
from functools import cache
from typing import NamedTuple

HEADER_BYTES = 48
HEADERS = {order: struct.Struct(f"{order}HHBBBxHHhhB3xi2xH") for order in "><"}
TIME_IS_CORRECTED = 0x02
VERSION_3, HEADER_3 = b"MS\x03", struct.Struct("<4xIHHBBBxdI5xBHI")


class Record(NamedTuple):
    """One record. `end_s` is when the sample after its last is due."""

    codes: tuple[str, str, str, str]
    start_s: float
    end_s: float
    period_s: float
    content: memoryview


@cache
def _codes(field: bytes) -> tuple[str, str, str, str]:
    text = field.decode("ascii", errors="replace").replace("\0", " ")
    return text[10:12].strip(), text[:5].strip(), text[5:7].strip("- "), text[7:10].strip()


@cache
def _new_year_s(year: int) -> int:
    return (date(year, 1, 1) - date(1970, 1, 1)).days * 86400


def _record_at(body: bytes, at: int) -> Record | None:
    """The record whose header is at `at` (SEED manual 2.4, chapter 8), if it is all there."""
    if body.startswith(VERSION_3, at):
        return _version_3_at(body, at)
    if body[at + 6] not in b"DRQM" or body[at : at + 6].strip(b"0123456789 \0"):
        return None
    for order in "><":
        fields = HEADERS[order].unpack_from(body, at + 20)
        if 1900 <= fields[0] <= 2100 and 1 <= fields[1] <= 366:
            break
    else:
        return None
    year, day, hour, minute, second, ticks, count, factor, times, flags, shift, blockette = fields
    # Blockette 1000 gives the record's length.
    while True:
        kind, following, power = struct.unpack_from(f"{order}HH2xB", body, at + blockette)
        if kind == 1000:
            break
        if following <= blockette:
            return None
        blockette = following
    if power < 7 or at + 2**power > len(body):
        return None
    ticks += 0 if flags & TIME_IS_CORRECTED else shift
    start_s = _new_year_s(year) + (day - 1) * 86400 + hour * 3600 + minute * 60 + second
    start_s += ticks / 1e4
    period_s = (1 / factor if factor > 0 else -factor) * (1 / times if times > 0 else -times or 1)
    content = memoryview(body)[at : at + 2**power]
    codes = _codes(body[at + 8 : at + 20])
    return Record(codes, start_s, start_s + count * period_s, period_s, content)


def _version_3_at(body: bytes, at: int) -> Record | None:
    """The same for the fixed header of FDSN miniSEED 3, which a source identifier follows."""
    nanoseconds, year, day, hour, minute, second, rate, count, *lengths = HEADER_3.unpack_from(
        body, at
    )
    named_at = at + HEADER_3.size
    end, name = named_at + sum(lengths), body[named_at : named_at + lengths[0]]
    parts = name.decode("ascii", errors="replace").removeprefix("FDSN:").split("_")
    if end > len(body) or len(parts) != 6 or not 1900 <= year <= 2100:
        return None
    start_s = _new_year_s(year) + (day - 1) * 86400 + hour * 3600 + minute * 60 + second
    start_s += nanoseconds / 1e9
    period_s = 1 / rate if rate > 0 else -rate
    codes = parts[0], parts[1], parts[2].strip("- "), "".join(parts[3:])
    return Record(codes, start_s, start_s + count * period_s, period_s, memoryview(body)[at:end])


def split_records(body: bytes) -> tuple[list[Record], bool]:
    """The sound records at the start of `body`, and whether they make up all of it."""
    records: list[Record] = []
    at = 0
    while at + HEADER_BYTES <= len(body):
        try:
            record = _record_at(body, at)
        except struct.error:
            break
        if record is None:
            break
        records.append(record)
        at += len(record.content)
    # An error page that follows a cut may have filled up the last record.
    return (records, True) if at == len(body) else (records[:-1], False)


def join_records(records: list[Record]) -> bytes:
    """A file of the records. Any of version 3 lead, so that its first bytes say how to index it."""
    ordered = sorted(records, key=lambda record: record.content[:3] != VERSION_3)
    return b"".join(record.content for record in ordered)


def unbroken(records: list[Record]) -> list[Record]:
    """One channel's records as runs without a gap. A run has the content of its first record."""
    runs: list[Record] = []
    for record in sorted(records, key=lambda record: record.start_s):
        if runs and abs(record.start_s - runs[-1].end_s) < record.period_s / 2:
            runs[-1] = runs[-1]._replace(end_s=record.end_s)
        elif record.end_s > record.start_s:
            runs.append(record)
    return runs
