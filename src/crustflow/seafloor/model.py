"""Sediment with linear gradients over a smooth crust, as nine numbers (Zheng et al., 2024).

The crust's Vs is four cubic B-splines, which on one interval are the Bernstein polynomials. Its
Vp follows Brocher (2005).
"""

from typing import Any

import numpy as np

from crustflow.earth.layers import LayeredModel
from crustflow.earth.rocks import BROCHER_VP
from crustflow.runtime.arrays import Array
from crustflow.runtime.kernels import kernel

PARAMETERS = (
    "top_vs_km_s", "base_vs_km_s", "spline1_km_s", "spline2_km_s", "spline3_km_s", "spline4_km_s",
    "top_vp_km_s", "base_vp_km_s", "sediment_km",
)  # fmt: skip
TOP_VS, BASE_VS, SPLINES, TOP_VP, BASE_VP, THICKNESS = 0, 1, 2, 6, 7, 8
# The mudrock line, Vp = 1.36 + 1.16 Vs (Castagna et al., 1985).
MUDROCK = (1.36, 1.16)
SEDIMENT_LAYERS, CRUST_LAYERS = 16, 8


def _splines(share: Array) -> Array:
    rest = 1 - share
    return np.stack([rest**3, 3 * share * rest**2, 3 * share**2 * rest, share**3], -1)


def layer_plan(sediment: int = SEDIMENT_LAYERS, crust: int = CRUST_LAYERS) -> Array:
    """For each layer: its share of its unit's thickness, and the weights of its Vs parameters.

    Layers thicken downward, as the sensitivity fades. The last row is the half-space.
    """
    plan = np.zeros((sediment + crust + 1, 7))
    edges = np.linspace(0, 1, sediment + 1) ** 1.7
    middle = (edges[1:] + edges[:-1]) / 2
    plan[:sediment, :3] = np.column_stack([np.diff(edges), 1 - middle, middle])
    edges = np.linspace(0, 1, crust + 1) ** 1.4
    plan[sediment:-1, 0] = np.diff(edges)
    plan[sediment:, 3:] = _splines(np.append((edges[1:] + edges[:-1]) / 2, 1))
    return plan


@kernel
def fill_layers(x: Array, plan: Array, depth_km: float, density: Array) -> Array:
    """Thickness, Vp, Vs, density and dVp/dVs in the crust (rows) of each layer."""
    layers = np.zeros((5, plan.shape[0]))
    for j in range(plan.shape[0]):
        vs = 0.0
        for n in range(6):
            vs += plan[j, 1 + n] * x[n]
        layers[2, j] = vs
        if plan[j, 1] > 0:
            layers[0, j], layers[3, j] = plan[j, 0] * x[THICKNESS], density[0]
            layers[1, j] = plan[j, 1] * x[TOP_VP] + plan[j, 2] * x[BASE_VP]
        else:
            layers[0, j], layers[3, j] = plan[j, 0] * (depth_km - x[THICKNESS]), density[1]
            vp = slope = 0.0
            for coefficient in BROCHER_VP[::-1]:
                vp, slope = vp * vs + coefficient, slope * vs + vp
            layers[1, j], layers[4, j] = vp, slope
    return layers


def seafloor_model(
    x: Any, depth_km: float, density_g_cm3: Any = (2.0, 2.8), refine: int = 1
) -> LayeredModel:
    """The layers of the nine PARAMETERS. `refine` multiplies their number."""
    plan = layer_plan(refine * SEDIMENT_LAYERS, refine * CRUST_LAYERS)
    layers = fill_layers(np.array(x, float), plan, float(depth_km), np.array(density_g_cm3, float))
    return LayeredModel(*layers[:4])


def vs_profile(x: Array, depth_km: float, below_km: Array) -> Array:
    """Vs of each model (rows of `x`) at depths below the seafloor."""
    x = np.atleast_2d(x)
    thickness = x[:, [THICKNESS]]
    sediment = x[:, [TOP_VS]] + (x[:, [BASE_VS]] - x[:, [TOP_VS]]) * below_km / thickness
    share = np.clip((below_km - thickness) / (depth_km - thickness), 0, 1)
    crust = np.einsum("mds,ms->md", _splines(share), x[:, SPLINES:TOP_VP])
    return np.where(below_km < thickness, sediment, crust)


@kernel
def _mean_slowness(top: float, base: float) -> tuple[float, float, float]:
    """The mean of 1/v down a linear gradient, and its derivatives by the two ends."""
    rise = base / top - 1
    if abs(rise) < 1e-4:
        mean, by_base = (1 - rise / 2 + rise * rise / 3) / top, (2 * rise / 3 - 0.5) / top**2
    else:
        mean = np.log1p(rise) / (base - top)
        by_base = (1 / base - mean) / (base - top)
    return mean, -(mean + base * by_base) / top, by_base


@kernel
def ps_delay_per_km(x: Array) -> tuple[float, Array]:
    """Seconds that vertical S loses to P in each km of sediment, and the gradient of that."""
    gradient = np.zeros(x.size)
    s, gradient[TOP_VS], gradient[BASE_VS] = _mean_slowness(x[TOP_VS], x[BASE_VS])
    p, by_top, by_base = _mean_slowness(x[TOP_VP], x[BASE_VP])
    gradient[TOP_VP], gradient[BASE_VP] = -by_top, -by_base
    return s - p, gradient


def derived(x: Array) -> dict[str, Array]:
    """Depth averages and end values of models whose last axis holds the PARAMETERS."""
    vs = (x[..., TOP_VS] + x[..., BASE_VS]) / 2
    return {
        "sediment_km": x[..., THICKNESS],
        "sediment_vs_km_s": vs,
        "sediment_vpvs": (x[..., TOP_VP] + x[..., BASE_VP]) / 2 / vs,
        "crust_top_vs_km_s": x[..., SPLINES],
        "crust_vs_km_s": x[..., SPLINES:TOP_VP].mean(-1),
    }
