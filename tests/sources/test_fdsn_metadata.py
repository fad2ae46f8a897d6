"""Events and station metadata from a data centre."""

import io

import numpy as np
import obspy
import pandas as pd
import pytest

from crustflow.config.data import DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.formats.events import events_from_catalog, read_events
from crustflow.formats.stations import station_codes
from crustflow.runtime.errors import InputError
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.fdsn.events import quakeml_rows
from fdsn_servers import FdsnServer, loopback_only, make_events, make_station  # noqa: F401

EVENTS = make_events(60)
THREE = [".BHZ", ".BHN", ".BHE"]
FAULTS = [429, 503, "html", "empty", "stall", "cut", "cut_unannounced", "cut_then_html"]


@pytest.fixture
def server():
    inventory = make_station("XX.B", [*THREE, ".LDH"]) + make_station("XX.A", THREE)
    inventory += make_station("Z7.A", THREE, "2003-01-01", "2005-01-01", latitude=-20)
    inventory += make_station("Z7.A", THREE, "2010-01-01", "2015-01-01", latitude=65)
    with FdsnServer(EVENTS, inventory) as running:
        yield running


@pytest.fixture
def centres(server, tmp_path):
    def make(timeout_s=30, **data):
        data = {"provider": server.url, "start": "2010-01-01", "end": "2011-01-01"} | data
        quick = {"backoff_s": 0.001, "requests_per_s": 1000, "timeout_s": timeout_s}
        download = DownloadSettings(cache=str(tmp_path / "c"), **quick)
        return DataCentres(DataSettings(event_provider=server.url, **data), download)

    return make


def assert_events(found, expected):
    pd.testing.assert_frame_equal(found[expected.columns], expected.reset_index(drop=True))


def test_a_narrower_selection_of_events_comes_from_the_cache(server, centres):
    assert_events(centres().events(magnitude=(5.5, 10)), EVENTS)
    narrow = centres(start="2010-03-01", end="2010-09-01").events(magnitude=(6, 7))
    assert_events(narrow, EVENTS.query("magnitude >= 6 and '2010-03-01' <= time < '2010-09-01'"))
    assert len(server.requests) == 1


def test_a_wider_selection_of_events_is_not_taken_for_the_cached_one(server, centres):
    middle = EVENTS["time"][30]  # An event on the seam is in both replies.
    centres().events(end=middle, magnitude=(6, 10))
    assert_events(centres().events(magnitude=(6, 10)), EVENTS.query("magnitude >= 6"))
    assert pd.Timestamp(server.requests[1].query["starttime"]) == middle
    assert_events(centres().events(magnitude=(5, 10)), EVENTS)


def test_more_than_twenty_thousand_events_arrive_whole(server, centres):
    server.events = make_events(20_501)
    found = centres().events()
    assert_events(found, server.events)
    assert len(server.requests) == 3


def test_a_catalogue_cut_at_a_silent_limit_is_completed(server, centres):
    server.events, server.silent_limit = make_events(1234), 500
    assert_events(centres().events(), server.events)


def test_a_request_that_is_simply_bad_ends_with_the_servers_words(server, centres):
    server.always = 400
    with pytest.raises(InputError, match="It says: Error 400"):
        centres().events()
    assert len(server.requests) < 20


def test_no_events_is_an_empty_table_and_is_remembered(server, centres):
    for _ in range(2):
        assert centres().events(magnitude=(9, 10)).empty
    assert len(server.requests) == 1


def test_recent_days_of_a_catalogue_are_asked_for_again(server, centres):
    now = pd.Timestamp.now("UTC").tz_localize(None).floor("D")
    dates = (now - pd.Timedelta(days=30), now + pd.Timedelta(days=30))
    events = make_events(30, dates[0], now)
    server.events = events[:-1]
    centres().events(*dates)
    server.events = events
    server.requests.clear()
    assert_events(centres().events(*dates), events)
    assert len(server.requests) == 1
    assert len(centres().catalog(*dates)) == 30


def test_a_box_may_cross_180_degrees(centres):
    inside = EVENTS.query("latitude >= 0 and (longitude >= 120 or longitude <= -130)")
    assert_events(centres().events(box=(0, 90, 120, -130)), inside)
    assert_events(centres().events(box=(0, 90, 120, 230)), inside)


def test_a_catalogue_with_picks_is_cached_apart_from_one_without(server, centres):
    north = EVENTS.query("latitude > 49.5")
    assert_events(centres().events(circle=(90, 0, 40.5)), north)
    for _ in range(2):
        catalog = centres().catalog(circle=(90, 0, 40.5))
        assert [event.picks[0].time.datetime for event in catalog] == list(north["time"])
    assert len(server.requests) == 2


def test_the_quick_reader_of_quakeml_agrees_with_obspy():
    catalog, packed = obspy.read_events(), io.BytesIO()
    other = catalog[1].origins[0].copy()
    other.resource_id = "smi:test/not-preferred"
    catalog[0].preferred_origin_id = catalog[0].origins[0].resource_id
    catalog[0].origins.insert(0, other)
    catalog.write(packed, "QUAKEML")
    found = quakeml_rows(packed.getvalue()).drop(columns="public_id").sort_values("time")
    assert_events(events_from_catalog(catalog), found)
    for event, row in zip(catalog, quakeml_rows(packed.getvalue()).itertuples(), strict=True):
        origin = event.preferred_origin() or event.origins[0]
        assert (row.time, row.latitude) == (origin.time.datetime, origin.latitude)
        assert (row.depth_km, row.magnitude) == (origin.depth / 1000, event.magnitudes[0].mag)


@pytest.mark.parametrize("fault", FAULTS)
def test_broken_xml_is_fetched_again(server, centres, fault):
    server.faults.append(fault)
    assert_events(centres(0.3).events(), EVENTS)
    server.faults.append(fault)
    assert len(centres(0.3).stations(["BH?"], ["XX.A"]).channels) == 3


@pytest.mark.parametrize("fault", [404, 410, 500, "html", "empty", "cut_at_record"])
def test_an_outage_is_not_an_empty_catalogue_or_an_unserved_station(
    server, centres, tmp_path, fault
):
    server.always = fault
    with pytest.raises(InputError, match="events"):
        centres().events()
    with pytest.raises(InputError, match=r"metadata of XX\.A"):
        centres().stations(["BH?"], ["XX.A"])
    assert not (tmp_path / "c").exists()


def test_stations_keep_their_order_and_one_that_nobody_serves_keeps_its_row(
    server, centres, caplog
):
    for _ in range(2):
        stations, channels = centres(stations=["XX.B", "TR.GONE", "XX.*", "QQ.*"]).stations(["BH?"])
        assert list(station_codes(stations)) == ["XX.B", "TR.GONE", "XX.A"]
        np.testing.assert_array_equal(stations["latitude"], [52, np.nan, 52])
        assert list(station_codes(channels)) == ["XX.B"] * 3 + ["XX.A"] * 3
        assert set(channels["gain"]) == {6e8}
    assert "No data centre serves TR.GONE, QQ.*" in caplog.text
    assert len(server.requests) == 4


def test_a_station_file_gives_the_codes_and_the_positions_of_the_unserved(centres, tmp_path):
    file = tmp_path / "stations.csv"
    file.write_text("network,station,latitude,longitude\nNA,SABA,17.6,-63.2\nXX,A,1,2\n")
    stations = centres(stations=str(file)).stations(["BH?"]).stations
    assert stations[["network", "latitude"]].values.tolist() == [["NA", 17.6], ["XX", 52]]


def test_one_code_needs_no_list(centres):
    assert list(centres(stations="XX.*").stations(["BH?"]).stations["station"]) == ["A", "B"]


def test_a_reused_network_code_gives_the_station_of_the_dates_even_from_the_cache(server, centres):
    centres(start="2000-01-01").stations(["BH?", "?DH"], ["Z7.A"])
    stations, channels = centres().stations(["BHZ"], ["Z7.A"])
    assert list(stations["latitude"]) == [65]
    assert list(channels["start"]) == [pd.Timestamp("2010-01-01")]
    assert len(server.requests) == 1


def test_a_new_station_or_channel_pattern_is_all_that_is_fetched(server, centres):
    centres().stations(["BH?"], ["XX.A"])
    centres().stations(["BH?"], ["XX.A", "XX.B"])
    assert list(centres().stations(["?DH"], ["XX.B"]).channels["channel"]) == ["LDH"]
    assert [request.query["station"] for request in server.requests] == ["A", "B", "B"]


def test_a_network_pattern_takes_each_network_from_its_own_provider(server, centres):
    with FdsnServer(inventory=make_station("Z7.A", THREE, latitude=10)) as other:
        found = centres(provider={"Z7": other.url, "*": server.url}).stations(["BH?"], ["*.A"])
    assert found.stations[["network", "latitude"]].values.tolist() == [["Z7", 10], ["XX", 52]]
    assert len(found.channels) == 6


def test_the_iscs_own_reply_keeps_its_large_events_in_every_reader(server, centres, data):
    path = data / "isc-replies/2004-12-26_mag6.xml"
    server.quakeml = path.read_bytes()
    found = centres(start="2004-12-26", end="2004-12-27").events(magnitude=(6, 10))
    # The 23rd has only mb 5.95.
    assert (len(found), found["magnitude"][0]) == (22, 8.69)
    for events in (read_events(path), events_from_catalog(obspy.read_events(path))):
        assert_events(found, events[events["magnitude"] >= 6])


@pytest.mark.parametrize(("preferred", "expected"), [("", 7.1), ("mb", 6.2), ("gone", 7.1)])
def test_the_preferred_magnitude_wins_and_then_mw(preferred, expected):
    sizes = "".join(
        f'<magnitude publicID="{kind}"><mag><value>{value}</value></mag><type>{kind}</type>'
        "</magnitude>"
        for kind, value in {"mb": 6.2, "MS": 7.4, "Mwp": 6.8, "MW": 7.1}.items()
    )
    event = f"<event><preferredMagnitudeID>{preferred}</preferredMagnitudeID>{sizes}</event>"
    body = f"<quakeml><eventParameters>{event}</eventParameters></quakeml>"
    assert quakeml_rows(body.encode())["magnitude"].item() == expected


def test_a_search_that_outlasts_the_gateway_is_split(server, centres):
    def slow(_):
        query = server.requests[-1].query
        return (
            504
            if (pd.Timestamp(query["endtime"]) - pd.Timestamp(query["starttime"])).days > 100
            else None
        )

    server.always = slow
    assert_events(centres().events(), EVENTS)
    assert len(server.requests) == 7
    server.always = 504
    with pytest.raises(InputError, match="HTTP 504"):
        centres(start="2009-01-01").events()


def test_metadata_that_are_too_large_come_by_station_channel_and_time(server, centres):
    server.channel_limit = 3
    for _ in range(2):
        channels = centres(start="2000-01-01").stations(["BH?", "?DH"], ["*.*"]).channels
        # Z7.A has six epochs, but the later three are those of another site.
        assert station_codes(channels).value_counts().to_dict() == {"Z7.A": 3, "XX.B": 4, "XX.A": 3}
        assert set(channels["gain"]) == {6e8}
        server.always = 500  # The second turn is the cache's.


def test_dates_are_required(centres):
    with pytest.raises(InputError, match=r"data\.start and data\.end"):
        centres(end=None).stations(["BH?"], ["XX.A"])
