"""What an earthquake is called, whichever file or service it came from."""

import re

import pandas as pd


def short_id(resource_id: str) -> str:
    """The catalogue's own identifier, or nothing where ObsPy made up a random one."""
    named = re.search(r"(?:eventid|evid)=([\w.-]+)", resource_id, re.IGNORECASE)
    # ObsPy ends the identifiers of ndk and CMTSOLUTION files alike.
    resource_id = resource_id.removesuffix("/event")
    last = named.group(1) if named else re.split(r"[/=]", resource_id)[-1]
    return "" if re.fullmatch(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", last) else last


def time_names(times: pd.Series) -> pd.Series:
    """The identifiers of events that have none: their origin times, to the second."""
    return times.dt.strftime("%Y%m%dT%H%M%S").astype(str)


def numbered(names: pd.Series) -> pd.Series:
    """The names, with a number after each repeat.

    >>> numbered(pd.Series(["a", "b", "a"])).tolist()
    ['a', 'b', 'a_1']
    """
    repeat = names.groupby(names).cumcount()
    return names.where(repeat == 0, names.astype(str) + "_" + repeat.astype(str))
