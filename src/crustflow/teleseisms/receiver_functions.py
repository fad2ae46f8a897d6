"""One station's records, deconvolved and measured."""

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.receiver_functions import DeconvolutionSettings, QcSettings
from crustflow.formats.receiver_functions import rf_dataset
from crustflow.runtime.arrays import Array
from crustflow.teleseisms.deconvolution import (
    Deconvolved,
    deconvolve_iterative,
    deconvolve_waterlevel,
    lag_numbers,
)
from crustflow.teleseisms.judging import Measured, judge
from crustflow.teleseisms.multitaper import deconvolve_multitaper
from crustflow.teleseisms.quality import MEASURES, rf_measures


def _with_pulse(
    motion: Array, time_s: Array, gaussian_a: float, settings: DeconvolutionSettings
) -> tuple[Array, Array, Array | None]:
    """Traces and fits, and the pulse that a spike becomes if damping makes it no Gaussian."""
    step_s = float(time_s[1] - time_s[0])
    shared = (motion[0], step_s, lag_numbers(settings.window_s, step_s), gaussian_a)
    if settings.method == "multitaper":
        onset_s = -float(time_s[0])
        return deconvolve_multitaper(
            motion[1:], *shared, onset_s, settings.tapers, settings.cutoff_hz
        )
    if settings.method == "waterlevel":
        traces, fit = deconvolve_waterlevel(motion, *shared, settings.water_level)
        return traces[1:], fit[1:], traces[0]
    limits = settings.max_spikes, settings.min_improvement_percent
    return *deconvolve_iterative(motion[1:], *shared, *limits), None


def deconvolve(
    motion: Array, time_s: Array, gaussian_a: float, settings: DeconvolutionSettings
) -> Deconvolved:
    """Radial and transverse receiver functions of one record of Z, R and T (rows)."""
    return Deconvolved(*_with_pulse(motion, time_s, gaussian_a, settings)[:2])


def _deconvolve_all(
    motion: Array, time_s: Array, gaussian_a: float, settings: DeconvolutionSettings
) -> tuple[Array, Array]:
    """Radial, transverse and pulse over (record, 3, lag), and the radial's fit."""
    lags = lag_numbers(settings.window_s, time_s[1] - time_s[0])
    traces, fit = np.zeros((len(motion), 3, lags.size)), np.empty((len(motion), 2))
    for row, record in enumerate(motion):
        traces[row, :2], fit[row], pulse = _with_pulse(
            record.astype(float), time_s, gaussian_a, settings
        )
        if pulse is not None:
            traces[row, 2] = pulse
    return traces, fit[:, 0]


def deconvolve_station(
    records: xr.Dataset, pairs: pd.DataFrame, settings: DeconvolutionSettings, long_period_s: float
) -> Measured:
    """Every record's receiver functions at every width, the main one first, with their measures."""
    time, motion = records["time"].values, records["motion"].values
    lag_s = lag_numbers(settings.window_s, time[1] - time[0]) * (time[1] - time[0])
    events = records.drop_dims(["time", "component"]).to_dataframe().reset_index(drop=True)
    mistimed = np.broadcast_to(events.get("mistimed", False), len(events)).astype(bool)
    faults = {"component_timing": mistimed, "no_orientation": ~events["oriented"].astype(bool)}
    events["objection"] = np.select(list(faults.values()), list(faults), "")
    parts, rows = [], []
    for gaussian_a in dict.fromkeys(settings.gaussian_a):
        traces, fit = _deconvolve_all(motion, time, gaussian_a, settings)
        measures = rf_measures(traces[:, 0], lag_s, gaussian_a, long_period_s)
        rows.append(events.join(measures).assign(gaussian_a=gaussian_a, fit_percent=fit))
        parts.append(traces.astype("float32"))
    traces, facts = np.concatenate(parts), pd.concat(rows)
    attrs = records.attrs | {"gaussian_a": settings.gaussian_a[0]}
    product = rf_dataset(lag_s.round(9), traces[:, 0], traces[:, 1], facts, attrs)
    if settings.method != "iterative":
        about = {"units": "1/s", "long_name": "what a unit spike at zero lag becomes"}
        product["pulse"] = (("trace", "time"), traces[:, 2], about)
    main = rows[0][["event_id", "sensor", "fit_percent", *MEASURES]].round(3)
    candidates = pairs.merge(main.assign(trace=main.index), how="left", on="event_id")
    return Measured.of(product, facts, candidates, ready_made=False)


def measure_station(
    records: xr.Dataset,
    pairs: pd.DataFrame,
    settings: DeconvolutionSettings,
    qc: QcSettings,
    decisions: pd.DataFrame,
) -> tuple[xr.Dataset, pd.DataFrame]:
    """Both steps at once: the receiver functions that pass, and the station's rows of rf.csv."""
    return judge(deconvolve_station(records, pairs, settings, qc.long_period_s), qc, decisions)
