"""Time and slowness of the first teleseismic P wave in iasp91, for many events at once."""

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from crustflow.earth.geodesy import EARTH_RADIUS_KM
from crustflow.runtime.arrays import Array

# Time is near linear in depth between these; the model's discontinuities are among them.
DEPTHS_KM = np.concatenate([[0, 20, 35, 75, 120, 165], np.arange(210, 811, 50.0)])
DISTANCES_RAD = np.radians(np.arange(0, 120.01, 0.05))


@cache
def _first_arrivals(depth_km: float) -> Array:
    """Time and ray parameter (rows) at DISTANCES_RAD, from the rays that TauP samples."""
    from obspy.taup.seismic_phase import SeismicPhase
    from obspy.taup.tau_model import TauModel

    model = TauModel.from_file("iasp91").depth_correct(depth_km)
    best = np.full((2, DISTANCES_RAD.size), np.inf)
    for name in ("P", "p", "Pdiff"):
        phase = SeismicPhase(name, model)
        rays: Any = (
            [] if phase.dist is None else np.column_stack([phase.dist, phase.time, phase.ray_param])
        )
        for (x0, t0, p0), (x1, t1, p1) in pairwise(rays):
            inside = slice(*np.searchsorted(DISTANCES_RAD, sorted([x0, x1])))
            share = (DISTANCES_RAD[inside] - x0) / (x1 - x0 or 1)
            # The ray parameter is the slope of time, so a cubic joins two rays closely.
            bend = (x1 - x0) * (p0 * (1 - share) - p1 * share) + (t1 - t0) * (2 * share - 1)
            time = t0 + (t1 - t0) * share + share * (1 - share) * bend
            earlier = time < best[0, inside]
            best[:, inside] = np.where(earlier, [time, p0 + (p1 - p0) * share], best[:, inside])
    return np.where(np.isfinite(best), best, np.nan)


def first_p(distance_deg: Any, depth_km: Any) -> tuple[Array, Array]:
    """Travel time in s and surface slowness in s/km. NaN beyond 120 degrees."""
    distance, depth = np.broadcast_arrays(np.radians(distance_deg), np.asarray(depth_km, float))
    result = np.zeros((2, *distance.shape))
    for node, only_this in zip(DEPTHS_KM, np.eye(DEPTHS_KM.size), strict=True):
        weight = np.interp(depth, DEPTHS_KM, only_this)
        if weight.any():
            for row, curve in enumerate(_first_arrivals(float(node))):
                value = np.interp(distance, DISTANCES_RAD, curve, right=np.nan)
                result[row] += np.where(weight == 0, 0, weight * value)
    return result[0], result[1] / EARTH_RADIUS_KM
