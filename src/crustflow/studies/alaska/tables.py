"""The seafloor results for people to read, and beside other numbers."""

from collections.abc import Sequence

import pandas as pd

from crustflow.formats.markdown import number
from crustflow.formats.stations import station_codes
from crustflow.seafloor.tables import KEYS

COMPARED = ["sediment_km", "sediment_vs_km_s", "sediment_vpvs"]
HEADINGS = ["Sediment (km)", "Vs (km/s)", "Vp/Vs"]


def examples(table: pd.DataFrame, available: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """The `wanted` stations. The shallowest and then the deepest stand in for missing ones."""
    by_depth = station_codes(table.sort_values("elevation_m", ascending=False))
    spare = [code for code in by_depth if code in available and code not in wanted]
    chosen = []
    for place, code in enumerate(wanted):
        if code in available or spare:
            chosen.append(code if code in available else spare.pop(-1 if place else 0))
    return chosen


def station_table(table: pd.DataFrame, status: pd.DataFrame) -> pd.DataFrame:
    """Each station's measurements and results in one row."""
    measured = status[[*KEYS, "days_used", "low_hz", "high_hz", "gain", "gain_from"]]
    merged = table.merge(measured, how="left", on=KEYS)
    return merged[[*table.columns[:7], *measured.columns[2:], *table.columns[7:]]]


def _with_sd(table: pd.DataFrame, name: str, sd: str) -> list[str]:
    pairs = zip(table[name], table[sd], strict=True)
    return [" ± ".join(filter(None, (number(one, 2) for one in pair))) for pair in pairs]


def _estimates(table: pd.DataFrame) -> dict[str, list[str]]:
    named = zip(HEADINGS, COMPARED, strict=True)
    return {heading: _with_sd(table, name, f"{name}_sd") for heading, name in named}


def readable_stations(table: pd.DataFrame) -> pd.DataFrame:
    """The main columns of `station_table` as text."""

    def numbers(name: str, decimals: int, sign: int = 1) -> list[str]:
        return [number(sign * value, decimals) for value in table[name]]

    cells = {"Station": table["station"], "Water (m)": numbers("elevation_m", 0, -1)}
    cells |= {"Days": numbers("days_used", 0), "Gain": numbers("gain", 2)}
    cells |= {"Ps (s)": _with_sd(table, "ps_delay_s", "ps_sigma_s"), **_estimates(table)}
    cells |= {"Chi": numbers("chi_compliance", 2), "R-hat": numbers("r_hat", 3)}
    notes = table["reason"].where(table["reason"] != "", table["flags"])
    return pd.DataFrame(cells | {"ESS": numbers("ess", 0), "Notes": notes})


def readable_averages(averages: pd.DataFrame) -> pd.DataFrame:
    """The averages by segment and province as text."""
    names = {name.capitalize(): averages[name] for name in ("segment", "province", "stations")}
    crust = {"Crustal Vs (km/s)": _with_sd(averages, "crust_vs_km_s", "crust_vs_km_s_sd")}
    return pd.DataFrame(names | _estimates(averages) | crust)


def comparison(
    table: pd.DataFrame, published: pd.DataFrame, planted: pd.DataFrame | None
) -> pd.DataFrame:
    """Ours beside the published and planted values, and whether our intervals hold the planted."""
    ours = [name + end for name in COMPARED for end in ("", "_low", "_high")]
    result = table[[*KEYS, *ours, "ps_delay_s", "ps_sigma_s", "gain"]]
    result = result.join(published.set_index(KEYS).add_prefix("published_"), on=KEYS)
    if planted is not None:
        planted = planted.assign(gain=planted["gain"].abs()).set_index(KEYS)
        result = result.join(
            planted[[*COMPARED, "ps_delay_s", "gain"]].add_prefix("planted_"), on=KEYS
        )
        for name in COMPARED:
            limits = result[f"{name}_low"], result[f"{name}_high"]
            result[f"{name}_covers_planted"] = result[f"planted_{name}"].between(*limits)
    return result
