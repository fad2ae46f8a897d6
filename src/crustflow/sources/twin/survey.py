"""The twin's sensors and earthquakes."""

from datetime import datetime

import numpy as np
import pandas as pd

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.twin import TwinSettings
from crustflow.earth.geodesy import KM_PER_DEGREE, destination
from crustflow.formats.events import tidy_events
from crustflow.formats.stations import channel_table, read_stations
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError
from crustflow.runtime.seeds import random_stream

# A velocity sensor with a corner at 120 s.
SENSOR = {
    "gain_hz": 1.0,
    "input_units": "M/S",
    "poles": "-0.037+0.037j -0.037-0.037j",
    "zeros": "0j 0j",
}
LARGEST_MAGNITUDE = 8.0


def twin_stations(data: DataSettings, twin: TwinSettings) -> pd.DataFrame:
    """The stations to simulate."""
    path = twin.network or str(data.stations)
    stations = read_stations(path).stations
    if twin.stations and twin.stations > len(stations):
        raise InputError(f"twin.stations is {twin.stations}, but {path} has only {len(stations)}.")
    return stations.iloc[: twin.stations]


def draw_channels(stations: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Three channels a station. Gains differ, and about a third have horizontals 1 and 2."""
    rows = []
    for network, station in zip(stations["network"], stations["station"], strict=True):
        random = random_stream(seed, "sensor", f"{network}.{station}")
        numbered, first = random.random() < 1 / 3, float(random.integers(360))
        axes = (
            {"1": (first, 0), "2": ((first + 90) % 360, 0)}
            if numbered
            else {"N": (0, 0), "E": (90, 0)}
        )
        rate = random.choice([20.0, 20.0, 40.0])
        rows += [
            {"network": network, "station": station, "location": "", "channel": f"BH{letter}"}
            | {"azimuth_deg": azimuth, "dip_deg": dip, "sample_rate_hz": rate}
            | {"gain": round(random.uniform(4, 12), 2) * 1e8}
            | SENSOR
            for letter, (azimuth, dip) in {"Z": (0, -90), **axes}.items()
        ]
    return channel_table(rows)


def _epicentres(
    stations: pd.DataFrame,
    selection: SelectionSettings,
    twin: TwinSettings,
    random: np.random.Generator,
) -> tuple[Array, Array]:
    near, far = np.cos(np.radians(selection.distance_deg))
    if not (selection.centre or twin.back_azimuth_deg):
        # Drawn over the whole globe, the catalogue does not change when a station is added.
        count = round(twin.events * 2 / (near - far))
        return np.degrees(np.arcsin(random.uniform(-1, 1, count))), random.uniform(-180, 180, count)
    centre = selection.centre or tuple(stations[["latitude", "longitude"]].iloc[0])
    azimuth = random.uniform(0, 360, twin.events)
    if twin.back_azimuth_deg:
        first, last = random.choice(np.array(twin.back_azimuth_deg), twin.events).T
        clustered = first + random.random(twin.events) * ((last - first) % 360)
        azimuth = np.where(random.random(twin.events) < 0.8, clustered, azimuth)
    distance_deg = np.degrees(np.arccos(random.uniform(far, near, twin.events)))
    return destination(centre[0], centre[1], azimuth, distance_deg * KM_PER_DEGREE)


def draw_events(
    stations: pd.DataFrame,
    data: DataSettings,
    selection: SelectionSettings,
    twin: TwinSettings,
    seed: int,
) -> pd.DataFrame:
    """A catalogue with Gutenberg-Richter magnitudes, mostly shallow, within the selection."""
    random = random_stream(seed, "catalogue")
    latitude, longitude = _epicentres(stations, selection, twin, random)
    count = latitude.size
    span = pd.Timedelta(days=3650)
    start = pd.Timestamp(data.start or (data.end or datetime(2020, 1, 1)) - span)
    span_s = (pd.Timestamp(data.end or start + span) - start).total_seconds()
    # One event to a slot keeps their records apart.
    seconds = (random.permutation(count) + random.uniform(0.1, 0.9, count)) * span_s / count
    least = selection.magnitude[0]
    most = min(selection.magnitude[1], max(LARGEST_MAGNITUDE, least + 0.5))
    magnitude = least - np.log10(random.uniform(10 ** (least - most), 1, count))
    depth = np.where(
        random.random(count) < 0.75, random.uniform(10, 60, count), random.uniform(60, 620, count)
    )
    events = {
        "event_id": "",
        "time": start + pd.to_timedelta(np.round(seconds * 100) * 10, unit="ms"),
        "latitude": latitude.round(3),
        "longitude": longitude.round(3),
        "depth_km": depth.round(1),
        "magnitude": magnitude.round(2),
    }
    events_table = tidy_events(pd.DataFrame(events))
    return events_table.assign(event_id="synthetic-" + events_table["event_id"])
