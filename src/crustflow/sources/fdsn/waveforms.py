"""Waveforms: bulk requests into a cache of raw miniSEED, one file a channel and span.

A cut reply can look just like a short record or a line without data. So whatever a reply leaves
out is asked for again, until it arrives or the centre answers 204.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

from obspy import UTCDateTime

from crustflow.formats.waveforms import index_rows, read_traces
from crustflow.runtime.errors import RejectedRecord
from crustflow.runtime.logs import log
from crustflow.sources.fdsn.cache import DAY_S, Entry, Span, cover, cut, entries, settled_s, store
from crustflow.sources.fdsn.records import Record, split_records
from crustflow.sources.fdsn.service import BrokenReply, DownloadError, Service, run_requests
from crustflow.sources.fdsn.transport import Reply

MAX_LINES = 50
SHORTEST_SPLIT_S = 60
DATA = ".mseed"
# Centres hide restricted data behind 204, so "no data" without a login says nothing about with one.
NO_DATA, NO_DATA_WITH_LOGIN = ".nodata", ".login.nodata"
Channel = tuple[str, str, str, str]


@dataclass(eq=False)
class _Line:
    """One line of a bulk request, and what has arrived for it."""

    channel: Channel
    span: Span
    folder: Path
    records: list[Record] = field(default_factory=list)

    @property
    def next_s(self) -> float:
        """Where the part that is still wanted begins: between two samples, if any arrived."""
        ends = (record.end_s - record.period_s / 2 for record in self.records)
        return max(ends, default=self.span[0])

    @property
    def complete(self) -> bool:
        return any(record.end_s + record.period_s / 2 > self.span[1] for record in self.records)


def _keep(line: _Line, service: Service) -> None:
    """Cache a line of which the centre has no more."""
    start, end = line.span
    if not line.complete and end > settled_s():
        end = math.floor(line.next_s)
    if line.records and end > start:
        store(line.folder, (start, end), DATA, b"".join(record.content for record in line.records))
    elif end > start:
        tag = NO_DATA_WITH_LOGIN if service.has_credentials else NO_DATA
        store(line.folder, (start, end), tag, b"")


def _share_out(lines: list[_Line], service: Service, reply: Reply) -> list[_Line]:
    """Give each line its records, cache those that are done, and return the others."""
    records, sound = split_records(reply.body)
    by_channel = defaultdict(list)
    for record in records:
        by_channel[record.codes].append(record)
    if not any(line.channel in by_channel for line in lines):
        raise BrokenReply("the reply is not the miniSEED that was asked for")
    grew, repeated = False, []
    for line in lines:
        first_s = line.next_s
        touching = [
            record
            for record in by_channel.get(line.channel, [])
            if record.start_s <= line.span[1] and record.end_s > first_s
        ]
        if line.records:
            new = [record for record in touching if record.end_s - record.period_s > first_s]
        else:
            new = touching
        # Replies are not trimmed, so a record near two lines comes twice.
        line.records += {bytes(record.content): record for record in new}.values()
        grew |= bool(new)
        if touching and not new:
            repeated.append(line)
    if not grew and (reply.fault or not sound):
        raise BrokenReply("the reply was cut short")
    # Some servers answer for the time after their last record with that record, and not with 204.
    done = [line for line in lines if line.complete] if grew else repeated
    for line in done:
        _keep(line, service)
    if not grew and not done:
        raise _NothingInside
    return [line for line in lines if line not in done]


class _NothingInside(Exception):
    """A whole reply holds the right channels, but only at other times."""


def _fetch(service: Service, lines: list[_Line]) -> None:
    what = "the waveforms of {}.{}".format(*lines[0].channel)
    while lines:
        bulk = [(*one.channel, UTCDateTime(one.next_s), UTCDateTime(one.span[1])) for one in lines]
        accept = partial(_share_out, lines, service)
        try:
            left = service.ask(what, accept, "get_waveforms_bulk", bulk=bulk)
        except DownloadError as error:
            (start, end), first = lines[0].span, lines[0]
            if error.status != 413 or (len(lines) == 1 and end - start <= SHORTEST_SPLIT_S):
                raise
            if len(lines) == 1:
                halves = cut(first.span, [(start + end) // 2])
                lines = [_Line(first.channel, half, first.folder) for half in halves]
            break
        except _NothingInside:
            if len(lines) > 1:
                break
            log.warning(
                "%s sent %s only for times other than %s. The next download asks again.",
                *(service.provider.name, ".".join(lines[0].channel), bulk[0][4]),
            )
            line = lines[0]
            if line.records and math.floor(line.next_s) > line.span[0]:
                line.span = (line.span[0], math.floor(line.next_s))
                _keep(line, service)
            return
        if left is None:
            for line in lines:
                _keep(line, service)
        lines = left or []
    if lines:
        _fetch(service, lines[: len(lines) // 2])
        _fetch(service, lines[len(lines) // 2 :])


def _request(service: Service, wanted: list[tuple[Channel, Span, Path]]) -> None:
    # Lines are made here so that their records are freed as soon as the request is done.
    _fetch(service, [_Line(*one) for one in wanted])


def _bundles(wanted: list[tuple[Channel, Span, Path]]) -> Iterator[list[Any]]:
    """One station's lines in requests of at most 50 lines and one channel-day."""
    bundle: list[Any] = []
    total_s = 0
    for line in sorted(wanted, key=lambda line: (line[1], line[0])):
        length_s = line[1][1] - line[1][0]
        if bundle and (len(bundle) == MAX_LINES or total_s + length_s > DAY_S):
            yield bundle
            bundle, total_s = [], 0
        bundle.append(line)
        total_s += length_s
    yield bundle


def _tidy(spans: Iterable[Span]) -> list[Span]:
    """Spans with overlaps merged, and any that is longer than a day cut at midnight."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start < merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        elif start < end:
            merged.append((start, end))
    pieces = []
    for start, end in merged:
        midnights = range(start // DAY_S * DAY_S, end, DAY_S) if end - start > DAY_S else ()
        pieces += cut((start, end), midnights)
    return pieces


class WaveformCache:
    """The cached waveforms of every provider."""

    def __init__(self, root: Path, service_of: Callable[[str], Service]) -> None:
        self._root = root
        self._service_of = service_of

    def _folder(self, channel: Channel) -> Path:
        provider = self._service_of(channel[0]).provider
        return (
            self._root / provider.folder / "waveforms" / ".".join(channel[:2]) / ".".join(channel)
        )

    def _look_up(self, channel: Channel, spans: list[Span]) -> tuple[list[Entry], list[Span]]:
        anonymous = not self._service_of(channel[0]).has_credentials
        held = entries(self._folder(channel))
        data = [entry for entry in held if entry.tag == DATA]
        empty = [e for e in held if e.tag == NO_DATA_WITH_LOGIN or (anonymous and e.tag == NO_DATA)]
        found, gaps = _cover_all(data, spans)
        return found, _cover_all(empty, gaps)[1]

    def _index(self, found: list[Entry], rows: dict[Path, list[Any]]) -> bool:
        """Add the files' index rows, and say whether all were readable. The others are removed."""
        readable = True
        for path in dict.fromkeys(entry.path for entry in found if entry.path not in rows):
            try:
                rows[path] = index_rows(read_traces(path, headonly=True), path)
            except RejectedRecord:
                log.warning("%s is damaged, and is removed from the cache.", path)
                path.unlink(missing_ok=True)
                readable = False
        return readable

    def fetch(self, wanted: dict[Channel, list[Span]]) -> list[tuple[Any, ...]]:
        """Index rows for the spans of each channel, after fetching what the cache lacks."""
        wanted = {channel: _tidy(spans) for channel, spans in wanted.items()}
        rows: dict[Path, list[Any]] = {}
        by_station = defaultdict(list)
        for channel, spans in wanted.items():
            found, gaps = self._look_up(channel, spans)
            if not self._index(found, rows):
                gaps = self._look_up(channel, spans)[1]
            folder = self._folder(channel)
            for gap in gaps:
                by_station[channel[:2]].append((channel, gap, folder))
        tasks = []
        for (network, _), lines in by_station.items():
            service = self._service_of(network)
            tasks += [(service, partial(_request, service, bundle)) for bundle in _bundles(lines)]
        run_requests(tasks, "Waveforms")
        listed: list[Path] = []
        for channel, spans in wanted.items():
            found = self._look_up(channel, spans)[0]
            if not self._index(found, rows):
                raise DownloadError(f"{'.'.join(channel)} arrived unreadable. Run again to retry.")
            listed += [entry.path for entry in found]
        return [row for path in dict.fromkeys(listed) for row in rows[path]]


def _cover_all(held: list[Entry], spans: list[Span]) -> tuple[list[Entry], list[Span]]:
    reach = list(accumulate((entry.end_s for entry in held), max))
    found, gaps = [], []
    for span in spans:
        near = (held[index] for index in range(bisect_right(reach, span[0]), len(held)))
        pieces, missing = cover(near, span)
        found += pieces
        gaps += missing
    return found, gaps
