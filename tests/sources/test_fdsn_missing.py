"""A bad window or a closed station is recorded and passed over. An outage is not."""

import shutil
from types import SimpleNamespace

import obspy
import pandas as pd
import pytest
from obspy import UTCDateTime

from crustflow.config.data import DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.config.region import Region
from crustflow.planning.downloads import missing_notice, next_attempt
from crustflow.runtime.errors import InputError
from crustflow.sources.fdsn.centres import DataCentres, Window
from crustflow.sources.fdsn.missing import missing_table, with_causes, write_missing
from crustflow.sources.fdsn.sizes import bytes_to_fetch, require_room
from fdsn_servers import FdsnServer, loopback_only, make_station, make_trace  # noqa: F401

T0 = UTCDateTime(2010, 3, 1)
BAD_S = 900
WINDOWS = [
    Window("XX", station, "", "BHZ", T0 + start_s, T0 + start_s + 100)
    for station in "AB"
    for start_s in range(0, 2400, 300)
]


def is_bad(line):
    return line[1] == "A" and UTCDateTime(line[4]) == T0 + BAD_S


@pytest.fixture
def server():
    traces = [make_trace(f"XX.{station}..BHZ", T0, 3000) for station in "AB"]
    with FdsnServer(inventory=make_station("XX.A", [".BHZ"]), traces=traces) as running:
        yield running


@pytest.fixture
def centres(server, tmp_path):
    def make(**settings):
        quick = {"backoff_s": 0.001, "retries": 1, "requests_per_s": 1000} | settings
        data = DataSettings(provider=server.url, start="2010-01-01", end="2018-01-01")
        return DataCentres(data, DownloadSettings(cache=str(tmp_path / "cache"), **quick))

    return make


@pytest.mark.parametrize("status", [400, 500, 504])
def test_one_bad_window_is_singled_out_and_asked_for_again(server, centres, tmp_path, status):
    server.refuse = lambda line: is_bad(line) and status
    for _ in range(2):  # The second time it is the only request, and still no outage.
        rows, (missing,) = centres().fetch(WINDOWS)
        assert len(rows) == len(WINDOWS) - 1
        assert (missing.station, missing.start) == ("A", (T0 + BAD_S).timestamp)
        assert missing.reason == "download_failed" and f"HTTP {status}" in missing.detail
    assert not list(tmp_path.rglob("*.nodata"))
    server.refuse = lambda line: None
    server.requests.clear()
    rows, missing = centres().fetch(WINDOWS)
    assert (len(rows), missing, len(server.lines())) == (len(WINDOWS), [], 1)


def test_a_bad_hour_does_not_cost_its_day(server, centres):
    server.add([make_trace("XX.A..LHZ", T0, 86400, 0.1)])
    server.refuse = lambda line: UTCDateTime(line[4]) <= T0 + 1e4 < UTCDateTime(line[5]) and 500
    (missing,) = centres().fetch([("XX", "A", "", "LHZ", T0, T0 + 86000)]).missing
    assert missing.start <= (T0 + 1e4).timestamp < missing.end <= missing.start + 3600


@pytest.mark.parametrize("status", [429, 503])
def test_an_outage_that_begins_during_the_search_for_a_bad_window_stops_it(server, centres, status):
    server.refuse = lambda line: is_bad(line) and 500
    server.always = lambda _: status if len(server.requests) > 5 else None
    with pytest.raises(InputError, match=f"HTTP {status}.*run the same command again"):
        centres(connections=1).fetch(WINDOWS)


def test_a_station_that_is_refused_does_not_stop_the_others(server, centres, caplog):
    server.refuse = lambda line: line[1] == "A" and 403
    assert {row[1] for row in centres().waveforms(WINDOWS)} == {"B"}
    assert "XX.A lacks 8 channel windows" in caplog.text
    assert "(restricted)" in caplog.text and "CRUSTFLOW_127_0_0_1_USER" in caplog.text


def test_a_closed_epoch_is_asked_for_only_with_credentials(server, centres, data, monkeypatch):
    server.inventory = obspy.read_inventory(data / "obs-s11d/XS.S11_decimated.station.xml")
    (trace,) = obspy.read(data / "obs-s11d/XS.S11D.LH.2016.12.11.mseed").select(channel="LHZ")
    trace.data, start = trace.data[:2000].astype("int32"), trace.stats.starttime
    server.add([trace])
    wanted = [("XS", "S11D", "*", "LHZ", start + 100, start + 700)]
    rows, (missing,) = centres().fetch(wanted)
    assert (rows, missing.reason, missing.asked, server.lines()) == ([], "restricted", False, [])
    monkeypatch.setenv("CRUSTFLOW_127_0_0_1_TOKEN", "made.up.token")
    fetched = centres().fetch(wanted)
    assert len(fetched.rows) == 1 and not fetched.missing
    monkeypatch.delenv("CRUSTFLOW_127_0_0_1_TOKEN")
    assert centres().fetch(wanted) == fetched


def test_only_a_pair_that_lacks_the_missing_window_takes_its_reason(server, centres):
    server.refuse = lambda line: is_bad(line) and 500
    missing = missing_table(centres().fetch(WINDOWS).missing)
    times = [(T0 + seconds).datetime for seconds in (BAD_S + 20, BAD_S + 20, BAD_S + 20, 5000)]
    reasons = ["no_data", "", "clipped", "no_data"]
    pairs = pd.DataFrame({"p_time": times, "reason": reasons, "detail": ""})
    assert with_causes(pairs, missing, (-10, 60))["reason"].tolist() == [
        "download_failed",
        *reasons[1:],
    ]


def test_a_download_is_due_again_only_while_there_is_something_to_ask(
    server, centres, tmp_path, monkeypatch
):
    folder, region = tmp_path / "seafloor/waveforms", Region(data={"provider": server.url})
    folder.mkdir(parents=True)
    write_missing([], folder, 3)
    assert (next_attempt(region, folder), missing_notice("mine", region, tmp_path)) == (3, [])
    server.refuse = lambda line: is_bad(line) and 500
    (failed,) = centres().fetch(WINDOWS).missing
    write_missing([failed], folder, 3)
    assert next_attempt(region, folder) == 4
    assert next_attempt(Region(download={"retry_missing": False}), folder) == 3
    write_missing([failed._replace(reason="restricted", asked=False)], folder, 3)
    assert next_attempt(region, folder) == 3
    assert "XX.A lacks 1 channel window" in missing_notice("mine", region, tmp_path)[0]
    monkeypatch.setenv("CRUSTFLOW_127_0_0_1_TOKEN", "made.up.token")
    assert next_attempt(region, folder) == 4


def test_the_estimate_leaves_out_what_is_cached_and_must_fit_the_disk(centres, monkeypatch):
    channels = centres().stations(["BHZ"], ["XX.A"]).channels
    centres().fetch(WINDOWS[:3])
    assert bytes_to_fetch(centres(), [WINDOWS[:8]], channels) == 5 * 100 * 10 * 2
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3e9))
    require_room(centres(), 5e9, kept=1e9)
    with pytest.raises(InputError, match=r"needs 5 GB.* has 3 GB free.*download\.cache"):
        require_room(centres(), 5e9)
