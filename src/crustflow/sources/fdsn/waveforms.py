"""The cache of raw miniSEED, one file a channel and span, and the fetching of what it lacks."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from crustflow.formats.waveforms import index_rows, read_traces
from crustflow.runtime.errors import RejectedRecord
from crustflow.runtime.logs import log
from crustflow.sources.fdsn.bulk import DATA, NO_DATA, NO_DATA_WITH_LOGIN, Channel, bundles, request
from crustflow.sources.fdsn.cache import DAY_S, Entry, Span, as_date, cover, cut, entries
from crustflow.sources.fdsn.missing import FAILED, RESTRICTED, Missing
from crustflow.sources.fdsn.providers import login_advice
from crustflow.sources.fdsn.records import VERSION_3, split_records, unbroken
from crustflow.sources.fdsn.service import Service, run_requests


class Fetched(NamedTuple):
    """Rows for `formats.waveforms.write_index`, and the windows that a centre did not send."""

    rows: list[tuple[Any, ...]]
    missing: list[Missing]


def _rows_of(path: Path) -> list[tuple[Any, ...]]:
    with path.open("rb") as file:
        if file.read(len(VERSION_3)) != VERSION_3:
            return index_rows(read_traces(path, headonly=True), path)
    records, whole = split_records(path.read_bytes())  # ObsPy reads only version 2.
    if not whole:
        raise RejectedRecord("unreadable_file", path.name)
    return [
        (*codes, as_date(start_s), as_date(end_s - period_s), 1 / period_s, str(path))
        for codes, start_s, end_s, period_s, _ in unbroken(records)
    ]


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
    """The cached waveforms of every provider. `closed` holds each channel's restricted epochs."""

    def __init__(
        self,
        root: Path,
        service_of: Callable[[str], Service],
        closed: Mapping[Channel, list[Span]],
    ) -> None:
        self._root = root
        self._service_of = service_of
        self._closed = closed

    def _folder(self, channel: Channel) -> Path:
        folder = self._service_of(channel[0]).provider.folder(self._root)
        return folder / "waveforms" / ".".join(channel[:2]) / ".".join(channel)

    def look_up(
        self, channel: Channel, spans: list[Span]
    ) -> tuple[list[Entry], list[Span], list[Span]]:
        """The files that hold parts of the spans, the parts to ask for, and the closed parts."""
        held = entries(self._folder(channel))
        found, gaps = _cover_all([one for one in held if one.tag == DATA], _tidy(spans))
        gaps = _cover_all([one for one in held if one.tag == NO_DATA_WITH_LOGIN], gaps)[1]
        if self._service_of(channel[0]).has_credentials:
            return found, gaps, []
        epochs = [Entry(*span, "", Path()) for span in sorted(self._closed.get(channel, []))]
        closed, gaps = _cover_all(epochs, gaps)
        gaps = _cover_all([one for one in held if one.tag == NO_DATA], gaps)[1]
        return found, gaps, [(one.start_s, one.end_s) for one in closed]

    def _index(self, found: list[Entry], rows: dict[Path, list[Any]]) -> list[Entry]:
        """Add the files' index rows. Those that cannot be read are removed, and returned."""
        for path in dict.fromkeys(entry.path for entry in found if entry.path not in rows):
            try:
                rows[path] = _rows_of(path)
            except RejectedRecord:
                log.warning("%s is damaged, and is removed from the cache.", path)
                path.unlink(missing_ok=True)
        return [entry for entry in found if entry.path not in rows]

    def fetch(self, wanted: dict[Channel, list[Span]]) -> Fetched:
        """Index rows for the spans of each channel, after fetching what the cache lacks."""
        rows: dict[Path, list[Any]] = {}
        missing: list[Missing] = []
        by_station = defaultdict(list)
        for channel, spans in wanted.items():
            found, gaps, closed = self.look_up(channel, spans)
            if self._index(found, rows):
                _, gaps, closed = self.look_up(channel, spans)
            folder, provider = self._folder(channel), self._service_of(channel[0]).provider
            for gap in gaps:
                by_station[channel[:2]].append((channel, gap, folder))
            detail = f"{provider.name} lists this epoch as closed. {login_advice(provider)}"
            missing += [Missing(*channel, *span, RESTRICTED, detail, False) for span in closed]
        tasks = []
        for (network, _), lines in by_station.items():
            service = self._service_of(network)
            tasks += [(service, partial(request, service, one, missing)) for one in bundles(lines)]
        run_requests(tasks, "Waveforms")
        listed: list[Path] = []
        for channel, spans in wanted.items():
            found = self.look_up(channel, spans)[0]
            missing += [
                Missing(*channel, one.start_s, one.end_s, FAILED, "The records arrived unreadable.")
                for one in self._index(found, rows)
            ]
            listed += [entry.path for entry in found if entry.path in rows]
        return Fetched(
            [row for path in dict.fromkeys(listed) for row in rows[path]], sorted(missing)
        )


def _cover_all(held: list[Entry], spans: list[Span]) -> tuple[list[Entry], list[Span]]:
    reach = list(accumulate((entry.end_s for entry in held), max))
    found, gaps = [], []
    for span in spans:
        near = (held[index] for index in range(bisect_right(reach, span[0]), len(held)))
        pieces, missing = cover(near, span)
        found += pieces
        gaps += missing
    return found, gaps
