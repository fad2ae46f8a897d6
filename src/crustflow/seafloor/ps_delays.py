"""The delay of the S wave that a local P wave makes at the base of the sediment.

P is the onset on the vertical, and Ps the sharpest later rise in horizontal energy. That energy
is the same in any frame, so the sensor's orientation is not needed.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.seafloor import PsSettings
from crustflow.formats.waveforms import epoch_seconds
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord
from crustflow.seafloor.channels import LOCAL_HZ
from crustflow.seafloor.records import Component, StationRecords, require
from crustflow.seafloor.water_column import SOUND_M_S
from crustflow.teleseisms.windows import Resampler, check_samples, cut_window

RATE_HZ = 100
NOISE_S, PULSE_S = 5.0, 0.4
# Energy below this share of an arrival's counts as quiet, so onsets do not move with the noise.
QUIET = 0.01
# A rise to less than this share of the strongest energy hardly counts.
WEAK = 0.1
# An earlier echo from the sea surface could pass for Ps.
LATEST_ECHO_S = 1.0
STACK_S = np.arange(-2 * RATE_HZ, 6 * RATE_HZ + 1, 2) / RATE_HZ
STACKED = ("pressure", "vertical", "horizontal")
DELAY_FIELDS = ["network", "station", "delay_s", "sigma_s", "ps_picks"]
PICK_FIELDS = [
    "network", "station", "event_id", "distance_deg", "magnitude", "p_time", "snr", "contrast",
    "delay_s", "by_user", "status", "reason", "detail",
]  # fmt: skip


class Pick(NamedTuple):
    """P's time since 1970 and signal-to-noise ratio, and the delay and clearness of Ps.

    `energy` has a row for each of STACKED, at STACK_S after P.
    """

    p_s: float
    snr: float
    delay_s: float
    contrast: float
    energy: Array


def _filtered(
    component: Component, start_s: float, end_s: float, band_hz: tuple[float, float]
) -> Array:
    """The samples after a causal band-pass, which puts nothing ahead of an onset."""
    window = cut_window(component.segments, start_s, end_s)
    if window.sample_rate_hz < 4 * band_hz[0]:
        raise RejectedRecord("low_sample_rate", f"{window.channel}: {window.sample_rate_hz:g} Hz")
    check_samples(window)
    resampler = Resampler(window, start_s, end_s, RATE_HZ)
    low, high = (1j * resampler.frequency_hz / corner for corner in band_hz)
    highpass = low**4 / ((1 + 0.7654 * low + low**2) * (1 + 1.8478 * low + low**2))
    gain = np.nan_to_num(component.channel(start_s).gain, nan=1.0)
    return resampler.samples(highpass / (1 + np.sqrt(2) * high + high**2) / gain)


def _mean(energy: Array, first: Any, last: Any) -> Array:
    total = np.concatenate([[0], np.cumsum(energy)])
    return (total[last] - total[first]) / (last - first)


def _onset(energy: Array, first: int, last: int) -> int:
    """The sample that best parts a quiet stretch from a louder one (Maeda, 1985)."""
    part = energy[first:last] + QUIET * energy[last - round(PULSE_S * RATE_HZ) : last].mean()
    split = np.arange(3, part.size - 3)
    before, after = _mean(part, 0, split), _mean(part, split, part.size)
    cost = split * np.log(before) + (part.size - split) * np.log(after)
    return first + int(split[np.argmin(np.where(after > before, cost, np.inf))])


def _shear_energy(motion: Array, pressure: Array, p: int, echo_s: float) -> Array:
    """Horizontal energy, less the part that moves with P or with its echo from the sea surface."""
    causes, count = [motion[0]], round(PULSE_S / 2 * RATE_HZ)
    if 0 < echo_s < LATEST_ECHO_S:
        lag = round(echo_s * RATE_HZ)
        causes.append(pressure if np.isfinite(pressure[0]) else np.roll(motion[0], lag))
        count += lag
    scaled = np.array([cause / cause.std() for cause in causes]).T
    shares = np.linalg.lstsq(scaled[p : p + count], motion[1:, p : p + count].T, rcond=0.05)[0]
    return np.sum((motion[1:].T - scaled @ shares) ** 2, 1)


def pick_ps(
    components: dict[str, Component],
    expected_s: float,
    search_s: float,
    settings: PsSettings,
    water_depth_m: float = 0,
) -> Pick:
    """Pick P within `search_s` of the time `expected_s` since 1970, and then Ps."""
    require(components, "Z12")
    start_s = expected_s - search_s - NOISE_S - 2
    end_s = expected_s + search_s + max(settings.delay_s[1], STACK_S[-1]) + 3
    motion = np.array([_filtered(components[r], start_s, end_s, settings.band_hz) for r in "Z12"])
    z, pulse, noise = motion[0] ** 2, round(PULSE_S * RATE_HZ), round(NOISE_S * RATE_HZ)

    at = np.arange(noise + 2 * RATE_HZ, noise + round((2 + 2 * search_s) * RATE_HZ) + 1)
    rise = _mean(z, at, at + pulse) / _mean(z, at - noise, at)
    # The first strong rise, as S or an echo from the sea surface may be stronger still.
    first = int(np.argmax(rise >= rise.max() / 4))
    rough = int(at[first + np.argmax(rise[first : first + pulse])])
    p = _onset(z, rough - RATE_HZ, rough + pulse)
    snr = np.sqrt(z[p : p + 2 * RATE_HZ].max() / z[p - noise : p - pulse].mean())

    pressure = np.full(z.size, np.nan)
    if "P" in components:
        with suppress(RejectedRecord):  # The pick can do without.
            pressure = _filtered(components["P"], start_s, end_s, settings.band_hz)
    h = _shear_energy(motion, pressure, p, 2 * water_depth_m / SOUND_M_S)

    def rise_at(at: Any, floor: float) -> Array:
        before = np.maximum(_mean(h, p, at), h[p - noise : p].mean())
        # A P wave that is still growing raises the horizontals too, and that is no conversion.
        growth = np.maximum(_mean(z, at, at + pulse) / _mean(z, p, at), 1)
        return _mean(h, at, at + pulse) / (before + floor) / growth

    at = p + np.arange(*(round(limit * RATE_HZ) for limit in settings.delay_s))
    rough = int(at[np.argmax(rise_at(at, WEAK * _mean(h, at, at + pulse).max()))])
    ps = _onset(h, p, rough + pulse)
    contrast = float(np.sqrt(rise_at(ps, 0)))
    energy = np.array([pressure**2, z, h])[:, p + np.round(STACK_S * RATE_HZ).astype(int)]
    return Pick(start_s + p / RATE_HZ, float(snr), (ps - p) / RATE_HZ, contrast, energy)


def judge_pick(pick: Pick, settings: PsSettings) -> None:
    """Reject a pick whose P is weak or whose Ps is unclear."""
    if not pick.snr > settings.min_snr:
        raise RejectedRecord("low_snr", f"{pick.snr:.1f}")
    if not pick.contrast >= settings.min_contrast or pick.delay_s < settings.delay_s[0]:
        raise RejectedRecord("no_clear_ps", f"the horizontals rise {pick.contrast:.1f} times")


def _pick_row(
    records: StationRecords, arrival: Mapping[Any, Any], depth_m: float, settings: PsSettings
) -> tuple[dict[str, Any], Array | None]:
    row, energy = {name: arrival[name] for name in PICK_FIELDS[:5]}, None
    start_s, end_s, p_s = (float(epoch_seconds(arrival[k])) for k in ("start", "end", "p_time"))
    try:
        with records.with_causes(start_s, end_s):
            components = records.between(start_s, end_s, 4 * settings.band_hz[1], LOCAL_HZ)
            slack_s = min(3 + arrival["distance_deg"] / 2, 10)
            pick = pick_ps(components, p_s, slack_s, settings, depth_m)
        row |= {"p_time": pd.Timestamp(round(pick.p_s * 1000), unit="ms"), "snr": pick.snr}
        row |= {"contrast": pick.contrast, "delay_s": pick.delay_s}
        energy = pick.energy
        judge_pick(pick, settings)
    except RejectedRecord as failure:
        row |= {"reason": failure.reason, "detail": failure.detail}
    return row, energy


def average_delays(
    picks: pd.DataFrame, settings: PsSettings
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The picks with their outliers marked, and the mean and deviation of the rest."""
    delays = picks["delay_s"].where(picks["reason"] == "")
    far = ((delays - delays.mean()).abs() > settings.deviations * delays.std()) & ~picks["by_user"]
    picks = picks.assign(reason=picks["reason"].mask(far, "outlier"))
    picks["status"] = np.where(picks["reason"] == "", "used", "rejected")
    delays = delays[~far].dropna()
    row: dict[str, Any] = {"ps_picks": len(delays)}
    if len(delays) >= settings.min_picks:
        row |= {"delay_s": delays.mean(), "sigma_s": np.fmax(delays.std(), settings.error_floor_s)}
    return picks, row


def station_delay(
    records: StationRecords,
    station: pd.Series,
    arrivals: pd.DataFrame,
    own_picks: pd.DataFrame,
    settings: PsSettings,
) -> tuple[dict[str, Any], pd.DataFrame, xr.Dataset]:
    """One station's delay, its table of picks, and the mean envelopes of the used records."""
    rows, energies = {}, {}
    for arrival in arrivals[arrivals["phase"] == "P"].to_dict("records"):
        event = arrival["event_id"]
        rows[event], energies[event] = _pick_row(
            records, arrival, -station["elevation_m"], settings
        )
    for given in own_picks.to_dict("records"):
        verdict = {"by_user": True, "reason": "by_user" if np.isnan(given["delay_s"]) else ""}
        rows[given["event_id"]] = rows.get(given["event_id"], {}) | given | verdict | {"detail": ""}
    blank = {"by_user": False, "reason": "", "detail": ""}
    picks = pd.DataFrame([blank | row for row in rows.values()], columns=PICK_FIELDS)
    picks, row = average_delays(picks.astype({"delay_s": float, "by_user": bool}), settings)

    used = (energies.get(event) for event in picks.loc[picks["reason"] == "", "event_id"])
    scaled = [np.sqrt(one / one.max(1, keepdims=True)) for one in used if one is not None]
    stack = np.ma.masked_invalid(scaled or np.full((1, 3, STACK_S.size), np.nan)).mean(0)
    envelopes = xr.Dataset(
        {"envelope": (("component", "time_s"), stack.filled(np.nan), {"units": "1"})},
        {"component": list(STACKED), "time_s": ("time_s", STACK_S, {"units": "s"})},
        row,
    )
    return row, picks, envelopes
