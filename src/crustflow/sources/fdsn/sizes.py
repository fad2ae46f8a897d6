"""How large a download will be, and whether it may start."""

import math
import shutil
from collections.abc import Iterable

import pandas as pd

from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.paths import resolve_path
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.fdsn.windows import Window

BYTES_PER_SAMPLE = 2
# For a channel whose metadata state no rate.
USUAL_RATE_HZ = 100.0


def bytes_to_fetch(
    centres: DataCentres, groups: Iterable[Iterable[Window]], channels: pd.DataFrame
) -> float:
    """The size of what the cache lacks of some groups of windows, which do not overlap."""
    centres.note_closed(channels)
    epochs = channels.groupby(["network", "station", "location", "channel"])
    rates = epochs["sample_rate_hz"].max().dropna().to_dict()
    return BYTES_PER_SAMPLE * sum(
        seconds * rates.get(channel, USUAL_RATE_HZ)
        for windows in groups
        for channel, seconds in centres.seconds_to_fetch(windows).items()
    )


def _size(count: float) -> str:
    """
    >>> _size(2.14e12), _size(3.2e6)
    ('2,140 GB', '0.0032 GB')
    """
    return f"{count / 1e9:,.0f} GB" if count >= 1e10 else f"{count / 1e9:.2g} GB"


def require_room(
    centres: DataCentres, fetched: float, kept: float | None = None, advice: str = ""
) -> None:
    """Stop if the bytes to be `fetched` pass `download.max_gb`, or those `kept` the free disk."""
    cache, limit_gb = resolve_path(centres.download.cache).resolve(), centres.download.max_gb
    free = shutil.disk_usage(next(one for one in (cache, *cache.parents) if one.exists())).free
    kept, problems = fetched if kept is None else kept, []
    if fetched > limit_gb * 1e9:
        problems.append(
            f"That is over download.max_gb ({limit_gb:g}). Set it to "
            f"{math.ceil(fetched / 1e9)} to allow it."
        )
    if kept > free:
        problems.append(
            f"The cache needs {_size(kept)}, and {cache} has {_size(free)} free. Make room, or set "
            "download.cache to another disk."
        )
    estimate = f"This download is about {_size(fetched)}, beyond what is cached."
    if problems:
        less = "Fewer stations or shorter dates take less."
        raise InputError(" ".join([estimate, *problems, less, advice]).strip())
    log.info("%s", estimate)
