"""Settings of the joint inversion."""

from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from crustflow.config.base import Interval, Name, OneOrMore, Settings, quantity, setting

MAX_CANDIDATES = 20_000
LAYERS, SCAN_KM = 75, (15, 70)


def _on_the_globe(point: tuple[float, float]) -> tuple[float, float]:
    if abs(point[0]) > 90 or not -180 <= point[1] <= 360:
        raise ValueError("not a place. Give latitude first, then longitude, in degrees.")
    return point


def _two_ends(line: tuple["Point", "Point"]) -> tuple["Point", "Point"]:
    if line[0] == line[1]:
        raise ValueError("not a line. Give two different ends.")
    return line


Point = Annotated[tuple[float, float], AfterValidator(_on_the_globe)]
Line = Annotated[tuple[Point, Point], AfterValidator(_two_ends)]


class SubsetSettings(Settings):
    """How a station's receiver functions are grouped. Each group gets a model of its own."""

    events: tuple[int, int] = quantity((3, 18), 1, 1000, "", "Fewest and most events in a subset.")
    back_azimuth_deg: float = quantity(
        90, 1, 360, "degrees", "Most that two of its back-azimuths differ."
    )
    min_correlation: float = quantity(
        0.7, -1, 1, "", "Least mean correlation between two groups that are joined."
    )

    @model_validator(mode="after")
    def _sizes_are_ordered(self) -> Self:
        if self.events[0] > self.events[1]:
            raise ValueError("events must give the smaller number first.")
        return self


class InterfaceSettings(Settings):
    """The simplified models: a fine upper crust over one interface or two."""

    upper_crust_km: float = quantity(10, 0, 50, "km", "Base of the thin layers.")
    depth_km: Interval = quantity(
        SCAN_KM,
        1,
        200,
        "km",
        "Depths that are tried for an interface. By default they end above the thin layers' base.",
    )
    step_km: float = quantity(1, 0.1, 10, "km", "Spacing of those depths.")
    min_apart_km: float = quantity(5, 0.1, 200, "km", "Least distance between two interfaces.")
    min_jump_km_s: float = quantity(
        0.1, 0, 2, "km/s", "Least rise of Vs at each of two interfaces."
    )
    min_snr: float = quantity(
        4, 0, 100, "", "Least size of an interface's own arrivals, in deviations of the noise."
    )

    @model_validator(mode="after")
    def _scan_is_feasible(self) -> Self:
        if self.upper_crust_km >= self.depth_km[0]:
            raise ValueError("upper_crust_km must lie above depth_km.")
        pairs = ((self.depth_km[1] - self.depth_km[0]) / self.step_km) ** 2 / 2
        if pairs > MAX_CANDIDATES:
            raise ValueError(
                f"depth_km and step_km give {pairs:,.0f} pairs of depths for each subset, and the "
                f"limit is {MAX_CANDIDATES:,}. Raise step_km."
            )
        return self


class AcceptanceSettings(Settings):
    """What a subset's model must pass, beside converging."""

    min_fit_percent: float = quantity(60, 0, 100, "percent", "Least fit to each kind of data.")
    max_start_spread_km_s: float = quantity(
        0.15, 0, 5, "km/s", "Most RMS spread of Vs among the starting models' results."
    )
    max_subset_difference_km_s: float = quantity(
        0.2, 0, 5, "km/s", "Most RMS difference of Vs from the station's median model."
    )
    decisions: str | None = setting(
        None,
        "A table (station, subset, status) whose `accepted` or `rejected` overrides the tests.",
    )


class SurfaceSettings(Settings):
    """Maps and sections of the discontinuities."""

    correlation_km: float = quantity(60, 1, 2000, "km", "Distance over which depths are alike.")
    mask_km: float = quantity(60, 1, 2000, "km", "Nothing is mapped farther than this from data.")
    sections: dict[Name, Line] = setting(
        {}, "Two ends as latitude and longitude, by name. By default, one along the network."
    )
    refraction: str | None = setting(
        None, "A table (latitude, longitude, moho_km) that joins B in a second map of thickness."
    )


class JointSettings(Settings):
    """The joint inversion of receiver functions and Rayleigh dispersion."""

    gaussian_a: float | None = quantity(
        None, 0.1, 30, "rad/s", "The pulse width to invert. By default, all that there are."
    )
    window_s: Interval = quantity((-5, 25), -60, 300, "s", "The lags that are fitted.")
    longest_period_s: float | None = quantity(
        20,
        5,
        1000,
        "s",
        "Longer periods of a receiver function, which records lack, are not fitted.",
    )
    weights: tuple[float, float] = quantity(
        (3, 1), 0.001, 1000, "", "Weights of the receiver functions and of dispersion."
    )
    rf_sigma: float = quantity(
        0.02, 1e-4, 1, "", "Error of a receiver function, relative to the height of a unit pulse."
    )
    min_sigma_km_s: float = quantity(0.05, 1e-4, 1, "km/s", "Floor under the errors of dispersion.")
    smoothing: float = quantity(
        1, 0.001, 1e4, "(s/km)^2", "Weight of the squared steps of Vs between layers."
    )
    layers: int = quantity(LAYERS, 2, 300, "", "Thin layers. Long periods add thicker ones below.")
    layer_km: float = quantity(1, 0.1, 10, "km", "Their thickness.")
    vpvs: Annotated[list[float], OneOrMore, Field(min_length=1)] = quantity(
        [1.75], 1.3, 2.5, "", "Vp/Vs: one value, or one for each of `vpvs_depth_km`."
    )
    vpvs_depth_km: list[float] = quantity([0], 0, 1000, "km", "Depths between which it is linear.")
    spherical: bool = setting(True, "Predict dispersion for a spherical Earth.")
    start_km_s: tuple[float, float] = quantity(
        (3.7, 4.8), 1, 5.5, "km/s", "Vs of the first and the last starting half-space."
    )
    starts: int = quantity(12, 1, 100, "", "Starting half-spaces.")
    max_iterations: int = quantity(300, 1, 10_000, "", "Most iterations from one start.")
    tolerance: float = quantity(
        1e-4,
        1e-8,
        0.1,
        "",
        "It has converged when a step gains less than this share of the objective.",
    )
    subsets: SubsetSettings = SubsetSettings()
    interfaces: InterfaceSettings = InterfaceSettings()
    acceptance: AcceptanceSettings = AcceptanceSettings()
    surfaces: SurfaceSettings = SurfaceSettings()

    @model_validator(mode="before")
    @classmethod
    def _default_scan_fits(cls, values: Any) -> Any:
        """The default depths stop short where few layers or a fine step leave no room for all."""
        with suppress(AttributeError, TypeError, ValueError):  # Validation will name the mistake.
            scan = dict(values.get("interfaces") or {})
            base_km = float(values.get("layers", LAYERS)) * float(values.get("layer_km", 1))
            room_km = 0.99 * float(scan.get("step_km", 1)) * (2 * MAX_CANDIDATES) ** 0.5
            last_km = max(min(base_km - 5, SCAN_KM[0] + room_km), 45)
            if last_km < SCAN_KM[1]:
                return {**values, "interfaces": {"depth_km": (SCAN_KM[0], last_km)} | scan}
        return values

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        depths = self.vpvs_depth_km
        if len(self.vpvs) != len(depths) or sorted(set(depths)) != depths:
            raise ValueError("vpvs_depth_km must grow, and hold one depth for each of vpvs.")
        if self.window_s[0] > 0 or self.window_s[1] < 5:
            raise ValueError("window_s must reach from 0 s or earlier to 5 s or later.")
        if self.interfaces.depth_km[1] >= self.layers * self.layer_km:
            raise ValueError(
                f"interfaces.depth_km must end above the base of the thin layers, at "
                f"{self.layers * self.layer_km:g} km. Raise layers or layer_km."
            )
        return self
