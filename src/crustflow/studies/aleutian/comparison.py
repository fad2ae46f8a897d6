"""Boundaries within the crust, beside the published ones and a twin's planted ones."""

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import in_sectors, parse_sector
from crustflow.formats.stations import rows_of
from crustflow.sources.twin.models import SECTOR


def _planted_depth(planted: pd.DataFrame, row: pd.Series) -> float:
    """Depth of the row's boundary, if a wave from the middle of its sector crosses one."""
    first, last = parse_sector(row["sector"])
    middle = first + ((last - first) % 360 or 360) / 2
    for _, layer in rows_of(planted, row).iterrows():
        if layer["boundary"] == row["boundary"] and in_sectors(middle, [tuple(layer[SECTOR])]):
            return layer["base_km"]
    return np.nan


def compare_layers(
    boundaries: pd.DataFrame,
    fits: pd.DataFrame,
    published: pd.DataFrame,
    planted: pd.DataFrame | None,
) -> pd.DataFrame:
    """A row for each boundary looked for, with no depth where none was found."""
    best = fits[fits["best"]]
    top_km = best["top_km"].where(best["model_class"] == "D")
    parts = [
        boundaries.assign(
            boundary="mid_crust", sector="0-360", depth_km=boundaries["mid_crust_km"]
        ),
        best.assign(boundary="slow_top", depth_km=top_km),
        best.assign(boundary="slow_base", depth_km=(top_km + best["thickness_km"]).round(3)),
    ]
    table = pd.concat(parts)[["network", "station", "boundary", "sector", "depth_km"]]
    table = table.merge(published.rename(columns={"depth_km": "published_depth_km"}), how="left")
    if planted is not None:
        table["planted_depth_km"] = [_planted_depth(planted, row) for _, row in table.iterrows()]
    return table
