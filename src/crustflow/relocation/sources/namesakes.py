"""A bulletin's station codes: those of the international registry, and those of namesakes."""

from contextlib import suppress
from itertools import filterfalse
from typing import Any

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import KM_PER_DEGREE, distance_azimuth
from crustflow.formats.stations import REGISTRY_COLUMN
from crustflow.formats.tables import read_user_table
from crustflow.formats.xml_files import is_xml
from crustflow.relocation.arrivals import FIRST_ARRIVAL, rows_in
from crustflow.relocation.files.picks import CODES
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.paths import matching_files

NAMESAKE = "namesake station"
# The ISC's network code for a station of the international registry.
REGISTRY = "IR"
DISTANCE_SLACK_DEG = 0.5
# No first P or S is later than this speed and this margin allow.
SLOWEST_KM_S, LATE_S = 2.0, 30.0
KEYS = ["network", "station", "time"]


def registry_codes(pattern: str) -> dict[str, str]:
    """Stations by the `registry_code` that their table gives them."""
    columns = (*CODES, REGISTRY_COLUMN)
    codes: dict[str, str] = {}
    for file in filterfalse(is_xml, matching_files(pattern)):
        with suppress(InputError):  # Stations may come in a format that is no table.
            table = read_user_table(file, columns, whole=False).query("registry_code != ''")
            codes |= dict(zip(table["registry_code"], table["station"], strict=True))
    return codes


def with_distances(picks: pd.DataFrame, catalog: Any) -> pd.DataFrame:
    """The picks with `stated_deg`: how far the bulletin puts each station from the epicentre."""
    rows = []
    for event in catalog:
        origin = event.preferred_origin() or event.origins[0]
        stated = {str(arrival.pick_id): arrival.distance for arrival in origin.arrivals}
        rows += [
            (codes.network_code or "", codes.station_code or "", pick.time.datetime, distance)
            for pick in event.picks
            if (codes := pick.waveform_id) and (distance := stated.get(str(pick.resource_id)))
        ]
    table = pd.DataFrame(rows, columns=[*KEYS, "stated_deg"]).drop_duplicates(KEYS)
    table = table.astype({"time": picks["time"].dtype, "stated_deg": float})
    return picks.merge(table, how="left", on=KEYS)


def under_own_codes(
    picks: pd.DataFrame, stations: pd.DataFrame, codes: dict[str, str]
) -> pd.DataFrame:
    """The picks under the names that the station table has."""
    no_network = (picks["network"] == REGISTRY) & (REGISTRY not in set(stations["network"]))
    return picks.assign(
        network=picks["network"].mask(no_network, ""),
        station=picks["station"].map(lambda code: codes.get(code, code)),
    )


def flag_namesakes(
    picks: pd.DataFrame, origins: pd.DataFrame, stations: pd.DataFrame
) -> pd.DataFrame:
    """The picks with a `reason` for those that cannot be from the station that has their code.

    Either the bulletin puts that station at another distance, or the pick is far too late.
    """
    picks, stations = picks.reset_index(drop=True), stations.reset_index(drop=True)
    site = stations.reindex(rows_in(stations, picks))
    origin = origins.set_index("event_id").reindex(picks["event_id"])
    ends = (one[key].to_numpy(float) for one in (site, origin) for key in ("latitude", "longitude"))
    distance_deg = distance_azimuth(*ends)[0]
    path_km = np.hypot(distance_deg * KM_PER_DEGREE, origin["depth_km"].fillna(0).to_numpy())
    travel_s = (picks["time"] - origin["time"].to_numpy()).dt.total_seconds()
    late = picks["phase"].str.fullmatch(FIRST_ARRIVAL) & (
        travel_s > path_km / SLOWEST_KM_S + LATE_S
    )
    is_namesake = late | ((picks["stated_deg"] - distance_deg).abs() > DISTANCE_SLACK_DEG)
    if is_namesake.any():
        log.warning(
            "%d picks under the codes %s are not used: their distances or times are those of other "
            "stations. If yours have other codes in the bulletin, give them in the column "
            "registry_code of data.stations.",
            *(is_namesake.sum(), ", ".join(sorted(set(picks["station"][is_namesake])))),
        )
    return picks.assign(reason=np.where(is_namesake, NAMESAKE, ""))
