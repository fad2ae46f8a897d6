"""From raw counts to vertical, radial and transverse motion around P."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.data import SelectionSettings
from crustflow.config.receiver_functions import RecordSettings
from crustflow.earth.directions import axis_cosines
from crustflow.formats.channels import COMPONENT_SETS, Channel, Epochs
from crustflow.formats.stations import rows_of
from crustflow.formats.waveforms import Records, Segment, epoch_seconds
from crustflow.forward.pulses import butterworth
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord
from crustflow.teleseisms.quality import vertical_snr
from crustflow.teleseisms.windows import Resampler, check_samples, cut_window

# Azimuth and dip that a name implies. For 1 and 2 the azimuth is only a starting frame.
NOMINAL = {"Z": (0, -90), "N": (0, 0), "E": (90, 0), "1": (0, 0), "2": (90, 0), "3": (0, -90)}
LOWEST_RATE_HZ = 4.0
DEAD_RATIO = 0.002
GEOMETRY = {
    "back_azimuth_deg": "degrees", "slowness_s_km": "s/km", "distance_deg": "degrees",
    "event_latitude": "degrees", "event_longitude": "degrees", "depth_km": "km", "magnitude": "1",
}  # fmt: skip


class Record(NamedTuple):
    """Z, R and T (rows) of one event. Not `oriented` means that the azimuths are a guess."""

    motion: Array
    sensor: str
    oriented: bool


def _ranked_sensors(
    segments: Sequence[Segment], selection: SelectionSettings
) -> list[dict[str, list[Segment]]]:
    """Each seismometer's segments by component letter, the preferred sensor first."""
    sensors: dict[tuple[str, str], dict[str, list[Segment]]] = {}
    for segment in segments:
        band, letter = segment.channel[:-1], segment.channel[-1:].upper()
        if letter and letter in "".join(COMPONENT_SETS):
            sensors.setdefault((band, segment.location), {}).setdefault(letter, []).append(segment)

    def rank(key: tuple[str, str]) -> tuple[int, int, tuple[str, str]]:
        band, location = key
        bands, locations = [*selection.channels, band], [*selection.locations, location]
        return bands.index(band), locations.index(location), key

    return [sensors[key] for key in sorted(sensors, key=rank)]


def _transfer(channel: Channel, reference: Channel, frequency_hz: Array) -> Array | float:
    """Turns a channel's counts into ground motion as the reference channel's sensor shapes it."""
    if channel[3:] == reference[3:]:
        return 1 / channel.gain if np.isfinite(channel.gain) else 1.0
    if not (channel.poles and reference.poles):  # Only gains and units can be compared.
        channel, reference = (one._replace(poles="", zeros="") for one in (channel, reference))
    frequency = np.maximum(frequency_hz, frequency_hz[1])
    shape = reference._replace(gain=1.0).displacement_response(frequency)
    return shape / channel.displacement_response(frequency)


@lru_cache(maxsize=64)
def _filter(
    channel: Channel, reference: Channel, highpass_hz: float, step_hz: float, count: int
) -> Array:
    frequency_hz = step_hz * np.arange(count)
    return butterworth(frequency_hz, highpass_hz) * _transfer(channel, reference, frequency_hz)


def _cosines(
    letters: str, channels: list[Channel], windows: list[Segment], back_azimuth_deg: float
) -> tuple[Array, bool]:
    """What each channel records of Z, R and T, and whether the azimuths are known."""
    if letters == "ZRT":
        return np.eye(3), True
    stated = np.array([(channel.azimuth_deg, channel.dip_deg) for channel in channels], float)
    stated = np.where(np.isnan(stated), [(one.azimuth_deg, one.dip_deg) for one in windows], stated)
    nominal = np.array([NOMINAL.get(letter, (np.nan, np.nan)) for letter in letters], float)
    azimuth, dip = np.where(np.isnan(stated), nominal, stated).T
    numbered = [letters.index(letter) for letter in "12" if letter in letters]
    # Seafloor metadata often give both horizontals azimuth 0 to mean that it is unknown.
    unknown = bool(numbered) and not np.ptp(stated[numbered, 0]) > 0  # True for NaN too.
    if unknown:
        azimuth[numbered] = nominal[numbered, 0]
    cosines = axis_cosines(azimuth, dip, back_azimuth_deg)
    if np.isnan(cosines).any() or abs(np.linalg.det(cosines)) < 0.5:
        raise RejectedRecord(
            "bad_orientation", f"azimuths {azimuth} and dips {dip} do not span 3-D"
        )
    return cosines, not unknown


def _sensor_record(
    sensor: dict[str, list[Segment]],
    epochs: Epochs,
    p_time_s: float,
    back_azimuth_deg: float,
    settings: RecordSettings,
) -> Record:
    letters = next((names for names in COMPONENT_SETS if set(names) <= set(sensor)), None)
    if letters is None:
        raise RejectedRecord("missing_component", f"only {', '.join(sorted(sensor))}")
    start_s, end_s = p_time_s + settings.window_s[0], p_time_s + settings.window_s[1]
    least_end_s = p_time_s + settings.least_end_s
    windows = [cut_window(sensor[letter], start_s, end_s, least_end_s) for letter in letters]
    count = round((end_s - start_s) * settings.sample_rate_hz) + 1
    reached_s = min(one.start_s + one.counts.size / one.sample_rate_hz for one in windows)
    if reached_s < end_s - 1e-3:
        end_s = reached_s - 1 / min(one.sample_rate_hz for one in windows)
        windows = [cut_window([one], start_s, end_s) for one in windows]
    if letters == "ZRT":  # Rotated channels have no metadata of their own, and share one scale.
        channels = [Channel()] * 3
    else:
        channels = [epochs.at(one.location, one.channel, p_time_s) for one in windows]
    gains = np.array([channel.gain for channel in channels])
    if np.any(gains == 0) or 0 < np.isnan(gains).sum() < 3:
        raise RejectedRecord("no_gain", f"the gains are {gains}")

    traces = []
    for window, channel in zip(windows, channels, strict=True):
        if window.sample_rate_hz < min(LOWEST_RATE_HZ, settings.sample_rate_hz):
            raise RejectedRecord(
                "low_sample_rate", f"{window.channel}: {window.sample_rate_hz:g} Hz"
            )
        check_samples(window)
        resampler = Resampler(window, start_s, end_s, settings.sample_rate_hz)
        frequency = resampler.frequency_hz
        shape = _filter(channel, channels[0], settings.highpass_hz, frequency[1], frequency.size)
        traces.append(resampler.samples(shape))
    level = np.linalg.norm(traces, axis=1)
    if level.min() < DEAD_RATIO * level.max():
        raise RejectedRecord("dead_channel", f"{windows[level.argmin()].channel} is nearly silent")
    cosines, oriented = _cosines(letters, channels, windows, back_azimuth_deg)
    name = f"{windows[0].location}.{windows[0].channel[:-1]}"
    motion = np.zeros((3, count))
    motion[:, : traces[0].size] = np.linalg.inv(cosines) @ traces
    return Record(motion, name, oriented)


def prepare_record(
    archive: Records,
    epochs: Epochs,
    p_time_s: float,
    back_azimuth_deg: float,
    settings: RecordSettings,
    selection: SelectionSettings,
) -> Record:
    """The record of the best-ranked sensor that has a sound one, or the best one's rejection."""
    segments = archive.segments(p_time_s + settings.window_s[0], p_time_s + settings.window_s[1])
    failures = []
    for sensor in _ranked_sensors(segments, selection):
        try:
            return _sensor_record(sensor, epochs, p_time_s, back_azimuth_deg, settings)
        except RejectedRecord as failure:
            failures.append(failure)
    raise failures[0] if failures else RejectedRecord("no_data")


def prepare_station(
    station: pd.Series,
    pairs: pd.DataFrame,
    archive: Records,
    channels: pd.DataFrame,
    settings: RecordSettings,
    selection: SelectionSettings,
) -> tuple[xr.Dataset, pd.DataFrame]:
    """One station's sound records, and its rows of `pairs` with the reasons for the others."""
    pairs, epochs = rows_of(pairs, station), Epochs(rows_of(channels, station))
    reasons, details = pairs["reason"].tolist(), [""] * len(pairs)
    p_time_s, back_azimuth = epoch_seconds(pairs["p_time"]), pairs["back_azimuth_deg"].to_numpy()
    records: dict[int, Record] = {}
    for row in np.flatnonzero(pairs["reason"] == "").tolist():
        try:
            records[row] = prepare_record(
                archive, epochs, p_time_s[row], back_azimuth[row], settings, selection
            )
        except RejectedRecord as failure:
            reasons[row], details[row] = failure.reason, failure.detail

    first, last = settings.window_s
    time = (
        first
        + np.arange(round((last - first) * settings.sample_rate_hz) + 1) / settings.sample_rate_hz
    )
    motion = np.array([record.motion for record in records.values()]).reshape(-1, 3, time.size)
    kept = pairs.iloc[list(records)]
    product = xr.Dataset(
        {
            "motion": (
                ("event", "component", "time"),
                motion.astype("float32"),
                {"units": "input units of the vertical's metadata, or counts without a gain"},
            ),
            "snr": (
                "event",
                vertical_snr(motion[:, 0], time, settings.snr_band_hz),
                {"units": "1"},
            ),
            "sensor": ("event", np.array([record.sensor for record in records.values()], str)),
            "oriented": ("event", np.array([record.oriented for record in records.values()], bool)),
        },
        {
            "time": ("time", time, {"units": "s", "long_name": "time after predicted P"}),
            "component": ["Z", "R", "T"],
            "event_id": ("event", kept["event_id"].to_numpy(str)),
            "p_time": ("event", kept["p_time"].to_numpy("datetime64[ns]")),
            **{
                name: ("event", kept[name].to_numpy(float), {"units": unit})
                for name, unit in GEOMETRY.items()
            },
        },
        station[["network", "station", "latitude", "longitude", "elevation_m"]].to_dict(),
    )
    return product, pairs.assign(reason=reasons, detail=details)
