"""The array type, and the checks that stand between a user's arrays and a kernel."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crustflow.runtime.errors import InputError
from crustflow.runtime.kernels import kernel as kernel  # Its released place.

Array = NDArray[Any]


def grid_axis(limits: tuple[float, float], step: float) -> Array:
    """Nodes from the first limit to the last that fits."""
    return (limits[0] + step * np.arange(int((limits[1] - limits[0]) / step + 1e-6) + 1)).round(9)


def require_finite(**arrays: Any) -> None:
    """Raise an InputError that names the first array with a NaN or an infinity."""
    for name, values in arrays.items():
        if not np.isfinite(values).all():
            raise InputError(f"{name} holds NaN or infinity. Leave those records or rows out.")


def require_lags(time_s: Array) -> None:
    """Raise an InputError unless these are two or more evenly spaced, rising times."""
    steps = np.diff(time_s) if np.ndim(time_s) == 1 else np.empty(0)
    if not (steps.size and steps.min() > 0 and steps.max() < 1.01 * steps.min()):
        raise InputError("time_s must hold two or more times in seconds that rise by one step.")
