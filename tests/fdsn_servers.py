"""FDSN servers on 127.0.0.1 for the tests: a small one that can misbehave, and EarthScope's."""

import contextlib
import gzip
import hashlib
import io
import os
import socket
import sqlite3
import ssl
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from collections import deque
from fnmatch import fnmatchcase
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import obspy
import pandas as pd
import pymseed
import pytest
from obspy import UTCDateTime
from obspy.core.inventory import Channel, InstrumentSensitivity, Network, Response, Station

from workflows import ROOT

HOST = "127.0.0.1"
HTML = b"<!DOCTYPE html><html><body><h1>Down for maintenance</h1></body></html>"
RECORD_BYTES = 512


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    """Fail any test that looks up another host, before it can connect."""
    look_up = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        if host != HOST:
            pytest.fail(f"A test tried to reach {host}.")
        return look_up(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    monkeypatch.setenv("no_proxy", "*")
    for name in ("USER", "PASSWORD", "TOKEN"):
        monkeypatch.delenv(f"CRUSTFLOW_127_0_0_1_{name}", raising=False)


@contextlib.contextmanager
def closed_port():
    """The URL of a port that is held, so that nothing else can listen on it, but refuses."""
    with socket.socket() as held:
        held.bind((HOST, 0))
        yield f"http://{HOST}:{held.getsockname()[1]}"


@contextlib.contextmanager
def started(folder, *arguments, **variables):
    """Snakemake in a process group of its own, with a dead proxy for every host but ours."""
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile"]
    with closed_port() as nowhere:
        proxies = {"http_proxy": nowhere, "https_proxy": nowhere, "no_proxy": HOST}
        with subprocess.Popen(
            [*command, "--directory", folder, "--cores", "2", *arguments],
            env=os.environ | proxies | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        ) as process:
            yield process


def run_offline(folder, *arguments, fails=False, **variables):
    """All that such a run printed."""
    with started(folder, *arguments, **variables) as process:
        output = process.communicate()[0]
    assert bool(process.returncode) == fails, output
    return output


def make_station(code, channels, start="2000-01-01", end=None, latitude=52.0, longitude=-176.0):
    """An inventory of one station. `channels` are ``LOC.CHA``."""
    network, station = code.split(".")
    dates = {"start_date": UTCDateTime(start), "end_date": end and UTCDateTime(end)}
    response = Response(instrument_sensitivity=InstrumentSensitivity(6e8, 1.0, "M/S", "COUNTS"))
    place = (latitude, longitude, 100.0)
    made = [
        Channel(name, location, *place, 0, sample_rate=10, response=response, **dates)
        for location, name in (channel.split(".") for channel in channels)
    ]
    return obspy.Inventory([Network(network, [Station(station, *place, made, **dates)])])


def inventory_of(stations, channels):
    """An inventory, with responses, from crustflow's tables of stations and channels."""
    networks = []
    for site in stations.itertuples():
        place, made = (site.latitude, site.longitude, site.elevation_m), []
        own = channels[channels["station"] == site.station].fillna({"azimuth_deg": 0, "dip_deg": 0})
        for row in own.itertuples():
            zeros, poles = (list(map(complex, text.split())) for text in (row.zeros, row.poles))
            s = 2j * np.pi
            scale = abs(np.prod(s - np.array(poles)) / np.prod(s - np.array(zeros)))
            response = Response.from_paz(
                zeros, poles, row.gain, output_units="COUNTS", normalization_factor=scale
            )
            response.instrument_sensitivity.input_units = row.input_units
            response.response_stages[0].input_units = row.input_units
            axis = {"azimuth": row.azimuth_deg, "dip": row.dip_deg, "response": response}
            made.append(
                Channel(
                    row.channel, row.location, *place, 0, sample_rate=row.sample_rate_hz, **axis
                )
            )
        networks.append(Network(site.network, [Station(site.station, *place, made)]))
    return obspy.Inventory(networks)


def make_trace(seed_id, start, seconds, rate_hz=10.0):
    """Noise that differs between channels and is the same on every call."""
    random = np.random.default_rng(list(seed_id.encode()))
    counts = random.integers(-(2**20), 2**20, round(seconds * rate_hz), dtype=np.int32)
    trace = obspy.Trace(counts, {"starttime": UTCDateTime(start), "sampling_rate": rate_hz})
    trace.id = seed_id
    return trace


def _quakeml(events, arrivals):
    parts = []
    for event in events.itertuples():
        name, time = event.event_id, f"<time><value>{event.time.isoformat()}Z</value></time>"
        pick = arrival = ""
        if arrivals:
            pick = (
                f'<pick publicID="smi:test/pick/{name}">{time}'
                '<waveformID networkCode="XX" stationCode="A"/></pick>'
            )
            arrival = (
                f'<arrival publicID="smi:test/arrival/{name}">'
                f"<pickID>smi:test/pick/{name}</pickID><phase>P</phase></arrival>"
            )
        parts.append(
            f'<event publicID="smi:test/query?eventid={name}&amp;format=quakeml">{pick}'
            f'<origin publicID="smi:test/origin/{name}">{time}{arrival}'
            f"<latitude><value>{event.latitude!r}</value></latitude>"
            f"<longitude><value>{event.longitude!r}</value></longitude>"
            f"<depth><value>{event.depth_km * 1000!r}</value></depth></origin>"
            f'<magnitude publicID="smi:test/magnitude/{name}">'
            f"<mag><value>{event.magnitude!r}</value></mag></magnitude></event>"
        )
    return (
        '<?xml version="1.0"?><q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
        'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">'
        f'<eventParameters publicID="smi:test/all">{"".join(parts)}</eventParameters></q:quakeml>'
    ).encode()


def isc_bulletin(events, picks):
    """QuakeML with picks under the registry's network code, and with any `distance_deg`."""
    parts = []
    for event in events.itertuples():
        picked = arrivals = ""
        for pick in picks[picks["event_id"] == event.event_id].itertuples():
            name, distance = f"smi:ISC/pickid={pick.Index}", getattr(pick, "distance_deg", np.nan)
            picked += (
                f'<pick publicID="{name}"><time><value>{pick.time.isoformat()}Z</value></time>'
                f'<waveformID networkCode="IR" stationCode="{pick.station}"/></pick>'
            )
            stated = f"<distance>{distance}</distance>" if np.isfinite(distance) else ""
            arrivals += (
                f'<arrival publicID="{name}/arrival"><pickID>{name}</pickID>'
                f"<phase>{pick.phase}</phase>{stated}</arrival>"
            )
        parts.append(
            f'<event publicID="smi:ISC/evid={event.event_id}">{picked}'
            f'<origin publicID="smi:ISC/origid={event.event_id}">{arrivals}'
            f"<time><value>{event.time.isoformat()}Z</value></time>"
            f"<latitude><value>{event.latitude}</value></latitude>"
            f"<longitude><value>{event.longitude}</value></longitude>"
            f"<depth><value>{event.depth_km * 1000}</value></depth></origin></event>"
        )
    # Like the ISC's own replies, it has one namespace for everything.
    return (
        '<quakeml xmlns="http://quakeml.org/xmlns/quakeml/1.2">'
        f'<eventParameters publicID="smi:ISC/bulletin">{"".join(parts)}</eventParameters></quakeml>'
    ).encode()


class Request(NamedTuple):
    service: str
    query: dict
    lines: list
    time: float


class FdsnServer(ThreadingHTTPServer):
    """Events, stations and waveforms, with a record of every request.

    Each request takes the next of `faults`, and then `always`: None for a proper answer, a status,
    a (status, Retry-After) pair, a function to call first, or a name from `_Handler._send`.
    With `dataselect`, waveform requests go on to that server. `quakeml` replaces every catalogue.
    `refuse` gives the status for a request that holds a certain line, and `redirect` an address.
    """

    daemon_threads = True
    request_queue_size = 64

    def __init__(self, events=None, inventory=None, traces=(), dataselect=None, certificate=None):
        super().__init__((HOST, 0), _Handler)
        self.events, self.inventory, self.dataselect = events, inventory, dataselect
        self.records = {}
        self.add(traces)
        self.requests, self.faults, self.always = [], deque(), None
        self.event_limit, self.silent_limit, self.byte_limit = 20_000, None, np.inf
        self.login = self.token = self.bearer = self.quakeml = self.redirect = None
        self.refuse, self.channel_limit = lambda line: None, np.inf
        self.connections = []  # When each came, and its Authorization header.
        self.delay_s = self.open_now = self.most_open = 0
        self.lock, self.closing = threading.Lock(), threading.Event()
        self.url = f"{'https' if certificate else 'http'}://{HOST}:{self.server_port}"
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            self.socket = context.wrap_socket(self.socket, server_side=True)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        if not isinstance(sys.exception(), OSError):  # A client may hang up.
            super().handle_error(request, client_address)

    def add(self, traces, length=RECORD_BYTES, encoding="INT32"):
        for trace in traces:
            packed = io.BytesIO()
            trace.write(packed, "MSEED", reclen=length, encoding=encoding)
            body, start, period = (
                packed.getvalue(),
                trace.stats.starttime.timestamp,
                trace.stats.delta,
            )
            for at in range(0, len(body), length):
                end = start + int.from_bytes(body[at + 30 : at + 32]) * period
                record = (start, end - period, body[at : at + length])
                self.records.setdefault(trace.id, []).append(record)
                start = end

    def add_version_3(self, traces):
        """Serve the traces as libmseed packs them in miniSEED 3."""
        for trace in traces:
            held, name = pymseed.MS3TraceList(), pymseed.nslc2sourceid(*trace.id.split("."))
            start = {"starttime": trace.stats.starttime.ns}
            held.add_data(name, trace.data, "i", trace.stats.sampling_rate, **start)
            for body in held.generate(RECORD_BYTES, format_version=3):
                head = pymseed.MS3Record.parse(body)
                record = (head.starttime_seconds, head.endtime_seconds, body)
                self.records.setdefault(trace.id, []).append(record)

    def lines(self):
        """Every line of every waveform request so far."""
        return [line for request in self.requests for line in request.lines]

    def answer_event(self, query, _):
        if self.quakeml:
            return 200, self.quakeml
        events = self.events
        events = events[events["time"].between(query["starttime"], query["endtime"])]
        for name in ("magnitude", "latitude", "longitude"):
            low, high = (float(query.get(f"{side}{name}", far)) for side, far in _SIDES)
            events = events[events[name].between(low, high)]
        if "maxradius" in query:
            centre = float(query["latitude"]), float(query["longitude"])
            apart = obspy.geodetics.locations2degrees(*centre, events.latitude, events.longitude)
            events = events[apart <= float(query["maxradius"])]
        if len(events) > self.event_limit:
            return 400, f"{len(events)} matching events exceeds search limit".encode()
        newest_first = events[::-1][: self.silent_limit]
        return 200, _quakeml(newest_first, "includearrivals" in query) if len(events) else b""

    def answer_station(self, query, _):
        dates = {name: UTCDateTime(query[name]) for name in ("starttime", "endtime")}
        found = self.inventory.select(query["network"], query["station"], **dates)
        patterns = query["channel"].split(",")
        for station in (station for network in found for station in network):
            station.channels = [c for c in station if any(fnmatchcase(c.code, p) for p in patterns)]
        if not found.get_contents()["channels"]:
            return 200, b""
        if (
            query["level"] != "station"
            and len(found.get_contents()["channels"]) > self.channel_limit
        ):
            return 413, b""
        packed = io.BytesIO()
        found.write(packed, "STATIONXML", level=query["level"])
        return 200, packed.getvalue()

    def answer_dataselect(self, _, lines):
        for status in filter(None, map(self.refuse, lines)):
            return status, HTML
        if self.dataselect:
            body = "\n".join(map(" ".join, lines)).encode()
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            try:
                with direct.open(f"{self.dataselect}/fdsnws/dataselect/1/query", body) as reply:
                    return reply.status, reply.read()
            except urllib.error.HTTPError as error:
                return error.code, error.read()
        found = []
        for *codes, start, end in lines:
            first, last = UTCDateTime(start).timestamp, UTCDateTime(end).timestamp
            records = self.records.get(".".join(codes).replace("--", ""), [])
            found += [body for begins, ends, body in records if begins <= last and ends >= first]
        return (413, b"") if len(found) * RECORD_BYTES > self.byte_limit else (200, b"".join(found))


_SIDES = (("min", -np.inf), ("max", np.inf))


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        posted = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        service, method = url.path.split("/")[2], url.path.split("/")[-1]
        server.connections.append((time.monotonic(), self.headers["Authorization"]))
        if server.redirect and "moved" not in url.query:
            location = f"{server.redirect}{url.path}?{url.query}&moved=1"
            return self._send(308, b"", headers={"Location": location})
        if server.bearer and self.headers["Authorization"] != f"Bearer {server.bearer}":
            return self._send(401, b"")
        if method == "auth":
            accepted = posted == server.token
            return self._send(*((200, ":".join(server.login).encode()) if accepted else (403, b"")))
        if method == "queryauth" and not self._logged_in():
            challenge = {"WWW-Authenticate": 'Digest realm="FDSN", nonce="n0", qop="auth"'}
            return self._send(401, b"", headers=challenge)
        query, lines = dict(parse_qsl(url.query)), [line.split() for line in posted.splitlines()]
        with server.lock:
            server.requests.append(Request(service, query, lines, time.monotonic()))
            fault = server.faults.popleft() if server.faults else server.always
            server.open_now += 1
            server.most_open = max(server.most_open, server.open_now)
        server.closing.wait(server.delay_s)
        with server.lock:
            server.open_now -= 1
        if callable(fault):
            fault = fault(service)
        if isinstance(fault, tuple):
            return self._send(fault[0], HTML, headers={"Retry-After": fault[1]})
        if isinstance(fault, int):
            # Like some real error pages, this one repeats the request's headers.
            return self._send(fault, f"Error {fault}\n{self.headers['Authorization']}".encode())
        if service == "dataselect" and server.login and method != "queryauth":
            return self._send(204, b"")
        status, body = getattr(server, f"answer_{service}")(query, lines)
        if status == 200 and not body:
            return self._send(204, b"")
        return self._send(status, body, fault)

    do_POST = do_GET

    def _logged_in(self):
        header = self.headers.get("Authorization", "").removeprefix("Digest ")
        if not header:
            return False
        sent = urllib.request.parse_keqv_list(urllib.request.parse_http_list(header))

        def md5(*parts):
            return hashlib.md5(":".join(parts).encode()).hexdigest()

        user, password = self.server.login
        middle = ("n0", sent["nc"], sent["cnonce"], "auth")
        return sent["response"] == md5(md5(user, "FDSN", password), *middle, md5("POST", self.path))

    def _send(self, status, body, fault=None, headers=None):
        headers = dict(headers or {})
        if fault == "silence":
            self.server.closing.wait(60)
        if fault in ("silence", "hang_up"):
            return
        if fault in (None, "cut") and body and "gzip" in self.headers.get("Accept-Encoding", ""):
            body, headers["Content-Encoding"] = gzip.compress(body, 1), "gzip"
        whole_records = len(body) // 2 // RECORD_BYTES * RECORD_BYTES or min(
            len(body), RECORD_BYTES
        )
        part = body[: len(body) // 2 + 100] if len(body) > 400 else body[: len(body) // 2]
        sent = {
            None: body,
            "html": HTML,
            "empty": b"",
            "stall": part,
            "cut": part,
            "cut_unannounced": part,
            "cut_at_record": body[:whole_records],
            "cut_then_html": part + HTML * 20,
            "cut_chunked": b"%x\r\n%s\r\n" % (len(part), part),
        }[fault]
        if fault in (None, "stall", "cut"):
            headers["Content-Length"] = len(body)
        if fault == "cut_chunked":
            headers["Transfer-Encoding"] = "chunked"
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(sent)
        if fault == "stall":
            self.server.closing.wait(60)


def make_events(count, start="2010-01-01", end="2011-01-01"):
    """Evenly spaced events all over the globe, with magnitudes 5.5 to 6.4 in turn."""
    index = np.arange(count)
    times = pd.date_range(start, end, count + 1)[:-1].floor("ms").as_unit("us")
    return pd.DataFrame(
        {
            "event_id": [f"ev{number:05d}" for number in index],
            "time": times,
            "latitude": index * 7.0 % 160 - 80,
            "longitude": index * 37.0 % 360 - 180,
            "depth_km": index % 600 + 0.5,
            "magnitude": (55 + index % 10) / 10,
        }
    )


@contextlib.contextmanager
def portable_dataselect(files, folder):
    """The URL of EarthScope's portable-fdsnws-dataselect, serving miniSEED `files`."""
    programs, index = Path(sys.executable).parent, folder / "index.sqlite"
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(
        [programs / "mseedindex", "-sqlite", index, *files], check=True, capture_output=True
    )
    with contextlib.closing(sqlite3.connect(index)) as database, database:
        database.execute("UPDATE tsindex SET timeindex=NULL")  # Or it truncates windows.
    with closed_port() as url:
        port = urlsplit(url).port
    settings = folder / "server.ini"
    settings.write_text(f"[index_db]\npath={index}\n[server]\ninterface={HOST}\nport={port}\n")
    with subprocess.Popen(
        [programs / "portable-fdsnws-dataselect", settings],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
    ) as process:
        try:
            assert process.stdout.readline().startswith(b"Started"), "The server did not start."
            yield url
        finally:
            process.kill()
