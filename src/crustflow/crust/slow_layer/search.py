"""Whether a low-velocity layer lies under a station, for each range of back-azimuth."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.linalg import toeplitz

from crustflow.config.modelling import PredictionSettings, StationSlowLayerSettings
from crustflow.crust.slow_layer.classes import CLASSES, ClassFit, ClassFitter
from crustflow.earth.geodesy import in_sectors
from crustflow.forward.stacked_rf import StackPredictor
from crustflow.runtime.arrays import Array
from crustflow.teleseisms.conversions import piercing_points
from crustflow.teleseisms.quality import direct_p
from crustflow.teleseisms.traces import ReceiverFunctions, Traces

FIT_COLUMNS = [
    "network", "station", "sector", "n_rf", "n_pulses", "model_class", "best", "n_parameters",
    "rms_per_s", "chi", "bic", "bic_above_best", "top_km", "thickness_km", "layer_vpvs", "increase",
    "moho_km", "vpvs", "cover_km", "cover_vs_km_s", "mantle_vs_km_s", "flags",
]  # fmt: skip
WEAKEST_PATTERN = 1e-3
# A richer class must lower the BIC by this much (Kass and Raftery, 1995).
STRONG_EVIDENCE = 6.0
PROFILE_KM = np.arange(0, 70, 0.05)


class SlowLayer(NamedTuple):
    """One station's curves, its rows of slow_layer.csv, and its rows of the per-trace test."""

    curves: xr.Dataset
    fits: pd.DataFrame
    traces: pd.DataFrame


def pulse_ratios(radial: Array, time_s: Array, window_s: tuple[float, float]) -> Array:
    """Each trace's highest peak within the window, relative to direct P. Zero if it has none."""
    is_peak = (radial >= np.roll(radial, 1, -1)) & (radial > np.roll(radial, -1, -1))
    is_peak &= (time_s >= window_s[0]) & (time_s <= window_s[1])
    return np.where(is_peak, radial, 0).max(-1) / np.abs(direct_p(radial, time_s))


def _whitener(residuals: Array) -> Array:
    """A matrix that turns noise like that of these traces into independent unit samples.

    Microseism is narrow in band, and unweighted it would choose the class. Patterns in which the
    traces hardly vary hold no signal either, and are dropped.
    """
    size = residuals.shape[1]
    power = np.mean(np.abs(np.fft.rfft(residuals, 2 * size)) ** 2, 0)
    variances, patterns = np.linalg.eigh(toeplitz(np.fft.irfft(power)[:size] / size))
    kept = variances > WEAKEST_PATTERN * variances.max()
    return (patterns[:, kept] / np.sqrt(variances[kept])).T


def _ranked(fits: Mapping[str, ClassFit], stack: Array, samples: int) -> list[dict[str, Any]]:
    counts = {name: len(fit.values) + 1 for name, fit in fits.items()}  # The amplitude is one more.
    bic = {
        name: 2 * samples * np.log(fit.misfit) + counts[name] * np.log(samples)
        for name, fit in fits.items()
    }
    close = [name for name in fits if bic[name] < min(bic.values()) + STRONG_EVIDENCE]
    best = min(close, key=lambda name: (counts[name], bic[name]))
    return [
        {key: round(value, 3) for key, value in fit.values.items()}
        | {
            "model_class": name,
            "best": name == best,
            "n_parameters": counts[name],
            "rms_per_s": round(np.sqrt(np.mean((stack - fit.predicted) ** 2)), 5),
            "chi": round(fit.misfit, 3),
            "bic": round(bic[name], 1),
            "bic_above_best": round(bic[name] - bic[best], 1),
        }
        for name, fit in fits.items()
    ]


def fit_slow_layer(
    traces: Traces,
    crust: Mapping[str, Any],
    settings: StationSlowLayerSettings,
    mantle: PredictionSettings,
) -> SlowLayer:
    """Test every trace for an early pulse, and fit each range's stack with classes A to D.

    Stacks are chosen by back-azimuth, never by the per-trace test: a stack of the traces whose
    noise passed it would show a pulse whatever the Earth.
    """
    traces = ReceiverFunctions.of(traces)
    gaussian_a, lags = traces.gaussian_a, traces.time_s
    every = max(1, int(0.3 / gaussian_a / (lags[1] - lags[0])))
    window = traces.dataset["radial"].sel(time=slice(*settings.fit_window_s))[:, ::every]
    time, sectors = window["time"].values, settings.back_azimuth_deg or [(0, 360)]
    ratios = pulse_ratios(traces.radial, lags, settings.pulse_window_s)
    names = [f"{first:g}-{last:g}" for first, last in sectors]
    stacks = np.full((len(names), time.size), np.nan)
    predicted, profiles = (
        np.full((len(names), len(CLASSES), n), np.nan) for n in (time.size, PROFILE_KM.size)
    )
    rows, sector_of, bases = [], np.full(ratios.size, "", object), []
    for k, sector in enumerate(sectors):
        inside = in_sectors(traces.back_azimuth_deg, [sector])
        sector_of[inside] = names[k]
        row = {name: crust[name] for name in ("network", "station")}
        row |= {
            "sector": names[k],
            "n_rf": inside.sum(),
            "n_pulses": np.sum(ratios[inside] >= settings.pulse_ratio),
        }
        if inside.sum() < settings.min_records or np.isnan(crust["moho_km"]):
            rows.append(row | {"best": False, "flags": "few_records"})
            continue
        stacks[k] = window.values[inside].mean(0)
        predictor = StackPredictor.of(traces.select(inside).dataset, time)
        whiten = _whitener(window.values - window.values.mean(0)) * np.sqrt(inside.sum())
        fits = ClassFitter(stacks[k], whiten, predictor, crust, settings, mantle).fit_all()
        ranked = _ranked(fits, stacks[k], len(whiten))
        rows += [row | one for one in ranked]
        bases += [one["top_km"] + one["thickness_km"] for one in ranked[-1:] if one["best"]]
        for j, fit in enumerate(fits.values()):
            layer = np.searchsorted(fit.model.top_km, PROFILE_KM, "right") - 1
            predicted[k, j], profiles[k, j] = fit.predicted, fit.model.vs_km_s[layer]

    curves = xr.Dataset(
        {
            "stack": (("sector", "time"), stacks, {"units": "1/s"}),
            "predicted": (("sector", "model_class", "time"), predicted, {"units": "1/s"}),
            "vs": (("sector", "model_class", "depth"), profiles, {"units": "km/s"}),
        },
        {
            "sector": names,
            "model_class": list(CLASSES),
            "time": window["time"],
            "depth": ("depth", PROFILE_KM, {"units": "km"}),
        },
        traces.dataset.attrs,
    )
    # Rays are traced to the layer's base where one is found, and else to the middle of its range.
    depth_km = round(float(np.mean(bases or settings.top_km)), 2)
    tested = piercing_points(traces, depth_km, crust["vp_km_s"] / crust["vpvs"]).assign(
        sector=sector_of, pulse_ratio=ratios.round(3), pulse=ratios >= settings.pulse_ratio
    )
    return SlowLayer(curves, pd.DataFrame(rows).reindex(columns=FIT_COLUMNS), tested)
