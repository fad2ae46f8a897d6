"""Which sensor is asked for, and when."""

import pandas as pd
import pytest
from obspy import UTCDateTime

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.download import DownloadSettings
from crustflow.formats.tables import write_table
from crustflow.runtime.errors import InputError
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.fdsn.teleseisms import fetch_metadata, fetch_p_windows
from crustflow.teleseisms.soundness import check_channel
from fdsn_servers import (
    FdsnServer,
    loopback_only,  # noqa: F401
    make_events,
    make_station,
    make_trace,
)

T0 = UTCDateTime(2010, 3, 1)


def sensor(name, letters="ZNE"):
    return [name + letter for letter in letters]


def records(name, start_s=0, seconds=3000, letters="ZNE"):
    return [make_trace(f"XX.A.{one}", T0 + start_s, seconds) for one in sensor(name, letters)]


@pytest.fixture
def server():
    with FdsnServer(make_events(10), make_station("XX.A", sensor(".BH"))) as running:
        yield running


@pytest.fixture
def centres(server, tmp_path):
    def make(**data):
        given = {"stations": ["XX.A"], "start": "2010-01-01", "end": "2011-01-01"} | data
        download = DownloadSettings(cache=str(tmp_path / "cache"), requests_per_s=1000)
        return DataCentres(DataSettings(provider=server.url, **given), download)

    return make


@pytest.fixture
def asked(server, centres):
    """Fetch around P times, and return the sensors asked for by the start of the window."""

    def run(*p_times_s, reason="", **selection):
        times = [(T0 + seconds).datetime for seconds in p_times_s]
        pairs = pd.DataFrame({"network": "XX", "station": "A", "p_time": times, "reason": reason})
        chosen = SelectionSettings(**selection)
        channels = fetch_metadata(centres(), chosen)[0].channels
        fetch_p_windows(centres(), pairs, channels, chosen, check_channel)
        return {(f"{line[2]}.{line[3][:2]}", UTCDateTime(line[4]) - T0) for line in server.lines()}

    return run


@pytest.mark.parametrize(
    ("selection", "best"),
    [({}, "00.BH"), ({"locations": ["10"]}, "10.BH"), ({"channels": ["HH", "BH"]}, "--.HH")],
)
def test_only_the_preferred_sensor_is_fetched(server, asked, selection, best):
    names = ["10.BH", "00.BH", ".HH"]
    server.inventory = make_station("XX.A", [one for name in names for one in sensor(name)])
    server.add([trace for name in names for trace in records(name)])
    assert asked(500, **selection) == {(best, 380)}


def test_the_next_sensor_is_fetched_where_the_best_has_a_gap_or_nothing(server, asked):
    server.inventory = make_station("XX.A", sensor(".BH") + sensor(".HH", "Z12"))
    server.add(records(".BH", 0, 1000) + records(".BH", 1010, 500) + records(".HH", letters="Z12"))
    expected = {("--.BH", 380), ("--.BH", 880), ("--.BH", 1880), ("--.HH", 880), ("--.HH", 1880)}
    assert asked(500, 1000, 2000) == expected
    server.requests.clear()
    assert asked(500, 1000, 2000) == set()


def test_the_next_sensor_is_fetched_where_the_best_is_clipped_or_closed(server, asked):
    server.inventory = make_station("XX.A", sensor(".BH") + sensor(".HH") + sensor(".EH"))
    for channel in server.inventory.select(channel="HH?")[0][0]:
        channel.restricted_status = "closed"
    best = records(".BH")
    best[1].data[10_000:10_050] = 2**23
    server.add(best + records(".HH") + records(".EH"))
    assert asked(500, 1000) == {("--.BH", 380), ("--.BH", 880), ("--.EH", 880)}


def test_times_outside_every_epoch_are_not_asked_for(server, asked):
    server.inventory = make_station("XX.A", sensor(".BH"), T0 + 450, T0 + 1500)
    server.add(records(".BH"))
    assert asked(200, 500, 2000) == {("--.BH", 450)}


def test_a_lone_vertical_gives_way_to_three_components(server, asked):
    server.inventory = make_station("XX.A", [".BHZ", *sensor(".EH")])
    server.add(records(".EH"))
    assert asked(500) == {("--.EH", 380)}


def test_rejected_pairs_are_not_fetched(asked):
    assert asked(500, reason="outside_distances") == set()


def test_a_file_of_events_replaces_the_event_service_and_the_dates(server, centres, tmp_path):
    write_table(make_events(3, "2004-05-06T07:00", "2004-08-01"), tmp_path / "events.csv")
    given = centres(events=str(tmp_path / "events.csv"), start=None, end=None)
    assert len(fetch_metadata(given, SelectionSettings())[1]) == 3
    (request,) = server.requests
    assert (request.service, request.query["starttime"][:10]) == ("station", "2004-05-06")


def test_a_region_with_no_station_or_no_event_says_so(centres):
    with pytest.raises(InputError, match=r"None of data\.stations"):
        fetch_metadata(centres(stations=["XX.GONE"]), SelectionSettings())
    with pytest.raises(InputError, match="No event lies within"):
        fetch_metadata(centres(), SelectionSettings(magnitude=(9, 10)))
