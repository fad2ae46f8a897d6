"""The shifts that a slab gives to hypocentres whose picks are not to be had."""

import numpy as np
import pandas as pd

from crustflow.config.relocation import RelocationSettings
from crustflow.relocation.arrivals import match_arrivals
from crustflow.relocation.flat_times import flat_times
from crustflow.relocation.location import PLACE, locate
from crustflow.relocation.slab_scan import scan_slabs, shift_km
from crustflow.runtime.errors import InputError

BASIS = (
    "Rebuilt from the paper's printed initial hypocentres, not from a twin or from recorded picks"
)
HYPOCENTRE = ["time", *PLACE]


def flat_picks(
    events: pd.DataFrame, stations: pd.DataFrame, layers: pd.DataFrame, vpvs: float
) -> pd.DataFrame:
    """P and S at every station, exactly as the flat layers predict them."""
    from pyproj import Geod

    pairs = events.merge(stations, how="cross", suffixes=("", "_station"))
    ends = pairs[["longitude", "latitude", "longitude_station", "latitude_station"]].to_numpy().T
    distance_km = Geod(ellps="WGS84").inv(*ends)[2] / 1000
    p_s = flat_times(layers["top_km"], layers["vp_km_s"], distance_km, pairs["depth_km"]).time_s
    return pd.concat(
        pairs[["event_id", "network", "station"]].assign(
            phase=phase,
            time=pairs["time"] + np.round(ratio * p_s * 1e6).astype("timedelta64[us]"),
            weight=1.0,
        )
        for phase, ratio in (("P", 1), ("S", vpvs))
    )


def shifts_by_model(
    events: pd.DataFrame,
    stations: pd.DataFrame,
    layers: pd.DataFrame,
    settings: RelocationSettings,
    threads: int = 1,
) -> pd.DataFrame:
    """Each hypocentre relocated once through each of `settings.models`, from its flat times."""
    once = {"iterations": 1, "min_depth_km": 0, "scan_events": len(events)}
    settings = settings.model_copy(update=once)
    picks = flat_picks(events, stations, layers, settings.vpvs)
    arrivals = match_arrivals(picks, stations, layers, settings)
    located = locate(arrivals, events, layers, settings, from_trials=True)
    return scan_slabs(located, layers, settings, threads)


def of_model(moved: pd.DataFrame, name: str) -> pd.DataFrame:
    """The rows of `shifts_by_model` for one slab."""
    if not (moved["model"] == name).any():
        raise InputError(f"relocation.models has no slab named {name}, which the table shows.")
    return moved[moved["model"] == name]


def paired_table(initial: pd.DataFrame, moved: pd.DataFrame, prefix: str) -> pd.DataFrame:
    """The initial hypocentres in their own order, each with its new one under `prefix`."""
    moved = moved.set_index("event_id").loc[initial["event_id"]].reset_index()
    moved = moved.assign(time=moved["time"].dt.round("10ms")).round(
        {"latitude": 4, "longitude": 4, "depth_km": 2, "section_shift_km": 2}
    )
    new = moved[[*HYPOCENTRE, "section_shift_km"]].add_prefix(prefix)
    return pd.concat([initial[HYPOCENTRE], new, initial[["magnitude", "event_id"]]], axis=1)


def readable_pairs(table: pd.DataFrame, prefix: str) -> pd.DataFrame:
    """Two lines an event, in degrees and minutes, as bulletins print them."""

    def angle(degrees: float, sides: str) -> str:
        whole, minutes = divmod(round(abs(degrees) * 6000), 6000)
        return f"{whole}°{minutes / 100:05.2f}' {sides[degrees > 0]}"

    return pd.DataFrame(
        {
            "Hypocentre": prefix.rstrip("_").upper() if part else "initial",
            "Origin time, UTC": f"{row[f'{part}time']:%Y-%m-%d %H:%M:%S.%f}"[:-4],
            "Latitude": angle(row[f"{part}latitude"], "SN"),
            "Longitude": angle(row[f"{part}longitude"], "WE"),
            "Depth, km": f"{row[f'{part}depth_km']:.1f}",
            "mb": f"{row['magnitude']:.1f}",
        }
        for _, row in table.iterrows()
        for part in ("", prefix)
    )


def compare_hypocentres(ours: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Our hypocentres beside the published ones, and how far apart they are."""
    ours = ours.set_index("event_id").loc[published["event_id"]].reset_index()
    table = published[["event_id"]].copy()
    for name in HYPOCENTRE:
        table[name], table[f"published_{name}"] = ours[name], published[name]
    table["miss_horizontal_km"], table["miss_depth_km"] = shift_km(published, ours)
    return table.assign(miss_time_s=(ours["time"] - published["time"]).dt.total_seconds())
