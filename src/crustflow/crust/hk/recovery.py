"""What an H-kappa search recovers of a twin's planted crust."""

import pandas as pd

from crustflow.sources.twin.models import PlantedEarth


def planted_crusts(stations: pd.DataFrame, planted: pd.DataFrame) -> pd.DataFrame:
    """For each row, the boundary named moho and the travel-time averages above it."""
    crusts = [PlantedEarth(planted, station).above("moho") for _, station in stations.iterrows()]
    columns = ["planted_moho_km", "planted_vp_km_s", "planted_vpvs"]
    return pd.DataFrame(crusts, stations.index, columns).round(3)


def recovery_table(hk: pd.DataFrame, planted: pd.DataFrame) -> pd.DataFrame:
    """Each result beside the planted value, its miss, and whether its range holds that value."""
    table = hk.join(planted_crusts(hk, planted))
    columns = ["network", "station", "n_rf", "flags", "vp_km_s", "planted_vp_km_s"]
    for name, unit in (("moho", "_km"), ("vpvs", "")):
        best, low, high, miss = (f"{name}{part}{unit}" for part in ("", "_min", "_max", "_miss"))
        table[miss] = (table[best] - table[f"planted_{best}"]).round(3)
        table[f"{name}_in_range"] = table[f"planted_{best}"].between(table[low], table[high])
        columns += [best, f"planted_{best}", miss, low, high, f"{name}_in_range"]
    return table[columns]
