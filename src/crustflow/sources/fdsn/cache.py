"""The download cache: folders of files, each named for the span of time that it answers.

A file appears whole or not at all and is never changed, so jobs can share a cache without locks.
"""

import re
import time
import uuid
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from crustflow.runtime.errors import InputError

DAY_S = 86400
# Data centres still add to recent days, so what they lack of these is not remembered.
SETTLING_DAYS = 7
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
NAME = re.compile(r"(\d{8}T\d{6})_(\d{8}T\d{6})(.*)")
Span = tuple[int, int]


class Entry(NamedTuple):
    """A cached answer for a span of whole seconds since 1970. `tag` is the rest of its name."""

    start_s: int
    end_s: int
    tag: str
    path: Path


def as_date(seconds: float) -> datetime:
    """Seconds since 1970 as zone-free UTC."""
    return (EPOCH + timedelta(seconds=seconds)).replace(tzinfo=None)


def settled_s() -> int:
    """The midnight before which a data centre's holdings are taken as final."""
    return (int(time.time()) // DAY_S - SETTLING_DAYS) * DAY_S


def _seconds(stamp: str) -> int:
    return int(datetime.fromisoformat(stamp + "Z").timestamp())


def entries(folder: Path) -> list[Entry]:
    """What a folder holds, in time order."""
    names = ((NAME.fullmatch(path.name), path) for path in folder.glob("[0-9]*"))
    return sorted(
        Entry(_seconds(name[1]), _seconds(name[2]), name[3], path) for name, path in names if name
    )


def store(folder: Path, span: Span, tag: str, content: bytes) -> Entry:
    """Add a file to the cache."""
    path = folder / f"{as_date(span[0]):%Y%m%dT%H%M%S}_{as_date(span[1]):%Y%m%dT%H%M%S}{tag}"
    unfinished = folder / f".{uuid.uuid4().hex}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            unfinished.write_bytes(content)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}). Make room, or change download.cache."
        ) from None
    return Entry(*span, tag, path)


def cover(held: Iterable[Entry], span: Span) -> tuple[list[Entry], list[Span]]:
    """Entries cut so that they tile as much of `span` as they can, and the gaps that are left.

    `held` is in time order.

    >>> found, gaps = cover([Entry(2, 5, "", Path()), Entry(4, 7, "", Path())], (0, 9))
    >>> [entry[:2] for entry in found], gaps
    ([(2, 5), (5, 7)], [(0, 2), (7, 9)])
    """
    reached, end = span
    found, gaps = [], []
    for entry in held:
        if entry.start_s >= end or reached >= end:
            break
        if entry.end_s > reached:
            if entry.start_s > reached:
                gaps.append((reached, entry.start_s))
            first, reached = max(reached, entry.start_s), min(end, entry.end_s)
            found.append(entry._replace(start_s=first, end_s=reached))
    return found, gaps + ([(reached, end)] if reached < end else [])


def cut(span: Span, at: Iterable[int]) -> list[Span]:
    """`span` in pieces.

    >>> cut((0, 9), [4, 20])
    [(0, 4), (4, 9)]
    """
    edges = [span[0], *sorted({edge for edge in at if span[0] < edge < span[1]}), span[1]]
    return [(edges[index], edges[index + 1]) for index in range(len(edges) - 1)]
