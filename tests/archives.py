"""A planted crust written as a user's files, and read back as the workflow reads them.

The records are projected here and written by ObsPy, so that neither shares code with the readers.
"""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import obspy
import pandas as pd
from obspy.core import inventory as xml
from obspy.io.mseed.core import _write_mseed
from obspy.io.sac import SACTrace

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.hk import StationHkSettings
from crustflow.config.receiver_functions import DeconvolutionSettings, QcSettings, RecordSettings
from crustflow.crust.hk.search import search_hk
from crustflow.earth.geodesy import KM_PER_DEGREE, destination
from crustflow.formats.decisions import read_decisions
from crustflow.formats.events import tidy_events
from crustflow.formats.waveforms import Archive, write_index
from crustflow.forward.propagator import surface_response
from crustflow.sources.local import read_local_data
from crustflow.teleseisms.receiver_functions import measure_station
from crustflow.teleseisms.records import prepare_station
from crustflow.teleseisms.selection import screen_events, select_pairs
from simulated import one_layer

MOHO_KM, VPVS = 37.0, 1.78
# Beside the 180th meridian, with codes that readers like to take for a gap and a number.
PLACE = {"network": "NA", "station": "1E05", "latitude": -17.0, "longitude": -179.5}
ORIGINS = ["2011-03-01T10:00:00", "2011-12-31T23:51:30", "2012-02-29T23:49:00", "2012-08-01T04:00"]
CHANGE = obspy.UTCDateTime("2012-02-01")
SPAN_S, BEFORE_S = 400, 100
GRID = StationHkSettings(vp_km_s=6.5, depth_km=(25, 50), vpvs=(1.6, 1.95), depth_step_km=0.25)


@dataclass(frozen=True)
class Axis:
    """A channel as it really is, for one epoch."""

    code: str
    azimuth: float
    dip: float = 0
    gain: float = 1e9
    rate: float = 20
    corner_s: float = 120
    location: str = "00"
    late_samples: float = 0
    start: object = field(default_factory=lambda: obspy.UTCDateTime("2010-01-01"))
    end: object = None

    @property
    def poles(self):
        return [2 * np.pi / self.corner_s * (-1 + sign * 1j) / np.sqrt(2) for sign in (1, -1)]

    def shape(self, frequency_hz):
        s = 2j * np.pi * frequency_hz
        return s**2 / (s - self.poles[0]) / (s - self.poles[1])


def sensor(band="BH", **common):
    axes = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}
    return [Axis(band + letter, *angles, **common) for letter, angles in axes.items()]


@cache
def catalogue():
    latitude, longitude = destination(
        PLACE["latitude"],
        PLACE["longitude"],
        np.array([20, 115, 205, 310]),
        np.array([35, 46, 66, 84]) * KM_PER_DEGREE,
    )
    events = {"event_id": list("abcd"), "time": [pd.Timestamp(time) for time in ORIGINS]}
    events |= {"latitude": latitude.round(3), "longitude": longitude.round(3)}
    return tidy_events(pd.DataFrame(events).assign(depth_km=[0.6, 33, 35, 20], magnitude=6.5))


@cache
def rays():
    events = screen_events(catalogue(), DataSettings(), SelectionSettings())
    return list(select_pairs(pd.DataFrame([PLACE]), events, SelectionSettings()).itertuples())


def p_time(ray):
    return obspy.UTCDateTime(ray.p_time)


@cache
def _ground(number):
    """Spectra of velocity up, north and east, with P at BEFORE_S."""
    ray, frequency = rays()[number], np.arange(8 * SPAN_S) / SPAN_S
    random = np.random.default_rng(number)
    crossing_s = MOHO_KM * np.sqrt(6.5**-2 - ray.slowness_s_km**2)
    delays = BEFORE_S - crossing_s + np.array([0, 1.3, 3.1])
    source = np.exp(-2j * np.pi * np.outer(frequency, delays)) @ [1, -0.5, 0.3]
    model = one_layer(MOHO_KM, VPVS)
    radial, up = surface_response(model, ray.slowness_s_km, frequency[1], frequency.size)
    back = np.radians(ray.back_azimuth_deg)
    motion = np.array([up, -radial * np.cos(back), -radial * np.sin(back)]) * source
    noise = random.normal(size=(*motion.shape, 2)) @ [0.02, 0.02j]
    return frequency, 1e-4 * (motion + noise) * np.exp(-((frequency / 1.2) ** 2))


def record(number, axes=None):
    """One earthquake on those of `axes` that were running, from P - 100 s for 400 s."""
    frequency, (up, north, east) = _ground(number)
    start, stream = p_time(rays()[number]) - BEFORE_S, obspy.Stream()
    for axis in axes or sensor():
        if axis.start <= start and (axis.end is None or start < axis.end):
            azimuth, dip = np.radians([axis.azimuth, axis.dip])
            along = np.cos(dip) * (north * np.cos(azimuth) + east * np.sin(azimuth))
            late_s = axis.late_samples / axis.rate
            spectrum = (along - up * np.sin(dip)) * np.exp(2j * np.pi * frequency * late_s)
            spectrum *= axis.gain * axis.shape(frequency) / abs(axis.shape(1.0))
            counts = np.fft.irfft(spectrum, round(SPAN_S * axis.rate)) * axis.rate + 300
            header = {"network": PLACE["network"], "station": PLACE["station"]}
            header |= {"location": axis.location, "channel": axis.code}
            header |= {"starttime": start + late_s, "sampling_rate": axis.rate}
            stream += obspy.Trace(counts.round().astype("int32"), header)
    return stream


def write_miniseed(traces, path, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    _write_mseed(obspy.Stream(list(traces)), str(path), **{"reclen": 512} | options)


def write_sac(trace, path, order="little", **header):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    sac = SACTrace.from_obspy_trace(trace)
    sac.lcalda = False
    for name, value in header.items():
        setattr(sac, name, value)
    sac.write(str(path), byteorder=order)


def write_inventory(path, axes):
    place, channels = (PLACE["latitude"], PLACE["longitude"], 0), []
    for axis in axes:
        scale = 1 / abs(axis.shape(1.0))
        stage = xml.PolesZerosResponseStage(
            *(1, axis.gain, 1.0, "M/S", "COUNTS", "LAPLACE (RADIANS/SECOND)", 1.0),
            *([0j, 0j], axis.poles, scale),
        )
        total = xml.InstrumentSensitivity(axis.gain, 1.0, "M/S", "COUNTS")
        channels.append(
            xml.Channel(
                *(axis.code, axis.location, *place, 0),
                azimuth=axis.azimuth,
                dip=axis.dip,
                sample_rate=axis.rate,
                start_date=axis.start,
                end_date=axis.end,
                response=xml.Response(instrument_sensitivity=total, response_stages=[stage]),
            )
        )
    station = xml.Station(PLACE["station"], *place, channels=channels)
    xml.Inventory([xml.Network(PLACE["network"], [station])]).write(str(path), "STATIONXML")


def write_archive(folder, axes=None, write=None):
    """The data settings of records, StationXML and events. `write` lays out each earthquake."""
    for number in range(len(rays())):
        stream, stem = record(number, axes), folder / "records" / f"event{number}"
        write(stream, stem, rays()[number]) if write else write_miniseed(stream, stem)
    write_inventory(folder / "stations.xml", axes or sensor())
    catalogue().to_csv(folder / "events.csv", index=False)
    files = {"waveforms": "records", "stations": "stations.xml", "events": "events.csv"}
    return {key: str(folder / name) for key, name in files.items()}


def analyse(data, folder, grid=GRID, method="waterlevel", **selection):
    """The first station's records, receiver functions, rows of rf.csv and row of hk.csv."""
    data, selection = DataSettings(**data), SelectionSettings(**selection)
    (stations, channels), events, index, _ = read_local_data(data)
    write_index(index, folder / "index")
    station = stations.iloc[0]
    pairs = select_pairs(stations, screen_events(events, data, selection), selection)
    archive = Archive(folder / "index", f"{station['network']}.{station['station']}")
    records, pairs = prepare_station(station, pairs, archive, channels, RecordSettings(), selection)
    traces, status = measure_station(
        records, pairs, DeconvolutionSettings(method=method), QcSettings(), read_decisions(None)
    )
    hk = search_hk(traces, grid).attrs
    return SimpleNamespace(records=records, traces=traces, status=status, hk=hk, archive=archive)


def assert_planted_crust(hk):
    assert abs(hk["moho_km"] - MOHO_KM) <= 1 and abs(hk["vpvs"] - VPVS) <= 0.03, hk
