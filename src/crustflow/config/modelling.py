"""Settings of the analyses that follow an H-kappa search."""

from typing import Annotated

from crustflow.config.base import Interval, OneOrMore, PerStation, Settings, quantity, setting
from crustflow.config.receiver_functions import Sectors


class SensitivitySettings(Settings):
    """The H-kappa search repeated under other assumptions."""

    vp_km_s: Annotated[list[float], OneOrMore] = quantity(
        [6.5, 7.0], 1.5, 9, "km/s", "Velocities to try at every station."
    )


class StationMidCrustSettings(Settings):
    """The search for a boundary above the Moho."""

    vp_km_s: float = quantity(6.3, 1.5, 9, "km/s", "Mean P velocity above the boundary.")
    min_depth_km: float = quantity(12, 1, 100, "km", "The shallowest depth searched.")
    moho_gap_km: float = quantity(6, 0, 50, "km", "The search ends this far above the Moho.")
    max_moho_km: float = quantity(
        60, 10, 300, "km", "How deep to look for a Moho that H-kappa missed."
    )
    vpvs: Interval = quantity((1.6, 2.0), 1.1, 4, "", "Vp/Vs ratios searched.")
    min_t: float = quantity(3, 0, 100, "", "Standard errors by which a phase must stand out.")
    min_amplitude: float = quantity(
        0.05, 0, 1, "", "How far a phase must stand out, relative to direct P."
    )


class MidCrustSettings(StationMidCrustSettings, PerStation):
    """The search for a boundary above the Moho."""

    stations: dict[str, StationMidCrustSettings] = setting({}, "Any key above, for one station.")


class PredictionSettings(Settings):
    """What lies below the crust, for predicted receiver functions."""

    mantle_vp_km_s: float = quantity(8.0, 6, 9, "km/s", "P velocity of the mantle.")
    mantle_vs_km_s: float = quantity(4.5, 3, 5.2, "km/s", "S velocity of the mantle.")
    slab_depth_km: Interval | None = quantity(
        None, 10, 400, "km", "Depths of a slab, whose Ps window is then marked."
    )


class StationSlowLayerSettings(Settings):
    """The test for a low-velocity layer in the upper crust, such as a magma body."""

    back_azimuth_deg: Sectors = quantity(
        [(0, 360)], 0, 360, "degrees", "Ranges that are stacked and fitted separately."
    )
    pulse_window_s: Interval = quantity((1, 3), 0, 20, "s", "Where a trace's pulse is sought.")
    pulse_ratio: float = quantity(0.25, 0, 5, "", "Least height of it, relative to direct P.")
    fit_window_s: Interval = quantity((-2, 22), -5, 60, "s", "The lags that are fitted.")
    top_km: Interval = quantity((4, 14), 1, 40, "km", "Allowed depths of the layer's top.")
    vp_km_s: float = quantity(5.9, 1.5, 8, "km/s", "P velocity of the layer.")
    min_records: int = quantity(3, 1, 1000, "", "A range with fewer traces is not fitted.")


class SlowLayerSettings(StationSlowLayerSettings, PerStation):
    """The test for a low-velocity layer in the upper crust, such as a magma body."""

    stations: dict[str, StationSlowLayerSettings] = setting({}, "Any key above, for one station.")
