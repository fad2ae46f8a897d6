"""Station metadata: one cached StationXML reply for each code or pattern asked for."""

import io
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import numpy as np
import obspy
import pandas as pd
from obspy import UTCDateTime

from crustflow.formats.stations import Metadata, metadata_from_inventory
from crustflow.runtime.logs import log
from crustflow.sources.fdsn.cache import DAY_S, Span, cut, entries, settled_s, store
from crustflow.sources.fdsn.service import BrokenReply, DownloadError, Service
from crustflow.sources.fdsn.transport import Reply
from crustflow.sources.fdsn.xml_replies import parse_xml


def _inventory(body: bytes) -> Any:
    parse_xml(body, "FDSNStationXML")
    try:
        return obspy.read_inventory(io.BytesIO(body.lstrip()), format="STATIONXML")
    except Exception:  # ObsPy raises many kinds for one cause.
        raise BrokenReply("the reply is not valid StationXML") from None


def _accept(reply: Reply) -> tuple[bytes, Any]:
    return reply.body, _inventory(reply.body)


def _with_access(channels: pd.DataFrame, inventory: Any) -> pd.DataFrame:
    """The channel table with the column `access`: closed where the StationXML says so, or open."""
    closed = {
        (network.code, site.code, one.location_code.strip("- "), one.code, start)
        for network in inventory
        for site in network
        for one in site
        for start in [pd.Timestamp(one.start_date and one.start_date.datetime)]
        if (one.restricted_status or site.restricted_status or network.restricted_status)
        == "closed"
    }
    epochs = channels[["network", "station", "location", "channel", "start"]]
    is_closed = [epoch in closed for epoch in epochs.itertuples(False, None)]
    return channels.assign(access=np.where(is_closed, "closed", "open"))


class StationQuery:
    """The channels of ``NET.STA`` that match `channels` and were open during `span`."""

    def __init__(
        self, root: Path, service: Service, code: str, channels: Sequence[str], span: Span
    ) -> None:
        self.service = service
        self.code = code
        self.channels = sorted(set(channels))
        self.span = span
        self.folder = service.provider.folder(root) / "stations" / quote(code)
        self.inventory = self._cached()

    def _cached(self) -> Any:
        """The inventory from any earlier request that took in this one, or None."""
        for entry in entries(self.folder):
            asked = unquote(entry.tag[1:].rpartition(".")[0]).split("+")
            wider = all(
                any(one == other or (one.isalnum() and fnmatchcase(one, other)) for other in asked)
                for one in self.channels
            )
            if entry.start_s <= self.span[0] and entry.end_s >= self.span[1] and wider:
                if entry.tag.endswith(".nodata"):
                    return obspy.Inventory()
                try:
                    return _inventory(entry.path.read_bytes())
                except BrokenReply:
                    log.warning("%s is damaged, and is removed from the cache.", entry.path)
                    entry.path.unlink(missing_ok=True)
        return None

    def _ask(self, code: str, channels: list[str], span: Span, level: str) -> tuple[bytes, Any]:
        network, station = code.split(".")
        answer = self.service.ask(
            f"the metadata of {code}",
            _accept,
            "get_stations",
            network=network,
            station=station,
            channel=",".join(channels),
            # Dates always go along, as temporary networks reuse their codes.
            starttime=UTCDateTime(span[0]),
            endtime=UTCDateTime(span[1]),
            level=level,
        )
        return answer or (b"", obspy.Inventory())

    def _responses(self, code: str, channels: list[str], span: Span) -> tuple[bytes, Any]:
        """The reply, or one that is put together by station, channel or time if it is too large."""
        try:
            return self._ask(code, channels, span, "response")
        except DownloadError as error:
            if error.status != 413:
                raise
            if "*" in code or "?" in code:
                listed = self._ask(code, channels, span, "station")[1]
                codes = sorted({f"{net.code}.{site.code}" for net in listed for site in net})
                parts = [(one, channels, span) for one in codes]
            elif len(channels) > 1:
                parts = [(code, [one], span) for one in channels]
            elif span[1] - span[0] > DAY_S:
                parts = [(code, channels, half) for half in cut(span, [sum(span) // 2])]
            else:
                raise
        networks = [network for part in parts for network in self._responses(*part)[1]]
        inventory, packed = obspy.Inventory(networks), io.BytesIO()
        if networks:
            inventory.write(packed, "STATIONXML")
        return packed.getvalue(), inventory

    def fetch(self) -> None:
        """Ask the centre."""
        body, self.inventory = self._responses(self.code, self.channels, self.span)
        settled = (self.span[0], min(self.span[1], settled_s()))
        if settled[0] < settled[1]:
            asked = "+".join(map(quote, self.channels))
            store(self.folder, settled, f"_{asked}.{'xml' if body else 'nodata'}", body)

    def metadata(self) -> Metadata:
        """The tables of just what was asked, however much more the reply holds."""
        network, station = self.code.split(".")
        start, end = map(UTCDateTime, self.span)
        inventory = self.inventory.select(network, station, starttime=start, endtime=end)
        for one in inventory:
            for site in one:
                site.channels = [
                    channel
                    for channel in site
                    if any(fnmatchcase(channel.code, pattern) for pattern in self.channels)
                ]
            one.stations = [site for site in one if site.channels]
        stations, channels = metadata_from_inventory(inventory)
        return Metadata(
            stations.sort_values(["network", "station"]), _with_access(channels, inventory)
        )
