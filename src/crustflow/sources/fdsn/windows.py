"""The pieces of record that are asked for, and the codes and epochs of their channels."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
import obspy
import pandas as pd

from crustflow.formats.waveforms import epoch_seconds
from crustflow.runtime.errors import InputError
from crustflow.sources.fdsn.bulk import Channel
from crustflow.sources.fdsn.cache import Span

CHANNEL_CODES = re.compile(r"[A-Z0-9*?]{1,8}\.[A-Z0-9*?_-]{1,16}\.[A-Z0-9*?]{0,8}\.[A-Z0-9*?]{1,3}")


class Window(NamedTuple):
    """A piece of record to fetch. Times are UTC: datetimes, ISO text or seconds since 1970."""

    network: str
    station: str
    location: str
    channel: str
    start: Any
    end: Any


def _seconds(time: Any) -> float:
    if isinstance(time, int | float | np.number | obspy.UTCDateTime):
        return float(time)
    return pd.Timestamp(time).timestamp()


def whole_span(start: Any, end: Any) -> Span:
    """The whole seconds that take in two times."""
    return math.floor(_seconds(start)), math.ceil(_seconds(end))


def is_pattern(code: str) -> bool:
    """Whether a code holds a wildcard."""
    return "*" in code or "?" in code


def epoch_spans(channels: pd.DataFrame) -> list[tuple[Channel, float, float]]:
    """Each row of a channel table as its codes, and its start and end in seconds since 1970."""
    codes = channels[["network", "station", "location", "channel"]].itertuples(False, None)
    start_s = np.nan_to_num(epoch_seconds(channels["start"]), nan=-np.inf)
    end_s = np.nan_to_num(epoch_seconds(channels["end"]), nan=np.inf)
    return list(zip(codes, start_s.tolist(), end_s.tolist(), strict=True))


def check_codes(name: str) -> None:
    """Codes become folder names and lines of a request, and some come from a server."""
    if not CHANNEL_CODES.fullmatch(name):
        raise InputError(
            f"{name!r} is not NETWORK.STATION.LOCATION.CHANNEL, such as IU.ADK.00.BHZ."
        )
