"""Waveforms arrive whole, once, whatever the server does."""

import io
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import obspy
import pymseed
import pytest
from obspy import UTCDateTime

from crustflow.config.data import DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.formats.waveforms import Archive, write_index
from crustflow.runtime.errors import InputError
from crustflow.sources.fdsn.centres import DataCentres, Window
from crustflow.sources.fdsn.records import split_records
from crustflow.teleseisms.windows import cut_window
from fdsn_servers import (
    FdsnServer,
    loopback_only,  # noqa: F401
    make_station,
    make_trace,
    portable_dataselect,
)

T0 = UTCDateTime(2010, 3, 1)
TRACES = [make_trace(f"XX.A..BH{component}", T0, 3000) for component in "ZNE"]
BROKEN_BODIES = [
    "html", "empty", "hang_up", "silence", "stall", "cut", "cut_unannounced", "cut_at_record",
    "cut_then_html", "cut_chunked",
]  # fmt: skip


def windows(*offsets_s, length_s=200, station="A"):
    return [
        Window("XX", station, "", f"BH{component}", T0 + offset, T0 + offset + length_s)
        for offset in offsets_s
        for component in "ZNE"
    ]


@pytest.fixture
def server():
    with FdsnServer(traces=TRACES) as running:
        yield running


@pytest.fixture
def fetch(server, tmp_path):
    def run(wanted, provider=server.url, **settings):
        quick = {"cache": str(tmp_path / "cache"), "backoff_s": 0.001, "retries": 2}
        quick |= {"requests_per_s": 1000} | settings
        return DataCentres(DataSettings(provider=provider), DownloadSettings(**quick)).waveforms(
            wanted
        )

    return run


def cached(tmp_path, pattern="*"):
    return [path for path in (tmp_path / "cache").rglob(pattern) if path.is_file()]


def assert_samples(rows, wanted, traces=TRACES):
    stream = obspy.Stream(
        [trace for path in {row[-1] for row in rows} for trace in obspy.read(path)]
    )
    for window in wanted:
        span = (window.start, window.end - 0.01)
        (expected,) = (
            obspy.Stream(traces).select(id=".".join(window[:4])).slice(*span, nearest_sample=False)
        )
        (found,) = stream.select(id=expected.id).slice(*span, nearest_sample=False).merge()
        assert found.stats.starttime == expected.stats.starttime
        assert not np.ma.is_masked(found.data)
        np.testing.assert_array_equal(found.data, expected.data)


def test_one_bulk_request_brings_every_sample_and_a_second_run_asks_nothing(server, fetch):
    rows = fetch(windows(100, 1000))
    assert_samples(rows, windows(100, 1000))
    assert fetch(windows(100, 1000)) == rows
    assert len(server.requests) == 1
    assert {line[2] for line in server.lines()} == {"--"}


def test_only_new_windows_and_new_parts_of_windows_are_fetched(server, fetch):
    fetch(windows(100))
    assert_samples(fetch(windows(120, length_s=50)), windows(120, length_s=50))
    server.requests.clear()
    wanted = windows(100, length_s=300) + windows(1000)
    assert_samples(fetch(wanted), wanted)
    asked = {(UTCDateTime(line[4]) - T0, UTCDateTime(line[5]) - T0) for line in server.lines()}
    assert asked == {(300, 400), (1000, 1200)}


def test_both_spellings_of_a_blank_location_share_the_cache(server, fetch):
    rows = fetch(windows(100))
    assert fetch([window._replace(location="--") for window in windows(100)]) == rows
    assert len(server.requests) == 1


def test_a_request_has_at_most_fifty_lines(server, fetch):
    wanted = windows(*range(0, 2400, 60), length_s=30)
    assert_samples(fetch(wanted), wanted[::7])
    assert sorted(len(request.lines) for request in server.requests) == [20, 50, 50]


def test_lines_left_out_are_remembered_only_after_a_204(server, fetch, tmp_path):
    server.faults.append(None)
    server.always = 503
    with pytest.raises(InputError, match="HTTP 503"):
        fetch(windows(100, 9000))
    assert (len(cached(tmp_path, "*.mseed")), len(cached(tmp_path))) == (3, 3)
    server.always = None
    server.requests.clear()
    assert len(fetch(windows(100, 9000))) == len(fetch(windows(100, 9000))) == 3
    assert [len(request.lines) for request in server.requests] == [3]


def test_a_record_that_really_is_short_is_kept_and_not_asked_for_again(server, fetch):
    rows = fetch(windows(2900))
    assert_samples(rows, windows(2900))
    asked = len(server.requests)
    assert fetch(windows(2900)) == rows
    assert len(server.requests) == asked == 2


def test_a_server_that_repeats_its_last_record_in_place_of_204_is_believed(server, fetch):
    for records in server.records.values():
        records[-1] = (records[-1][0], records[-1][1] + 0.1, records[-1][2])
    assert_samples(fetch(windows(2900)), windows(2900))
    fetch(windows(2900))
    assert len(server.requests) == 2


def test_records_of_another_time_are_neither_data_nor_remembered(server, fetch, tmp_path):
    for records in server.records.values():
        records[-1] = (records[-1][0], np.inf, records[-1][2])
    with pytest.raises(InputError, match="only for times other than"):
        fetch(windows(9000))
    assert not cached(tmp_path)


@pytest.mark.parametrize("fault", [429, 500, 502, 503, 504, *BROKEN_BODIES])
def test_a_passing_fault_costs_no_sample(server, fetch, fault):
    server.faults.extend([fault, fault])
    assert_samples(fetch(windows(100, 1000), timeout_s=0.2, retries=6), windows(100, 1000))


@pytest.mark.parametrize(
    "fault", [400, 401, 403, 404, 410, 413, 429, 500, 501, 502, 503, 504, *BROKEN_BODIES[:4]]
)
def test_a_lasting_fault_is_an_error_and_leaves_nothing_in_the_cache(
    server, fetch, tmp_path, fault
):
    server.always = fault
    with pytest.raises(InputError, match=f"HTTP {fault}" if isinstance(fault, int) else "XX.A"):
        fetch(windows(100), timeout_s=0.1 if fault == "silence" else 30)
    assert not cached(tmp_path)
    server.always = None
    assert_samples(fetch(windows(100)), windows(100))


def test_a_server_that_always_cuts_at_a_record_still_gives_everything(server, fetch):
    server.always = "cut_at_record"
    assert_samples(fetch(windows(100, 1000)), windows(100, 1000))


def test_lines_that_arrived_before_a_cut_are_not_asked_for_again(server, fetch):
    server.faults.append("cut")
    fetch(windows(100, 1000))
    first, second = (request.lines for request in server.requests)
    assert first[0] not in second
    assert len(second) <= 4


def test_a_request_that_is_too_large_is_split_by_lines_and_then_by_time(server, fetch):
    server.byte_limit = 6000
    assert_samples(fetch(windows(100)), windows(100))
    server.requests.clear()
    assert_samples(fetch(windows(100)), windows(100))
    assert not server.requests


def test_a_damaged_cache_file_is_fetched_again(server, fetch, tmp_path):
    fetch(windows(100))
    cached(tmp_path)[0].write_bytes(b"")
    assert_samples(fetch(windows(100)), windows(100))
    assert len(server.requests[-1].lines) == 1


def test_recent_data_that_are_missing_are_asked_for_again(server, fetch):
    start = UTCDateTime(int(UTCDateTime().timestamp) - 3600)
    wanted = [Window("XX", "A", "", "BHZ", start, start + 200)]
    assert fetch(wanted) == []
    late = make_trace("XX.A..BHZ", start, 300)
    server.add([late.slice(None, start + 99.9)])
    assert len(fetch(wanted)) == 1
    server.add([late.slice(start + 100)])
    assert_samples(fetch(wanted), wanted, [late])


def test_jobs_that_share_a_cache_do_not_disturb_each_other(fetch):
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(fetch, windows(100, 1000))
        rows = fetch(windows(100, 1000))
    assert other.result() == rows
    assert_samples(rows, windows(100, 1000))


def test_each_network_goes_to_its_own_provider_and_an_outage_spares_the_other(server, fetch):
    trace = make_trace("NA.B.00.HHZ", T0, 400)
    wanted = [*windows(100), Window("NA", "B", "00", "HHZ", T0, T0 + 200)]
    with FdsnServer(traces=[trace]) as other:
        providers = {"NA": other.url, "*": server.url}
        server.always = 503
        with pytest.raises(InputError, match=server.url):
            fetch(wanted, providers)
        server.always = None
        assert_samples(fetch(wanted, providers), wanted, [*TRACES, trace])
    assert [line[0] for line in other.lines()] == ["NA"]
    assert {line[0] for line in server.lines()} == {"XX"}


def test_days_with_a_pressure_channel_come_a_channel_day_at_a_time(server, fetch):
    names = [".LHZ", ".LH1", ".LH2", ".LDH"]
    server.inventory = make_station("XO.LT07", [*names, ".LKO"], T0, T0 + 4 * 86400)
    traces = [make_trace(f"XO.LT07.{name}", T0, 4 * 86400, rate_hz=0.5) for name in names]
    server.add(traces)
    wanted = [("XO", "LT07", "*", name, T0 - 86400, T0 + 6 * 86400) for name in ("LH?", "?DH")]
    rows = fetch(wanted)
    assert_samples(rows, [Window(*t.id.split("."), T0, T0 + 4 * 86400 - 2) for t in traces], traces)
    assert [len(r.lines) for r in server.requests if r.service == "dataselect"] == [1] * 16


def test_memory_holds_a_few_requests_and_not_the_whole_download(server, fetch, tmp_path):
    server.add([make_trace("XO.A..LHZ", T0, 40 * 86400, rate_hz=0.25)])
    fetch(windows(100))  # Imports are done before counting.
    tracemalloc.start()
    fetch([("XO", "A", "", "LHZ", T0, T0 + 40 * 86400)], connections=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < sum(path.stat().st_size for path in cached(tmp_path)) / 2


def test_earthscopes_own_server_gives_the_same_samples(fetch, tmp_path):
    obspy.Stream(TRACES).write(tmp_path / "records.mseed", reclen=512)
    wanted = windows(100.33, 1000, 2900)
    with portable_dataselect([tmp_path / "records.mseed"], tmp_path / "server") as url:
        rows = fetch(wanted + windows(9000), url)
    assert_samples(rows, wanted)
    assert fetch(wanted + windows(9000), url) == rows


@pytest.mark.parametrize("station", ["../up", "A B", "A\nXX B"])
def test_codes_cannot_leave_the_cache_or_add_a_line(server, fetch, station):
    with pytest.raises(InputError, match="is not NETWORK"):
        fetch(windows(100, station=station))
    assert not server.requests


@pytest.mark.parametrize(
    ("order", "length", "rate_hz"), [(">", 512, 40), ("<", 4096, 0.1), (">", 256, 62.5)]
)
def test_record_headers_agree_with_obspy(order, length, rate_hz):
    packed = io.BytesIO()
    trace = make_trace("NA.1E05.00.BHZ", "2012-12-31T23:59:50.1234", 3000 / rate_hz, rate_hz)
    trace.write(packed, "MSEED", byteorder=order, reclen=length)
    records, whole = split_records(packed.getvalue())
    assert whole
    assert len(records) * length == len(packed.getvalue())
    for record in records:
        head = obspy.read(io.BytesIO(record.content))[0].stats
        assert record.codes == ("NA", "1E05", "00", "BHZ")
        assert record.start_s == pytest.approx(head.starttime.timestamp, abs=1e-4)
        assert record.end_s == pytest.approx(head.endtime.timestamp + head.delta, abs=1e-4)


@pytest.mark.parametrize("fault", [None, "cut", "cut_then_html"])
def test_miniseed_3_is_split_cached_as_it_came_and_indexed(server, fetch, fault):
    server.records.clear()
    server.add_version_3(TRACES)
    server.faults.append(fault)
    rows = fetch(windows(100, 1000))
    assert len(rows) == 6
    for *codes, start, end, rate_hz, path in rows:
        ((run,),) = held = pymseed.MS3TraceList.from_file(path, unpack_data=True)
        (expected,) = (
            obspy.Stream(TRACES).select(id=".".join(codes)).slice(*map(UTCDateTime, (start, end)))
        )
        assert (held[0].sourceid, rate_hz) == (pymseed.nslc2sourceid(*codes), 10)
        assert expected.stats.npts >= 2000
        np.testing.assert_array_equal(run.np_datasamples, expected.data)
    server.requests.clear()
    assert fetch(windows(100, 1000)) == rows
    assert not server.requests


def test_a_window_fetched_in_two_parts_is_read_as_one_record(fetch, tmp_path):
    fetch(windows(100))
    write_index(fetch(windows(100, length_s=400)), tmp_path / "index")
    span = ((T0 + 150).timestamp, (T0 + 450).timestamp)
    segments = Archive(tmp_path / "index", "XX.A").segments(*span)
    vertical = [segment for segment in segments if segment.channel == "BHZ"]
    assert len(vertical) == 2
    joined = cut_window(vertical, *span)
    first = round((joined.start_s - T0.timestamp) * 10)
    assert len(joined.counts) >= 3000
    np.testing.assert_array_equal(joined.counts, TRACES[0].data[first:][: len(joined.counts)])
