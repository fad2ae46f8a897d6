"""Matching picks to their stations and static delays."""

import numpy as np
import pandas as pd

from crustflow.config.relocation import RelocationSettings
from crustflow.formats.stations import station_codes
from crustflow.relocation.flat_times import vertical_time
from crustflow.runtime.logs import log
from crustflow.runtime.station_names import StationNames

# Names that are taken for the first arrival. Case matters: pP and sS are not among them.
FIRST_ARRIVAL = r"([PpSs])[gnbGNB*1]?"
NO_NETWORK = ("", "XX")


def rows_in(table: pd.DataFrame, picks: pd.DataFrame) -> np.ndarray:
    """Each pick's row in a table of stations: -1 for none, and -2 for more than one."""

    def names(rows: pd.DataFrame) -> pd.Series:
        return station_codes(rows).mask(rows["network"].isin(NO_NETWORK), rows["station"])

    codes, wanted = names(table).to_numpy(), names(picks)
    known, rows = StationNames(codes), {}
    for name in wanted.unique():
        found, bare = known.matching(name), known.matching(name.rpartition(".")[2])
        # A row that states no network serves any, and is the best for a pick that states none.
        unnamed = [code for code in bare if "." not in code]
        at = np.flatnonzero(
            np.isin(codes, (found or unnamed) if "." in name else (unnamed or found))
        )
        rows[name] = at[0] if len(at) == 1 else -1 - (len(at) > 1)
    return np.array([rows[name] for name in wanted], int)


def match_arrivals(
    picks: pd.DataFrame,
    stations: pd.DataFrame,
    layers: pd.DataFrame,
    settings: RelocationSettings,
    delays: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Every pick with its station's place and delay, or with the `reason` that it is not used."""
    picks, stations = picks.reset_index(drop=True), stations.reset_index(drop=True)
    rows = rows_in(stations, picks)
    own = stations.reindex(rows).set_axis(picks.index)
    wave = picks["phase"].str.extract(f"^{FIRST_ARRIVAL}$")[0].str.upper()
    reason = np.select(
        [rows == -2, own["latitude"].isna(), wave.isna(), picks["weight"] == 0],
        ["station in several networks", "unknown station", "not a first P or S", "zero weight"],
        "",
    )
    if "reason" in picks:  # The source has already set some aside.
        reason = np.where(picks["reason"] != "", picks["reason"], reason)
    arrivals = picks[["event_id", "network", "station", "phase", "time", "weight"]].assign(
        network=own["network"].where(~own["network"].isin([*NO_NETWORK, np.nan]), picks["network"]),
        phase=wave.fillna(picks["phase"]),
        latitude=own["latitude"],
        longitude=own["longitude"],
    )
    delay_s = np.zeros(len(picks))
    if delays is not None:
        listed = delays["delay_s"].reset_index(drop=True).reindex(rows_in(delays, arrivals))
        if listed.isna().all():
            log.warning("relocation.station_delays names none of the stations that have picks.")
        delay_s += listed.fillna(0).to_numpy()
    if settings.elevation_delays:
        depth_km = -own["elevation_m"].fillna(0).to_numpy() / 1000
        delay_s -= vertical_time(layers["top_km"], layers["vp_km_s"], depth_km)
    for cause in ("unknown station", "station in several networks"):
        if len(lost := picks[reason == cause]):
            codes = sorted(set(station_codes(lost).str.lstrip(".")))
            shown = ", ".join(codes[:12]) + (" and others" if len(codes) > 12 else "")
            log.warning("%d picks are not used (%s): %s.", len(lost), cause, shown)
    ratio = np.where(wave == "S", settings.vpvs, 1)
    return arrivals.assign(station_delay_s=delay_s * ratio, slab_delay_s=0.0, reason=reason)
