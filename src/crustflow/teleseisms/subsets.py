"""Groups of a station's receiver functions that come from one direction and look alike."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from crustflow.config.joint import SubsetSettings
from crustflow.runtime.arrays import Array
from crustflow.teleseisms.traces import ReceiverFunctions, Traces
from crustflow.teleseisms.widths import at_width

NEVER = 1e9  # A distance so large that no average over a group hides it.


def mean_azimuth(azimuth_deg: Array) -> float:
    """The circular mean of those azimuths that are known.

    >>> round(mean_azimuth(np.array([350, 30, np.nan])))
    10
    """
    known = np.radians(azimuth_deg[np.isfinite(azimuth_deg)])
    return float(np.angle(np.exp(1j * known).sum(), deg=True) % 360) if known.size else np.nan


def _clusters(traces: Array, back_azimuth: Array, settings: SubsetSettings) -> Array:
    if len(traces) < 2:
        return np.zeros(len(traces), int)
    unit = traces / np.maximum(np.linalg.norm(traces, axis=1, keepdims=True), 1e-30)
    apart = np.abs((back_azimuth[:, None] - back_azimuth + 180) % 360 - 180)
    distance = np.where(apart > settings.back_azimuth_deg, NEVER, np.clip(1 - unit @ unit.T, 0, 2))
    tree = linkage(distance[np.triu_indices(len(traces), 1)], "average")
    return np.asarray(fcluster(tree, 1 - settings.min_correlation, "distance"))


def assign_subsets(
    receiver_functions: Traces, window_s: tuple[float, float], settings: SubsetSettings
) -> Array:
    """Each trace's subset, numbered from 1 clockwise from north. 0 is in none.

    Events are compared at the widest pulse, and all pulses of one event stay together.
    """
    station = ReceiverFunctions.of(receiver_functions)
    time, events = station.time_s, station.event_id
    numbers = np.zeros(events.size, int)
    if not events.size:
        return numbers
    traces, chosen = at_width(station, station.widths.min())
    traces = traces[:, (time >= window_s[0]) & (time <= window_s[1])]
    back_azimuth = station.back_azimuth_deg[chosen]
    clusters, groups = _clusters(traces, back_azimuth, settings), []
    for cluster in np.unique(clusters):
        members = np.flatnonzero(clusters == cluster)
        turn = (back_azimuth[members] - mean_azimuth(back_azimuth[members]) + 180) % 360
        parts = -(-members.size // settings.events[1])
        groups += np.array_split(members[np.argsort(turn, kind="stable")], parts)
    groups = [group for group in groups if group.size >= settings.events[0]]
    groups.sort(key=lambda group: np.nan_to_num(mean_azimuth(back_azimuth[group])))
    for number, group in enumerate(groups, 1):
        numbers[np.isin(events, events[chosen[group]])] = number
    return numbers
