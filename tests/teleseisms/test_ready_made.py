"""Receiver functions of other programs come in on our scale, and ours go out as rf's."""

from datetime import datetime

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.io.sac import SACTrace

from archives import GRID, MOHO_KM, PLACE, VPVS, assert_planted_crust, catalogue, rays
from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.receiver_functions import DeconvolutionSettings, QcSettings
from crustflow.crust.hk.search import search_hk
from crustflow.formats.decisions import read_decisions
from crustflow.formats.sac_export import export_station
from crustflow.formats.tables import read_table, write_table
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.runtime.errors import InputError
from crustflow.sources.local import read_local_data
from crustflow.teleseisms.ready_made import Limits, import_station
from crustflow.teleseisms.selection import screen_events, select_pairs
from simulated import one_layer


def exact(ray, time, gaussian_a=2.5):
    return synthetic_rf(one_layer(MOHO_KM, VPVS), ray.slowness_s_km, time, gaussian_a)


def travel_s(ray):
    return (ray.p_time - ray.time).total_seconds()


def ears(ray, a):
    labels = {"kuser0": "% match", "kuser1": "gwidth", "kuser2": "rayparam", "kcmpnm": "ITR"}
    timing = {"o": 0, "a": travel_s(ray), "b": travel_s(ray) - 10, "evdp": 1000 * ray.depth_km}
    return labels | timing | {"user0": 91.5, "user1": a, "user2": ray.slowness_s_km}


def cps(ray, a):
    stale = {"a": 437.9, "o": 0, "kevnm": "Rftn"}
    return stale | {"user0": a, "user4": ray.slowness_s_km, "user5": 91.5}


def seispy(ray, a):
    labels = {"kuser0": "Ray Para", "kuser1": "G factor", "a": 0, "ka": "P"}
    return labels | {"user0": ray.slowness_s_km, "user1": a}


def rf_package(ray, a):
    timing = {"o": 0, "a": travel_s(ray), "b": travel_s(ray) - 10}
    return timing | {
        "kuser0": "rf",
        "kuser1": "P",
        "user0": 21,
        "user1": ray.slowness_s_km * 111.195,
    }


def homemade(ray, a):
    return {"b": 0, "t3": 10, "user8": ray.slowness_s_km * 6371, "user9": a}


def write(folder, program, ray, a=2.5, rate=20, end_s=60, name="R", factor=1, **changes):
    header = {"knetwk": "NA", "kstnm": "1E05", "stla": PLACE["latitude"], "kcmpnm": "BHR"}
    header |= {"stlo": PLACE["longitude"], "evla": ray.event_latitude, "evlo": ray.event_longitude}
    header |= {"evdp": ray.depth_km, "b": -10, "delta": 1 / rate} | program(ray, a) | changes
    data = factor * exact(ray, np.arange(-10 * rate, end_s * rate) / rate, a)
    data /= a / np.sqrt(np.pi) if program is rf_package else 1
    trace = SACTrace(data=data.astype("float32"))
    trace.reftime = obspy.UTCDateTime(ray.time)
    for key, value in header.items():
        setattr(trace, key, value)
    (folder / "rf").mkdir(exist_ok=True)
    trace.write(str(folder / "rf" / f"{ray.event_id}.{a}.{name}"))


def imported(folder, limits=None, decisions=None, **data):
    """Through the tables on disk, as in the workflow."""
    found = read_local_data(DataSettings(receiver_functions=str(folder / "rf"), **data))
    tables = []
    for table in (found.metadata.stations, found.receiver_functions, found.events):
        write_table(table, folder / "table.csv")
        tables.append(read_table(folder / "table.csv"))
    stations, index, events = tables
    select_pairs(stations, screen_events(events, *Limits()[:2]), SelectionSettings())
    settings = DeconvolutionSettings(), 20, limits or Limits(), read_decisions(decisions)
    return import_station(stations.iloc[0], index, events, *settings)


@pytest.mark.parametrize("program", [ears, cps, seispy, rf_package, homemade])
def test_each_programs_files_give_the_planted_traces(tmp_path, program):
    across = "ITT" if program is ears else "BHT"
    for ray, rate in zip(rays(), (10, 20, 40, 50), strict=True):
        write(tmp_path, program, ray, rate=rate)
        write(tmp_path, program, ray, rate=rate, name="T", factor=0.1, kcmpnm=across)
    headers = {"slowness": "user8", "gaussian_a": "USER9", "onset": "t3"}
    traces, status = imported(tmp_path, rf_headers=headers if program is homemade else None)
    expected = np.array([exact(ray, traces["time"].values) for ray in rays()])
    np.testing.assert_allclose(traces["radial"], expected, atol=2e-3)
    np.testing.assert_allclose(traces["transverse"], 0.1 * expected, atol=2e-3)
    np.testing.assert_allclose(traces["back_azimuth_deg"], [20, 115, 205, 310], atol=0.2)
    assert status["depth_km"].tolist() == [0.6, 33, 35, 20]
    assert status["note"].str.contains("no Gaussian").all() == (program is rf_package)
    assert_planted_crust(search_hk(traces, GRID).attrs)


def test_unknown_headers_ask_for_a_map(tmp_path):
    write(tmp_path, homemade, rays()[0])
    with pytest.raises(InputError, match=r"data\.rf_headers"):
        imported(tmp_path)


def test_each_trace_keeps_its_width_and_an_event_has_one_row(tmp_path):
    for ray in rays():
        write(tmp_path, cps, ray, a=1.0)
    write(tmp_path, cps, rays()[1])
    traces, status = imported(tmp_path)
    assert (traces.attrs["gaussian_a"], traces["gaussian_a"].values.tolist()) == (
        2.5,
        [2.5, 1, 1, 1, 1],
    )
    assert status["note"].str.contains("not in the stacks").tolist() == [True, False, True, True]


def test_files_with_only_a_slowness_are_enough(tmp_path):
    bare = dict.fromkeys(["knetwk", "kstnm", "stla", "stlo", "evla", "evlo", "evdp", "nzyear"])
    for ray in rays():
        write(tmp_path, cps, ray, **bare)
    hk = search_hk(imported(tmp_path)[0], GRID).attrs
    assert (hk["station"], hk["n_rf"]) == ("UNNAMED", 4)
    assert_planted_crust(hk)


@pytest.mark.parametrize(
    ("reason", "fault"),
    [
        ("no_slowness", {"user1": None}),
        ("no_onset", {"b": 0}),
        ("not_p", {"kuser1": "S"}),
        ("moveout_corrected", {"kuser2": "Ps"}),
        ("short_record", {"end_s": 15}),
        ("dead_channel", {"factor": np.nan}),
    ],
)
def test_an_unusable_file_gets_its_reason(tmp_path, reason, fault):
    for ray in rays():
        write(tmp_path, rf_package, ray, **(fault if ray.event_id == "b" else {}))
    traces, status = imported(tmp_path)
    assert status["reason"].tolist() == ["", reason, "", ""]
    assert_planted_crust(search_hk(traces, GRID).attrs)


def test_a_copy_of_a_file_is_stacked_once(tmp_path):
    for name in ("R", "R (copy)"):
        write(tmp_path, ears, rays()[0], name=name)
    assert imported(tmp_path)[0].sizes["trace"] == 1


def test_traces_that_end_before_the_multiples_are_flagged(tmp_path):
    write(tmp_path, cps, rays()[0], end_s=20)
    assert "short_traces" in search_hk(imported(tmp_path)[0], GRID).attrs["flags"]


def test_only_limits_that_were_set_apply_and_a_catalogue_names_the_events(tmp_path):
    for ray in rays():
        write(tmp_path, ears, ray, mag=4.0, user0=70 if ray.event_id == "c" else 90)
    assert imported(tmp_path)[1]["reason"].tolist() == [""] * 4
    later = catalogue().assign(time=lambda table: table["time"] + pd.Timedelta("3s"))
    later.to_csv(tmp_path / "events.csv")
    (tmp_path / "decisions.csv").write_text("station,event_id,status\n1E05,d,rejected")
    limits = Limits(
        DataSettings(start=datetime(2011, 6, 1)),
        SelectionSettings(distance_deg=(50, 90)),
        QcSettings(min_fit_percent=80),
    )
    _, status = imported(
        tmp_path, limits, str(tmp_path / "decisions.csv"), events=str(tmp_path / "events.csv")
    )
    assert dict(zip(status["event_id"], status["reason"], strict=True)) == {
        "a": "outside_dates", "b": "outside_distances", "c": "poor_fit", "d": "user_decision",
    }  # fmt: skip


def test_an_export_is_read_by_rf_and_by_us(tmp_path):
    rf = pytest.importorskip("rf")
    for ray in rays():
        write(tmp_path, ears, ray, a=2.0)
    traces, status = imported(tmp_path)
    export_station(traces.assign_attrs(source="local"), status, tmp_path / "out/rf")
    stream = rf.read_rf(str(tmp_path / "out/rf/*"))
    assert (stream.type, stream.method, len(stream.select(component="R"))) == ("rf", "P", 4)
    for trace, ray in zip(stream.sort(["onset"]), rays(), strict=True):
        assert abs(trace.stats.onset - obspy.UTCDateTime(ray.p_time)) < 2e-3
        assert abs(trace.stats.event_time - obspy.UTCDateTime(ray.time)) < 2e-3
        assert trace.stats.slowness == pytest.approx(ray.slowness_s_km * 111.195, abs=1e-3)
        # At unit height, direct P is the free surface's ratio of radial to vertical.
        ratio = np.tan(2 * np.arcsin(ray.slowness_s_km * 6.5 / VPVS))
        at_onset = round((trace.stats.onset - trace.stats.starttime) * 20)
        assert trace.data[at_onset] == pytest.approx(ratio, rel=2e-3)
    assert len(stream.moveout().stack()) == 1
    again = imported(tmp_path / "out")[0]
    np.testing.assert_allclose(again["radial"], traces["radial"], atol=1e-3)
    assert again.attrs["gaussian_a"] == 2


def test_a_listed_station_without_files_is_empty_and_a_table_gives_the_position(tmp_path):
    write(tmp_path, cps, rays()[0], knetwk=None)
    table = tmp_path / "stations.csv"
    table.write_text("network,station,lat,lon,elevation_m\nNA,NONE,1,2,3\nNA,1E05,-17,180.5,90")
    traces, status = imported(tmp_path, stations=str(table))
    assert status.empty and search_hk(traces, GRID).attrs["flags"] == "no_records"
    table.write_text("network,station,lat,lon,elevation_m\nNA,1E05,-17,180.5,90")
    traces, status = imported(tmp_path, stations=str(table))
    assert (traces.attrs["elevation_m"], status["network"].tolist()) == (90, ["NA"])
