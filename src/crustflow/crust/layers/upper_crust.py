"""Linearised inversion of a stack for shear velocities in fixed layers (Ammon et al., 1990)."""

from typing import NamedTuple

import numpy as np

from crustflow.config.layers import UpperCrustSettings
from crustflow.earth.layers import LayeredModel
from crustflow.earth.rocks import density_from_vp
from crustflow.forward.stacked_rf import StackPredictor
from crustflow.runtime.arrays import Array

ITERATIONS = 12
# Smoothness is weighed against samples this far apart, with a unit spike one high.
REFERENCE_STEP_S = 0.1
SLOWEST_VS_KM_S, FASTEST_VP_KM_S = 0.5, 8.0
LONGEST_STEP_KM_S, NUDGE_KM_S = 0.5, 1e-3


class Inverted(NamedTuple):
    """A model, and the sum of its squared residuals and roughness."""

    model: LayeredModel
    cost: float


def invert_upper_crust(
    predict: StackPredictor,
    stack: Array,
    start: LayeredModel,
    free: int,
    settings: UpperCrustSettings,
) -> Inverted:
    """Fit Vs in the first `free` layers of `start`, keeping their thickness and Vp/Vs.

    Only the upper layers are smoothed. Each step is halved until it lowers the cost.
    """
    time = predict.time_s
    inside = (time >= settings.window_s[0]) & (time <= settings.window_s[1])
    scale = np.sqrt((time[1] - time[0]) / REFERENCE_STEP_S) / predict.pulse_height
    roughness = settings.smoothness * np.diff(np.eye(settings.layers, free), 2, axis=0)
    ratio = (start.vp_km_s / start.vs_km_s)[:free]

    def model_of(vs: Array) -> LayeredModel:
        own = (ratio * vs, vs, density_from_vp(ratio * vs))
        joined = (
            np.concatenate([new, old[free:]]) for new, old in zip(own, start[1:], strict=True)
        )
        return LayeredModel(start.thickness_km, *joined)

    def residual(vs: Array) -> Array:
        return np.concatenate([scale * (predict(model_of(vs)) - stack)[inside], roughness @ vs])

    vs = start.vs_km_s[:free]
    misfit = residual(vs)
    for _ in range(ITERATIONS):
        slopes = [
            (residual(vs + nudge) - misfit) / NUDGE_KM_S for nudge in NUDGE_KM_S * np.eye(free)
        ]
        step = np.linalg.lstsq(np.transpose(slopes), -misfit, rcond=settings.truncation)[0]
        step /= max(1, np.abs(step).max() / LONGEST_STEP_KM_S)
        before = misfit @ misfit
        for share in 0.5 ** np.arange(5):
            trial = np.clip(vs + share * step, SLOWEST_VS_KM_S, FASTEST_VP_KM_S / ratio)
            if (after := residual(trial)) @ after < before:
                vs, misfit = trial, after
                break
        if misfit @ misfit > 0.998 * before:
            break
    return Inverted(model_of(vs), float(misfit @ misfit))
