"""One ocean-bottom station's pressure and motion, and the earthquakes to look at in them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from crustflow.config.seafloor import GainSettings, PsSettings, SeafloorSettings
from crustflow.earth.geodesy import KM_PER_DEGREE, distance_azimuth
from crustflow.formats.channels import LENGTHS, Channel, Epochs
from crustflow.formats.waveforms import Archive, Segment, epoch_seconds
from crustflow.forward.p_times import first_p
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord
from crustflow.seafloor.channels import (
    LONG_PERIOD_HZ,
    Name,
    choose_channels,
    named_among,
    sensors_of,
)
from crustflow.sources.fdsn.missing import LACKS, cause_of_lack, missing_table, read_missing

PASCALS = {"HPA": 100.0, "MBAR": 100.0, "KPA": 1e3, "DBAR": 1e4, "BAR": 1e5, "PSI": 6894.757}
PASCAL_NAMES = ("PA", "PASCAL", "PASCALS", "N/M**2")
DERIVATIVE = {"displacement": 0, "velocity": 1, "acceleration": 2}
ROLES = {"Z": "vertical", "P": "pressure", "1": "horizontal", "2": "horizontal"}
LEAST_DEPTH_M = 10
P_WINDOW_S = (-25, 25)
RAYLEIGH_KM_S = (4.5, 2.8)
RAYLEIGH_LEAST_S = 1500
# Lies outside the Rayleigh waves on each side, and takes up the edges of the deconvolution.
RAYLEIGH_MARGIN_S = 300
ARRIVAL_FIELDS = [
    "network", "station", "event_id", "phase", "start", "end", "p_time", "time", "distance_deg",
    "back_azimuth_deg", "depth_km", "magnitude",
]  # fmt: skip


class Component(NamedTuple):
    """One channel's samples, and what turns them into pascals or upward metres."""

    segments: list[Segment]
    epochs: Epochs | None = None
    units: str = "displacement"

    def channel(self, time_s: float) -> Channel:
        """The metadata in force."""
        location, name = self.segments[0][:2]
        return self.epochs.at(location, name, time_s) if self.epochs else Channel()

    def _require_scale(self, role: str, channel: Channel) -> None:
        """Reject a channel whose counts nothing turns into pressure or motion."""
        name, units = self.segments[0].channel, channel.input_units
        if np.isnan(channel.gain):
            if not any((one.counts[:1000] % 1).any() for one in self.segments):
                raise RejectedRecord("no_gain", f"{name} holds counts, and has no response")
            return
        if channel.gain == 0:
            raise RejectedRecord("no_gain", f"the response of {name} is zero, or not linear")
        known = (*PASCALS, *PASCAL_NAMES) if role == "P" else LENGTHS
        if units and (units if role == "P" else units.partition("/")[0]) not in known:
            raise RejectedRecord("no_gain", f"{name} is in {units}, no unit of {ROLES[role]} data")

    def response(self, role: str, channel: Channel, frequency_hz: Array) -> Array:
        """Counts per pascal for the role P, and otherwise per metre."""
        if role in "ZP":  # The scale of a horizontal cancels where it is used.
            self._require_scale(role, channel)
        if role == "P":
            return channel.response(frequency_hz) / PASCALS.get(channel.input_units, 1.0)
        sign = -1 if role == "Z" and channel.dip_deg > 45 else 1
        if np.isnan(channel.gain):
            return sign * (2j * np.pi * frequency_hz) ** DERIVATIVE[self.units]
        return sign * channel.displacement_response(frequency_hz)


def components_of(
    segments: list[Segment],
    wanted_hz: float,
    epochs: Epochs | None,
    units: str = "displacement",
    band_hz: float = LONG_PERIOD_HZ,
    sensors: Mapping[Name, Channel] | None = None,
    named: Collection[Name] = (),
) -> dict[str, Component]:
    """The best channels by role (Z, 1, 2, P), leaving out faster ones that are mere snippets."""
    by_name: dict[Name, list[Segment]] = defaultdict(list)
    for segment in segments:
        by_name[segment.location, segment.channel].append(segment)
    rates = {name: own[0].sample_rate_hz for name, own in by_name.items()}
    chosen = choose_channels(rates, wanted_hz, band_hz, sensors, named)
    return {role: Component(by_name[name], epochs, units) for role, name in chosen.items()}


class StationRecords:
    """The records of one station, with their metadata and what a download lacks of them."""

    def __init__(
        self,
        archive: Archive,
        channels: pd.DataFrame,
        units: str = "displacement",
        named: Sequence[str] = (),
        missing: pd.DataFrame | None = None,
    ) -> None:
        self.archive, self.channels, self.units, self.named = archive, channels, units, named
        self.missing = missing_table([]) if missing is None else missing
        self._epochs = Epochs(channels)

    @classmethod
    def open(
        cls, folder: str | Path, code: str, channels: pd.DataFrame, settings: SeafloorSettings
    ) -> Self:
        """The records of ``NET.STA`` that a folder of waveforms indexes."""
        missing = read_missing(folder, code)
        return cls(
            Archive(folder, code), channels, settings.spectra.units, settings.channels, missing
        )

    @contextmanager
    def with_causes(self, start_s: float, end_s: float) -> Iterator[None]:
        """Give a record that is rejected as incomplete its true reason, if a download failed."""
        try:
            yield
        except RejectedRecord as failure:
            if failure.reason in LACKS and (cause := cause_of_lack(self.missing, start_s, end_s)):
                raise RejectedRecord(*cause) from None
            raise

    def between(
        self, start_s: float, end_s: float, wanted_hz: float, band_hz: float = LONG_PERIOD_HZ
    ) -> dict[str, Component]:
        """The best channels by role for `band_hz`, among those that cover much of the interval."""
        segments = self.archive.segments(start_s, end_s)
        covered: dict[Name, float] = defaultdict(float)
        for one in segments:
            last_s = one.start_s + one.counts.size / one.sample_rate_hz
            covered[one.location, one.channel] += min(last_s, end_s) - max(one.start_s, start_s)
        least = min(end_s - start_s, max(covered.values(), default=0)) / 3
        long = [one for one in segments if covered[one.location, one.channel] >= least]
        opened_s, closed_s = (epoch_seconds(self.channels[key]) for key in ("start", "end"))
        sensors = sensors_of(self.channels[~((opened_s > end_s) | (closed_s < start_s))])
        named = named_among(self.named, self.archive.code, covered)
        return components_of(long, wanted_hz, self._epochs, self.units, band_hz, sensors, named)


def require(components: dict[str, Component], roles: str) -> None:
    """Reject a record that lacks any of these roles."""
    if not components:
        raise RejectedRecord("no_data")
    for role in roles:
        if role not in components:
            raise RejectedRecord("missing_component", f"no {ROLES[role]} channel")


def water_depth_m(station: pd.Series) -> float:
    """The depth of the water over a station, which is rejected if there is next to none."""
    if not station["elevation_m"] <= -LEAST_DEPTH_M:
        raise RejectedRecord(
            "not_under_water",
            f"elevation_m is {station['elevation_m']:g}; give it in metres, negative under water",
        )
    return -float(station["elevation_m"])


def _pairs(
    stations: pd.DataFrame, events: pd.DataFrame, magnitude: tuple[float, float]
) -> pd.DataFrame:
    events = events[events["magnitude"].between(*magnitude)].fillna({"depth_km": 10.0})
    places = stations[["network", "station", "latitude", "longitude"]]
    pairs = places.merge(events, how="cross", suffixes=("_station", ""))
    ends = (
        pairs[name] for name in ("latitude_station", "longitude_station", "latitude", "longitude")
    )
    pairs["distance_deg"], pairs["back_azimuth_deg"] = distance_azimuth(*ends)
    return pairs


def _after(pairs: pd.DataFrame, seconds: Array) -> pd.Series:
    return pairs["time"] + pd.to_timedelta(np.round(np.asarray(seconds) * 1000), unit="ms")


def plan_arrivals(
    stations: pd.DataFrame, events: pd.DataFrame, ps: PsSettings, gain: GainSettings
) -> pd.DataFrame:
    """The windows of local P waves, and of Rayleigh waves at gauges that are not absolute."""
    if events.empty:
        return pd.DataFrame(columns=ARRIVAL_FIELDS)
    near = _pairs(stations, events, ps.magnitude)
    near = near[near["distance_deg"] <= ps.distance_deg]
    p_s = first_p(near["distance_deg"].to_numpy(), near["depth_km"].clip(0, 800).to_numpy())[0]
    first, last = (_after(near, p_s + offset) for offset in P_WINDOW_S)
    near = near.assign(phase="P", p_time=_after(near, p_s), start=first, end=last)

    far = _pairs(stations[stations["gauge"] != "absolute"], events, gain.magnitude)
    far = far[far["distance_deg"].between(*gain.distance_deg)]
    first_s, last_s = (far["distance_deg"] * KM_PER_DEGREE / speed for speed in RAYLEIGH_KM_S)
    spare_s = np.maximum(RAYLEIGH_LEAST_S - (last_s - first_s), 0) / 2 + RAYLEIGH_MARGIN_S
    far = far.assign(
        phase="Rayleigh", start=_after(far, first_s - spare_s), end=_after(far, last_s + spare_s)
    )
    return pd.concat([near, far], ignore_index=True).dropna(subset="start")[ARRIVAL_FIELDS]
