"""How far Rayleigh waves are off when the sediment's thickness is misjudged."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.earth.layers import LayeredModel
from crustflow.forward.dispersion import rayleigh_velocity
from crustflow.seafloor.model import SEDIMENT_LAYERS, THICKNESS, seafloor_model

FACTORS = (0.5, 1.0, 1.25, 1.5, 2.0)
PERIODS_S = np.arange(8, 50.1, 1.0)
MOHO_KM = {"oceanic": 7.0, "continental": 30.0}
FIELDS = [
    "network", "station", "thickness_factor", "sediment_km", "period_s", "phase_velocity_km_s",
    "change_percent",
]  # fmt: skip


def sediment_variants(model: xr.Dataset, crust: str) -> dict[float, LayeredModel]:
    """A station's water, sediment and crust over a plain mantle, for each of FACTORS.

    The sediment keeps its velocities at top and base, and the Moho stays where it is.
    """
    depth_km, variants = float(model["depth_km"][-1]), {}
    for factor in FACTORS:
        x = model["selected_parameters"].values.copy()
        x[THICKNESS] *= factor
        if x[THICKNESS] < depth_km < MOHO_KM[crust]:
            upper = np.array(seafloor_model(x, depth_km))[:, :-1]
            water = [model.attrs["water_depth_m"] / 1000, 1.5, 0, 1.03]
            below = [MOHO_KM[crust] - depth_km, 7.0, 3.9, 2.8], [0, 8.0, 4.5, 3.0]
            variants[factor] = LayeredModel.of(*np.column_stack([water, upper, *below]))
    return variants


def dispersion_table(variants: Mapping[str, Mapping[float, LayeredModel]]) -> pd.DataFrame:
    """Phase velocities for each station's variants, and their change from the factor 1."""
    rows = []
    for code, models in variants.items():
        speeds = {factor: rayleigh_velocity(model, PERIODS_S) for factor, model in models.items()}
        for factor, speed in speeds.items():
            sediment_km = models[factor].thickness_km[1 : SEDIMENT_LAYERS + 1].sum()
            curve = zip(PERIODS_S, speed, 100 * (speed / speeds[1] - 1), strict=True)
            rows += [(*code.split(".", 1), factor, sediment_km, *point) for point in curve]
    return pd.DataFrame(rows, columns=FIELDS)
