"""Settings of the graded Moho."""

from crustflow.config.base import Interval, PerStation, Settings, quantity, setting


class StationMohoSettings(Settings):
    """The graded Moho. The defaults suit any crust on land."""

    depth_km: Interval = quantity((10, 80), 5, 100, "km", "Depths searched, below the station.")
    vp_km_s: float = quantity(6.4, 5, 7.5, "km/s", "Expected mean P velocity under the cover.")
    vp_spread_km_s: float = quantity(0.2, 0.01, 0.6, "km/s", "Its standard deviation.")
    vpvs: float = quantity(1.76, 1.5, 2.2, "", "Expected Vp/Vs under the cover.")
    vpvs_spread: float = quantity(0.07, 0.005, 0.3, "", "Its standard deviation.")
    dispersion: bool = setting(True, "Fit `data.dispersion` too, where the region has it.")
    neighbours: bool = setting(
        True, "Weigh rival depths by nearby stations', as far as the data show that they agree."
    )


class MohoSettings(StationMohoSettings, PerStation):
    """The graded Moho. The defaults suit any crust on land."""

    stations: dict[str, StationMohoSettings] = setting({}, "Any key above, for one station.")
