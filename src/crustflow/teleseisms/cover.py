"""Whether sediment or ice lies under a station, by what it does to a stack."""

import numpy as np

from crustflow.runtime.arrays import Array

# A slow layer rings: the autocorrelation has a trough within these lags (Yu et al., 2015).
RINGING, ECHO_S = -0.35, (0.3, 8.0)
# Or the conversion at its base outgrows direct P, and the highest early peak comes this late.
LATE_S, EARLY_S = 0.25, (-0.5, 3.0)
WINDOW_S = (-1.0, 25.0)


def has_slow_cover(stack: Array, time_s: Array) -> bool:
    """Whether a radial stack rings, or peaks late. One that is upside down does not count."""
    early = (time_s >= EARLY_S[0]) & (time_s <= EARLY_S[1])
    swings = stack[early][np.abs(stack[early]) >= 0.3 * np.abs(stack[early]).max()]
    if not swings[0] > 0:
        return False
    trace = stack[(time_s >= WINDOW_S[0]) & (time_s <= WINDOW_S[1])]
    trace = trace - trace.mean()
    echoes = np.correlate(trace, trace, "full")[trace.size - 1 :] / (trace @ trace)
    lag_s = np.arange(echoes.size) * (time_s[1] - time_s[0])
    rings = echoes[(lag_s >= ECHO_S[0]) & (lag_s <= ECHO_S[1])].min() < RINGING
    return bool(rings or time_s[early][stack[early].argmax()] >= LATE_S)
