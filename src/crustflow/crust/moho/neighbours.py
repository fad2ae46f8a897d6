"""What nearby stations say of a station's depth, as far as the data show that neighbours agree."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import cKDTree

from crustflow.runtime.arrays import Array

# The distances over which neighbours may turn out to agree. Farther ones cross too much geology.
REACHES_KM = (3.0, 6.0, 12.0, 25.0, 50.0)
# Even the nearest stations may stand across a step, and those that agree differ by this much.
MOST_SHARED, ALIKE_KM = 0.9, 1.5
POOLED, NEAREST = 16, 6
# Borrowing must predict each station's own evidence better by this many nepers, and all of it too.
LEAST_GAIN, LEAST_TOTAL_GAIN = 0.3, 5.0


class Borrowed(NamedTuple):
    """For each station, the chance that it shares its neighbours' depth, and their density."""

    share: Array
    density: Array


def _normalised(values: Array) -> Array:
    """Over the last axis, to a mean of 1."""
    return values / np.maximum(values.mean(-1, keepdims=True), 1e-300)


def borrow(position_km: Array, likelihood: Array, step_km: float) -> Borrowed:
    """From each station's own likelihood over (station, depth). No station's own counts for it.

    Neighbours' evidence is pooled, so that many weak stations find what none can alone. A station
    then gets the mean of its nearest neighbours' answers, which holds both depths beside a step.
    """
    count, own = len(likelihood), _normalised(likelihood)
    nothing = Borrowed(np.zeros(count), np.ones(own.shape))
    if count < 3:
        return nothing
    apart, others = cKDTree(position_km).query(position_km, min(POOLED + 1, count))
    # Stations at one place come in any order, so a station itself may not be the first.
    order = np.argsort(others == np.arange(count)[:, None], axis=1, kind="stable")[:, :-1]
    apart, others = (np.take_along_axis(x, order, 1) for x in (apart, others))

    def blurred(values: Array) -> Array:
        return _normalised(gaussian_filter1d(values, ALIKE_KM / step_km, axis=-1))

    def pooled(reach_km: float) -> tuple[Array, Array]:
        shared, total = MOST_SHARED * np.exp(-((apart / reach_km) ** 2)), np.zeros(own.shape)
        for chance, other in zip(shared.T[..., None], others.T, strict=True):
            total += np.log1p(chance * (alike[other] - 1))
        return shared, _normalised(np.exp(total - total.max(1, keepdims=True)))

    def gain(reach_km: float) -> float:
        foretold = np.mean(pooled(reach_km)[1] * alike, 1)
        return float(np.log(1 - MOST_SHARED + MOST_SHARED * foretold).sum())

    alike = blurred(own)
    best, reach_km = max((gain(one), one) for one in REACHES_KM)
    if best < max(LEAST_GAIN * count, LEAST_TOTAL_GAIN):
        return nothing
    shared, prior = pooled(reach_km)
    density = np.zeros(own.shape)
    for chance, other in zip(shared.T[:NEAREST, :, None], others.T, strict=False):
        counted = (others[other] == np.arange(count)[:, None]).any(1)[:, None]
        without = _normalised(prior[other] / (1 + counted * chance * (alike - 1)))
        density += (chance + 1e-12) * _normalised(
            own[other] * (1 - MOST_SHARED + MOST_SHARED * without)
        )
    return Borrowed(np.minimum(shared[:, :NEAREST].sum(1), MOST_SHARED), blurred(density))
