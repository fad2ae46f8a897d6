"""Whether the data push a seafloor model against the limits of its prior."""

from crustflow.config.seafloor import StationInversionSettings
from crustflow.runtime.arrays import Array
from crustflow.seafloor.model import BASE_VP, BASE_VS, SPLINES, THICKNESS, TOP_VP, TOP_VS

# In its own deviations, a half bell lies 1.3 from its bound, and a flat density 1.7.
PRESSED = 1.5
# The data must also have drawn it to less than this share of the prior's distance.
DRAWN = 0.5


def pressed_bounds(
    draws: Array, prior: Array, settings: StationInversionSettings, free_vp: bool
) -> list[str]:
    """The settings at whose lower or upper bound the posterior is densest."""

    def bounded(x: Array) -> list[tuple[str, Array, tuple[float, float]]]:
        found = [("sediment_km", x[:, THICKNESS], settings.sediment_km)]
        for vs, vp, limits in zip(
            (TOP_VS, BASE_VS), (TOP_VP, BASE_VP), settings.sediment_vs_km_s, strict=True
        ):
            found.append(("sediment_vs_km_s", x[:, vs], limits))
            if free_vp:
                found.append(("sediment_vp_km_s", x[:, vp], settings.sediment_vp_km_s))
                found.append(("sediment_vpvs", x[:, vp] / x[:, vs], settings.sediment_vpvs))
        splines = enumerate(settings.crust_vs_km_s, SPLINES)
        return found + [("crust_vs_km_s", x[:, k], limits) for k, limits in splines]

    pressed = []
    for (name, values, limits), (_, before, _) in zip(bounded(draws), bounded(prior), strict=True):
        for side, bound in zip(("low", "high"), limits, strict=True):
            distance = abs(values.mean() - bound)
            if distance < min(PRESSED * values.std(), DRAWN * abs(before.mean() - bound)):
                pressed.append(f"{name} {side}")
    return list(dict.fromkeys(pressed))
