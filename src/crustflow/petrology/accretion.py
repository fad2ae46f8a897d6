"""Crust accreted by stacked sills from two melts that do not mix (Jenkins et al., 2018)."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from crustflow.config.petrology import ColumnSettings, PetrologySettings, StretchingSettings
from crustflow.petrology.paths import CrystallisationPath
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError

Paths = Mapping[str, CrystallisationPath]


def _supply(column: ColumnSettings) -> dict[str, float]:
    shares = {"depleted": 1 - column.enriched_share, "enriched": column.enriched_share}
    return {melt: share for melt, share in shares.items() if share > 0}


def mean_liquid(paths: Paths, column: ColumnSettings, temperature_c: Array | float) -> Array:
    """Equation 1: X F_enriched + (1 - X) F_depleted. Times the crust's thickness, it is depth."""
    parts = [
        share * paths[melt].liquid_at(temperature_c) for melt, share in _supply(column).items()
    ]
    return np.sum(parts, axis=0)


def _gabbro_depths(paths: Paths, column: ColumnSettings) -> dict[str, float]:
    """The depth above which each melt of the supply makes gabbro."""
    depths = {}
    for melt in _supply(column):
        depths[melt] = column.crust_km * float(mean_liquid(paths, column, paths[melt].gabbro_c))
        if np.isnan(depths[melt]):
            raise InputError(
                f"The {melt} melt makes gabbro from {paths[melt].gabbro_c:g} C, which the other "
                "melt's path does not reach. Extend that path."
            )
    return depths


def _ultramafic_share(paths: Paths, column: ColumnSettings) -> float:
    """Mass share of ultramafic rock in the layer where only one melt makes gabbro."""
    late, early = sorted(_supply(column), key=lambda melt: paths[melt].gabbro_c)
    span_c = np.array([paths[late].gabbro_c, paths[early].gabbro_c])
    ultramafic = _supply(column)[late] * np.ptp(paths[late].liquid_at(span_c))
    return float(ultramafic / np.ptp(mean_liquid(paths, column, span_c)))


def _layers(paths: Paths, column: ColumnSettings, settings: PetrologySettings) -> pd.DataFrame:
    depths = sorted(_gabbro_depths(paths, column).values())
    hottest = max(paths[melt].liquidus_c for melt in _supply(column))
    onsets = sorted(paths[melt].gabbro_c for melt in _supply(column))
    # The upper crust is made of erupted and intruded melt, and replaces whatever it covers.
    lid = min(settings.upper_crust_km, column.crust_km)
    bounds = [0, *np.maximum([lid, depths[0], depths[-1], column.crust_km], lid)]
    mixed = _ultramafic_share(paths, column) if depths[0] < depths[-1] else np.nan
    layers = pd.DataFrame(pairwise(bounds), columns=["top_km", "base_km"]).assign(
        rock=["upper crust", "gabbro", "mixed cumulates", "ultramafic cumulates"],
        base_temperature_c=[np.nan, onsets[0], onsets[-1], hottest],
        ultramafic_share=[np.nan, 0, mixed, 1],
    )
    mass = np.column_stack([1 - layers["ultramafic_share"], layers["ultramafic_share"]])
    volume = mass / settings.density_kg_m3
    layers["vp_km_s"] = volume.sum(1) / (volume / settings.vp_km_s).sum(1)
    layers["density_kg_m3"] = 1 / volume.sum(1)
    layers.insert(2, "thickness_km", layers["base_km"] - layers["top_km"])
    return layers[layers["thickness_km"] > 0]


def crustal_columns(paths: Paths, settings: PetrologySettings) -> pd.DataFrame:
    """A row for each layer of each column. Vp is the time average of its cumulates."""
    columns = {name: _layers(paths, one, settings) for name, one in settings.columns.items()}
    table = pd.concat(columns, names=["column"]).reset_index("column").reset_index(drop=True)
    table.insert(1, "rock", table.pop("rock"))
    origins = {f"{melt}_path": path.origin for melt, path in paths.items()}
    return table.round(3).assign(**origins)


def path_table(paths: Paths) -> pd.DataFrame:
    """Every step of every path, with the cumulate that forms just below its temperature."""
    tables = [
        pd.DataFrame(
            {
                "melt": melt,
                "temperature_c": path.temperature_c,
                "liquid_fraction": path.liquid_fraction,
                "cumulate": np.select(
                    [path.temperature_c <= path.gabbro_c, path.temperature_c > path.liquidus_c],
                    ["gabbro", "none"],
                    "ultramafic",
                ),
                "origin": path.origin,
            }
        )
        for melt, path in paths.items()
    ]
    return pd.concat(tables, ignore_index=True)


def stretching(settings: StretchingSettings) -> pd.DataFrame:
    """Old crust thinned at constant volume, and the new rock that would keep its thickness."""
    old = settings.rift_width_km / settings.spreading_km
    estimate = {
        "thinned_km": settings.crust_km * old,
        "old_percent": 100 * old,
        "intruded_percent": 100 * (1 - old),
    }
    return pd.DataFrame([settings.model_dump() | estimate]).round(2)
