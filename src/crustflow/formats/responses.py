"""The gain, poles and zeros of an ObsPy response, however it states them."""

from typing import Any

import numpy as np


def _slope(polynomial: Any) -> float:
    """Output for each unit of input. Zero, which no record passes, if it is not a straight line."""
    terms = np.trim_zeros(np.array(polynomial.coefficients, float)[1:], "b")
    return 1 / terms[0] if terms.size == 1 else 0.0


def _total(response: Any) -> tuple[float | None, float | None, str | None] | None:
    """Gain, its frequency and input units: as stated, or from a polynomial or the stages."""
    stated, stages = response.instrument_sensitivity, response.response_stages
    polynomial = response.instrument_polynomial
    if stated is not None and (stated.value is not None or not (polynomial or stages)):
        return stated.value, stated.frequency, stated.input_units
    if polynomial is not None:
        return _slope(polynomial), None, polynomial.input_units
    if not stages:
        return None
    gains = [_slope(x) if hasattr(x, "approximation_type") else x.stage_gain for x in stages]
    gain = 0.0 if None in gains else float(np.prod(gains))
    return gain, stages[0].stage_gain_frequency, stages[0].input_units


def response_fields(response: Any) -> dict[str, Any]:
    """The fields of the channel table that a response gives."""
    total = _total(response) if response else None
    if total is None:
        return {}
    gain, gain_hz, units = total
    roots: dict[str, list[complex]] = {"poles": [], "zeros": []}
    stages = response.response_stages
    # A reversed polarity may be stated in the total, in a stage's gain or in its normalisation.
    reverse = (gain or 0) > 0 and sum((one.stage_gain or 0) < 0 for one in stages) % 2
    reverse += sum((getattr(one, "normalization_factor", 0) or 0) < 0 for one in stages)
    for stage in stages:
        kind = getattr(stage, "pz_transfer_function_type", "")
        if kind.startswith("LAPLACE"):
            to_radians = 2 * np.pi if "HERTZ" in kind else 1
            for name, found in roots.items():
                found += [complex(root) * to_radians for root in getattr(stage, name)]
    return {
        "gain": gain and gain * (-1) ** reverse,
        "gain_hz": gain_hz,
        "input_units": (units or "").upper(),
        **{name: " ".join(map(str, found)) for name, found in roots.items()},
    }
