"""The way in to the data centres of a region."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import pandas as pd

from crustflow.config.data import STATION_PATTERN, DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.formats.events import EVENT_COLUMNS, tidy_events
from crustflow.formats.stations import (
    STATION_COLUMNS,
    Metadata,
    channel_table,
    read_stations,
    station_codes,
    tidy_stations,
)
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.paths import resolve_path
from crustflow.sources.fdsn.bulk import Channel
from crustflow.sources.fdsn.cache import Span, as_date
from crustflow.sources.fdsn.events import EventQuery, area_parameters
from crustflow.sources.fdsn.missing import missing_table, summary
from crustflow.sources.fdsn.providers import (
    Provider,
    event_provider,
    network_providers,
    provider_of,
)
from crustflow.sources.fdsn.service import DownloadError, Service, run_requests
from crustflow.sources.fdsn.stations import StationQuery
from crustflow.sources.fdsn.waveforms import Fetched, WaveformCache
from crustflow.sources.fdsn.windows import Window, check_codes, epoch_spans, is_pattern, whole_span

Circle = tuple[float, float, float]
Box = tuple[float, float, float, float]


class DataCentres:
    """The providers that `data` names, behind the cache in `download`.

    What the cache holds is never asked for again, and making this object connects to nothing. A
    centre that fails raises `DownloadError`, an `InputError`: it is never taken for "no data".
    `start` and `end` default to those of `data`. A rule that uses this declares
    ``resources: downloads=1``, so that the cap on connections holds across jobs.
    """

    def __init__(self, data: DataSettings, download: DownloadSettings) -> None:
        self.data = data
        self.download = download
        self._root = resolve_path(download.cache)
        self._providers = network_providers(data)
        self._services: dict[Provider, Service] = {}
        self._closed: dict[Channel, list[Span]] = defaultdict(list)

    def _service(self, provider: Provider) -> Service:
        if provider not in self._services:
            self._services[provider] = Service(provider, self.download)
        return self._services[provider]

    def _service_of(self, network: str) -> Service:
        return self._service(provider_of(network, self._providers))

    def folder_of(self, network: str) -> Path:
        """The folder in the cache of the provider that is asked for a network."""
        return provider_of(network, self._providers).folder(self._root)

    def _dates(self, start: Any, end: Any) -> Span:
        start = self.data.start if start is None else start
        end = self.data.end if end is None else end
        if start is None or end is None:
            raise InputError("source fdsn needs data.start and data.end, such as 2005-01-01.")
        return whole_span(start, end)

    def _event_queries(
        self,
        span: Span,
        magnitude: tuple[float, float] | None,
        areas: list[dict[str, float]],
        arrivals: bool,
    ) -> list[EventQuery]:
        service = self._service(event_provider(self.data, arrivals))
        low, high = map(float, magnitude or (-np.inf, np.inf))
        return [
            EventQuery(self._root, service, span, (low, high), area, arrivals) for area in areas
        ]

    def events(
        self,
        start: Any = None,
        end: Any = None,
        magnitude: tuple[float, float] | None = None,
        circle: Circle | None = None,
        box: Box | None = None,
    ) -> pd.DataFrame:
        """The event table from the event service.

        `circle` is latitude, longitude and radius in degrees. `box` is south, north, west and
        east, and may cross 180 degrees.
        """
        areas = area_parameters(circle, box)
        queries = self._event_queries(self._dates(start, end), magnitude, areas, arrivals=False)
        tables = [table for query in queries for table in query.tables()]
        names = [column.name for column in EVENT_COLUMNS]
        events = pd.concat(tables).drop_duplicates() if tables else pd.DataFrame(columns=names)
        return tidy_events(events.reindex(columns=names))

    def catalog(
        self,
        start: Any = None,
        end: Any = None,
        magnitude: tuple[float, float] | None = None,
        circle: Circle | None = None,
        box: Box | None = None,
        arrivals: bool = True,
    ) -> Any:
        """The same events as an ObsPy catalogue in time order, with their arrivals and picks."""
        areas = area_parameters(circle, box)
        queries = self._event_queries(self._dates(start, end), magnitude, areas, arrivals)
        found = {str(event.resource_id): event for query in queries for event in query.events()}
        events = sorted(found.values(), key=lambda e: (e.preferred_origin() or e.origins[0]).time)
        if arrivals and events and not any(event.picks for event in events):
            log.warning("%s sent events but no picks.", queries[0].service.provider.name)
        return obspy.Catalog(events)

    def _listed_stations(self) -> tuple[list[str], dict[str, Any]]:
        """The codes in `data.stations`, and the positions that its file gives."""
        listed = self.data.stations
        if not listed:
            raise InputError("source fdsn needs data.stations, such as [IU.ADK, AK.UNV].")
        if isinstance(listed, list):
            return listed, {}
        is_file = resolve_path(listed).exists() or listed.lower().endswith((".xml", ".csv", ".txt"))
        if STATION_PATTERN.fullmatch(listed) and not is_file:
            return [listed], {}
        table = read_stations(listed).stations
        places = table[["latitude", "longitude", "elevation_m"]].to_numpy()
        codes = list(station_codes(table).str.upper())
        return codes, dict(zip(codes, places, strict=True))

    def _station_queries(self, code: str, channels: list[str], span: Span) -> list[StationQuery]:
        network = code.partition(".")[0]
        if is_pattern(network):
            providers = [
                provider
                for name, provider in self._providers.items()
                if name == "*" or fnmatchcase(name, network)
            ]
        else:
            providers = [provider_of(network, self._providers)]
        services = map(self._service, dict.fromkeys(providers))
        return [StationQuery(self._root, service, code, channels, span) for service in services]

    def _own_networks(self, query: StationQuery) -> Metadata:
        """A reply without the networks that another provider is named for."""
        fallback, asked = self._providers.get("*"), query.service.provider
        stations, channels = query.metadata()
        own = [
            net for net in set(stations["network"]) if self._providers.get(net, fallback) == asked
        ]
        return Metadata(*(table[table["network"].isin(own)] for table in (stations, channels)))

    def stations(
        self,
        channels: Sequence[str],
        codes: Sequence[str] | None = None,
        start: Any = None,
        end: Any = None,
    ) -> Metadata:
        """Stations and responses for channel patterns such as ``["BH?", "?DH"]``.

        `codes` are ``NET.STA``, with wildcards, and default to `data.stations`; their order is
        kept. A station that no centre serves stays in the table, without channels.
        """
        codes, places = self._listed_stations() if codes is None else (codes, {})
        span, patterns = self._dates(start, end), [pattern.upper() for pattern in channels]
        codes = list(dict.fromkeys(code.upper() for code in codes))
        for name in (f"{code}..{pattern}" for code in codes for pattern in patterns):
            check_codes(name)
        queries = {code: self._station_queries(code, patterns, span) for code in codes}
        missing = [query for own in queries.values() for query in own if query.inventory is None]
        run_requests([(query.service, query.fetch) for query in missing], "Stations")
        names = [column.name for column in STATION_COLUMNS]
        rows: list[tuple[Any, ...]] = []
        epochs, unserved = [channel_table([])], []
        for code, own in queries.items():
            parts = [part for part in map(self._own_networks, own) if len(part.stations)]
            rows += [row for part in parts for row in part.stations[names].itertuples(False, None)]
            epochs += [part.channels for part in parts]
            if not parts:
                unserved.append(code)
                if not is_pattern(code):
                    rows.append((*code.split("."), *places.get(code, [np.nan] * 3)))
        if unserved:
            log.warning(
                "No data centre serves %s for channels %s from %s to %s. Check data.provider.",
                *(", ".join(unserved), ", ".join(patterns), *(as_date(s).date() for s in span)),
            )
        stations = tidy_stations(pd.DataFrame(rows, columns=names))
        table = pd.concat(epochs).drop_duplicates(ignore_index=True)
        self.note_closed(table)
        return Metadata(stations, table)

    def note_closed(self, channels: pd.DataFrame) -> None:
        """Without credentials, do not ask for the epochs that a channel table lists as closed."""
        is_closed = channels.reindex(columns=["access"])["access"] == "closed"
        for channel, *span in epoch_spans(channels[is_closed]):
            self._closed[channel].append(whole_span(*np.clip(span, -1e12, 1e12)))

    def _expand(self, patterns: dict[Channel, list[Span]]) -> Iterable[tuple[Channel, Span]]:
        """The channels that wildcards stand for, each within its epochs."""
        spans = [span for own in patterns.values() for span in own]
        metadata = self.stations(
            [pattern[3] for pattern in patterns],
            [".".join(pattern[:2]) for pattern in patterns],
            min(span[0] for span in spans),
            max(span[1] for span in spans),
        )
        for channel, opened_s, closed_s in epoch_spans(metadata.channels):
            for pattern, own in patterns.items():
                if all(map(fnmatchcase, channel, pattern)):
                    inside = ((max(first, opened_s), min(last, closed_s)) for first, last in own)
                    yield from (
                        (channel, whole_span(*span)) for span in inside if span[0] < span[1]
                    )

    def waveforms(self, windows: Iterable[Window | tuple[Any, ...]]) -> list[tuple[Any, ...]]:
        """Fetch windows into the cache, and return rows for `formats.waveforms.write_index`.

        Wildcards are looked up in the station service. A window without data has no row. The
        files may hold more than was asked for, and a window may lie in several that overlap.
        Windows that fail or are restricted get a warning, or an error if no other has data.
        """
        rows, missing = self.fetch(windows)
        if missing and not rows:
            raise DownloadError(summary(missing_table(missing)))
        if missing:
            log.warning("%s", summary(missing_table(missing)))
        return rows

    def fetch(self, windows: Iterable[Window | tuple[Any, ...]]) -> Fetched:
        """The same rows, and the windows that failed or are restricted. Only an outage raises."""
        wanted = self._wanted(windows)
        return WaveformCache(self._root, self._service_of, self._closed).fetch(wanted)

    def seconds_to_fetch(self, windows: Iterable[Window]) -> dict[Channel, int]:
        """How much of each channel `fetch` would ask for, beyond what the cache answers."""
        cache = WaveformCache(self._root, self._service_of, self._closed)
        return {
            channel: sum(end - start for start, end in cache.look_up(channel, spans)[1])
            for channel, spans in self._wanted(windows).items()
        }

    def _wanted(self, windows: Iterable[Window | tuple[Any, ...]]) -> dict[Channel, list[Span]]:
        wanted: dict[Channel, list[Span]] = defaultdict(list)
        for network, station, location, channel, start, end in windows:
            codes = (
                network.upper(),
                station.upper(),
                location.strip("- ").upper(),
                channel.upper(),
            )
            wanted[codes].append(whole_span(start, end))
        for codes in wanted:
            check_codes(".".join(codes))
        patterns = {
            codes: wanted.pop(codes) for codes in list(wanted) if is_pattern("".join(codes))
        }
        for codes, span in self._expand(patterns) if patterns else ():
            wanted[codes].append(span)
        return wanted
