"""The tables of the layered search, and of the same under other assumptions."""

from typing import Any

import pandas as pd

from crustflow.crust.layers.result import LayersResult
from crustflow.formats.markdown import number, span

CHANGES = ["mcd_change_km", "moho_change_km", "chi2_ratio", "fits_as_well"]


def layers_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """layers.csv from the sites' rows."""
    return pd.DataFrame(rows).reindex(columns=LayersResult.columns())


def ranged_cell(row: Any, name: str, unit: str) -> str:
    """One estimate of a row with its range, blank for NaN."""
    best, low, high = (getattr(row, f"{name}{part}_{unit}") for part in ("", "_min", "_max"))
    return "" if pd.isna(best) else f"{best:.1f} ({span(low, high, 1)})"


def variants_table(sites: list[list[dict[str, Any]]]) -> pd.DataFrame:
    """One test's table, from the rows of `search_variants` for each site."""
    found = LayersResult.columns()
    columns = ["station", "case", *CHANGES, *found[1 : found.index("network")]]
    return pd.DataFrame([row for rows in sites for row in rows]).reindex(columns=columns)


def readable_variants(table: pd.DataFrame, site: str = "Site") -> tuple[pd.DataFrame, str]:
    """`variants_table` as text cells, whose first heading is `site`, and its note."""
    cells = pd.DataFrame(
        {
            site: row.station,
            "Case": row.case,
            "MCD (km)": ranged_cell(row, "mcd", "km"),
            "Change of MCD": number(row.mcd_change_km, 1),
            "Moho (km)": ranged_cell(row, "moho", "km"),
            "Change of Moho": number(row.moho_change_km, 1),
            "Middle Vp/Vs": number(row.middle_vpvs, 2),
            "Lower Vp/Vs": number(row.lower_vpvs, 2),
            "Chi-square ratio": number(row.chi2_ratio, 2),
            "Fits as well": {True: "yes", False: "no"}.get(row.fits_as_well, ""),
        }
        for row in table.itertuples()
    )
    return cells, (
        "Changes and ratios are from the main search, whose upper layers are kept. A case fits as "
        "well if its best model lies within that search's confidence level."
    )
