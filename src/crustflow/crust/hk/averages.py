"""Region-wide averages of H-kappa results."""

from collections.abc import Mapping

import pandas as pd

from crustflow.formats.stations import named_in, site_names

UNFLAGGED = ("unflagged_sites", "unflagged_moho_km", "unflagged_vpvs")


def regional_averages(
    hk: pd.DataFrame, sites: Mapping[str, list[str]], groups: Mapping[str, list[str]]
) -> pd.DataFrame:
    """Means over all sites and over each group. Stations of one site are averaged first.

    An error is half a range. `best_vpvs` takes the constrained search where a station has one.
    """
    error = {
        prefix: (hk[f"{prefix}vpvs_max"] - hk[f"{prefix}vpvs_min"]) / 2
        for prefix in ("", "constrained_")
    }
    stations = pd.DataFrame(
        {
            "moho_km": hk["moho_km"],
            "moho_error_km": (hk["moho_max_km"] - hk["moho_min_km"]) / 2,
            "vpvs": hk["vpvs"],
            "vpvs_error": error[""],
            "best_vpvs": hk["constrained_vpvs"].fillna(hk["vpvs"]),
            "best_vpvs_error": error["constrained_"].fillna(error[""]),
        }
    )
    chosen = {"all": hk["moho_km"].notna()}
    chosen |= {name: chosen["all"] & named_in(hk, members) for name, members in groups.items()}
    rows = []
    for name, inside in chosen.items():
        places = stations[inside].groupby(site_names(hk, sites)[inside]).mean()
        spread = {"moho_sd_km": places["moho_km"].std()}
        clear = inside & (hk["flags"] == "") if "flags" in hk else inside
        sound = stations[clear].groupby(site_names(hk, sites)[clear]).mean()
        unflagged = dict(
            zip(UNFLAGGED, (len(sound), *sound[["moho_km", "vpvs"]].mean()), strict=True)
        )
        rows.append(
            {"group": name, "n_sites": len(places)} | places.mean().to_dict() | spread | unflagged
        )
    return pd.DataFrame(rows)[
        ["group", "n_sites", "moho_km", "moho_sd_km", *stations.columns[1:], *UNFLAGGED]
    ].round(4)
