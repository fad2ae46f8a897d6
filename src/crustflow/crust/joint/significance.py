"""Whether an interface's own arrivals stand out from the noise of the receiver functions."""

import numpy as np

from crustflow.crust.joint.inversion import JointProblem, tied_model
from crustflow.earth.layers import LayeredModel
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.runtime.arrays import Array

# Spread over this many km in as many steps, an interface converts next to nothing.
SPREAD_KM = 16


def _spread_out(problem: JointProblem, model: LayeredModel, depth_km: float) -> LayeredModel:
    """The model with one step of Vs made a ramp, which dispersion could not tell from it."""
    below = int(np.abs(model.top_km - depth_km).argmin())
    jump = model.vs_km_s[below] - model.vs_km_s[below - 1]
    ramp = depth_km + np.linspace(-0.5, 0.5, SPREAD_KM + 1) * min(SPREAD_KM, 2 * depth_km)
    tops = np.union1d(model.top_km.round(6), ramp.round(6))
    thickness = np.append(np.diff(tops), 0)
    middle = tops + thickness / 2 + 1e-6
    vs = model.vs_km_s[np.searchsorted(model.top_km, middle) - 1]
    vs = vs + jump * (np.interp(middle, ramp[[0, -1]], [0, 1]) - (middle > depth_km))
    return tied_model(thickness, vs, problem.settings)


def interface_snr(
    problem: JointProblem, model: LayeredModel, depths_km: tuple[float, ...]
) -> Array:
    """For each interface, the size of its arrivals in the stack over that of the noise.

    The noise is what the same arrivals would find in the stack's residual at other lags, so it
    includes the scattering that every trace shares.
    """
    traces = max(problem.traces, key=lambda one: one.gaussian_a)
    groups = np.array_split(np.sort(traces.slowness_s_km), min(3, len(traces.observed)))

    def stack(layers: LayeredModel) -> Array:
        predicted = [
            synthetic_rf(layers, p.mean(), traces.time_s, traces.gaussian_a) for p in groups
        ]
        return traces.without_drift(np.average(predicted, 0, [p.size for p in groups]))

    predicted, ratios = stack(model), []
    residual = traces.without_drift(traces.observed.mean(0)) - predicted
    for depth_km in depths_km:
        own = predicted - stack(_spread_out(problem, model, depth_km))
        found = np.fft.irfft(np.fft.rfft(residual) * np.fft.rfft(own).conj(), own.size)
        ratios.append((own @ own + found[0]) / max(found.std(), 1e-30))
    return np.array(ratios)
