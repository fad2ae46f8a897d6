"""Settings of the crystallisation model."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from crustflow.config.base import Name, Settings, quantity, setting

OXIDES = (
    "SiO2",
    "TiO2",
    "Al2O3",
    "Cr2O3",
    "Fe2O3",
    "FeO",
    "MnO",
    "MgO",
    "CaO",
    "Na2O",
    "K2O",
    "P2O5",
    "H2O",
)


class MeltsSettings(Settings):
    """Isobaric fractional crystallisation with MELTS, in an environment of its own."""

    run: bool = setting(False, "Compute both paths, in place of `depleted` and `enriched`.")
    compositions: str = setting(
        "resource:petrology/stand_in_melts.csv",
        "A table of oxide, depleted and enriched, in weight percent. The default holds stand-ins.",
    )
    pressure_kbar: float = quantity(5, 0.001, 30, "kbar", "Pressure of crystallisation.")
    step_c: float = quantity(2, 0.5, 20, "degrees C", "Cooling in one step.")
    qfm_offset: float = quantity(-1, -5, 5, "log units", "Oxygen fugacity relative to QFM.")
    least_liquid: float = quantity(0.25, 0.01, 0.9, "", "The run ends below this liquid fraction.")


class ColumnSettings(Settings):
    """One column of crust, built by stacked sills."""

    crust_km: float = quantity(20, 1, 100, "km", "Thickness of all the igneous rock.")
    enriched_share: float = quantity(0, 0, 1, "", "Mass share of enriched melt in the supply.")


DEFAULT_COLUMNS = {
    "depleted melt": ColumnSettings(crust_km=20, enriched_share=0),
    "both melts": ColumnSettings(crust_km=40, enriched_share=0.5),
}


class StretchingSettings(Settings):
    """Thinning of old crust in a rift zone."""

    crust_km: float = quantity(20, 1, 100, "km", "Thickness before rifting.")
    rift_width_km: float = quantity(50, 1, 5000, "km", "Width of the crust that is stretched.")
    spreading_km: float = quantity(120, 1, 5000, "km", "Width that it is stretched to.")

    @model_validator(mode="after")
    def _it_stretches(self) -> Self:
        if self.spreading_km < self.rift_width_km:
            raise ValueError("spreading_km must be at least rift_width_km.")
        return self


class PetrologySettings(Settings):
    """Crust built from a depleted and an enriched melt. Defaults follow Jenkins et al. (2018)."""

    depleted: str = setting(
        "resource:petrology/quoted_depleted.csv",
        "The depleted melt's path: a table, or the folder or phase masses of an alphaMELTS run.",
    )
    enriched: str = setting(
        "resource:petrology/quoted_enriched.csv", "The same for the enriched melt."
    )
    alphamelts_celsius: bool = setting(False, "The alphaMELTS tables are in Celsius, not kelvin.")
    melts: MeltsSettings = MeltsSettings()
    columns: Annotated[dict[Name, ColumnSettings], Field(min_length=1, max_length=6)] = setting(
        DEFAULT_COLUMNS, "The columns to build, by name."
    )
    labels: tuple[Name, Name] | None = setting(None, "Other names for the two default columns.")
    upper_crust_km: float = quantity(10, 0, 50, "km", "Base of the lavas, dykes and sills.")
    vp_km_s: tuple[float, float] = quantity(
        (7.0, 7.8), 4, 9, "km/s", "P velocity of gabbroic and of ultramafic cumulates."
    )
    density_kg_m3: tuple[float, float] = quantity(
        (2950, 3200), 2000, 4000, "kg/m3", "Density of gabbroic and of ultramafic cumulates."
    )
    stretching: StretchingSettings = StretchingSettings()

    @model_validator(mode="after")
    def _default_columns_take_the_labels(self) -> Self:
        if self.labels and "columns" not in self.model_fields_set:
            self.__dict__["columns"] = dict(zip(self.labels, DEFAULT_COLUMNS.values(), strict=True))
        return self
