"""What the layered search finds."""

from dataclasses import dataclass
from math import nan
from typing import TYPE_CHECKING

from crustflow.earth.layers import LayeredModel
from crustflow.formats.results import Result, ranged, summary
from crustflow.runtime.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LayersResult(Result):
    """A mid-crustal discontinuity and a Moho, with a field for each column of ``layers.csv``.

    Depths are below the station. Read `flags` before using any number, and `mcd_flags`
    before using those from inside the crust.

    Attributes:
        dataset: The stack, its fit and the misfit over both depths, as in ``layers/<name>.nc``.
    """

    station: str = ""
    n_rf: int = 0
    mcd_km: float = nan
    mcd_min_km: float = nan
    mcd_max_km: float = nan
    moho_km: float = nan
    moho_min_km: float = nan
    moho_max_km: float = nan
    upper_vs_km_s: float = nan
    middle_vp_km_s: float = nan
    middle_vp_min_km_s: float = nan
    middle_vp_max_km_s: float = nan
    middle_vs_km_s: float = nan
    middle_vpvs: float = nan
    lower_vp_km_s: float = nan
    lower_vp_min_km_s: float = nan
    lower_vp_max_km_s: float = nan
    lower_vs_km_s: float = nan
    lower_vpvs: float = nan
    mcd_contrast_percent: float = nan
    moho_contrast_percent: float = nan
    dominant: str = ""
    mcd_ps_s: float = nan
    moho_ps_s: float = nan
    chi2: float = nan
    chi2_limit: float = nan
    fit_percent: float = nan
    flags: tuple[str, ...] = ()
    mcd_flags: tuple[str, ...] = ()
    n_models: int | None = None
    n_accepted: int | None = None
    network: str = ""
    stations: str = ""
    latitude: float = nan
    longitude: float = nan
    elevation_m: float = nan

    @property
    def model(self) -> LayeredModel:
        """The layers that fit best."""
        if not self.n_rf:
            raise InputError(f"{self.station} has no receiver function, and so no model.")
        return LayeredModel(*(self.dataset[name].values for name in LayeredModel._fields))

    def plot(self) -> "Figure":
        """The stack and its fit, the model, and the misfit."""
        from crustflow.crust.layers.figures import plot_layers
        from crustflow.figures.style import labelled

        return labelled(plot_layers([self]), self.source)

    def __repr__(self) -> str:
        if not self.n_rf:
            return summary(self.station, self.source, "no receiver function to search")
        moho = ranged((self.moho_km, self.moho_min_km, self.moho_max_km), 1, " km")
        mcd = ranged((self.mcd_km, self.mcd_min_km, self.mcd_max_km), 1, " km")
        flags, inside = (", ".join(one) or "none" for one in (self.flags, self.mcd_flags))
        return summary(
            self.station,
            self.source,
            f"Moho {moho}, mid-crustal discontinuity {mcd}",
            f"flags: {flags}; inside the crust: {inside}",
            f"fits {self.fit_percent:g} % of the stack of {self.n_rf} receiver functions",
        )
