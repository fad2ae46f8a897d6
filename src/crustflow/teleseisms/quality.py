"""Measures of how good a record or a receiver function is, and the tests made of them."""

import numpy as np
import pandas as pd

from crustflow.config.receiver_functions import QcSettings
from crustflow.forward.pulses import butterworth, fast_length, pulse_height
from crustflow.runtime.arrays import Array

# Sediment can delay the first peak, so direct P is sought a little after zero too.
DIRECT_P_S = (-1.0, 1.5)
MEASURES = ["snr", "rf_snr", "direct_p", "long_period", "amplitude_ratio"]


def _between(time_s: Array, first: float, last: float) -> Array:
    return (time_s >= first) & (time_s <= last)


def _rms(traces: Array) -> Array:
    return np.sqrt(np.mean(traces**2, axis=-1))


def _running_sum(traces: Array, count: int) -> Array:
    total = np.cumsum(traces, axis=-1)
    count = min(count, total.shape[-1] - 1)
    return total[..., count:] - total[..., :-count]


def _ratio(above: Array, below: Array) -> Array:
    """A ratio that stays finite where there is no noise at all."""
    return above / np.maximum(below, 1e-6 * above + 1e-300)


def vertical_snr(vertical: Array, time_s: Array, band_hz: tuple[float, float]) -> Array:
    """RMS of the strongest 5 s between -3 and 15 s, over the RMS before -5 s, within a band."""
    step_s, length = time_s[1] - time_s[0], fast_length(time_s.size + 200)
    gain = butterworth(np.fft.rfftfreq(length, step_s), *band_hz)
    traces = np.fft.irfft(np.fft.rfft(vertical, length) * gain, length)[..., : time_s.size]
    count = round(5 / step_s)
    signal = np.sqrt(
        _running_sum(traces[..., _between(time_s, -3, 15)] ** 2, count).max(-1) / count
    )
    return _ratio(signal, _rms(traces[..., _between(time_s, time_s[0] + 2.5, -5)]))


def direct_p(radial: Array, time_s: Array) -> Array:
    """The signed amplitude of the largest swing near zero lag."""
    near = radial[..., _between(time_s, *DIRECT_P_S)]
    return np.take_along_axis(near, np.abs(near).argmax(-1)[..., None], -1)[..., 0]


def rf_measures(
    radial: Array, time_s: Array, gaussian_a: float, long_period_s: float
) -> pd.DataFrame:
    """For each radial receiver function, the numbers that `rejection_reasons` tests."""
    step_s, height = time_s[1] - time_s[0], direct_p(radial, time_s)
    size = np.maximum(np.abs(height), 1e-30)
    coda = radial[:, time_s > DIRECT_P_S[1] + 1 / gaussian_a]
    # An area, unlike a height, does not depend on the pulse width.
    drift = np.abs(_running_sum(coda, round(long_period_s / 2 / step_s))).max(-1) * step_s
    noise = _rms(radial[:, _between(time_s, -10, -min(1 + 2 / gaussian_a, 4))])
    return pd.DataFrame(
        {
            "direct_p": height / pulse_height(gaussian_a),
            "rf_snr": _ratio(_rms(radial[:, _between(time_s, -1, 9)]), noise),
            "long_period": drift * pulse_height(gaussian_a) / size,
            "amplitude_ratio": np.abs(coda).max(-1) / size,
        }
    )


def rejection_reasons(
    measures: pd.DataFrame, settings: QcSettings, only_stated: bool = False
) -> Array:
    """The first test that each row fails, or empty text. A measure that is NaN fails none.

    With `only_stated`, a test applies only if its key was set, and not left at its default.
    """
    tests = {
        "low_snr": ("min_snr", measures["snr"] < settings.min_snr),
        "low_rf_snr": ("min_rf_snr", measures["rf_snr"] < settings.min_rf_snr),
        "no_positive_direct_p": ("", measures["direct_p"] <= 0),
        "long_period_noise": (
            "max_long_period",
            measures["long_period"] > settings.max_long_period,
        ),
        "poor_fit": (
            "min_fit_percent",
            measures["fit_percent"] < (settings.min_fit_percent or -np.inf),
        ),
        "large_later_pulse": (
            "max_amplitude_ratio",
            measures["amplitude_ratio"] > (settings.max_amplitude_ratio or np.inf),
        ),
    }
    failed = [
        fails & (key in settings.model_fields_set or not only_stated)
        for key, fails in tests.values()
    ]
    return np.select(failed, list(tests), "").astype(object)
