"""Bulk requests for waveforms, and what is done when one is cut short or keeps failing.

A cut reply can look just like a short record or a line without data. So whatever a reply leaves
out is asked for again, until it arrives or the centre answers 204.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from obspy import UTCDateTime

from crustflow.sources.fdsn.cache import DAY_S, Span, cut, entries, settled_s, store
from crustflow.sources.fdsn.missing import FAILED, RESTRICTED, Missing
from crustflow.sources.fdsn.records import Record, join_records, split_records
from crustflow.sources.fdsn.service import RESUME, BrokenReply, CentreDown, DownloadError, Service
from crustflow.sources.fdsn.transport import Reply

MAX_LINES = 50
# How far one line is halved in time: when it is too large, and when it keeps failing.
SHORTEST_SPLIT_S, SHORTEST_FAILURE_S = 60, 3600
REFUSALS = (401, 403)
DATA = ".mseed"
# Centres hide restricted data behind 204, so "no data" without a login says nothing about with one.
NO_DATA, NO_DATA_WITH_LOGIN = ".nodata", ".login.nodata"
Channel = tuple[str, str, str, str]
# A channel, a span that the cache lacks of it, and its folder there.
Wanted = tuple[Channel, Span, Path]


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
        store(line.folder, (start, end), DATA, join_records(line.records))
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


def _any_record(reply: Reply) -> None:
    if not split_records(reply.body)[0]:
        raise BrokenReply("the reply is not miniSEED")


def _known_good(line: _Line) -> tuple[Channel, Span] | None:
    """The start of a window that this centre has sent before, of another station if possible."""
    own = line.folder.parent
    for station in sorted(own.parent.glob("*"), key=lambda folder: folder == own):
        for folder in station.glob("*.*.*.*"):
            for start_s, end_s, tag, _ in entries(folder):
                if tag == DATA:
                    network, name, location, channel = folder.name.split(".")
                    return (network, name, location, channel), (start_s, min(end_s, start_s + 60))
    return None


def _require_working(service: Service, line: _Line, error: DownloadError) -> None:
    """Tell a bad window from an outage, by a small request that a working centre answers."""
    nothing = (line.channel[0], "ZZZZZ", *line.channel[2:]), (DAY_S, DAY_S + 60)
    channel, span = (error.status not in REFUSALS and _known_good(line)) or nothing
    bulk = [(*channel, *map(UTCDateTime, span))]
    try:
        service.ask("a trial window", _any_record, "get_waveforms_bulk", retries=1, bulk=bulk)
    except DownloadError as second:
        # A window that came with a login may be refused now, by a centre that works.
        if second.status not in REFUSALS or (channel, span) == nothing:
            raise CentreDown(str(error), error.status) from None


def _give_up(line: _Line, service: Service, reason: str, detail: str) -> Missing:
    """Cache the part of a line that has arrived, and say what is left."""
    start_s, end_s = line.span
    if line.records and math.floor(line.next_s) > start_s:
        line.span = (start_s, start_s := math.floor(line.next_s))
        _keep(line, service)
    return Missing(*line.channel, start_s, end_s, reason, detail)


def _halves(lines: list[_Line], shortest_s: float) -> list[list[_Line]]:
    """Two smaller requests, by lines or else by time, or none."""
    if len(lines) > 1:
        return [lines[: len(lines) // 2], lines[len(lines) // 2 :]]
    (line,) = lines
    spans = cut(line.span, [sum(line.span) // 2])
    can_split = line.span[1] - line.span[0] > shortest_s
    return [[_Line(line.channel, span, line.folder)] for span in spans if can_split]


def _after_failure(
    service: Service, lines: list[_Line], error: DownloadError, is_part: bool
) -> list[Missing]:
    if error.status == 413 and (halves := _halves(lines, SHORTEST_SPLIT_S)):
        return [one for half in halves for one in _fetch(service, half, is_part)]
    is_refused = error.status in REFUSALS
    halves = _halves(lines, math.inf if is_refused else SHORTEST_FAILURE_S)
    if not is_part or not (halves or is_refused):
        _require_working(service, lines[0], error)
    if halves:
        return [one for half in halves for one in _fetch(service, half, is_part=True)]
    detail = str(error).removesuffix(RESUME).strip()
    return [_give_up(lines[0], service, RESTRICTED if is_refused else FAILED, detail)]


def _fetch(service: Service, lines: list[_Line], is_part: bool = False) -> list[Missing]:
    """`is_part` means that the whole request has used up its retries, and the centre works."""
    what = "the waveforms of {}.{}".format(*lines[0].channel)
    while lines:
        bulk = [(*one.channel, UTCDateTime(one.next_s), UTCDateTime(one.span[1])) for one in lines]
        accept, retries = partial(_share_out, lines, service), 0 if is_part else None
        try:
            left = service.ask(what, accept, "get_waveforms_bulk", retries, bulk=bulk)
        except CentreDown:
            raise
        except DownloadError as error:
            return _after_failure(service, lines, error, is_part)
        except _NothingInside:
            if halves := _halves(lines, math.inf):
                return [one for half in halves for one in _fetch(service, half, is_part)]
            detail = f"{service.provider.name} sent {what} only for times other than those asked."
            return [_give_up(lines[0], service, FAILED, detail)]
        if left is None:
            for line in lines:
                _keep(line, service)
        lines = left or []
    return []


def request(service: Service, wanted: list[Wanted], missing: list[Missing]) -> None:
    """Fetch one bundle into the cache, and add to `missing` what a working centre does not send."""
    # Lines are made here so that their records are freed as soon as the request is done.
    missing += _fetch(service, [_Line(*one) for one in wanted])


def bundles(wanted: list[Wanted]) -> Iterator[list[Wanted]]:
    """One station's lines in requests of at most 50 lines and one channel-day."""
    bundle: list[Wanted] = []
    total_s = 0
    for line in sorted(wanted, key=lambda line: (line[1], line[0])):
        length_s = line[1][1] - line[1][0]
        if bundle and (len(bundle) == MAX_LINES or total_s + length_s > DAY_S):
            yield bundle
            bundle, total_s = [], 0
        bundle.append(line)
        total_s += length_s
    yield bundle
