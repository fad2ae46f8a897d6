"""A station that was moved: one code for several sites, each with its own period.

A table of epochs has network, station, latitude, longitude, elevation_m, start and end.
"""

import re
from typing import Any

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import wrap_longitude
from crustflow.runtime.arrays import Array

APART_DEG = 0.01
CODES = ["network", "station"]
PLACE = ["latitude", "longitude"]
# Metadata often let one epoch end on the day that the next one starts.
OVERLAP = pd.Timedelta(days=1)


def recorded_name(station: str) -> str:
    """The code in the records of a site.

    >>> recorded_name("ADK_2")
    'ADK'
    """
    return re.sub(r"_\d+$", "", station)


def _site_numbers(places: Array) -> Array:
    """From 1, in the order given."""
    numbers = np.zeros(len(places), int)
    while (left := np.flatnonzero(numbers == 0)).size:
        near = np.abs(wrap_longitude(places[left] - places[left[0]])).max(axis=1) <= APART_DEG
        numbers[left[near]] = numbers.max() + 1
    return numbers


def find_moves(epochs: pd.DataFrame) -> pd.DataFrame:
    """The epochs of stations that stood at different places at different times, by their start.

    `site` is the station's name at its first site, and has _2, _3 and so on at later ones.
    """
    epochs, found = epochs.dropna(subset=PLACE), []
    for _, own in epochs[epochs.duplicated(CODES, keep=False)].groupby(CODES):
        own = own.sort_values("start", na_position="first", kind="stable")
        numbers = _site_numbers(own[PLACE].to_numpy(float))
        changes = np.diff(numbers) != 0
        starts, ends = own["start"][1:][changes], own["end"][:-1][changes]
        # An open end is closed by the next start, but two places at one time are a mistake.
        in_turn = (starts.to_numpy() > own["start"][:-1][changes].to_numpy()) | (
            starts.notna().to_numpy() & own["start"][:-1][changes].isna().to_numpy()
        )
        in_turn &= ~(ends.to_numpy() > (starts + OVERLAP).to_numpy())
        if changes.any() and in_turn.all():
            endings = [f"_{number}" if number > 1 else "" for number in numbers]
            found.append(own.assign(site=own["station"] + endings))
    return pd.concat(found) if found else epochs[:0].assign(site="")


def sites_at(moves: pd.DataFrame, table: pd.DataFrame, times: Any) -> pd.Series:
    """The name of the site at which each row's station stood at the row's time."""
    names = table["station"].astype(object).to_numpy(copy=True)
    times = np.asarray(times, "datetime64[us]")
    for (network, station), own in moves.groupby(CODES):
        rows = ((table["network"] == network) & (table["station"] == station)).to_numpy()
        later = own["start"][1:].to_numpy("datetime64[us]")
        names[rows] = own["site"].to_numpy()[(times[rows, None] >= later).sum(axis=1)]
    return pd.Series(names, table.index, str)


def channels_by_site(moves: pd.DataFrame, channels: pd.DataFrame) -> pd.DataFrame:
    """Channel epochs under their sites' names, each cut to its site's period."""
    moved = pd.MultiIndex.from_frame(channels[CODES]).isin(pd.MultiIndex.from_frame(moves[CODES]))
    parts = [channels[~moved]]
    for (network, station), own in moves.groupby(CODES):
        listed = channels[(channels["network"] == network) & (channels["station"] == station)]
        edges = [pd.NaT, *own["start"][1:], pd.NaT]
        for site, start, end in zip(own["site"], edges[:-1], edges[1:], strict=True):
            part = listed.assign(
                station=site,
                start=np.fmax(listed["start"].to_numpy(), start.to_datetime64()),
                end=np.fmin(listed["end"].to_numpy(), end.to_datetime64()),
            ).astype(listed.dtypes[["start", "end"]].to_dict())
            parts.append(part[~(part["start"] >= part["end"])])
    return pd.concat(parts, ignore_index=True)
