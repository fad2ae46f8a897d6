"""Raw pressure and motion at the twin's ocean-bottom stations.

Spectra have rows for upward, first and second horizontal velocity in m/s, and for pressure in Pa.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from obspy import Stream, Trace, UTCDateTime
from obspy.io.mseed.core import _write_mseed

from crustflow.config.seafloor import SeafloorTwinSettings
from crustflow.earth.directions import axis_cosines
from crustflow.earth.geodesy import KM_PER_DEGREE, distance_azimuth
from crustflow.earth.layers import LayeredModel
from crustflow.formats.channels import Channel
from crustflow.formats.waveforms import epoch_seconds, index_rows
from crustflow.forward.propagator import surface_response
from crustflow.forward.pulses import butterworth
from crustflow.runtime.arrays import Array
from crustflow.runtime.seeds import random_stream
from crustflow.seafloor.forward import compliance
from crustflow.seafloor.sources.twin_survey import EVENT_RATE_HZ, planted_layers
from crustflow.seafloor.water_column import cutoff_hz, gravity_terms, wavenumber
from crustflow.sources.twin import signals

DAY_S = 86400
WATER = (1.5, 1.03)  # km/s and g/cm3.
EVENT_SAMPLES = 4096
# Stands in for attenuation: a local record's reverberations fade at this rate.
DAMPING_PER_S = 0.15


def _water_column(omega: Array, depth_m: float, slowness_s_km: Any) -> tuple[Array, Array]:
    """The seafloor's velocity and pressure under a sea surface that moves at 1 m/s."""
    q = np.sqrt(WATER[0] ** -2 - slowness_s_km**2) / 1000
    return np.cos(omega * q * depth_m), 1000j * WATER[1] * np.sin(omega * q * depth_m) / q


class TwinStation:
    """One station's planted seafloor and sensors, which record days and earthquakes."""

    def __init__(
        self,
        station: pd.Series,
        planted: pd.Series,
        channels: pd.DataFrame,
        twin: SeafloorTwinSettings,
        seed: int,
    ) -> None:
        self.station, self.planted, self.channels, self.seed = station, planted, channels, seed
        self.code = f"{station['network']}.{station['station']}"
        self.depth_m, self.rate_hz = -float(station["elevation_m"]), float(twin.sample_rate_hz)
        self.layers = planted_layers(planted, self.depth_m)
        self.hz = np.maximum(np.fft.rfftfreq(round(DAY_S * self.rate_hz), 1 / self.rate_hz), 1e-5)
        nodes = np.geomspace(1e-5, cutoff_hz(self.depth_m, 0.4), 600)
        eta = compliance(self.layers, nodes, self.depth_m)
        if twin.gravity:
            scale, pull = gravity_terms(np.maximum(nodes, 1e-3), self.depth_m)
            eta = scale * eta - pull
        k = wavenumber(self.hz, self.depth_m)
        self.velocity_per_pa = -2j * np.pi * self.hz * np.interp(self.hz, nodes, eta) / k
        self.reach = 1 / np.cosh(np.minimum(k * self.depth_m, 50))

    def _noise(self, random: np.random.Generator, density: Array) -> Array:
        """The day's spectrum of noise with this amplitude per root hertz."""
        return signals.white(random, self.hz.size) * density * self.rate_hz * np.sqrt(DAY_S) / 2

    def _background(self, random: np.random.Generator) -> Array:
        hz, s = self.hz, 2j * np.pi * self.hz
        sea, current = 10 ** random.normal(0, 0.2, 2)
        if random.random() < 0.08:
            sea /= 20  # A calm day.
        waves = 150 * np.sqrt(4000 / self.depth_m) * butterworth(hz, 0.002)
        waves = sea * self.reach * np.hypot(waves, 2000 * signals.log_peak(hz, 0.085, 0.25))
        pressure = self._noise(random, waves)
        shaking = self._noise(random, 3e-6 * signals.microseism(hz, random) / s)
        floor, load = _water_column(2 * np.pi * hz, self.depth_m, 0.35)
        rocking = 5e-7 * current * (0.01 / np.maximum(hz, 0.002)) ** 1.5
        sideways = np.hypot(rocking, 3e-6 * signals.microseism(hz, random)) / s
        horizontals = np.array([self._noise(random, sideways) for _ in "12"])
        towards = random_stream(self.seed, "tilt", self.code).uniform(0, 2 * np.pi)
        leak = np.radians(self.planted["tilt_deg"]) * np.array([np.cos(towards), np.sin(towards)])
        vertical = pressure * self.velocity_per_pa + shaking * floor + leak @ horizontals
        vertical += self._noise(random, 1.5e-9 * np.hypot(1, 0.008 / hz) / s)
        pressure += shaking * load + self._noise(random, np.sqrt(0.02 / hz))
        return np.array([vertical, *horizontals, pressure])

    def _rayleigh(self, event: Any, day_s: float) -> Array:
        """A dispersed wave train of the amplitude that surface-wave magnitude implies."""
        place = self.station["latitude"], self.station["longitude"]
        distance = float(distance_azimuth(*place, event.latitude, event.longitude)[0])
        origin_s = float(epoch_seconds(event.time)) - day_s
        speed = 3.4 + 0.7 / (1 + (self.hz / 0.06) ** 2) ** 0.7
        travel_s = distance * KM_PER_DEGREE / speed
        if distance < 12 or not 0 < origin_s + travel_s[0] < DAY_S - travel_s[-1] / 2:
            return np.zeros((4, 1))
        omega = 2 * np.pi * self.hz
        wave = signals.log_peak(self.hz, 0.04, 0.6) * np.exp(-1j * omega * (origin_s + travel_s))
        peak = 2e-6 * np.pi * 10 ** (event.magnitude - 3.3) / distance**1.66
        wave *= peak / np.abs(np.fft.irfft(wave)).max()
        floor, load = _water_column(omega, self.depth_m, 1 / speed)
        return wave * np.array([floor, 0.5j * floor, 0.4j * floor, load])

    def _counts(self, spectra: Array, hz: Array, rate_hz: float) -> tuple[Array, pd.DataFrame]:
        channels = self.channels[self.channels["sample_rate_hz"] == rate_hz]
        sensors = channels[list(Channel._fields)].itertuples(index=False)
        responses = np.array([Channel(*sensor).response(hz) for sensor in sensors])
        responses[3] *= self.planted["gain"]
        responses[1:3] *= self.planted["horizontals"] > 0
        return np.fft.irfft(spectra * responses), channels

    def day(self, day_s: float, events: pd.DataFrame) -> list[Trace]:
        """A day of counts. Some have glitches, a gap, or hours of a rattling sensor."""
        random = random_stream(self.seed, "seafloor day", self.code, str(day_s))
        spectra = self._background(random)
        near_s = epoch_seconds(events["time"]) - day_s
        for event in events[(near_s > -DAY_S / 4) & (near_s < DAY_S)].itertuples():
            spectra += self._rayleigh(event, day_s)
        if random.random() < 0.06:
            spectra[0] += self._noise(random, 3e-6 * signals.log_peak(self.hz, 0.02, 1))
        counts, channels = self._counts(spectra, self.hz, self.rate_hz)
        time_s = np.arange(counts.shape[1]) / self.rate_hz
        for _ in range(random.poisson(0.7)):
            row, lag = random.choice([0, 3]), np.maximum(time_s - random.uniform(0, DAY_S), 0) / 30
            counts[row] += random.normal(0, 60) * counts[row].std() * lag * np.exp(-lag)
        if self.station["gauge"] == "absolute":
            counts[3] += 1e6 * (10 + np.sin(2 * np.pi * (day_s + time_s) / 44714))
        traces = _traces(counts, channels, day_s)
        if random.random() < 0.1:
            whole, cut = traces.pop(), UTCDateTime(day_s + random.uniform(0.1, 0.8) * DAY_S)
            traces += [whole.slice(endtime=cut).copy(), whole.slice(cut + 900).copy()]
        return traces

    def earthquake(self, arrival: Any) -> list[Trace]:
        """A local P wave through the water and the layers, with scattering and noise."""
        source = random_stream(self.seed, "local source", arrival.event_id)
        random = random_stream(self.seed, "local record", self.code, arrival.event_id)
        hz = np.maximum(np.fft.rfftfreq(EVENT_SAMPLES, 1 / EVENT_RATE_HZ), 1e-5)
        s, slowness = 2j * np.pi * hz, random.uniform(0.105, 0.13)
        water = (self.depth_m / 1000, WATER[0], 0, WATER[1])
        model = LayeredModel(*(np.append(*pair) for pair in zip(water, self.layers, strict=True)))
        radial, vertical = surface_response(model, slowness, hz[1], hz.size, DAMPING_PER_S)
        floor, load = _water_column(2 * np.pi * hz - 1j * DAMPING_PER_S, self.depth_m, slowness)
        scattered = 0.1 * vertical * np.array([signals.coda(hz, random, 4.0) for _ in "RT"])
        start_s, end_s, p_s = epoch_seconds([arrival.start, arrival.end, arrival.p_time])
        crossing_s = self.layers.thickness_km @ np.sqrt(self.layers.vp_km_s**-2 - slowness**2)
        onset_s = p_s - np.floor(start_s) + random.normal(0, 0.8) - crossing_s
        corner = 2 * np.pi * 4 * 10 ** ((4 - arrival.magnitude) / 2)
        incident = s / (1 + s / corner) ** 2 / (1 + s / 40) ** 4 * np.exp(-s * onset_s)
        incident *= 1 + 0.8 * signals.coda(hz, source, 3.0)
        peak = 1e-5 * 10 ** (0.8 * (arrival.magnitude - 4) + random.normal(0, 0.25))
        peak /= (arrival.distance_deg + 0.5) ** 1.5
        incident *= peak / np.abs(np.fft.irfft(incident * vertical)).max()
        axes = self.channels[["azimuth_deg", "dip_deg"]].to_numpy()[:3].T
        motion = np.array([vertical, radial + scattered[0], scattered[1]])
        motion = axis_cosines(axes[0], axes[1], arrival.back_azimuth_deg) @ motion
        spectra = np.array([*motion, vertical * load / floor]) * incident
        noise = signals.band_noise(random, butterworth(hz, 0.15) / (hz + 0.3), 4)
        spectra += noise * 5e-8 * 10 ** random.normal(0, 0.2) * np.c_[[1, 2, 2, 1.5e6]]
        counts, channels = self._counts(spectra, hz, EVENT_RATE_HZ)
        count = round((end_s - start_s + 1) * EVENT_RATE_HZ)
        return _traces(counts[:, :count], channels, np.floor(start_s))


def _traces(counts: Array, channels: pd.DataFrame, start_s: float) -> list[Trace]:
    timing = {
        "starttime": UTCDateTime(start_s),
        "sampling_rate": channels["sample_rate_hz"].iloc[0],
    }
    headers = channels[["network", "station", "location", "channel"]].to_dict("records")
    return [
        Trace(np.clip(samples, -(2**28), 2**28 - 1).round().astype("int32"), header | timing)
        for samples, header in zip(counts, headers, strict=True)
    ]


def simulate_seafloor(
    station: TwinStation,
    days: pd.DatetimeIndex,
    events: pd.DataFrame,
    arrivals: pd.DataFrame,
    folder: Path,
) -> list[tuple[Any, ...]]:
    """Write a miniSEED file for each day and each local earthquake, and return the index rows."""
    folder.mkdir(parents=True, exist_ok=True)

    def write(traces: list[Trace], name: str) -> list[tuple[Any, ...]]:
        _write_mseed(Stream(traces), str(folder / name), encoding="STEIM2", reclen=4096)
        return index_rows(traces, folder / name)

    rows = []
    for day in days:
        rows += write(station.day(day.timestamp(), events), f"{day:%Y-%m-%d}.mseed")
    for arrival in arrivals[arrivals["phase"] == "P"].itertuples():
        rows += write(station.earthquake(arrival), f"{arrival.time:%Y%m%dT%H%M%S}.mseed")
    return rows
