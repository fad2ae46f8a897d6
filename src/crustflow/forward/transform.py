"""From a spectrum at damped frequencies to a trace, into which no late echo wraps around."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from crustflow.forward.pulses import fast_length, gaussian
from crustflow.runtime.arrays import Array


class Accuracy(NamedTuple):
    """What a transform may trade for speed."""

    wrap_around: float
    """Damping shrinks whatever wraps around by this factor."""
    least_gain: float
    """Frequencies are dropped once the pulse has fallen to this share of its peak."""
    lead: float = 5
    """The transform starts this long, in units of 1 / gaussian_a, ahead of direct P."""
    padding: float = 2
    """Its length over that of the trace."""

    @property
    def reach(self) -> float:
        """The highest frequency of a Gaussian pulse, in Hz for each unit of `a`."""
        return float(np.sqrt(-np.log(self.least_gain)) / np.pi)

    def frequencies(self, duration_s: float, count: int) -> Array:
        """The first `count` angular frequencies, whose imaginary part is minus the damping."""
        return (2 * np.pi * np.arange(count) + 1j * np.log(self.wrap_around)) / duration_s


# For a trace that is kept, for each step of an inversion, and for each node of a grid search.
EXACT, FITTING, SEARCHING = Accuracy(1e-3, 1e-9), Accuracy(1e-3, 1e-6, 4, 1.5), Accuracy(0.03, 2e-3)


class DampedTransform(NamedTuple):
    """`gain` is the Gaussian at `omega`, shifted and scaled for `traces`."""

    omega: Array
    gain: Array
    length: int
    kept: slice
    undamped: Array

    def traces(self, spectra: Array) -> Array:
        """The traces in 1/s, from spectra at `omega` times `gain`."""
        return np.fft.irfft(spectra, self.length)[..., self.kept] * self.undamped


@lru_cache(maxsize=32)
def damped_transform(
    first_s: float, step_s: float, size: int, gaussian_a: float, accuracy: Accuracy, lanes: int = 1
) -> DampedTransform:
    """The transform for `size` lags from `first_s`, with a multiple of `lanes` frequencies."""
    lead = max(0, int(np.ceil((first_s + accuracy.lead / gaussian_a) / step_s)))
    length = fast_length(int(accuracy.padding * (size + lead)))
    duration_s = length * step_s
    count = min(length // 2 + 1, int(accuracy.reach * gaussian_a * duration_s) + 2)
    omega = accuracy.frequencies(duration_s, count + -count % lanes)
    gain = gaussian(omega / (2 * np.pi), gaussian_a)
    gain *= np.exp(1j * omega * (first_s - lead * step_s)) / step_s
    undamped = np.exp(-omega[0].imag * step_s * np.arange(lead, lead + size))
    return DampedTransform(omega, gain, length, slice(lead, lead + size), undamped)
