"""Settings of the layered grid search."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from crustflow.config.base import Interval, OneOrMore, PerStation, Settings, quantity, setting

MAX_MODELS = 50_000_000
# The middle and the lower crust are each at least this thick.
THINNEST_KM = 2.0
Ratios = Annotated[list[float], OneOrMore, Field(min_length=1)]


class UpperCrustSettings(Settings):
    """Step one: thin layers at the top, found by linearised inversion (Ammon et al., 1990)."""

    layers: int = quantity(5, 1, 30, "", "How many layers.")
    thickness_km: float = quantity(1, 0.1, 10, "km", "The thickness of each.")
    vpvs: float = quantity(1.8, 1.45, 4, "", "Their Vp/Vs.")
    window_s: Interval = quantity((-5, 15), -30, 100, "s", "The lags that are fitted.")
    smoothness: float = quantity(0.1, 0, 100, "", "Weight of the second differences of Vs.")
    truncation: float = quantity(
        0.001, 0, 0.5, "", "Singular values below this share of the largest are dropped."
    )

    @property
    def base_km(self) -> float:
        """Depth of the last layer's base."""
        return self.layers * self.thickness_km


class FixedLayerSettings(Settings):
    """A layer of known rock between the middle and the lower crust."""

    thickness_km: float = quantity(0, 0, 100, "km", "Its thickness; 0 leaves it out.")
    vp_km_s: float = quantity(7.11, 3, 9, "km/s", "Its P velocity.")
    vpvs: float = quantity(1.79, 1.45, 3, "", "Its Vp/Vs.")


class MantleSettings(Settings):
    """The half-space."""

    vp_km_s: float = quantity(8.0, 6, 9, "km/s", "P velocity.")
    vs_km_s: float = quantity(4.53, 3, 5.5, "km/s", "S velocity.")
    density_g_cm3: float = quantity(3.33, 2.5, 4, "g/cm3", "Density.")


class SiteLayersSettings(Settings):
    """The search for a layered crust (Schlaphorst et al., 2018)."""

    window_s: Interval = quantity((-10, 30), -30, 100, "s", "The lags that are stacked and fitted.")
    decay_s: float = quantity(15, 1, 1000, "s", "The misfit's weight is exp(-|lag| / this).")
    slowness_s_km: float | None = quantity(
        None, 0.02, 0.1, "s/km", "One slowness for all models, in place of the records' own."
    )
    mcd_km: Interval = quantity(
        (8, 30), 1, 150, "km", "Depths searched for the mid-crustal discontinuity."
    )
    moho_km: Interval = quantity((20, 55), 3, 150, "km", "Depths searched for the Moho.")
    depth_step_km: float = quantity(0.5, 0.1, 10, "km", "Depth step.")
    middle_vp_km_s: Interval = quantity((5.6, 7.2), 3, 9, "km/s", "Vp searched, middle crust.")
    lower_vp_km_s: Interval = quantity(
        (6.4, 7.6), 3, 9, "km/s", "Vp searched, lower crust. It is never below the middle crust's."
    )
    vp_step_km_s: float = quantity(0.1, 0.01, 1, "km/s", "Vp step.")
    middle_vpvs: Ratios = quantity(
        [1.75], 1.45, 3, "", "Vp/Vs of the middle crust, or a list to try."
    )
    lower_vpvs: Ratios = quantity(
        [1.79], 1.45, 3, "", "Vp/Vs of the lower crust, or a list to try."
    )
    confidence: float = quantity(0.95, 0.5, 0.999, "", "Level of the models that set the ranges.")
    min_records: int = quantity(5, 1, 1000, "", "Fewer receiver functions are flagged.")
    upper: UpperCrustSettings = UpperCrustSettings()
    fixed_layer: FixedLayerSettings = FixedLayerSettings()
    mantle: MantleSettings = MantleSettings()

    @model_validator(mode="after")
    def _search_is_possible(self) -> Self:
        if any(first > -1 or last < 5 for first, last in (self.window_s, self.upper.window_s)):
            raise ValueError(
                "window_s and upper.window_s must each reach from -1 s to 5 s or more."
            )
        if self.mcd_km[0] < self.upper.base_km + THINNEST_KM:
            raise ValueError(
                f"mcd_km must start {THINNEST_KM:g} km or more below the upper layers, which end "
                f"at {self.upper.base_km:g} km."
            )
        least_km = self.mcd_km[0] + self.fixed_layer.thickness_km + THINNEST_KM + self.depth_step_km
        if self.moho_km[1] < least_km:
            raise ValueError(f"moho_km must reach {least_km:g} km to leave room for a lower crust.")
        if self.lower_vp_km_s[1] < self.middle_vp_km_s[0] + self.vp_step_km_s:
            raise ValueError("lower_vp_km_s must reach a step above the start of middle_vp_km_s.")
        models = float(len(self.middle_vpvs) * len(self.lower_vpvs))
        for first, last in (self.mcd_km, self.moho_km):
            models *= (last - first) / self.depth_step_km + 1
        for first, last in (self.middle_vp_km_s, self.lower_vp_km_s):
            models *= (last - first) / self.vp_step_km_s + 1
        if models > MAX_MODELS:
            raise ValueError(
                f"the grid has {models:,.0f} nodes, over the limit of {MAX_MODELS:,}. "
                "Widen depth_step_km or vp_step_km_s."
            )
        return self


class LayersSettings(SiteLayersSettings, PerStation):
    """The search for a layered crust (Schlaphorst et al., 2018)."""

    stations: dict[str, SiteLayersSettings] = setting({}, "Any key above, for one station or site.")
