"""Weights of picks, which files give as factors or as quality codes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from crustflow.runtime.logs import log

QUALITY_WEIGHTS = (1, 0.75, 0.5, 0.25)
# As in HYPO71 and Nordic files: 0 is best, and 4 and 9 are not to be used.
CODES = {0, 1, 2, 3, 4, 9}


def from_codes(codes: pd.Series, quality_weights: Sequence[float]) -> pd.Series:
    """The factor of each quality code. A blank is the best."""
    factors = np.append(quality_weights, 0.0)
    return pd.Series(factors[codes.fillna(0).clip(upper=4).astype(int)], codes.index)


def as_factors(
    weights: pd.Series, quality_weights: Sequence[float], origin: str, remedy: str
) -> pd.Series:
    """Weights that are said to be factors, unless their values are those of codes. A blank is 1."""
    values = set(weights.dropna())
    if values and values <= CODES:
        shown = ", ".join(f"{value:g}" for value in sorted(values))
        if 0 in values and max(values) > 1:
            log.warning(
                "%s: the weights (%s) look like quality codes, and are read so: 0 is best and 4 "
                "is not used. If they are factors, %s.",
                *(origin, shown, remedy),
            )
            return from_codes(weights, quality_weights)
        if (len(values) > 1 and max(values) > 1) or (weights == 0).mean() > 0.5:
            log.warning(
                "%s: the weights (%s) are read as factors, but look like quality codes. If so, "
                "give them in a table, in a column named quality.",
                *(origin, shown),
            )
    return weights.fillna(1.0)
