"""One simulated ocean-bottom station, for the tests of the seafloor product."""

import pandas as pd

from crustflow.config.seafloor import SeafloorTwinSettings
from crustflow.formats.channels import Epochs
from crustflow.formats.waveforms import Segment
from crustflow.seafloor.records import components_of
from crustflow.seafloor.sources.twin_records import TwinStation
from crustflow.seafloor.sources.twin_survey import draw_earthquakes, draw_sensors, plant_seafloor

NEW_YEAR = pd.Timestamp("2019-01-01")


def station_table(depth_m=2500):
    row = {"network": "XX", "station": "OBS", "latitude": 55.0, "longitude": -157.0}
    return pd.DataFrame([row | {"elevation_m": -depth_m, "gauge": "differential"}])


def twin_station(depth_m=2500, twin=None, **planted):
    twin = twin or SeafloorTwinSettings()
    stations, table = plant_seafloor(station_table(depth_m), twin)
    channels = draw_sensors(stations, twin, 1)
    return TwinStation(stations.iloc[0], table.assign(**planted).iloc[0], channels, twin, 1)


def earthquakes(start=NEW_YEAR, **twin):
    return draw_earthquakes(station_table(), start, SeafloorTwinSettings(**twin), 1)


def components(traces, channels=None, wanted_hz=5):
    segments = [
        Segment("", t.stats.channel, t.stats.starttime.timestamp, t.stats.sampling_rate, t.data)
        for t in traces
    ]
    return components_of(segments, wanted_hz, None if channels is None else Epochs(channels))
