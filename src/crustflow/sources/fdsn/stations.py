"""Station metadata: one cached StationXML reply for each code or pattern asked for."""

import io
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import obspy
from obspy import UTCDateTime

from crustflow.formats.stations import Metadata, metadata_from_inventory
from crustflow.runtime.logs import log
from crustflow.sources.fdsn.cache import Span, entries, settled_s, store
from crustflow.sources.fdsn.service import BrokenReply, Service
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


class StationQuery:
    """The channels of ``NET.STA`` that match `channels` and were open during `span`."""

    def __init__(
        self, root: Path, service: Service, code: str, channels: Sequence[str], span: Span
    ) -> None:
        self.service = service
        self.code = code
        self.channels = sorted(set(channels))
        self.span = span
        self.folder = root / service.provider.folder / "stations" / quote(code)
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

    def fetch(self) -> None:
        """Ask the centre. Dates always go along, as temporary networks reuse their codes."""
        network, station = self.code.split(".")
        answer = self.service.ask(
            f"the metadata of {self.code}",
            _accept,
            "get_stations",
            network=network,
            station=station,
            channel=",".join(self.channels),
            starttime=UTCDateTime(self.span[0]),
            endtime=UTCDateTime(self.span[1]),
            level="response",
        )
        body, self.inventory = answer or (b"", obspy.Inventory())
        settled = (self.span[0], min(self.span[1], settled_s()))
        if settled[0] < settled[1]:
            asked = "+".join(map(quote, self.channels))
            store(self.folder, settled, f"_{asked}.{'xml' if answer else 'nodata'}", body)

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
        return Metadata(stations.sort_values(["network", "station"]), channels)
