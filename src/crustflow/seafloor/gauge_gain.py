"""The gain of a pressure gauge, from the water that Rayleigh waves shake (Zha and Webb, 2016).

Gain is recorded over true pressure. True compliance is the measured one times the gain.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crustflow.config.seafloor import GainSettings
from crustflow.formats.waveforms import epoch_seconds
from crustflow.forward.pulses import butterworth
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord
from crustflow.runtime.station_names import names_for
from crustflow.seafloor.records import (
    RAYLEIGH_MARGIN_S,
    Component,
    StationRecords,
    require,
    water_depth_m,
)
from crustflow.seafloor.water_column import acoustic_phase, cutoff_hz, pressure_per_acceleration
from crustflow.teleseisms.windows import Resampler, check_samples, cut_window

RATE_HZ = 0.5
SEGMENT = 128
# Nearer the water's resonance at pi / 2, the answer would hang on the phase velocity.
MOST_ACOUSTIC_PHASE = 1.0
LEAST_BINS = 4
MOST_SCATTER = 0.1
MOST_PHASE_DEG = 30
EVENT_FIELDS = [
    "network", "station", "event_id", "gain", "scatter", "polarity", "low_hz", "high_hz", "reason",
    "detail",
]  # fmt: skip


class Gain(NamedTuple):
    """One earthquake's gain, its relative scatter over frequency, its sign and its band."""

    gain: float
    scatter: float
    polarity: int
    low_hz: float
    high_hz: float


def _usable_band(depth_m: float, settings: GainSettings) -> tuple[float, float]:
    # Ocean waves are coherent too, with the same sign: only their band tells them apart.
    waves_hz = cutoff_hz(depth_m, 1)
    ringing_hz = MOST_ACOUSTIC_PHASE / acoustic_phase(1, depth_m, settings.phase_velocity_km_s)
    low, high = max(settings.band_hz[0], waves_hz), min(settings.band_hz[1], float(ringing_hz))
    if high - low < LEAST_BINS * RATE_HZ / SEGMENT:
        raise RejectedRecord(
            "ocean_waves" if waves_hz > settings.band_hz[0] else "no_band",
            f"in {depth_m:.0f} m of water, ocean waves reach the seafloor up to {waves_hz:.3f} Hz "
            f"and the usable band ends at {high:.3f} Hz",
        )
    return low, high


def _segment_spectra(samples: Array) -> Array:
    margin = round(RAYLEIGH_MARGIN_S * RATE_HZ)
    if samples.size < 2 * margin + 4 * SEGMENT:
        raise RejectedRecord("short_record", "the window is too short for a coherence")
    segments = np.lib.stride_tricks.sliding_window_view(samples[margin:-margin], SEGMENT)
    return np.fft.rfft(segments[:: SEGMENT // 4] * np.hanning(SEGMENT))


def event_gain(
    components: dict[str, Component],
    start_s: float,
    end_s: float,
    depth_m: float,
    settings: GainSettings,
) -> Gain:
    """The gain from one window, whose first and last RAYLEIGH_MARGIN_S are only a margin."""
    require(components, "ZP")
    low, high = _usable_band(depth_m, settings)
    spectra = {}
    for role in "ZP":
        window = cut_window(components[role].segments, start_s, end_s)
        if window.sample_rate_hz > 2:  # Slower records do repeat a value for seconds.
            check_samples(window)
        resampler = Resampler(window, start_s, end_s, RATE_HZ)
        frequency = np.maximum(resampler.frequency_hz, 1e-6)
        response = components[role].response(role, components[role].channel(start_s), frequency)
        transfer = butterworth(frequency, low, high) ** 2 / response
        if role == "Z":  # Becomes the pressure that it should cause.
            below = np.minimum(frequency, 1.2 * high)
            load = pressure_per_acceleration(below, depth_m, settings.phase_velocity_km_s)
            transfer *= -((2 * np.pi * frequency) ** 2) * load
        spectra[role] = _segment_spectra(resampler.samples(transfer))
    frequency = np.fft.rfftfreq(SEGMENT, 1 / RATE_HZ)
    zz, pp = (np.mean(np.abs(spectra[role]) ** 2, 0) for role in "ZP")
    pz = np.mean(spectra["P"] * spectra["Z"].conj(), 0)
    used = (frequency >= low) & (frequency <= high) & (abs(pz) ** 2 > settings.coherence * zz * pp)
    if used.sum() < LEAST_BINS:
        raise RejectedRecord("incoherent", f"{used.sum()} frequencies are coherent")
    ratios, phase = np.sqrt(pp[used] / zz[used]), np.median(abs(np.angle(pz[used], deg=True)))
    gain = float(np.median(ratios))
    scatter = float(1.4826 * np.median(np.abs(ratios / gain - 1)))
    if MOST_PHASE_DEG < phase < 180 - MOST_PHASE_DEG:
        raise RejectedRecord("out_of_phase", f"pressure is {phase:.0f} degrees off acceleration")
    if scatter > MOST_SCATTER:
        raise RejectedRecord("not_flat", f"the gain varies by {scatter:.0%} with frequency")
    return Gain(gain, scatter, 1 if phase < 90 else -1, *frequency[used][[0, -1]])


def event_gains(
    records: StationRecords,
    station: pd.Series,
    arrivals: pd.DataFrame,
    settings: GainSettings,
    wanted_hz: float,
) -> list[dict[str, Any]]:
    """A row of EVENT_FIELDS for each of one station's Rayleigh windows."""
    rows = []
    for arrival in arrivals[arrivals["phase"] == "Rayleigh"].to_dict("records"):
        row = {name: arrival[name] for name in EVENT_FIELDS[:3]}
        start_s, end_s = (float(epoch_seconds(arrival[name])) for name in ("start", "end"))
        try:
            with records.with_causes(start_s, end_s):
                components = records.between(start_s, end_s, wanted_hz)
                gain = event_gain(components, start_s, end_s, water_depth_m(station), settings)
            row |= gain._asdict()
        except RejectedRecord as failure:
            row |= {"reason": failure.reason, "detail": failure.detail}
        rows.append(row)
    return rows


def station_gain(
    station: pd.Series, events: pd.DataFrame, known: Mapping[str, float]
) -> dict[str, Any]:
    """The gain to apply at a station, and where it comes from, given its rows of EVENT_FIELDS."""
    if names := names_for(f"{station['network']}.{station['station']}", known):
        return {"gain": known[names[0]], "gain_from": "setting"}
    if station["gauge"] == "absolute":
        return {"gain": 1.0, "gain_from": "absolute gauge"}
    gains = events["gain"].dropna().astype(float)
    if gains.empty:
        why = events["reason"].mode().iloc[0] if len(events) else "no_event"
        return {"gain": 1.0, "gain_from": f"refused: {why}"}
    facts = {"gain_from": "Rayleigh waves", "gain_sd": gains.std(), "gain_events": len(gains)}
    return {"gain": gains.median(), **facts}
