"""Errors that are the user's to fix, and so are shown without a traceback."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A setting, a file or a service is not usable. The message names the place and the remedy."""


class RejectedRecord(Exception):
    """One record cannot be used. It never stops a station: it becomes a row with its reason."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(f"{reason}: {detail}" if detail else reason)
        self.reason = reason
        self.detail = detail


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or all of them when none is near.

    >>> did_you_mean("vp_kms", ["vp_km_s", "depth_km"])
    'Did you mean vp_km_s?'
    """
    known = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower(), known, n=1)
    near = near or [choice for choice in known if choice.startswith(word.lower())]
    if near:
        return f"Did you mean {known[near[0]]}?"
    return f"Choose from {', '.join(list(known.values())[:30])}."
