"""Earthquake catalogues: cached QuakeML, asked for in spans that the service can manage."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import pandas as pd
from obspy import UTCDateTime

from crustflow.earth.geodesy import wrap_longitude
from crustflow.formats.quakeml import origin_row, origin_table
from crustflow.formats.waveforms import epoch_seconds
from crustflow.runtime.logs import log
from crustflow.sources.fdsn.cache import Entry, Span, as_date, cover, cut, entries, settled_s, store
from crustflow.sources.fdsn.service import BrokenReply, DownloadError, Service, run_requests
from crustflow.sources.fdsn.transport import Reply
from crustflow.sources.fdsn.xml_replies import parse_xml

SHORTEST_SPLIT_S = 3600


def area_parameters(
    circle: tuple[float, float, float] | None, box: tuple[float, float, float, float] | None
) -> list[dict[str, float]]:
    """The parameters of each request. Services disagree on boxes across 180 degrees, so it is cut.

    >>> boxes = area_parameters(None, (50, 56, 170, -160))
    >>> [(box["minlongitude"], box["maxlongitude"]) for box in boxes]
    [(170.0, 180.0), (-180.0, -160.0)]
    """
    if circle and box:
        raise ValueError("Give a circle or a box, not both.")
    if circle:
        values = (float(circle[0]), float(wrap_longitude(circle[1])), float(circle[2]))
        return [dict(zip(("latitude", "longitude", "maxradius"), values, strict=True))]
    if not box:
        return [{}]
    west = float(wrap_longitude(box[2]))
    east = round(west + ((box[3] - box[2]) % 360 or 360), 9)
    sides = [(west, east)] if east <= 180 else [(west, 180.0), (-180.0, round(east - 360, 9))]
    latitudes = {"minlatitude": float(box[0]), "maxlatitude": float(box[1])}
    return [latitudes | {"minlongitude": low, "maxlongitude": high} for low, high in sides]


def quakeml_rows(body: bytes) -> pd.DataFrame:
    """Preferred origins and magnitudes. ObsPy would take a minute over a long catalogue."""
    events = parse_xml(body, "QuakeML").iterfind("{*}eventParameters/{*}event")
    try:
        return origin_table(map(origin_row, events))
    except ValueError:
        raise BrokenReply("the reply is not valid QuakeML") from None


def _accept(reply: Reply) -> tuple[bytes, pd.DataFrame]:
    return reply.body, quakeml_rows(reply.body)


@dataclass
class EventQuery:
    """The events of one area, in a span of time and a range of magnitude."""

    root: Path
    service: Service
    span: Span
    magnitude: tuple[float, float]
    area: dict[str, float]
    arrivals: bool

    def __post_init__(self) -> None:
        area = "_".join(f"{name}{value!r}" for name, value in self.area.items()) or "world"
        name = area + ("_arrivals" if self.arrivals else "")
        self._folder = self.service.provider.folder(self.root) / "events" / name
        self._rows: dict[Path, pd.DataFrame] = {}
        self._fetched: list[Entry] = []
        self._unsettled: dict[Path, bytes] = {}

    def _usable(self, entry: Entry) -> bool:
        """Whether a cached reply touches this query, takes in its magnitudes and can be read."""
        magnitudes, _, kind = entry.tag.rpartition(".")
        if kind not in ("xml", "nodata") or entry.start_s >= self.span[1]:
            return False
        low, high = map(float, magnitudes[1:].split("_"))
        if low > self.magnitude[0] or high < self.magnitude[1] or entry.end_s <= self.span[0]:
            return False
        try:
            if kind == "xml":
                self._rows[entry.path] = quakeml_rows(entry.path.read_bytes())
        except BrokenReply:
            log.warning("%s is damaged, and is removed from the cache.", entry.path)
            entry.path.unlink(missing_ok=True)
            return False
        return True

    def _fetch(self, span: Span) -> None:
        limits = dict(zip(("minmagnitude", "maxmagnitude"), self.magnitude, strict=True))
        can_split = span[1] - span[0] > SHORTEST_SPLIT_S
        try:
            answer = self.service.ask(
                f"the events from {as_date(span[0]):%Y-%m-%d}",
                _accept,
                "get_events",
                retries=None,
                final=(504,) if can_split else (),
                starttime=UTCDateTime(span[0]),
                endtime=UTCDateTime(span[1]),
                includearrivals=self.arrivals or None,
                **{name: value for name, value in limits.items() if np.isfinite(value)},
                **self.area,
            )
            # A round count may be a service's silent limit.
            too_many = bool(can_split and answer and len(answer[1]) and len(answer[1]) % 500 == 0)
        except DownloadError as error:
            # USGS answers 400, not 413, above 20,000 events. A long search outlasts a gateway.
            too_many = error.status in (400, 413, 504) and can_split
            if not too_many:
                raise
        if too_many:
            for half in cut(span, [sum(span) // 2]):
                self._fetch(half)
            return
        tag = "_{!r}_{!r}.".format(*self.magnitude) + ("xml" if answer else "nodata")
        body = answer[0] if answer else b""
        if span[1] <= settled_s():
            entry = store(self._folder, span, tag, body)
        else:
            entry = Entry(*span, tag, Path(str(span)))
            self._unsettled[entry.path] = body
        self._fetched.append(entry)
        if answer:
            self._rows[entry.path] = answer[1]

    def _pieces(self) -> Iterator[tuple[Path, pd.DataFrame]]:
        """Each file that answers part of the query, with the rows taken from it."""
        found, gaps = cover(filter(self._usable, entries(self._folder)), self.span)
        years = range(as_date(self.span[0]).year, as_date(min(self.span[1], settled_s())).year + 1)
        edges = [settled_s(), *(int(datetime(y, 1, 1, tzinfo=UTC).timestamp()) for y in years)]
        spans = [span for gap in gaps for span in cut(gap, edges)]
        run_requests([(self.service, partial(self._fetch, span)) for span in spans], "Events")
        for entry in sorted(found + self._fetched):
            if entry.path in self._rows:
                rows = self._rows[entry.path].dropna(subset=["time", "latitude", "longitude"])
                time_s = epoch_seconds(rows["time"])
                rows = rows[(time_s >= entry.start_s) & (time_s < entry.end_s)]
                if np.isfinite(self.magnitude).any():
                    rows = rows[rows["magnitude"].between(*self.magnitude)]
                yield entry.path, rows

    def tables(self) -> list[pd.DataFrame]:
        """The events as rows."""
        return [rows for _, rows in self._pieces()]

    def events(self) -> list[Any]:
        """The events as ObsPy reads them."""
        found = []
        for path, rows in self._pieces():
            wanted = set(rows["public_id"])
            body = self._unsettled.get(path) or path.read_bytes()
            catalog = obspy.read_events(io.BytesIO(body.lstrip()), format="QUAKEML")
            found += [event for event in catalog if str(event.resource_id) in wanted]
        return found
