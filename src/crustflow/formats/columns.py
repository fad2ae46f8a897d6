"""The columns that a user's table is asked for, and the headings that stand for them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

_ERRORS = ("std", "stdev", "std_dev", "sd", "error", "err", "uncertainty", "unc")
# Other names that hold in every table.
OTHER_NAMES = {
    "network": ("net", "network_code", "knetwk"),
    "station": ("sta", "stn", "station_code", "kstnm", "station_name", "station_id"),
    "event_id": ("evid", "event", "event_index", "event_idx", "event_number"),
    "time": ("date_time", "pick_time", "arrival_time", "timestamp"),
    "latitude": ("lat",),
    "longitude": ("lon", "long", "lng"),
    "elevation_m": ("elev", "altitude", "alt", "height"),
    "depth_km": ("dep", "focal_depth", "source_depth", "hypocentral_depth", "hypo_depth"),
    "top_km": ("top_depth", "depth_top", "layer_top", "depth"),
    "vp_km_s": ("p_velocity",),
    "vs_km_s": ("s_velocity",),
    "sigma_km_s": _ERRORS,
    "sigma_s": _ERRORS,
    "sigma_per_pa": ("sigma", *_ERRORS),
    "compliance_per_pa": ("compliance",),
    "magnitude": ("mag",),
    "frequency_hz": ("freq",),
}
# By the end of a column's name: what a value is multiplied by for each unit it may be given in.
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "dd"), 1.0)
UNITS: dict[str, dict[str, float]] = {
    "_km_s": {"kms": 1, "ms": 1e-3},
    "_g_cm3": {"gcm3": 1, "gcc": 1, "kgm3": 1e-3},
    "_km": {"km": 1, "m": 1e-3},
    "_m": {"m": 1, "masl": 1, "km": 1e3},
    "_hz": {"hz": 1},
    "_s": {"s": 1, "sec": 1, "ms": 1e-3},
    "_deg": _DEGREES,
    "latitude": _DEGREES | {"n": 1, "degn": 1, "s": -1},
    "longitude": _DEGREES | {"e": 1, "dege": 1, "w": -1},
    "magnitude": dict.fromkeys(("mw", "mb", "ms", "ml"), 1.0),
    "time": {"utc": 1, "gmt": 1},
}


@dataclass(frozen=True)
class Column:
    """One column of a user's table.

    A column that is not `required` may be absent or have blank cells, which get `default`.
    Where a required one is `skippable`, a blank cell costs only its row.
    """

    name: str
    kind: Literal["text", "number", "time"] = "number"
    aliases: tuple[str, ...] = ()
    required: bool = True
    default: Any = None
    limits: tuple[float, float] = (-np.inf, np.inf)
    skippable: bool = False


def squash(text: str) -> str:
    """A heading or a unit without case, spaces and punctuation.

    >>> squash("#Depth (km) ")
    'depthkm'
    """
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower())


def _ending(name: str) -> str:
    # Not seconds, but per kilometre or per second.
    compound = name.endswith(("_s_km", "_m_s")) or "_per_" in name
    return "" if compound else next((end for end in UNITS if name.endswith(end)), "")


def units_of(name: str) -> dict[str, float]:
    """The factor for each squashed unit that a column may be given in."""
    return UNITS.get(_ending(name), {})


def stem_of(name: str) -> str:
    """A column's name without its unit."""
    return name.removesuffix(_ending(name)) if _ending(name).startswith("_") else name


@cache
def headings_of(name: str, aliases: tuple[str, ...]) -> dict[str, float]:
    """Every squashed heading that stands for a column, best first, with its unit's factor."""
    headings = {squash(name): 1.0}
    for alias in (stem_of(name), *aliases, *OTHER_NAMES.get(name, ())):
        # An alias that carries a unit of its own is taken at that unit.
        own = units_of(name).get(squash(_ending(alias)), 1.0)
        headings.setdefault(squash(alias), own)
        for unit, factor in units_of(name).items():
            if factor > 0:  # "lats" is not latitude south.
                headings.setdefault(squash(stem_of(alias)) + unit, factor)
    return headings
