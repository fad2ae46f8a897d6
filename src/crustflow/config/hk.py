"""Settings of the H-kappa search."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from crustflow.config.base import Interval, PerStation, Settings, quantity, setting
from crustflow.config.receiver_functions import Sectors

MAX_GRID_NODES = 5_000_000


def _some_weight(weights: tuple[float, float, float]) -> tuple[float, float, float]:
    if not any(weights):
        raise ValueError("all zero. At least one phase must count.")
    return weights


Weights = Annotated[tuple[float, float, float], AfterValidator(_some_weight)]


class ConstrainedSettings(Settings):
    """A second search, within the depths that another experiment allows."""

    depth_km: Interval = quantity(..., 0.1, 300, "km", "The allowed depths.")
    weights: Weights | None = quantity(
        None, 0, 100, "", "Its own phase weights; by default those of the first search."
    )


class BootstrapSettings(Settings):
    """What `errors: bootstrap` varies, beside drawing the traces with replacement."""

    draws: int = quantity(300, 10, 5000, "", "Searches at each mean Vp.")
    vp_spread_km_s: float = quantity(0.3, 0, 1, "km/s", "95 % of the drawn Vp lie within this.")
    weight_spread: float = quantity(0.05, 0, 0.3, "", "95 % of the drawn weights lie within this.")
    vp_shift_km_s: float = quantity(
        0.2, 0, 1, "km/s", "The draws are repeated with the mean Vp this much lower and higher."
    )


class StationHkSettings(Settings):
    """The search over Moho depth and Vp/Vs (Zhu and Kanamori, 2000)."""

    vp_km_s: float = quantity(6.5, 1.5, 9, "km/s", "Mean P velocity of the crust.")
    depth_km: Interval = quantity((10, 60), 0.1, 300, "km", "Depths searched, below the station.")
    depth_step_km: float = quantity(0.1, 0.001, 10, "km", "Depth step.")
    vpvs: Interval = quantity((1.5, 2.2), 1.1, 8, "", "Vp/Vs ratios searched.")
    vpvs_step: float = quantity(0.01, 0.0001, 0.5, "", "Vp/Vs step.")
    weights: Weights = quantity(
        (0.5, 0.3, 0.2), 0, 100, "", "Weights of Ps, PpPs and PpSs, scaled to sum to one."
    )
    back_azimuth_deg: Sectors = quantity(
        [], 0, 360, "degrees", "Ranges to use, each clockwise from its first number. Empty is all."
    )
    errors: Literal["student", "bootstrap"] = setting(
        "student", "What sets the ranges: the Student-t region, or the bootstrap's larger error."
    )
    bootstrap: BootstrapSettings = BootstrapSettings()
    confidence: float = quantity(
        0.85, 0.51, 0.999, "", "Level of the Student-t region. At 0.85 its bounds are 95 % ranges."
    )
    min_records: int = quantity(5, 1, 1000, "", "Fewer receiver functions are flagged.")
    rival_ratio: float = quantity(
        0.85, 0.1, 1, "", "A separate peak at least this high, relative to the best, is flagged."
    )
    mute_direct_p: bool = setting(
        True, "Set direct P to zero first. Turn it off for a crust so thin that Ps lies within it."
    )
    constrained: ConstrainedSettings | None = setting(None, "An optional second search.")

    @property
    def latest_s(self) -> float:
        """No PpSs of either search arrives later."""
        deepest_km = max(self.depth_km[1], self.constrained.depth_km[1] if self.constrained else 0)
        return 2 * deepest_km * self.vpvs[1] / self.vp_km_s

    @model_validator(mode="after")
    def _grid_is_bounded(self) -> Self:
        depths = (self.depth_km[1] - self.depth_km[0]) / self.depth_step_km + 1
        ratios = (self.vpvs[1] - self.vpvs[0]) / self.vpvs_step + 1
        if depths * ratios > MAX_GRID_NODES:
            raise ValueError(
                f"the grid has {depths * ratios:,.0f} nodes, over the limit of "
                f"{MAX_GRID_NODES:,}. Widen depth_step_km or vpvs_step."
            )
        return self


class HkSettings(StationHkSettings, PerStation):
    """The search over Moho depth and Vp/Vs (Zhu and Kanamori, 2000)."""

    stations: dict[str, StationHkSettings] = setting({}, "Any key above, for one station or site.")
