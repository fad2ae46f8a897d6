"""What the joint inversion finds under one station."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import pandas as pd
import xarray as xr

from crustflow.crust.joint.station import subset_model
from crustflow.crust.joint.tables import DEPTHS, station_table
from crustflow.earth.layers import LayeredModel
from crustflow.formats.results import summary
from crustflow.runtime.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class JointResult:
    """Vs and its discontinuities under one station, as in its row of ``joint_stations.csv``.

    Attributes:
        code: ``NET.STA``.
        discontinuity_a_km: The upper interface below the station, or NaN with a `reason`.
        discontinuity_b_km: The lower one. With one interface, it equals the upper.
        interfaces: How many most of the accepted traces support: 1, 2, or 0 with a `reason`.
        reason: Why there is no depth, or empty text.
        flags: Doubts about the depths.
        subsets: The station's rows of ``joint.csv``: each subset of traces, and its tests.
        dataset: Every model with its data, as in ``joint/<batch>/NET.STA.nc``.
    """

    code: str
    discontinuity_a_km: float
    discontinuity_b_km: float
    interfaces: int
    reason: str
    flags: tuple[str, ...]
    subsets: pd.DataFrame
    dataset: xr.Dataset

    @classmethod
    def of(cls, product: xr.Dataset, subsets: pd.DataFrame) -> Self:
        """From a station's product and its rows of ``joint.csv``."""
        row = station_table(subsets).fillna({"interfaces": 0}).iloc[0]
        return cls(
            code=f"{row['network']}.{row['station']}",
            discontinuity_a_km=float(row[DEPTHS[0]]),
            discontinuity_b_km=float(row[DEPTHS[1]]),
            interfaces=int(row["interfaces"]),
            reason=row["reason"],
            flags=tuple(filter(None, row["flags"].split(";"))),
            subsets=subsets,
            dataset=product,
        )

    @property
    def source(self) -> str:
        """`fdsn`, `local` or `synthetic`."""
        return str(self.dataset.attrs.get("source", "local"))

    def model(self, subset: int = 1) -> LayeredModel:
        """The fine model of one subset."""
        if subset not in self.subsets["subset"].dropna().tolist():
            raise InputError(f"{self.code} has no subset {subset}. Its `subsets` lists them.")
        return subset_model(self.dataset.sel(subset=subset))

    def plot(self) -> "Figure":
        """Every subset's model, and its fit to both kinds of data."""
        from crustflow.crust.joint.station_figures import plot_station
        from crustflow.figures.style import labelled

        return labelled(plot_station(self.dataset, self.subsets), self.source)

    def __repr__(self) -> str:
        upper, lower = self.discontinuity_a_km, self.discontinuity_b_km
        found = [
            f"no depth ({self.reason})",
            f"one interface, at {lower:g} km",
            f"interfaces at {upper:g} and {lower:g} km",
        ][self.interfaces]
        accepted = self.subsets[self.subsets["accepted"]]
        flags = ", ".join(self.flags) or "none"
        counts = f"{len(accepted)} of {self.subsets['subset'].count()} subsets accepted"
        return summary(self.code, self.source, found, f"{counts}; flags: {flags}")
