"""Layered crusts laid out as the tables of Schlaphorst et al. (2018), and compared."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from crustflow.crust.layers.search import REFERENCE_SLOWNESS_S_KM, contrast_percent
from crustflow.crust.layers.tables import ranged_cell
from crustflow.earth.layers import delays_per_km
from crustflow.formats.markdown import number
from crustflow.formats.stations import site_names
from crustflow.sources.twin.models import PlantedEarth

Sites = Mapping[str, list[str]]
# Depths differ with the Vp that H-kappa assumes, so its pick is told by the delay of Ps.
SAME_DELAY_S = 0.4
BOUNDARIES = {"mcd": "MCD", "moho": "Moho"}
COMPARED = [
    "mcd_km",
    "moho_km",
    "middle_vp_km_s",
    "lower_vp_km_s",
    "dominant",
    "hk_km",
    "hk_error_km",
]


def island_stations(
    stations: pd.DataFrame, status: pd.DataFrame, published: pd.DataFrame, sites: Sites
) -> pd.DataFrame:
    """Each station's island, its number of receiver functions and the days that they span."""
    keys = ["network", "station"]
    used = status[status["status"] == "used"].groupby(keys)["time"]
    days = {"first_day": used.min(), "last_day": used.max()}
    counts = pd.DataFrame({"n_rf": used.size()} | {k: x.dt.strftime("%F") for k, x in days.items()})
    table = stations[[*keys, "latitude", "longitude"]].join(counts, on=keys)
    table.insert(0, "island", site_names(stations, sites))
    table = table.join(published.set_index("station").add_prefix("published_"), on="station")
    return table.fillna({"n_rf": 0}).astype({"n_rf": int})


def readable_stations(table: pd.DataFrame) -> pd.DataFrame:
    """`island_stations` as text cells."""
    return pd.DataFrame(
        {
            "Island": "" if repeated else row.island,
            "Station": row.station,
            "Network": row.network,
            "Latitude": number(row.latitude, 4),
            "Longitude": number(row.longitude, 4),
            "Receiver functions": row.n_rf,
            "In the paper": number(row.published_n_rf, 0),
            "Events used": f"{row.first_day} to {row.last_day}" if row.n_rf else "",
        }
        for row, repeated in zip(
            table.itertuples(), table["island"] == table["island"].shift(), strict=True
        )
    )


def island_results(layers: pd.DataFrame, hk: pd.DataFrame) -> pd.DataFrame:
    """The grid search beside H-kappa, with the boundary that H-kappa picked."""
    hk = hk.set_index("station")
    per_km = delays_per_km(hk["vp_km_s"].to_numpy(), hk["vpvs"], REFERENCE_SLOWNESS_S_KM)[0]
    picked = {
        "hk_km": hk["moho_km"],
        "hk_error_km": ((hk["moho_max_km"] - hk["moho_min_km"]) / 2).round(2),
        "hk_vpvs": hk["vpvs"],
        "hk_vpvs_error": ((hk["vpvs_max"] - hk["vpvs_min"]) / 2).round(3),
        "hk_ps_s": (hk["moho_km"] * per_km).round(2),
        "hk_flags": hk["flags"],
    }
    table = layers.join(pd.DataFrame(picked), on="station").fillna({"dominant": ""})
    mcd, moho = ((table[f"{name}_ps_s"] - table["hk_ps_s"]).abs() for name in BOUNDARIES)
    cases = [moho.isna(), np.minimum(mcd, moho) > SAME_DELAY_S, mcd < moho]
    return table.assign(hk_picks=np.select(cases, ["", "neither", "mcd"], "moho"))


def _with_error(value: float, error: float, decimals: int) -> str:
    return " ± ".join(filter(None, (number(value, decimals), number(error, decimals))))


def readable_islands(table: pd.DataFrame) -> tuple[pd.DataFrame | str, ...]:
    """`island_results` as two tables of text cells, with their notes."""
    layers = pd.DataFrame(
        {
            "Island": row.station,
            "Traces": row.n_rf,
            "MCD (km)": ranged_cell(row, "mcd", "km"),
            "Moho (km)": ranged_cell(row, "moho", "km"),
            "Middle Vp (km/s)": ranged_cell(row, "middle_vp", "km_s"),
            "Lower Vp (km/s)": ranged_cell(row, "lower_vp", "km_s"),
            "MCD step (%)": number(row.mcd_contrast_percent, 0),
            "Moho step (%)": number(row.moho_contrast_percent, 0),
            "Dominant": BOUNDARIES.get(row.dominant, ""),
            "Chi-square": number(row.chi2, 2),
            "Flags": row.flags,
            "Flags inside the crust": row.mcd_flags,
        }
        for row in table.itertuples()
    )
    hk = pd.DataFrame(
        {
            "Island": row.station,
            "Depth (km)": _with_error(row.hk_km, row.hk_error_km, 1),
            "Vp/Vs": _with_error(row.hk_vpvs, row.hk_vpvs_error, 2),
            "Picks": BOUNDARIES.get(row.hk_picks, row.hk_picks),
            "Flags": row.hk_flags,
        }
        for row in table.itertuples()
    )
    note = (
        "MCD is the mid-crustal discontinuity. Depths are below the stations. Brackets span the "
        "accepted models, and steps are in Vs."
    )
    picks = (
        f"H-kappa picks the boundary whose Ps is within {SAME_DELAY_S:g} s of its own. Its depth "
        "is too great where the rock above is slower than the Vp that it assumes."
    )
    return layers, note, "## H-kappa", hk, picks


def compare_layers(
    results: pd.DataFrame, published: pd.DataFrame, independent: pd.DataFrame, sites: Sites
) -> pd.DataFrame:
    """Our numbers beside the paper's, and beside the island means of Gonzalez et al. (2018)."""
    theirs = published.set_index("station").add_prefix("published_")
    others = independent.groupby(site_names(independent, sites))["moho_km"].mean().round(1)
    table = results[["station", *COMPARED, "hk_picks", "flags", "mcd_flags"]].join(
        theirs, on="station"
    )
    return _ordered(table.join(others.rename("gonzalez2018_moho_km"), on="station"))


def with_planted(comparison: pd.DataFrame, planted: pd.DataFrame, sites: Sites) -> pd.DataFrame:
    """The comparison with what a twin has under the first station of each island."""
    stations = planted.drop_duplicates(["network", "station"])
    stations = stations.assign(site=site_names(stations, sites)).drop_duplicates("site")
    rows = {}
    for _, station in stations.iterrows():
        earth, row, steps = PlantedEarth(planted, station), dict[str, Any](), {}
        for boundary, layer in (("mcd", "middle"), ("moho", "lower")):
            row[f"{boundary}_km"] = depth = round(earth.above(boundary)[0], 6)
            if np.isfinite(depth):
                below = int(np.abs(earth.model.top_km - depth).argmin())
                row[f"{layer}_vp_km_s"] = earth.model.vp_km_s[below - 1]
                steps[boundary] = abs(contrast_percent(*earth.model.vs_km_s[below - 1 : below + 1]))
        row["dominant"] = max(steps, key=steps.__getitem__, default="")
        rows[station["site"]] = row
    theirs = pd.DataFrame.from_dict(rows, orient="index").add_prefix("planted_")
    return _ordered(comparison.join(theirs, on="station"))


def _ordered(table: pd.DataFrame) -> pd.DataFrame:
    prefixes = ("", "published_", "gonzalez2018_", "planted_")
    order = [prefix + name for name in COMPARED for prefix in prefixes if prefix + name in table]
    return table[["station", *order, "hk_picks", "flags", "mcd_flags"]]
