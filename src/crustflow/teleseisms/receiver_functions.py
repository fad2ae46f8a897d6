"""One station's records, deconvolved and tested."""

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.receiver_functions import DeconvolutionSettings, QcSettings
from crustflow.formats.decisions import decisions_for
from crustflow.formats.receiver_functions import STATUS_COLUMNS, rf_dataset
from crustflow.runtime.arrays import Array
from crustflow.runtime.logs import log
from crustflow.teleseisms.deconvolution import (
    Deconvolved,
    deconvolve_iterative,
    deconvolve_waterlevel,
    lag_numbers,
)
from crustflow.teleseisms.multitaper import deconvolve_multitaper
from crustflow.teleseisms.quality import rejection_reasons, rf_measures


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


def measure_station(
    records: xr.Dataset,
    pairs: pd.DataFrame,
    settings: DeconvolutionSettings,
    qc: QcSettings,
    decisions: pd.DataFrame,
) -> tuple[xr.Dataset, pd.DataFrame]:
    """The receiver functions that pass, and the station's rows of rf.csv."""
    time, motion = records["time"].values, records["motion"].values
    lag_s = lag_numbers(settings.window_s, time[1] - time[0]) * (time[1] - time[0])
    main_a, *other_a = dict.fromkeys(settings.gaussian_a)
    verdicts = decisions_for(decisions, records.attrs["network"], records.attrs["station"])
    for event_id in verdicts.keys() - set(pairs["event_id"]):
        log.warning("qc.decisions names event %s, which the catalogue lacks.", event_id)

    table = records.drop_dims(["time", "component"]).to_dataframe().reset_index(drop=True)
    traces, fit = _deconvolve_all(motion, time, main_a, settings)
    measures = rf_measures(traces[:, 0], lag_s, main_a, qc.long_period_s)
    table = table.join(measures).assign(fit_percent=fit)
    reasons = rejection_reasons(table, qc)
    reasons[~table["oriented"].to_numpy(bool)] = "no_orientation"
    verdict = table["event_id"].map(verdicts)
    reasons[verdict == "used"], reasons[verdict == "rejected"] = "", "user_decision"

    used = reasons == ""
    parts, rows = [traces[used]], [table[used].assign(gaussian_a=main_a)]
    for gaussian_a in other_a:
        traces, fit = _deconvolve_all(motion[used], time, gaussian_a, settings)
        parts.append(traces)
        rows.append(table[used].assign(gaussian_a=gaussian_a, fit_percent=fit))
    traces = np.concatenate(parts)
    attrs = records.attrs | {"gaussian_a": main_a}
    product = rf_dataset(lag_s.round(9), traces[:, 0], traces[:, 1], pd.concat(rows), attrs)
    if settings.method != "iterative":
        about = {"units": "1/s", "long_name": "what a unit spike at zero lag becomes"}
        product["pulse"] = (("trace", "time"), traces[:, 2].astype("float32"), about)

    measured = table[["event_id", "sensor", "snr", "fit_percent", *measures]].round(3)
    status = pairs.merge(measured.assign(tested=reasons), how="left", on="event_id")
    status["reason"] = status["tested"].fillna(status["reason"])
    status["status"] = np.where(status["reason"] == "", "used", "rejected")
    return product, status[STATUS_COLUMNS]
