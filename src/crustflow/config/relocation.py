"""Settings of earthquake relocation."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from crustflow.config.base import Interval, Name, OneOrMore, Settings, merge, quantity, setting


class DistanceWeighting(Settings):
    """HYPOINVERSE's DIS: far stations count less."""

    scale_km: float = quantity(
        50, 0.1, 20_000, "km", "The scale, unless the second nearest station is further."
    )
    taper: Interval = quantity(
        (1, 3), 0, 100, "", "Multiples of the scale between which the weight falls from 1 to 0."
    )


class ResidualWeighting(Settings):
    """HYPOINVERSE's RMS: picks that fit badly count less."""

    scale_s: float = quantity(0.16, 0.001, 100, "s", "The scale, unless the event's rms is larger.")
    taper: Interval = quantity(
        (1.5, 3), 0, 100, "", "Multiples of the scale between which the weight falls from 1 to 0."
    )


class ConstantDip(Settings):
    """A straight lower part, in place of the surface's own."""

    below_km: float = quantity(80, 0, 700, "km", "The depth at which the straight part begins.")
    dip_deg: float = quantity(45, 5, 85, "degrees", "Its dip.")


class SlabSettings(Settings):
    """A slab that is faster than the layers around it."""

    surface: str | None = setting(
        None, "A table of contours (depth_km, longitude, latitude), or a Slab2 depth grid."
    )
    contrast: float = quantity(0.07, -0.2, 0.2, "fractions of one", "How much faster the slab is.")
    thickness_km: float = quantity(
        80, 5, 300, "km", "The thickness below the surface, which is the top, without `offsets_km`."
    )
    offsets_km: tuple[float, float] | None = quantity(
        None,
        -300,
        300,
        "km",
        "A and B: the top is the surface moved down-dip by A, and the base is it moved back by B.",
    )
    azimuth_deg: float | None = quantity(
        None, 0, 360, "degrees", "The direction of dip. By default it is fitted to the surface."
    )
    constant_dip: ConstantDip | None = setting(None, "Straightens the slab below some depth.")

    @model_validator(mode="after")
    def _has_a_body(self) -> Self:
        if not self.surface:
            raise ValueError("surface is missing. Name a table of contours or a Slab2 grid.")
        if self.offsets_km and sum(self.offsets_km) <= 0:
            raise ValueError("offsets_km leave the slab no thickness. A + B must be positive.")
        return self


class TracingSettings(Settings):
    """How times through the slab are computed."""

    method: Literal["rays", "eikonal"] = setting(
        "rays", "`rays` shoots from each source; `eikonal` marches from each station."
    )
    smoothing_km: float = quantity(4, 1, 20, "km", "The width over which a boundary is spread.")
    fan_deg: float = quantity(
        5, 1, 15, "degrees", "The spacing of the first rays. More are shot towards the stations."
    )
    eikonal_km: float = quantity(3, 0.5, 20, "km", "The spacing of the eikonal solver's nodes.")


class GridSettings(Settings):
    """Source corrections on sheets of points that follow the slab's top."""

    depth_km: Interval = quantity((60, 300), 1, 700, "km", "The first and the last row's depths.")
    points: tuple[int, int] = quantity(
        (6, 6), 2, 60, "", "Points along strike, where they span the events, and in depth."
    )
    inside_km: Annotated[list[float], OneOrMore] = quantity(
        [20], -100, 200, "km", "Each sheet's distance below the slab's top."
    )

    @model_validator(mode="after")
    def _sheets_are_ordered(self) -> Self:
        if not 1 <= len(self.inside_km) <= 10 or self.inside_km != sorted(set(self.inside_km)):
            raise ValueError("inside_km must list one to ten distances, in rising order.")
        return self


class RelocationSettings(Settings):
    """Hypocentres in flat layers, and their correction for a slab."""

    velocity_model: str = setting(
        "resource:published/ak135_layers.csv",
        "A table of top_km and vp_km_s, or a HYPOINVERSE `.crh` file.",
    )
    vpvs: float = quantity(1.73, 1.2, 3, "", "The ratio of S to P times, and of their delays.")
    s_weight: float = quantity(0.5, 0, 10, "", "The factor on the weight of each S pick.")
    quality_weights: tuple[float, float, float, float] = quantity(
        (1, 0.75, 0.5, 0.25), 0, 10, "", "Weights of the picks' quality codes 0 to 3."
    )
    distance_weighting: DistanceWeighting | None = setting(None, "Off unless given.")
    residual_weighting: ResidualWeighting | None = setting(None, "Off unless given.")
    station_delays: str | None = setting(
        None, "P delays: a table of station and delay_s, or a HYPOINVERSE `.del` file."
    )
    elevation_delays: bool = setting(
        False, "Adds the vertical time from sea level to each station. Otherwise all lie at 0 km."
    )
    pick_error_s: float = quantity(
        0.15, 0, 10, "s", "The timing error that joins each event's rms in its error ellipsoid."
    )
    max_residual_s: float = quantity(
        10, 0.1, 1e6, "s", "A pick that misses by more is set aside, and its event located again."
    )
    min_picks: int = quantity(4, 4, 1000, "", "The fewest weighted picks that locate an event.")
    slab: SlabSettings | None = setting(None, "The slab. Without one, the layers alone are used.")
    tracing: TracingSettings = TracingSettings()
    min_depth_km: float = quantity(
        50, 0, 700, "km", "Events that the layers put above this get no slab correction."
    )
    iterations: int = quantity(
        2, 1, 20, "", "Times that corrections are taken at the last hypocentre and applied."
    )
    grid: GridSettings | None = setting(
        None, "Interpolates corrections from a grid. Otherwise each event is traced."
    )
    models: dict[Name, SlabSettings] = setting(
        {}, "Slabs to compare by rms, by name. Each gives what differs from `slab`."
    )
    scan_events: int = quantity(
        48, 1, 5000, "", "Well-recorded events, spread in depth, on which `models` are compared."
    )
    dip_depth_km: Interval = quantity((80, 300), 0, 700, "km", "Depths over which a dip is fitted.")
    catalog_radius_deg: float = quantity(
        3, 0.01, 20, "degrees", "For `fdsn`: events lie this near the middle of the stations."
    )

    @model_validator(mode="before")
    @classmethod
    def _models_inherit(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        slab, models = values.get("slab"), values.get("models")
        if not (isinstance(slab, Mapping) and isinstance(models, Mapping)):
            return values
        merged = {
            name: merge(slab, own or {}) if isinstance(own, Mapping | None) else own
            for name, own in models.items()
        }
        return {**values, "models": merged}

    @model_validator(mode="after")
    def _slab_is_there(self) -> Self:
        if (self.grid or self.models) and not self.slab:
            raise ValueError("grid and models need a slab. Set relocation.slab.surface.")
        return self

    @property
    def slab_surfaces(self) -> list[str]:
        """The files of `slab` and of every one of `models`."""
        slabs = filter(None, (self.slab, *self.models.values()))
        return sorted({slab.surface for slab in slabs if slab.surface})


class RelocationTwinSettings(Settings):
    """The planted earthquakes and their simulated picks."""

    model: str | None = setting(
        None, "Which of `relocation.models` is planted. By default `relocation.slab` is."
    )
    events: int = quantity(300, 1, 100_000, "", "Earthquakes to plant.")
    depth_km: Interval = quantity(
        (30, 260), 0, 700, "km", "Their depths in a slab. Without one they lie above 30 km."
    )
    inside_km: Interval = quantity((10, 20), -100, 200, "km", "Their distance below its top.")
    noise_s: tuple[float, float] = quantity(
        (0.1, 0.2), 0, 10, "s", "Standard deviations of the P and of the S picks."
    )
    picked: tuple[float, float] = quantity(
        (0.9, 0.6), 0, 1, "", "Shares of the P and of the S arrivals that are picked."
    )
