"""Synthetic twins of the shipped regions, under real station and channel codes, for a test server.

Each function fills a server and returns the planted values.
"""

import obspy
import pandas as pd
from scipy.signal import resample

from crustflow.earth.geodesy import distance_azimuth
from crustflow.formats.stations import channel_table, named_in, read_stations
from crustflow.formats.tables import write_table
from crustflow.relocation.sources.namesakes import registry_codes
from crustflow.relocation.sources.twin import simulate_bulletin
from crustflow.seafloor.files import describe_stations
from crustflow.seafloor.records import plan_arrivals
from crustflow.seafloor.sources.twin_records import TwinStation
from crustflow.seafloor.sources.twin_survey import draw_earthquakes, draw_sensors, plant_seafloor
from crustflow.sources.twin.dispersion import station_curves
from crustflow.sources.twin.models import PlantedEarth, plant_models
from crustflow.sources.twin.survey import draw_channels, draw_events
from crustflow.sources.twin.teleseisms import simulate_station
from crustflow.teleseisms.selection import screen_events, select_pairs
from fdsn_servers import inventory_of, isc_bulletin

# AACSE's shelf instruments, and the twin's sensor that each channel takes its response from.
SHELF = {"HHZ": ("HZ", 100), "HH1": ("H1", 100), "HH2": ("H2", 100), "HDH": ("DH", 125)}
HYDROPHONE = {"channel": "EDH", "sample_rate_hz": 100, "poles": "-12.6+0j", "zeros": "0j"}


def teleseisms(server, region, stations, sensor, folder):
    """One station's earthquakes. `sensor` is its location and band, such as ``00.BH``."""
    twin, (location, band) = region.twin, sensor.split(".")
    channels = draw_channels(stations, region.seed)
    channels = channels.assign(location=location, channel=band + channels["channel"].str[-1])
    server.events = draw_events(stations, region.data, region.selection, twin, region.seed)
    server.inventory = inventory_of(stations, channels)
    planted = plant_models(twin.models, stations, region.sites, twin.relief)
    events = screen_events(server.events, region.data, region.selection)
    pairs = select_pairs(stations, events, region.selection).query("reason == ''")
    earth = PlantedEarth(planted, stations.iloc[0])
    rows = simulate_station(
        pairs, channels, earth, region.download.window_s, twin, region.seed, folder
    )
    server.add(trace for path in {row[-1] for row in rows} for trace in obspy.read(path))
    write_table(station_curves(planted, stations, twin, region.seed), folder / "dispersion.csv")
    return earth.model.thickness_km[:-1].cumsum()


def _faster(trace, rate_hz):
    return resample(trace.data.astype(float), round(trace.stats.npts * trace.stats.delta * rate_hz))


def seafloor(server, region, code):
    """One day at a shelf station, with its local earthquakes. Its hydrophone has no records."""
    twin, data = region.twin.seafloor, region.data
    listed = describe_stations(
        *read_stations("resource:stations/alaska.csv"), "resource:stations/alaska.csv"
    )
    stations, planted = plant_seafloor(listed[named_in(listed, [code])], twin)
    sensors = draw_sensors(stations, twin, region.seed)
    station = TwinStation(stations.iloc[0], planted.iloc[0], sensors, twin, region.seed)
    server.events = draw_earthquakes(stations, data.start, twin, region.seed)
    arrivals = plan_arrivals(stations, server.events, region.seafloor.ps, region.seafloor.gain)
    day = obspy.Stream(station.day(pd.Timestamp(data.start).timestamp(), server.events))
    day.merge(fill_value="interpolate")
    local = arrivals[arrivals["phase"] == "P"].itertuples()
    quakes = obspy.Stream([trace for arrival in local for trace in station.earthquake(arrival)])
    rows = []
    for name, (own, rate_hz) in SHELF.items():
        (trace,) = day.select(channel=f"L{own}")
        counts = _faster(trace, rate_hz)
        for quake in quakes.select(channel=f"B{own}"):
            first = round((quake.stats.starttime - trace.stats.starttime) * rate_hz)
            added = _faster(quake, rate_hz)[: counts.size - first]
            counts[first : first + added.size] += added
        trace.data, trace.stats.channel = counts.round().astype("int32"), name
        trace.stats.sampling_rate = rate_hz
        server.add([trace], 4096, "STEIM2")
        sensor = sensors[sensors["channel"] == f"L{own}"].iloc[0].to_dict()
        rows.append(sensor | {"channel": name, "sample_rate_hz": rate_hz})
    server.inventory = inventory_of(stations, channel_table([*rows, rows[-1] | HYDROPHONE]))
    return planted.iloc[0]


def bulletin(server, region):
    """Picks under the registry's codes. Each event also has one from a far station named DRR."""
    stations, twin = read_stations(region.data.stations).stations, region.twin.relocation
    start = pd.Timestamp(region.data.start)
    made, planted = simulate_bulletin(stations, region.relocation, twin, region.seed, start)
    ends = made.picks.merge(stations, on="station").merge(
        planted, on="event_id", suffixes=("", "_0")
    )
    places = (ends[key] for key in ("latitude", "longitude", "latitude_0", "longitude_0"))
    theirs = {own: code for code, own in registry_codes(region.data.stations).items()}
    picks = ends.assign(
        station=ends["station"].map(theirs), distance_deg=distance_azimuth(*places)[0]
    )
    late = planted["time"] + pd.Timedelta(minutes=12)
    strays = planted.assign(station="DRR", phase="P", time=late, distance_deg=79.0)
    server.quakeml = isc_bulletin(planted, pd.concat([picks, strays], ignore_index=True))
    return planted
