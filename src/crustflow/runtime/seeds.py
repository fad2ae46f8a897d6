"""Random streams that depend on a seed and on names, never on order or on the number of cores."""

import hashlib

import numpy as np


def random_stream(seed: int, *names: str) -> np.random.Generator:
    """The generator for one purpose at one station: ``random_stream(1, "noise", "IU.ADK")``."""
    digest = hashlib.sha256("\0".join(names).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16], "little")])
