"""Wrong clocks, odd component names and moved stations, on synthetic records."""

from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest

import crustflow
from archives import (
    CHANGE,
    PLACE,
    Axis,
    analyse,
    assert_planted_crust,
    catalogue,
    p_time,
    record,
    sensor,
    write_archive,
    write_inventory,
    write_miniseed,
    write_sac,
)
from crustflow.config.data import DataSettings
from crustflow.formats.stations import read_stations
from crustflow.runtime.errors import InputError
from crustflow.sources.local import read_local_data
from crustflow.teleseisms.timing import is_far_off, judge_lags

Z, N, E = sensor()


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return analyse(write_archive(folder), folder)


def assert_as_clean(result, clean):
    assert result.status["reason"].tolist() == [""] * 4
    error = np.abs(result.traces["radial"].values - clean.traces["radial"].values).max()
    assert error <= 0.02 * clean.traces["radial"].values.max()


def stamped_late(*late_s):
    def write(stream, stem, ray):
        for trace, seconds in zip(stream, late_s, strict=True):
            trace.stats.starttime += seconds
        write_miniseed(stream, stem)

    return write


def test_a_sound_clock_gets_a_small_offset_and_no_new_cut(clean):
    assert clean.status["p_offset_s"].abs().max() < 1.5
    assert set(clean.status["note"]) == {""}


@pytest.mark.parametrize("late_s", [-22, 16, 24])
def test_a_wrong_clock_is_measured_and_changes_nothing(tmp_path, clean, late_s, caplog):
    result = analyse(write_archive(tmp_path, write=stamped_late(*[late_s] * 3)), tmp_path)
    assert_as_clean(result, clean)
    offsets = result.status["p_offset_s"] - clean.status["p_offset_s"]
    np.testing.assert_allclose(offsets, late_s, atol=0.3)
    assert result.status["note"].str.startswith("cut around").all()
    assert "on 4 of 4 records P is far" in caplog.text


def test_one_wrong_origin_time_is_found_in_a_notebook_too(tmp_path, clean):
    data, events = write_archive(tmp_path), catalogue()
    events = events.assign(time=events["time"] + pd.to_timedelta([0, 20, 0, 0], "s"))
    events.to_csv(data["events"], index=False)
    result = analyse(data, tmp_path)
    assert_as_clean(result, clean)
    assert result.status["p_offset_s"].round(-1).tolist() == [0, -20, 0, 0]
    stream = obspy.read(tmp_path / "records/*")
    own = crustflow.receiver_functions(
        stream, data["stations"], data["events"], method="waterlevel"
    )
    np.testing.assert_allclose(own.radial, result.traces["radial"], atol=1e-6)


def test_an_arrival_at_the_time_of_a_depth_phase_is_no_late_p():
    assert is_far_off(14, depth_km=10) and is_far_off(-14, depth_km=45)
    assert not is_far_off(14, depth_km=45) and not is_far_off(np.nan)


@pytest.mark.parametrize("late_s", [(0, 1, 1), (0, -0.6, -0.6), (0, 0, 1.5)])
def test_components_that_disagree_in_time_are_rejected(tmp_path, late_s):
    result = analyse(write_archive(tmp_path, write=stamped_late(*late_s)), tmp_path)
    assert result.status["reason"].tolist() == ["component_timing"] * 4


@pytest.mark.parametrize(("lag_s", "rejected"), [(1.0, False), (-1.0, True)])
def test_a_lag_that_the_headers_do_not_show_is_rejected_only_if_no_earth_gives_it(lag_s, rejected):
    mistimed, usual_s = judge_lags(np.full(6, lag_s), np.full(6, 9), np.zeros((6, 2)))
    assert (mistimed.tolist(), usual_s) == ([rejected] * 6, lag_s)


NAMES = {
    "X, Y, Z": [Z, Axis("BHX", 130), Axis("BHY", 40)],
    "Z, 2, 3": [Z, Axis("BH2", 0), Axis("BH3", 90)],
    "1 is the vertical": [replace(Z, code="BH1"), Axis("BH2", 0), Axis("BH3", 90)],
    "Z is level": [Axis("BHZ", 90), replace(Z, code="BHE"), N],
    "UD, NS, EW": [replace(Z, code="UD"), replace(N, code="NS"), replace(E, code="EW")],
    "A, B, C": [Axis(f"BH{c}", 120 * k, -35.26) for k, c in enumerate("ABC")],
}


@pytest.mark.parametrize("name", NAMES)
def test_stated_directions_decide_whatever_the_letters(tmp_path, clean, name):
    assert_as_clean(analyse(write_archive(tmp_path, NAMES[name]), tmp_path), clean)


def test_x_and_y_without_azimuths_are_not_guessed(tmp_path):
    data = write_archive(tmp_path, NAMES["X, Y, Z"])
    write_inventory(data["stations"], [Z, Axis("BHX", None), Axis("BHY", None)])
    assert set(analyse(data, tmp_path).status["reason"]) == {"no_orientation"}


def sac_writer(change):
    def write(stream, stem, ray):
        header = {
            "reftime": obspy.UTCDateTime(ray.time), "o": 0.0, "stla": PLACE["latitude"],
            "stlo": PLACE["longitude"], "evla": ray.event_latitude, "evlo": ray.event_longitude,
            "evdp": ray.depth_km,
        }  # fmt: skip
        for trace in stream:
            write_sac(trace, f"{stem}.{trace.id}", **header | change(ray, trace))

    return write


def from_headers(folder, change):
    return {"waveforms": write_archive(folder, write=sac_writer(change))["waveforms"]}


def test_hi_net_names_are_understood(tmp_path, clean):
    def change(ray, trace):
        letter = trace.stats.channel[-1].replace("Z", "U")
        return {"knetwk": None, "kstnm": "N.ABCH", "kcmpnm": letter}

    result = analyse(from_headers(tmp_path, change), tmp_path)
    assert_as_clean(result, clean)
    assert (result.hk["network"], result.hk["station"]) == ("N", "ABCH")


def test_a_stale_pick_does_not_move_an_origin(tmp_path, clean, caplog):
    result = analyse(from_headers(tmp_path, lambda *_: {"o": None, "t0": 100.0}), tmp_path)
    assert_as_clean(result, clean)
    assert (result.status["time"] - catalogue()["time"]).abs().max().total_seconds() < 0.01
    assert "P pick that disagrees" in caplog.text


def test_cuts_of_neighbouring_earthquakes_may_differ_where_they_overlap(tmp_path, clean):
    def write(stream, stem, ray):
        write_miniseed(stream.slice(p_time(ray) - 60, p_time(ray) + 120), stem / "own")
        earlier = stream.slice(p_time(ray) - 95, p_time(ray) + 100).copy()
        for k, trace in enumerate(earlier):  # As if each cut had been scaled to its own peak.
            trace.data *= k + 2
        write_miniseed(earlier, stem / "earlier")

    assert_as_clean(analyse(write_archive(tmp_path, write=write), tmp_path), clean)


def sites_of(data):
    found = read_local_data(DataSettings(**data))
    sites = {(row[1], row[4] < CHANGE.datetime) for row in found.waveforms}
    return dict(found.metadata.stations[["station", "latitude"]].to_numpy()), sites


TWO_SITES = {"1E05": -17, "1E05_2": -17.5}, {("1E05", True), ("1E05_2", False)}


def test_a_station_that_its_inventory_moves_is_two_sites(tmp_path):
    data = write_archive(tmp_path)
    inventory = obspy.read_inventory(data["stations"])
    first, second = inventory[0][0], inventory[0][0].copy()
    first.start_date, first.end_date = obspy.UTCDateTime(2010, 1, 1), CHANGE
    second.start_date, second.latitude = CHANGE, -17.5
    inventory[0].stations = [second, first]
    inventory.write(data["stations"], "STATIONXML")
    assert sites_of(data) == TWO_SITES
    later = analyse(data, tmp_path)
    assert later.status["reason"].tolist() == ["no_data", "no_data", "", ""]
    assert later.hk["latitude"] == -17.5
    assert_planted_crust(later.hk)
    # Where there can be only one site, the other's records find no metadata.
    stations, channels = read_stations(data["stations"])
    assert stations["latitude"].tolist() == [-17] and (channels["end"] == CHANGE.datetime).all()
    with pytest.raises(InputError, match="was moved"):
        crustflow.receiver_functions(record(0) + record(3), inventory, data["events"])


def test_a_table_or_headers_can_move_a_station_too(tmp_path):
    def change(ray, trace):
        return {"stla": -17.5} if trace.stats.starttime > CHANGE else {}

    data = from_headers(tmp_path, change)
    assert sites_of(data) == TWO_SITES
    (tmp_path / "table").write_text(
        "station,lat,lon,start\n1E05,-17,-179.5,2010-01-01\n1E05,-17.5,-179.5,2012-02-01\n"
    )
    assert sites_of(data | {"stations": str(tmp_path / "table")}) == TWO_SITES


def test_a_table_with_swapped_coordinates_is_questioned(tmp_path, caplog):
    data = from_headers(tmp_path, lambda *_: {"stla": 40, "stlo": 20})
    (tmp_path / "table").write_text("station,lat,lon\n1E05,20,40\n")
    sites_of(data | {"stations": str(tmp_path / "table")})
    assert "as if latitude and longitude were swapped" in caplog.text


@pytest.mark.parametrize("station", ["BY001", "BY044"])
def test_bayan_obo_gives_the_same_with_and_without_its_catalogue(data, tmp_path, station):
    files = {"waveforms": str(data / f"bayanobo/sac/*{station}*")}
    own, listed = (
        analyse(files | more, tmp_path, magnitude=(5, 10))
        for more in ({}, {"events": str(data / "bayanobo/events.csv")})
    )
    assert own.status["reason"].tolist() == listed.status["reason"].tolist()
    assert own.traces.sizes["trace"] >= 3
    np.testing.assert_allclose(own.traces["radial"], listed.traces["radial"], atol=2e-3)
