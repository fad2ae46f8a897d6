"""The posterior density of a seafloor model, in coordinates that have no walls.

Each parameter in turn is placed, through a logistic curve, between the bounds that the earlier
ones leave it. Every point is then an allowed model, and the Jacobian keeps the prior uniform.
"""

from typing import Any, NamedTuple

import numpy as np

from crustflow.config.seafloor import StationInversionSettings
from crustflow.runtime.arrays import Array, require_finite
from crustflow.runtime.errors import InputError
from crustflow.runtime.kernels import kernel
from crustflow.seafloor.forward import layered_compliance, ocean_waves
from crustflow.seafloor.model import (
    BASE_VP,
    BASE_VS,
    MUDROCK,
    THICKNESS,
    TOP_VP,
    TOP_VS,
    fill_layers,
    layer_plan,
    ps_delay_per_km,
)

DEEP_WATER_M = 2000
COUNT = 9


class SeafloorData(NamedTuple):
    """One station's measurements. The delay is NaN where there is none."""

    water_depth_m: float
    frequency_hz: Array
    compliance_per_pa: Array
    sigma_per_pa: Array
    delay_s: float = np.nan
    sigma_s: float = np.nan


@kernel
def _soft_log(value: float) -> tuple[float, float]:
    """A logarithm that carries on smoothly through zero, and its slope."""
    return np.arcsinh(20 * value), 20 / np.sqrt(1 + 400 * value * value)


@kernel
def _place(z: Array, bounds: Array, delay_s: float) -> tuple[Array, float, Array]:
    """The parameters, log |dx/dz|, and a tape from which `_pull_back` differentiates both.

    `bounds` has a row for each parameter and a last one for Vp/Vs.
    """
    x, log_volume = np.zeros(COUNT), 0.0
    # Share of the range, the range, then the parameter and factor behind each of its two ends.
    tape = np.zeros((COUNT + 1, 6))
    joint = z.size == COUNT
    for i in range(COUNT):
        if not joint and i in (TOP_VP, BASE_VP):
            x[i] = MUDROCK[0] + MUDROCK[1] * x[i - TOP_VP]
            continue
        low, high, logit = bounds[i, 0], bounds[i, 1], z[min(i, z.size - 1)]
        if i not in (TOP_VS, TOP_VP, THICKNESS) and x[i - 1] > low:
            low, tape[i, 2], tape[i, 3] = x[i - 1], i - 1, 1.0
        if i in (TOP_VP, BASE_VP):
            least, most = bounds[COUNT, 0], bounds[COUNT, 1]
            if least * x[i - TOP_VP] > low:
                low, tape[i, 2], tape[i, 3] = least * x[i - TOP_VP], i - TOP_VP, least
            if most * x[i - TOP_VP] < high:
                high, tape[i, 4], tape[i, 5] = most * x[i - TOP_VP], i - TOP_VP, most
        if i == THICKNESS and joint and delay_s > 0:
            # Counting from the thickness that fits the delay straightens a thin, curved ridge.
            per_km = ps_delay_per_km(x)[0]
            share = (delay_s / per_km - low) / (high - low)
            (above, by_above), (below, by_below) = _soft_log(share), _soft_log(1 - share)
            logit += above - below
            tape[COUNT, 0] = -(by_above + by_below) * delay_s / per_km**2 / (high - low)
        small = np.exp(-abs(logit))
        share = (1.0 if logit > 0 else small) / (1 + small)
        x[i], tape[i, 0], tape[i, 1] = low + (high - low) * share, share, high - low
        log_volume += np.log((high - low) / (1 + small) ** 2) - abs(logit)
    return x, log_volume, tape


@kernel
def _pull_back(by_x: Array, x: Array, tape: Array, size: int) -> Array:
    by_z = np.zeros(size)
    for i in range(COUNT - 1, -1, -1):
        if size < COUNT and i in (TOP_VP, BASE_VP):
            by_x[i - TOP_VP] += MUDROCK[1] * by_x[i]
            continue
        share, width = tape[i, 0], tape[i, 1]
        by_logit = by_x[i] * width * share * (1 - share) + 1 - 2 * share
        by_z[min(i, size - 1)] = by_logit
        by_x[int(tape[i, 2])] += tape[i, 3] * (by_x[i] * (1 - share) - 1 / width)
        by_x[int(tape[i, 4])] += tape[i, 5] * (by_x[i] * share + 1 / width)
        if i == THICKNESS and tape[COUNT, 0] != 0:
            by_x += by_logit * tape[COUNT, 0] * ps_delay_per_km(x)[1]
    return by_z


@kernel
def _log_density(
    z: Array, bounds: Array, plan: Array, curve: Array, fixed: Array, prior_weight: float
) -> tuple[float, Array]:
    depth_km, delay_s, sigma_s = fixed[0], fixed[1], fixed[2]
    x, log_volume, tape = _place(z, bounds, delay_s)
    layers = fill_layers(x, plan, depth_km, fixed[3:])
    slopes = np.empty((4, plan.shape[0], curve.shape[1]))
    predicted = layered_compliance(
        layers[0], layers[1], layers[2], layers[3], curve[0], curve[1], slopes
    )
    residual = (curve[2] - predicted) / curve[3]
    misfit, weight, by_x = np.sum(residual**2), residual / curve[3], np.zeros(COUNT)
    for j in range(plan.shape[0]):
        by_h = by_vp = by_vs = 0.0
        for i in range(weight.size):
            by_h += weight[i] * slopes[0, j, i]
            by_vp += weight[i] * slopes[1, j, i]
            by_vs += weight[i] * slopes[2, j, i]
        by_x[THICKNESS] += by_h * plan[j, 0] * (1 if plan[j, 1] > 0 else -1)
        by_x[TOP_VP] += by_vp * plan[j, 1]
        by_x[BASE_VP] += by_vp * plan[j, 2]
        for n in range(6):
            by_x[n] += (by_vs + by_vp * layers[4, j]) * plan[j, 1 + n]
    if z.size == COUNT:
        per_km, by_velocity = ps_delay_per_km(x)
        late = (delay_s - per_km * x[THICKNESS]) / sigma_s
        misfit += late * late
        by_x += late / sigma_s * x[THICKNESS] * by_velocity
        by_x[THICKNESS] += late / sigma_s * per_km
    value = prior_weight * log_volume - misfit / 2
    if not np.isfinite(value):
        return -np.inf, np.zeros(z.size)
    return value, prior_weight * _pull_back(by_x / prior_weight, x, tape, z.size)


@kernel
def _place_all(z: Array, bounds: Array, delay_s: float) -> tuple[Array, Array]:
    x, log_volume = np.empty((z.shape[0], COUNT)), np.empty(z.shape[0])
    for n in range(z.shape[0]):
        x[n], log_volume[n], _ = _place(z[n], bounds, delay_s)
    return x, log_volume


@kernel
def _predict(x: Array, plan: Array, curve: Array, fixed: Array) -> tuple[Array, Array]:
    curves, delays = np.empty((x.shape[0], curve.shape[1])), np.empty(x.shape[0])
    none = np.empty((0, 0, 0))
    for n in range(x.shape[0]):
        layers = fill_layers(x[n], plan, fixed[0], fixed[3:])
        curves[n] = layered_compliance(
            layers[0], layers[1], layers[2], layers[3], curve[0], curve[1], none
        )
        delays[n] = ps_delay_per_km(x[n])[0] * x[n, THICKNESS]
    return curves, delays


def _bounds(settings: StationInversionSettings, joint: bool) -> Array:
    """Each parameter's range, narrowed so that the later ones always have room."""
    vp, vpvs = settings.sediment_vp_km_s, settings.sediment_vpvs
    rows = [*settings.sediment_vs_km_s, *settings.crust_vs_km_s, vp, vp, settings.sediment_km, vpvs]
    bounds = np.array(rows, float)
    if joint:
        slowest, fastest = vp[0] / vpvs[1], vp[1] / vpvs[0]
    else:
        start, slope = MUDROCK
        slowest = max((vp[0] - start) / slope, start / (vpvs[1] - slope))
        fastest = min((vp[1] - start) / slope, start / (vpvs[0] - slope))
    bounds[TOP_VS, 0] = max(bounds[TOP_VS, 0], slowest)
    bounds[BASE_VS, 1] = min(bounds[BASE_VS, 1], fastest)
    bounds[:TOP_VP, 0] = np.maximum.accumulate(bounds[:TOP_VP, 0])
    bounds[:TOP_VP, 1] = np.minimum.accumulate(bounds[:TOP_VP, 1][::-1])[::-1]
    if np.any(bounds[:, 0] >= bounds[:, 1]):
        raise InputError(
            "seafloor.inversion allows no model: Vs must be able to increase from the sediment's "
            "top to the last spline, within sediment_vp_km_s and sediment_vpvs. Widen the ranges."
        )
    return bounds


def _require_usable(data: SeafloorData) -> None:
    curve = data.frequency_hz, data.compliance_per_pa, data.sigma_per_pa
    if {np.shape(one) for one in curve} != {(max(np.size(curve[0]), 1),)}:
        raise InputError("Give one compliance and one sigma for each of one or more frequencies.")
    sigma_s = [data.sigma_s] if np.isfinite(data.delay_s) else []
    positive = np.r_[data.water_depth_m, data.frequency_hz, data.sigma_per_pa, sigma_s]
    require_finite(compliance_per_pa=data.compliance_per_pa)
    if not np.all((positive > 0) & np.isfinite(positive)):
        raise InputError("The water depth, the frequencies and every sigma must be positive.")


class Posterior:
    """One station's posterior, as a function of `size` unbounded coordinates."""

    def __init__(self, data: SeafloorData, settings: StationInversionSettings) -> None:
        _require_usable(data)
        self.data = data
        self.joint = bool(settings.use_ps and np.isfinite(data.delay_s))
        self.size = COUNT if self.joint else COUNT - 2
        self.depth_km = settings.depth_km or (5.0 if data.water_depth_m > DEEP_WATER_M else 3.0)
        if settings.sediment_km[1] >= self.depth_km:
            raise InputError(
                f"seafloor.inversion.sediment_km reaches {settings.sediment_km[1]:g} km, but the "
                f"model ends at {self.depth_km:g} km. Set seafloor.inversion.depth_km."
            )
        self._bounds, self._plan = _bounds(settings, self.joint), layer_plan()
        waves = ocean_waves(np.array(data.frequency_hz, float), float(data.water_depth_m))
        self._curve = np.array([*waves, data.compliance_per_pa, data.sigma_per_pa], float)
        sigma_s = data.sigma_s * np.sqrt(settings.kappa)
        self._fixed = np.array([self.depth_km, data.delay_s, sigma_s, *settings.density_g_cm3])

    def log_density(self, z: Array, prior_weight: float = 1.0) -> tuple[float, Array]:
        """The log density, up to a constant, and its gradient."""
        return _log_density(z, self._bounds, self._plan, self._curve, self._fixed, prior_weight)

    def parameters(self, z: Array) -> Array:
        """The nine parameters for each row of coordinates."""
        return _place_all(np.array(z, float, ndmin=2), self._bounds, self._fixed[1])[0]

    def predict(self, x: Array) -> tuple[Array, Array]:
        """Compliance and Ps delay for each row of parameters."""
        return _predict(np.array(x, float, ndmin=2), self._plan, self._curve, self._fixed)

    def chi(self, curves: Array, delays: Array) -> tuple[Array, Array]:
        """RMS misfits of predictions to the compliance and to the delay, in their own sigmas."""
        residual = (curves - self._curve[2]) / self._curve[3]
        late: Any = np.abs(delays - self.data.delay_s) / self.data.sigma_s
        return np.sqrt(np.mean(residual**2, -1)), late

    def prior(self, count: int, random: np.random.Generator) -> Array:
        """Models from the prior, resampled by weight from many more that are easy to draw."""
        z = random.logistic(size=(50 * count, self.size))
        x, log_volume = _place_all(z, self._bounds, np.nan)
        weight = np.exp(log_volume + np.sum(np.abs(z) + 2 * np.log1p(np.exp(-np.abs(z))), 1))
        return x[random.choice(len(x), count, p=weight / weight.sum())]
