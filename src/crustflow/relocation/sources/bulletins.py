"""Picks, events and stations for the locator, from the user's files or from data centres."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from crustflow.config.data import DataSettings
from crustflow.earth.geodesy import mean_position
from crustflow.formats.events import read_events
from crustflow.formats.quakeml import as_quakeml, read_quakeml
from crustflow.relocation.files.picks import (
    Bulletin,
    read_picks,
    read_station_places,
    require_distinct,
    with_catalogue,
)
from crustflow.relocation.sources.namesakes import (
    flag_namesakes,
    registry_codes,
    under_own_codes,
    with_distances,
)
from crustflow.runtime.errors import InputError
from crustflow.runtime.paths import matching_files

if TYPE_CHECKING:
    from crustflow.sources.fdsn.centres import DataCentres


def local_bulletin(data: DataSettings, quality_weights: Sequence[float]) -> Bulletin:
    """The files that `data` names. `data.events` is optional."""
    if not data.picks or not isinstance(data.stations, str):
        raise InputError("relocation needs files in data.picks and data.stations.")
    picks, own = read_picks(data.picks, quality_weights)
    events = with_catalogue(picks, own, read_events(data.events) if data.events else None)
    return Bulletin(picks, events, read_station_places(data.stations))


def fetch_bulletin(centres: "DataCentres", radius_deg: float) -> Bulletin:
    """The event service's picks around the stations. Only a list of codes needs their service."""
    data, codes = centres.data, {}
    if isinstance(data.stations, str) and matching_files(data.stations):
        stations, codes = read_station_places(data.stations), registry_codes(data.stations)
    else:
        stations = centres.stations(["??Z"]).stations.dropna(subset="latitude")
    if stations.empty:
        raise InputError("None of data.stations was found. Check the codes and data.provider.")
    centre = mean_position(stations["latitude"], stations["longitude"])
    # Rounded, so that a small change among the stations can still be answered from the cache.
    circle = (round(centre[0], 1), round(centre[1], 1), radius_deg)
    catalog = centres.catalog(circle=circle)
    picks, own = read_quakeml(as_quakeml(catalog), "The event service's reply")
    if picks.empty:
        raise InputError(
            f"The event service has no picks within {radius_deg:g} degrees of {circle[0]}, "
            f"{circle[1]}. Check data.start, data.end, relocation.catalog_radius_deg and "
            "data.event_provider: not every service sends arrivals."
        )
    require_distinct(own, "The event service's reply")
    picks = under_own_codes(with_distances(picks, catalog), stations, codes)
    picks = flag_namesakes(picks, own, stations)
    catalogue: pd.DataFrame | None = read_events(data.events) if data.events else None
    return Bulletin(picks, with_catalogue(picks, own, catalogue), stations)
