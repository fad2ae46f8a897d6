"""A second crustal boundary, accepted when two of its three phases show it at one depth."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crustflow.config.modelling import StationMidCrustSettings
from crustflow.crust.hk.grid import confidence_region, stack_grid
from crustflow.earth.geodesy import in_sectors, parse_sector
from crustflow.earth.layers import PHASES, POLARITIES, delays_per_km
from crustflow.runtime.arrays import Array, grid_axis
from crustflow.teleseisms.quality import direct_p
from crustflow.teleseisms.traces import ReceiverFunctions, Traces

BOUNDARY_COLUMNS = [
    "network", "station", "n_rf", "moho_km", "accepted", "mid_crust_km", "mid_crust_min_km",
    "mid_crust_max_km", "mid_crust_vpvs", "vp_km_s", "phases", "t_ps", "t_ppps", "t_ppss", "flags",
]  # fmt: skip
# In units of 1 / gaussian_a: where a pulse has fallen to a tenth, and how near to a known
# arrival another can be told from it.
FLANK, CLEARANCE = 1.5, 2.2


class Boundary(NamedTuple):
    """The best node of one search. `t` and `shown` have an entry for each phase."""

    depth_km: float
    vpvs: float
    range_km: Array
    t: Array
    shown: Array

    @property
    def accepted(self) -> bool:
        return bool(self.shown.sum() >= 2)


class _Contrasts:
    """How far each sample stands above its flanks, away from one known boundary's arrivals.

    A slow trough, such as a water level leaves, has no contrast and so cannot pass for PpSs.
    """

    def __init__(
        self, traces: ReceiverFunctions, vp_km_s: float, depth_km: float, vpvs: float
    ) -> None:
        self.time, self.slowness = traces.time_s, traces.slowness_s_km
        self.width_s, radial = 1 / traces.gaussian_a, traces.radial
        self.direct_p = direct_p(radial.mean(0), self.time)
        shift = max(1, round(FLANK * self.width_s / (self.time[1] - self.time[0])))
        self.whole = radial - (np.roll(radial, shift, 1) + np.roll(radial, -shift, 1)) / 2
        known_s = depth_km * delays_per_km(vp_km_s, vpvs, self.slowness)
        blank = np.any(np.abs(self.time - known_s[..., None]) < CLEARANCE * self.width_s, 0)
        self.clear = np.where(
            blank | (self.time < (CLEARANCE + FLANK) * self.width_s), 0, self.whole
        )

    def _sample(self, traces: Array, lags_s: Array) -> Array:
        """Amplitudes over (trace, phase), signed so that a velocity increase is positive."""
        own = zip(lags_s.T, traces, strict=True)
        return np.array([np.interp(lags, self.time, trace) for lags, trace in own]) * POLARITIES

    def best_boundary(
        self, vp_km_s: float, depths_km: tuple[float, float], settings: StationMidCrustSettings
    ) -> Boundary:
        depth, vpvs, count = (
            grid_axis(depths_km, 0.1),
            grid_axis(settings.vpvs, 0.01),
            self.slowness.size,
        )
        grid = stack_grid(self.clear, self.time, self.slowness, vp_km_s, depth, vpvs, (1, 1, 1))
        row, column = np.unravel_index(grid.stack.argmax(), grid.stack.shape)
        delays = depth[column] * delays_per_km(vp_km_s, vpvs[row], self.slowness)
        heights = self._sample(self.clear, delays)
        mean = heights.mean(0)
        t = mean / np.maximum(heights.std(0, ddof=1) / np.sqrt(count), 1e-9)
        # A phase must peak at this depth: the flank of some other arrival does not count.
        beside = [
            self._sample(self.whole, delays + side * self.width_s).mean(0) for side in (-1, 1)
        ]
        peaks = mean > np.maximum(*beside)
        shown = peaks & (t >= settings.min_t) & (mean >= settings.min_amplitude * self.direct_p)
        range_km = depth[confidence_region(grid, count, 0.85).any(0)][[0, -1]]
        return Boundary(depth[column], vpvs[row], range_km, t, shown)


def deeper_boundary(
    traces: ReceiverFunctions, crust: Mapping[str, Any], settings: StationMidCrustSettings
) -> Boundary | None:
    """An accepted boundary below the one that H-kappa found, which is then not the Moho."""
    vp, moho_km = crust["vp_km_s"], crust["moho_km"]
    # As deep as PpSs is still on the traces.
    reach_km = 0.999 * traces.time_s[-1] / delays_per_km(vp, settings.vpvs[1], 0.0)[2]
    depths_km = (moho_km + settings.moho_gap_km, min(settings.max_moho_km, reach_km))
    if depths_km[0] >= depths_km[1]:
        return None
    deeper = _Contrasts(traces, vp, moho_km, crust["vpvs"]).best_boundary(vp, depths_km, settings)
    return deeper if deeper.accepted else None


def search_mid_crust(
    receiver_functions: Traces,
    crust: Mapping[str, Any],
    slow_fits: pd.DataFrame,
    settings: StationMidCrustSettings,
) -> dict[str, Any]:
    """One station's row of boundaries.csv, from its traces and its rows of hk and slow_layer.csv.

    The reverberations of a low-velocity layer pass for boundaries, so traces that crossed one are
    left out.
    """
    traces = ReceiverFunctions.of(receiver_functions)
    slow = slow_fits.loc[slow_fits["best"] & (slow_fits["model_class"] == "D"), "sector"]
    if len(slow):
        crossed = in_sectors(traces.back_azimuth_deg, [parse_sector(name) for name in slow])
        traces = traces.select(~crossed)
    row = {name: crust[name] for name in ("network", "station", "moho_km")}
    row |= {"n_rf": len(traces), "vp_km_s": settings.vp_km_s, "accepted": False}
    if row["n_rf"] < 3 or np.isnan(crust["moho_km"]):
        return row | {"flags": "slow_layer" if len(slow) else "few_records"}
    deeper = deeper_boundary(traces, crust, settings)
    row["moho_km"], vpvs = deeper[:2] if deeper else (crust["moho_km"], crust["vpvs"])
    depths_km = (settings.min_depth_km, row["moho_km"] - settings.moho_gap_km)
    if depths_km[0] >= depths_km[1]:
        return row | {"flags": "thin_crust"}

    contrasts = _Contrasts(traces, crust["vp_km_s"], row["moho_km"], vpvs)
    found = contrasts.best_boundary(settings.vp_km_s, depths_km, settings)
    row |= {f"t_{phase.lower()}": round(t, 1) for phase, t in zip(PHASES, found.t, strict=True)}
    row["phases"] = "+".join(np.array(PHASES)[found.shown])
    row["flags"] = "hk_above_moho" if deeper else ""
    if not found.accepted:
        return row
    return row | {
        "accepted": True,
        "mid_crust_km": found.depth_km,
        "mid_crust_min_km": found.range_km[0],
        "mid_crust_max_km": found.range_km[1],
        "mid_crust_vpvs": found.vpvs,
    }


def boundary_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """boundaries.csv from the stations' rows."""
    return pd.DataFrame(rows).reindex(columns=BOUNDARY_COLUMNS)
