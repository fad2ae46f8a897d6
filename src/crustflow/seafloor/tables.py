"""The seafloor product's table, and its averages by segment and province."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from crustflow.formats.stations import rows_of
from crustflow.runtime.errors import InputError, RejectedRecord
from crustflow.runtime.logs import log
from crustflow.seafloor.posterior import SeafloorData
from crustflow.seafloor.records import water_depth_m

KEYS = ["network", "station"]
ESTIMATES = (
    "sediment_km",
    "sediment_vs_km_s",
    "sediment_vpvs",
    "crust_top_vs_km_s",
    "crust_vs_km_s",
)
FIELDS = [
    *KEYS, "latitude", "longitude", "elevation_m", "segment", "province",
    *(name + end for name in ESTIMATES for end in ("", "_sd", "_low", "_high")),
    *(f"selected_{name}{end}" for name in ESTIMATES for end in ("", "_sd")),
    "selected_share", "selected_ess", "ps_delay_s", "ps_sigma_s", "used_ps", "chi_compliance",
    "chi_ps", "best_chi_compliance", "r_hat", "ess", "divergences", "draws", "flags", "reason",
    "pressed_bounds",
]  # fmt: skip
# Stations with these flags stay out of averages.
DOUBTFUL = "no_fit|poor_fit|not_converged"


def station_data(
    station: pd.Series, curves: pd.DataFrame, delays: pd.DataFrame, status: pd.DataFrame
) -> SeafloorData:
    """What there is to invert at a station. One with no curve is rejected with the reason."""
    curve, delay = rows_of(curves, station), rows_of(delays, station)
    if curve.empty:
        raise RejectedRecord(next(iter(rows_of(status, station)["reason"]), "") or "no_compliance")
    columns = curve[["frequency_hz", "compliance_per_pa", "sigma_per_pa"]].to_numpy(float).T
    times = delay[["delay_s", "sigma_s"]].to_numpy(float)[0] if len(delay) else (np.nan, np.nan)
    return SeafloorData(water_depth_m(station), *columns, *times)


def seafloor_table(
    stations: pd.DataFrame,
    rows: Iterable[dict[str, Any]],
    delays: pd.DataFrame,
    status: pd.DataFrame,
) -> pd.DataFrame:
    """A row for each station, from its row of results. It is an error if none has a result."""
    found = pd.DataFrame(list(rows)).drop(columns="source", errors="ignore")
    table = pd.concat([stations.reset_index(drop=True), found], axis=1)
    delays = delays.rename(columns={"delay_s": "ps_delay_s", "sigma_s": "ps_sigma_s"})
    table = table.merge(delays[[*KEYS, "ps_delay_s", "ps_sigma_s"]], how="left", on=KEYS)
    table = table.reindex(columns=FIELDS)
    earlier = table[KEYS].merge(status, how="left", on=KEYS)["flags"]
    both = zip(earlier.fillna(""), table["flags"].astype(object).fillna(""), strict=True)
    table["flags"] = [";".join(filter(None, pair)) for pair in both]
    table["reason"] = table["reason"].astype(object).fillna("")
    if table["sediment_km"].isna().all():
        measured_first = table.sort_values("best_chi_compliance").head(10).itertuples()
        lines = (f"\n  {row.network}.{row.station}: {row.reason}" for row in measured_first)
        raise InputError("No station could be inverted." + "".join(lines))
    for row in table[table["flags"].str.contains(f"{DOUBTFUL}|at_bound")].itertuples():
        log.warning("%s.%s is flagged %s.", row.network, row.station, row.flags)
    return table


def trusted(table: pd.DataFrame) -> pd.DataFrame:
    """The stations that have a converged model which fits."""
    return table[table["sediment_km"].notna() & ~table["flags"].str.contains(DOUBTFUL)]


def group_averages(table: pd.DataFrame) -> pd.DataFrame:
    """Means and deviations over the trusted stations: all, by province, by segment and by both."""
    table = trusted(table).fillna({"segment": "", "province": ""})
    groups: list[tuple[dict[str, Any], pd.DataFrame]] = [({}, table)]
    for keys in (["province"], ["segment"], ["segment", "province"]):
        named = table[(table[keys] != "").all(axis=1)]
        groups += [(dict(zip(keys, key, strict=True)), own) for key, own in named.groupby(keys)]
    return pd.DataFrame(
        {"segment": "all", "province": "all", **names, "stations": len(own)}
        | {
            name + end: own[name].agg(how)
            for name in ESTIMATES
            for end, how in (("", "mean"), ("_sd", "std"))
        }
        for names, own in groups
    )
