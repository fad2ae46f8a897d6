"""Welch spectra of a day of seafloor noise, without its odd windows and without tilt.

The test for odd windows is that of Janiszewski et al. (2019), and the tilt correction that of
Crawford and Webb (2000).
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.fft import rfft
from scipy.special import fdtr

from crustflow.config.seafloor import SpectraSettings
from crustflow.formats.waveforms import Segment
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord
from crustflow.seafloor.records import Component, require

DAY_S = 86400
# Spectra are kept up to here, which is above any compliance band in 10 m of water or more.
KEPT_HZ = 0.2
# Above this share of its rate, a record is cut by its anti-alias filter.
PASSBAND = 0.4
BOXCAR = 50
STUCK_S = 120


class DaySpectra(NamedTuple):
    """One day's one-sided densities of upward displacement (m) and pressure (Pa).

    `shapes` holds the smoothed log spectra of Z, P, 1 and 2, by which days are compared.
    """

    frequency_hz: Array
    zz: Array
    pp: Array
    zp: Array
    shapes: Array
    good_windows: Array
    tilt_corrected: bool
    has_response: bool


def _misfit_is_less(before: Array, after: Array, significance: float) -> bool:
    """The two-sided F-test of two sets of residuals."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = (before @ before / (before.size - 1)) / (after @ after / (after.size - 1))
        inside = fdtr(before.size - 1, after.size - 1, [ratio, 1 / ratio])
    return bool(1 - (inside[0] - inside[1]) < significance)


def typical(shapes: Array, deviations: float, significance: float) -> Array:
    """Which of some log spectra (channel, spectrum, frequency) are like the others.

    A spectrum's penalty is how much the scatter falls without it. Those far out are dropped for
    as long as that tightens the penalties significantly.
    """
    shapes = shapes - shapes.mean(2, keepdims=True)
    keep = np.ones(shapes.shape[1], bool)
    while (count := int(keep.sum())) > 3:
        squares = (shapes[:, keep] - shapes[:, keep].mean(1, keepdims=True)) ** 2
        own = squares.sum(2)
        rest = np.maximum(own.sum(1, keepdims=True) - own * count / (count - 1), 0)
        scatter = np.sqrt(rest / (count - 1))
        penalty = np.sum(np.median(scatter, 1, keepdims=True) - scatter, 0)
        far = penalty > deviations * penalty.std()
        if not (far.any() and _misfit_is_less(penalty, penalty[~far], significance)):
            break
        keep[np.flatnonzero(keep)[far]] = False
    return keep


@lru_cache(maxsize=8)
def _taper(length: int, overlap: float) -> tuple[Array, Array]:
    """A flat taper with Hann flanks as long as the overlap, and a unit ramp to detrend with."""
    flank = np.clip(overlap, 0.1, 0.5) * length
    edge = np.minimum(np.arange(length) + 0.5, length - np.arange(length) - 0.5)
    ramp = np.arange(length) - (length - 1) / 2
    return np.sin(np.pi / 2 * np.minimum(edge / flank, 1)) ** 2, ramp / np.linalg.norm(ramp)


def _whole_day(segments: list[Segment], start_s: float) -> tuple[Array, float]:
    """A day's samples, NaN where missing or stuck, and how late the first one is."""
    rate, first_s = segments[0].sample_rate_hz, segments[0].start_s
    late_s = (first_s - start_s + 0.5 / rate) % (1 / rate) - 0.5 / rate
    counts = np.full(round(DAY_S * rate), np.nan)
    for segment in segments:
        if abs(segment.sample_rate_hz / rate - 1) < 1e-5:
            offset = round((segment.start_s - start_s - late_s) * rate)
            new = segment.counts[max(0, -offset) : max(0, counts.size - offset)]
            counts[max(0, offset) :][: new.size] = new
    block = round(STUCK_S * rate)
    blocks = counts[: counts.size // block * block].reshape(-1, block)
    blocks[np.ptp(blocks, axis=1) == 0] = np.nan
    return counts, late_s


def _window_spectra(
    role: str, component: Component, start_s: float, frequency_hz: Array, settings: SpectraSettings
) -> Array:
    """Each window's spectrum in physical units per root hertz. A broken window's is NaN.

    Keeping only the low frequencies of the transform is an ideal resampling.
    """
    rate, step_s = component.segments[0].sample_rate_hz, settings.window_s * (1 - settings.overlap)
    counts, late_s = _whole_day(component.segments, start_s)
    taper, ramp = _taper(round(settings.window_s * rate), settings.overlap)
    offsets_s = step_s * np.arange(int((DAY_S - settings.window_s) / step_s + 1e-9) + 1)
    spectra = np.full((offsets_s.size, frequency_hz.size), np.nan, complex)
    scales: dict[tuple[str, float], Array] = {}
    for spectrum, offset_s in zip(spectra, offsets_s, strict=True):
        first = min(round(offset_s * rate), counts.size - taper.size)
        window = counts[first : first + taper.size]
        if not np.isfinite(mean := window.mean()):
            continue
        try:
            channel = component.channel(start_s + offset_s + settings.window_s / 2)
        except RejectedRecord:
            continue
        shift_s = round(late_s + first / rate - offset_s, 5)
        if (key := (repr(channel), shift_s)) not in scales:
            to_density = np.sqrt(2 / (rate * taper @ taper))
            scales[key] = to_density / component.response(role, channel, frequency_hz)
            scales[key] *= np.exp(-2j * np.pi * frequency_hz * shift_s) if shift_s else 1
        window = window - mean
        window -= ramp * (ramp @ window)
        window *= taper
        spectrum[:] = rfft(window, overwrite_x=True)[1 : frequency_hz.size + 1] * scales[key]
    return spectra


def _without(spectra: Array, cause: Array) -> Array:
    """Spectra (..., window, frequency) less what `cause` predicts of them."""
    power = np.sum(np.abs(cause) ** 2, 0)
    transfer = np.sum(spectra * cause.conj(), -2, keepdims=True) / np.where(power > 0, power, 1)
    return spectra - transfer * cause


def _smoothed_log(power: Array, band: Array) -> Array:
    logs = np.log(np.maximum(power[..., band], 1e-300))
    width = min(BOXCAR, max(1, logs.shape[-1] // 4))
    return (
        logs[..., : logs.shape[-1] // width * width].reshape(*logs.shape[:-1], -1, width).mean(-1)
    )


def day_spectra(
    components: dict[str, Component], start_s: float, settings: SpectraSettings
) -> DaySpectra:
    """The spectra of the day that begins `start_s` after 1970, from raw samples by role."""
    require(components, "ZP")
    rates = [one.segments[0].sample_rate_hz for one in components.values()]
    top_hz = min(PASSBAND * min(settings.sample_rate_hz, *rates), settings.qc_band_hz[1])
    count = int(max(top_hz, KEPT_HZ) * settings.window_s + 1e-3)
    frequency = np.arange(1, count + 1) / settings.window_s
    roles = "ZP12" if "1" in components else "ZP"
    spectra = [_window_spectra(r, components[r], start_s, frequency, settings) for r in roles]
    whole = np.array([np.isfinite(one[:, 0]) for one in spectra])
    good: Any = whole[:2].all(0)
    if good.sum() < settings.min_windows:
        worst = components[roles[whole[:2].sum(1).argmin()]]
        worst.channel(start_s + DAY_S / 2)  # Missing metadata is the better reason.
        detail = f"{worst.segments[0].channel} leaves {good.sum()} unbroken, live windows"
        raise RejectedRecord("gap", detail)
    # Horizontals that are dead or full of gaps are done without.
    if whole.all(0).sum() < max(settings.min_windows, 0.75 * good.sum()):
        roles = "ZP"
    good = whole[: len(roles)].all(0)

    band = (frequency > settings.qc_band_hz[0]) & (frequency < top_hz)
    power = np.array([one.real**2 + one.imag**2 for one in spectra[: len(roles)]])
    shapes = _smoothed_log(power[:, good], band)
    good[good] = typical(shapes, settings.deviations, settings.significance)
    if good.sum() < settings.min_windows:
        raise RejectedRecord("transients", f"only {good.sum()} windows are alike")

    kept = int(KEPT_HZ * settings.window_s + 1e-3)
    clean = np.array([one[good, :kept] for one in spectra[: len(roles)]])
    corrected = settings.tilt and len(roles) == 4
    if corrected:
        clean = _without(clean[:3], clean[3])
        clean = _without(clean[:2], clean[2])
    shapes = np.full((4, shapes.shape[-1]), np.nan)
    shapes[: len(roles)] = _smoothed_log(power[:, good].mean(1), band)
    middle_s = start_s + settings.window_s * (0.5 + (1 - settings.overlap) * good.argmax())
    return DaySpectra(
        frequency[:kept],
        np.mean(np.abs(clean[0]) ** 2, 0),
        np.mean(np.abs(clean[1]) ** 2, 0),
        np.mean(clean[0] * clean[1].conj(), 0),
        shapes,
        good,
        corrected,
        all(np.isfinite(components[role].channel(middle_s).gain) for role in "ZP"),
    )
