"""The seafloor twin's planted stations, their sensors and their earthquakes."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from crustflow.config.seafloor import SeafloorTwinSettings
from crustflow.earth.geodesy import KM_PER_DEGREE, destination, mean_position
from crustflow.earth.layers import LayeredModel
from crustflow.formats.events import tidy_events
from crustflow.formats.stations import channel_table, named_in, station_codes
from crustflow.formats.tables import Column, read_user_table
from crustflow.runtime.errors import InputError
from crustflow.runtime.seeds import random_stream
from crustflow.runtime.station_names import names_for
from crustflow.seafloor.model import PARAMETERS, derived, ps_delay_per_km, seafloor_model
from crustflow.sources.twin.survey import SENSOR

COLUMNS = (
    Column("station", "text"),
    *(Column(name, limits=(0.05, 4.5)) for name in PARAMETERS[:-1]),
    Column("sediment_km", limits=(0.005, 2.9)),
    Column("gain", required=False, default=1, limits=(-100, 100)),
    Column("tilt_deg", required=False, default=0, limits=(0, 10)),
    Column("horizontals", required=False, default=1, limits=(0, 1)),
)
EVENT_RATE_HZ = 40.0
GAUGES: dict[str, dict[str, Any]] = {
    "differential": {"gain": 1000.0, "poles": "-0.0126+0j", "zeros": "0j"},
    "absolute": {"gain": 100.0},
}


def first_day(start: datetime | None) -> pd.Timestamp:
    """The midnight at which the twin's records begin."""
    return pd.Timestamp(start or datetime(2019, 1, 1)).ceil("D")


def plant_seafloor(
    stations: pd.DataFrame, twin: SeafloorTwinSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The stations under water that the twin's table lists (`*` is all), and their rows."""
    path = twin.models
    table = read_user_table(path, COLUMNS).drop_duplicates("station").set_index("station")
    keys = [
        next(iter(names_for(code, table.index)), "*" if "*" in table.index else None)
        for code in station_codes(stations)
    ]
    listed = pd.notna(keys) & (stations["elevation_m"] <= -10)
    listed &= named_in(stations, twin.stations) | (not twin.stations)
    if not listed.any():
        raise InputError(
            f"{path} lists no station of data.stations "
            "that is under water and, if that is set, in twin.seafloor.stations."
        )
    stations = stations[listed].reset_index(drop=True)
    stations["gauge"] = stations["gauge"].replace("", "differential")
    planted = table.loc[np.array(keys)[listed]].reset_index(drop=True)
    x = planted[list(PARAMETERS)].to_numpy(float)
    if np.any(x[:, 6:8] < 1.42 * x[:, :2]) or np.any(planted["gain"] == 0):
        raise InputError(f"{path}: sediment needs Vp/Vs above 1.42, and a gain cannot be zero.")
    planted = planted.assign(
        **derived(x), ps_delay_s=[ps_delay_per_km(row.copy())[0] * row[-1] for row in x]
    )
    planted["gain"] = planted["gain"].where(stations["gauge"] == "differential", 1.0)
    return stations, pd.concat([stations[["network", "station"]], planted], axis=1)


def planted_layers(planted: pd.Series, water_depth_m: float) -> LayeredModel:
    """A station's solid Earth, in far thinner layers than an inversion uses."""
    return seafloor_model(planted[list(PARAMETERS)], 5 if water_depth_m > 2000 else 3, refine=6)


def draw_sensors(stations: pd.DataFrame, twin: SeafloorTwinSettings, seed: int) -> pd.DataFrame:
    """Z, 1, 2 and pressure, at the continuous rate and at the rate of the earthquake records."""
    rows = []
    for row in stations.itertuples():
        random = random_stream(seed, "seafloor sensor", f"{row.network}.{row.station}")
        first = float(random.integers(360))
        axes = {"Z": (0, -90), "1": (first, 0), "2": ((first + 90) % 360, 0)}
        sensors = {
            f"H{letter}": SENSOR
            | {"azimuth_deg": azimuth, "dip_deg": dip, "gain": round(random.uniform(3, 8), 2) * 1e8}
            for letter, (azimuth, dip) in axes.items()
        }
        sensors["DH"] = {"gain_hz": 1.0, "input_units": "PA"} | GAUGES[str(row.gauge)]
        rates = {"L" if twin.sample_rate_hz == 1 else "M": twin.sample_rate_hz, "B": EVENT_RATE_HZ}
        rows += [
            {"network": row.network, "station": row.station, "location": "", "channel": band + name}
            | {"sample_rate_hz": rate, **sensor}
            for band, rate in rates.items()
            for name, sensor in sensors.items()
        ]
    return channel_table(rows)


def draw_earthquakes(
    stations: pd.DataFrame, start: datetime | None, twin: SeafloorTwinSettings, seed: int
) -> pd.DataFrame:
    """Local earthquakes of magnitude 3.5 to 6 around the stations, and large distant ones."""
    random = random_stream(seed, "seafloor catalogue")
    near, count = twin.local_events, twin.local_events + twin.distant_events
    distance_deg = np.append(random.uniform(0.5, 4.5, near), random.uniform(35, 95, count - near))
    magnitude = np.append(
        3.5 - np.log10(random.uniform(10**-2.5, 1, near)), random.uniform(6.7, 7.4, count - near)
    )
    centre = mean_position(stations["latitude"], stations["longitude"])
    place = destination(*centre, random.uniform(0, 360, count), distance_deg * KM_PER_DEGREE)
    slots = (random.permutation(count) + random.uniform(0.1, 0.6, count)) / max(count, 1)
    events = {
        "event_id": "",
        "time": first_day(start) + pd.to_timedelta(np.round(slots * twin.days * 86400), unit="s"),
        "latitude": place[0].round(3),
        "longitude": place[1].round(3),
        "depth_km": random.uniform(15, 70, count).round(1),
        "magnitude": magnitude.round(2),
    }
    table = tidy_events(pd.DataFrame(events))
    return table.assign(event_id="synthetic-" + table["event_id"].astype(str))
