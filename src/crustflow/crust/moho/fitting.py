"""Damped least squares from many crusts at once, and the evidence for each peak that it finds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crustflow.crust.moho.crusts import (
    BOUNDARY,
    COVER_ODDS,
    MANTLE,
    MOHO,
    SHAPE_ODDS,
    VP,
    Crusts,
    Prior,
)
from crustflow.crust.moho.rayleigh import Rayleigh
from crustflow.crust.moho.waveforms import Waveforms
from crustflow.runtime.arrays import Array

# Derivatives are differences over this share of a prior deviation. Dispersion's are rougher.
NUDGE, WIDE_NUDGE = 1e-6, 0.05
# Dispersion's errors are Student's with this many degrees of freedom, as stated ones are hopeful.
DISPERSION_FREEDOM = 8.0
DAMPINGS = np.array([0.1, 3.0, 100.0])
# A climb ends with a step that raises the log posterior by less than this.
SETTLED = 0.03


class Peaks(NamedTuple):
    """Crusts that each fit best among those near them."""

    crusts: Crusts
    log_evidence: Array
    """The logarithm of the probability under each peak, but for a constant (Laplace's method)."""
    covariance: Array

    def take(self, chosen: Array | slice | list[int]) -> "Peaks":
        """Some of the peaks."""
        return Peaks(self.crusts.take(chosen), self.log_evidence[chosen], self.covariance[chosen])


def _step(values: Array, steps: Array) -> None:
    """Move in place. Depths and velocities trade off in proportion, so they move by a factor."""
    scaled = np.isin(np.arange(values.shape[1]), (MOHO, BOUNDARY, VP, MANTLE)) & (values > 0)
    factor = np.exp((steps / np.where(scaled, values, 1)).clip(-1, 1))
    values[:] = np.where(scaled, values * factor, values + steps)


class Fitter:
    """The posterior of one station. The size of its noise is unknown, and is summed over."""

    def __init__(
        self, prior: Prior, waveforms: Waveforms, rayleigh: Rayleigh | None = None
    ) -> None:
        self.prior, self.waveforms, self.rayleigh = prior, waveforms, rayleigh

    def _parts(self, crusts: Crusts) -> list[Array]:
        parts = [self.prior.residuals(crusts), self.waveforms.residuals(crusts)]
        return parts + ([self.rayleigh.residuals(crusts)] if self.rayleigh else [])

    def _cost(self, parts: list[Array]) -> tuple[Array, list[Array]]:
        """Minus the log posterior, and the weight of each squared residual where it stands."""
        prior, waves, size = parts[0], parts[1], self.waveforms.size
        cost, weights = np.sum(prior**2, 1) / 2, [np.ones(prior.shape), np.empty(waves.shape)]
        for block in filter(
            lambda one: one.start < waves.shape[1], [slice(0, size), slice(size, None)]
        ):
            count = waves[:, block].shape[1]
            variance = np.mean(waves[:, block] ** 2, 1) + self.waveforms.least_variance
            cost += count / 2 * np.log(variance)
            weights[1][:, block] = 1 / variance[:, None]
        if self.rayleigh:
            power, total = (
                DISPERSION_FREEDOM + self.rayleigh.size,
                DISPERSION_FREEDOM + np.sum(parts[2] ** 2, 1),
            )
            cost += power / 2 * np.log(total)
            weights.append((power / total)[:, None])
        return np.nan_to_num(cost, nan=np.inf), weights

    def cost(self, crusts: Crusts) -> Array:
        """Minus the log posterior of each crust, but for a constant."""
        return self._cost(self._parts(crusts))[0]

    def _slopes(
        self, of: Callable[[Crusts], Array], crusts: Crusts, at: Array, nudge: float
    ) -> Array:
        """Derivatives in prior deviations of each parameter, over (crust, parameter, datum)."""
        spread = self.prior.of(crusts)[1]
        row, column = np.nonzero(spread)
        moved = crusts.take(row)
        moved.values[np.arange(row.size), column] += nudge * spread[row, column]
        slopes = np.zeros((*spread.shape, at.shape[1]))
        slopes[row, column] = (of(moved) - at[row]) / nudge
        return slopes

    def solve(self, crusts: Crusts, iterations: int) -> Peaks:
        """Climb from each crust. Each step tries three dampings, and takes the best."""
        crusts, parts = crusts.take(slice(None)), self._parts(crusts)
        spread, spans = self.prior.of(crusts)[1], self.prior.spans_km(crusts)
        rows, size = np.arange(len(spread)), spread.shape[1]
        # A fixed parameter counts for nothing, and a uniform one is held within its range.
        base = (
            np.eye(size)
            * np.where(spans > 0, 12 * (spread / (spans + 1e-9)) ** 2, spread == 0)[:, None]
        )
        curvature, active = np.empty(base.shape), rows
        # Dispersion is nearly linear, and its derivatives are dear, so they are found once.
        fixed = (
            [self._slopes(self.rayleigh.residuals, crusts, parts[2], WIDE_NUDGE)]
            if self.rayleigh
            else []
        )
        for _ in range(iterations):
            own, at = crusts.take(active), [part[active] for part in parts]
            cost, weights = self._cost(at)
            cheap = zip((self.prior.residuals, self.waveforms.residuals), at, strict=False)
            slopes = [self._slopes(of, own, part, NUDGE) for of, part in cheap]
            slopes += [one[active] for one in fixed]
            curvature[active], descent = base[active], np.zeros((active.size, size, 1))
            for slope, part, weight in zip(slopes, at, weights, strict=True):
                weighted = slope * weight[:, None]
                curvature[active] += weighted @ slope.swapaxes(1, 2)
                descent -= weighted @ part[..., None]
            damped = curvature[active][:, None] + DAMPINGS[:, None, None] * np.eye(size)
            steps = np.linalg.solve(damped, descent[:, None])[..., 0] * spread[active][:, None]
            trials = own.take(np.arange(active.size).repeat(DAMPINGS.size))
            _step(trials.values, steps.reshape(-1, size))
            tried = self._parts(trials)
            costs = self._cost(tried)[0].reshape(-1, DAMPINGS.size)
            gain = cost - costs.min(1)
            best = (np.arange(active.size) * DAMPINGS.size + costs.argmin(1))[gain > 0]
            crusts.values[active[gain > 0]] = trials.values[best]
            for part, new in zip(parts, tried, strict=True):
                part[active[gain > 0]] = new[best]
            active = active[gain > SETTLED]
            if not active.size:
                break
        uniform = np.log(np.where(spans > 0, np.sqrt(2 * np.pi) * spread / (spans + 1e-9), 1)).sum(
            1
        )
        odds = np.log(COVER_ODDS[crusts.cover] * SHAPE_ODDS[crusts.shape])
        evidence = odds + uniform - self._cost(parts)[0] - np.linalg.slogdet(curvature)[1] / 2
        return Peaks(
            crusts, evidence, np.linalg.inv(curvature) * spread[:, None] * spread[..., None]
        )
