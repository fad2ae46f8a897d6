"""A station's compliance curve from its daily spectra (Zheng et al., 2024, section 3.1.1)."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.seafloor import ComplianceSettings, SpectraSettings
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord
from crustflow.seafloor.noise_spectra import typical
from crustflow.seafloor.water_column import cutoff_hz, gravity_terms, wavenumber

CURVE_FIELDS = ["frequency_hz", "compliance_per_pa", "sigma_per_pa", "coherence"]
LEAST_BINS = 5
MOST_PHASE_DEG = 30


class StationCompliance(NamedTuple):
    """A row of facts, the curve (empty if the row has a reason), and what each day gave."""

    row: dict[str, Any]
    curve: pd.DataFrame
    days: xr.Dataset


def compliance_spectrum(frequency_hz: Array, zp: Array, pp: Array, water_depth_m: float) -> Array:
    """k |G_zp| / G_pp in 1/Pa."""
    return wavenumber(frequency_hz, water_depth_m) * np.abs(zp) / pp


def _longest_run(flags: Array) -> slice:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return slice(*edges[np.argmax(edges[:, 1] - edges[:, 0])]) if edges.size else slice(0, 0)


def _running_mean(values: Array, width: int) -> Array:
    kernel = np.ones(min(width, values.size))
    return np.convolve(values, kernel, "same") / np.convolve(np.ones(values.size), kernel, "same")


def _judge_days(
    days: xr.Dataset, band: Array, spectra: SpectraSettings, settings: ComplianceSettings
) -> xr.Dataset:
    """The second step of the quality control, then the test of coherence."""
    reason, detail = (days[name].values.astype(object) for name in ("reason", "detail"))
    sound = np.flatnonzero(reason == "")
    shapes = days["log_shape"].values[sound].swapaxes(0, 1)
    shapes = shapes[np.isfinite(shapes).all((1, 2))]
    reason[sound[~typical(shapes, settings.deviations, spectra.significance)]] = "unlike_other_days"
    share = np.sum(days["coherence"].values[:, band] > settings.coherence, 1) / max(band.sum(), 1)
    for n in np.flatnonzero((reason == "") & (share < settings.coherent_share)):
        reason[n], detail[n] = "incoherent", f"{share[n]:.0%} of the band is coherent"
    judged = {"reason": ("day", reason.astype(str)), "detail": ("day", detail.astype(str))}
    days = days.assign(coherent_share=("day", share, {"units": "1"}))
    return days.assign(judged).drop_vars(["log_shape", "component"])


def _tuned_band(used: xr.Dataset, band: Array, settings: ComplianceSettings) -> Array:
    coherence = _running_mean(used["coherence"].values[:, band].mean(0), LEAST_BINS)
    bins = np.flatnonzero(band)[_longest_run(coherence >= settings.coherence)]
    if bins.size < LEAST_BINS:
        raise RejectedRecord("incoherent", "the mean coherence passes in no band")
    return bins


def _curve(used: xr.Dataset, settings: ComplianceSettings) -> pd.DataFrame:
    """The days' mean and deviation, averaged over the neighbours of evenly spaced frequencies."""
    daily, coherence = used["compliance_per_pa"].values, used["coherence"].values
    if len(daily) > 2:
        variance = daily.var(0, ddof=1)
    else:  # Too few for a deviation: the error that coherence implies (Bendat and Piersol).
        windows = used["windows"].values[:, None]
        variance = np.mean(daily**2 * (1 - coherence) / (2 * windows * coherence), 0)
    count = daily.shape[1]
    centres = np.unique(np.linspace(0, count - 1, settings.frequencies).round().astype(int))
    rows = []
    for centre in centres:
        reach = min(count // (2 * centres.size), centre, count - 1 - centre)
        near = slice(centre - reach, centre + reach + 1)
        mean = daily[:, near].mean()
        sigma = max(np.sqrt(variance[near].mean()), settings.error_floor * mean)
        rows.append((used["frequency_hz"].values[centre], mean, sigma, coherence[:, near].mean()))
    return pd.DataFrame(rows, columns=CURVE_FIELDS)


def _warnings(used: xr.Dataset) -> tuple[float, list[str]]:
    """The phase of displacement against pressure, which should be 180 degrees, and any flags."""
    zp = used["zp_real"].values + 1j * used["zp_imag"].values
    phase = abs(np.degrees(np.angle(np.mean(zp / np.abs(zp)))))
    flags = {
        "reversed_polarity": phase < MOST_PHASE_DEG,
        "out_of_phase": MOST_PHASE_DEG <= phase <= 180 - MOST_PHASE_DEG,
        "no_response": not used["has_response"].all(),
    }
    return phase, [name for name, raised in flags.items() if raised]


def station_compliance(
    days: xr.Dataset,
    water_depth_m: float,
    spectra: SpectraSettings,
    settings: ComplianceSettings,
    gain: float = 1.0,
) -> StationCompliance:
    """The curve from `deployment_spectra`. `gain` is recorded over true pressure."""
    frequency, top_hz = (
        days["frequency_hz"].values,
        cutoff_hz(water_depth_m, settings.depths_per_wavelength),
    )
    band = (frequency >= settings.lowest_hz) & (frequency <= top_hz)
    zp = days["zp_real"].values + 1j * days["zp_imag"].values
    daily = gain * compliance_spectrum(frequency, zp, days["pp"].values, water_depth_m)
    if settings.gravity:
        scale, pull = gravity_terms(frequency, water_depth_m)
        daily = (daily + pull) / scale
    coherence = np.abs(zp) ** 2 / (days["zz"].values * days["pp"].values)
    days = days.assign(
        compliance_per_pa=(days["zz"].dims, daily, {"units": "1/Pa"}),
        coherence=(days["zz"].dims, coherence, {"units": "1"}),
    )
    days = _judge_days(days, band, spectra, settings)
    used = days.isel(day=days["reason"].values == "")
    row: dict[str, Any] = {"days": days.sizes["day"], "days_used": used.sizes["day"]}
    row |= {"days_tilt_corrected": int(used["tilt_corrected"].sum()), "cutoff_hz": top_hz}
    days.attrs |= {"lowest_hz": settings.lowest_hz, "coherence": settings.coherence}
    try:
        if not row["days"]:
            raise RejectedRecord("no_data", "no day of continuous record")
        if band.sum() < LEAST_BINS:
            raise RejectedRecord("no_band", f"the band would end at {top_hz:.4f} Hz")
        if row["days_used"] < settings.min_days:
            lost = pd.Series(days["reason"].values).value_counts().drop("", errors="ignore")
            raise RejectedRecord(
                "too_few_days",
                f"{row['days_used']} good days, and seafloor.compliance.min_days is "
                f"{settings.min_days}" + "".join(f"; {n} {why}" for why, n in lost.items()),
            )
        used = used.isel(frequency_hz=_tuned_band(used, band, settings))
    except RejectedRecord as failure:
        empty = pd.DataFrame(columns=CURVE_FIELDS)
        return StationCompliance(row | {"reason": str(failure)}, empty, days.assign_attrs(row))
    phase, flags = _warnings(used)
    row |= {"low_hz": used["frequency_hz"].values[0], "high_hz": used["frequency_hz"].values[-1]}
    row |= {"phase_deg": phase, "flags": ";".join(flags)}
    return StationCompliance(row, _curve(used, settings), days.assign_attrs(row))
