"""Small slabs and networks for the tests of relocation."""

import numpy as np
import pandas as pd

from crustflow.config.load import load_region
from crustflow.earth.plane import Plane
from crustflow.relocation.arrivals import match_arrivals
from crustflow.relocation.files.picks import read_layers, read_station_places
from crustflow.relocation.location import locate

SHUMAGIN = load_region("shumagin").relocation
LAYERS = read_layers(SHUMAGIN.velocity_model)
STATIONS = read_station_places("resource:stations/shumagin.csv")


def plane_contours(frame: Plane, dip_deg):
    """Contours of a plane that reaches the surface at y = -100 km."""
    x, depth = (one.ravel() for one in np.meshgrid([-150, 0, 150], [0, 100, 200, 300]))
    latitude, longitude = frame.from_xy(x, depth / np.tan(np.radians(dip_deg)) - 100)
    return pd.DataFrame({"latitude": latitude, "longitude": longitude, "depth_km": depth})


def hypocentres(*places):
    """Events an hour apart, at some (latitude, longitude, depth)."""
    events = pd.DataFrame(places, columns=["latitude", "longitude", "depth_km"], dtype=float)
    times = pd.date_range("2020-01-01", periods=len(events), freq="h", unit="us")
    return events.assign(event_id=[f"e{n}" for n in events.index], time=times, magnitude=2.0)


def locate_blind(picks, settings, stations=STATIONS, layers=LAYERS, delays=None):
    """Locate with no trial hypocentres."""
    arrivals = match_arrivals(picks, stations, layers, settings, delays)
    return locate(arrivals, pd.DataFrame(columns=["event_id"]), layers, settings)
