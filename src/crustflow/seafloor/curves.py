"""Calibrated compliance for a region: its curves, and a row for each station and each day."""

from collections.abc import Collection, Iterable

import pandas as pd
import xarray as xr

from crustflow.config.seafloor import SeafloorSettings
from crustflow.runtime.errors import InputError, RejectedRecord
from crustflow.runtime.logs import log
from crustflow.runtime.station_names import StationNames
from crustflow.seafloor.compliance import CURVE_FIELDS, StationCompliance, station_compliance
from crustflow.seafloor.gauge_gain import station_gain
from crustflow.seafloor.records import water_depth_m

KEYS = ["network", "station"]
STATUS_FIELDS = [
    *KEYS, "days", "days_used", "days_tilt_corrected", "low_hz", "high_hz", "cutoff_hz",
    "phase_deg", "gain", "gain_sd", "gain_events", "gain_from", "flags", "reason",
]  # fmt: skip
DAY_FIELDS = [
    *KEYS,
    "day",
    "windows",
    "tilt_corrected",
    "coherent_share",
    "status",
    "reason",
    "detail",
]


def require_known(names: Collection[str], codes: Iterable[str]) -> None:
    """Refuse a gain for a station that the region lacks: ignoring a slip would scale a curve."""
    known = StationNames(codes)
    for name in known.unknown(names):
        raise InputError(f"seafloor.gain.known names {name}. {known.hint(name)}")
    known.review("seafloor.gain.known", names)


def calibrated_compliance(
    station: pd.Series, days: xr.Dataset, event_gains: pd.DataFrame, settings: SeafloorSettings
) -> StationCompliance:
    """One station's compliance, with the gain of its gauge applied and recorded."""
    row = station[KEYS].to_dict() | station_gain(station, event_gains, settings.gain.known)
    try:
        depth_m = water_depth_m(station)
    except RejectedRecord as failure:
        empty = pd.DataFrame(columns=CURVE_FIELDS)
        return StationCompliance(row | {"reason": str(failure)}, empty, days)
    result = station_compliance(days, depth_m, settings.spectra, settings.compliance, row["gain"])
    row |= result.row
    if len(result.curve) and row["gain_from"].startswith("refused"):
        row["flags"] = ";".join(filter(None, [row["flags"], "uncalibrated"]))
    if "no_response" in row.get("flags", ""):
        log.warning(
            "%s.%s has no response: its records are taken as pascals and, by "
            "seafloor.spectra.units, as %s in SI units.",
            *(row["network"], row["station"], settings.spectra.units),
        )
    return result._replace(row=row)


def compliance_tables(
    results: list[StationCompliance],
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The curves, the stations and the days."""
    curves, days = [], []
    for result in results:
        names = {key: result.row[key] for key in KEYS}
        curves.append(result.curve.assign(**names)[KEYS + CURVE_FIELDS])
        own = result.days[[name for name in DAY_FIELDS[3:] if name in result.days]]
        table = own.to_dataframe().reset_index().assign(**names)
        status = table["reason"].eq("").map({True: "used", False: "rejected"})
        table = table.assign(status=status, day=table["day"].dt.strftime("%Y-%m-%d"))
        days.append(table.reindex(columns=DAY_FIELDS))
    stations = pd.DataFrame([result.row for result in results], columns=STATUS_FIELDS)
    return pd.concat(curves), stations, pd.concat(days)
