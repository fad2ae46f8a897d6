"""What must hold for any sensor, table or crust."""

from datetime import datetime
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.signal.rotate import rotate2zne, rotate_ne_rt

from archives import GRID, record
from crustflow.config.data import SelectionSettings
from crustflow.config.receiver_functions import DeconvolutionSettings, RecordSettings
from crustflow.crust.hk.search import search_hk
from crustflow.earth.directions import axis_cosines
from crustflow.earth.layers import LayeredModel
from crustflow.formats.channels import Epochs
from crustflow.formats.stations import channel_table
from crustflow.formats.tables import Column, read_table, read_user_table, write_table
from crustflow.formats.waveforms import Segment
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.teleseisms.receiver_functions import deconvolve
from crustflow.teleseisms.records import prepare_record
from simulated import exact_station, one_layer

ANGLE, SLOWNESS = st.floats(0, 360), st.floats(0.04, 0.08)
GAIN = st.builds(lambda sign, power: sign * 10**power, st.sampled_from([-1, 1]), st.floats(-9, 9))
NAMED = {"BHZ": (0, -90), "BHN": (0, 0), "BHE": (90, 0)}


@pytest.fixture(scope="module")
def ground():
    """Up, north and east, with P at 100 s."""
    return np.array([trace.data for trace in record(0)], float)


@pytest.fixture(scope="module")
def station():
    return exact_station(one_layer())


def segments_of(counts, cuts=(0, 8000)):
    return [
        Segment("", name, first / 20, 20.0, samples[first:last])
        for name, samples in zip(NAMED, counts, strict=True)
        for first, last in pairwise(cuts)
    ]


def prepared(segments, axes=None, gains=(1, 1, 1)):
    rows = [
        {"channel": name, "azimuth_deg": azimuth, "dip_deg": dip, "gain": gain}
        for name, (azimuth, dip), gain in zip(NAMED, axes or NAMED.values(), gains, strict=True)
    ]
    archive = SimpleNamespace(segments=lambda *_: segments)
    settings = RecordSettings(), SelectionSettings()
    return prepare_record(archive, Epochs(channel_table(rows)), 100, 20, *settings).motion


def assert_close(ours, expected):
    np.testing.assert_allclose(ours, expected, atol=1e-7 * np.abs(expected).max())


@given(ANGLE, st.floats(-30, 30), ANGLE, st.sampled_from([90, -90]))
def test_rotation_agrees_with_obspy(azimuth, tilt, back_azimuth, quarter):
    axes = np.array([(azimuth, quarter + tilt), (azimuth, tilt), (azimuth + quarter, 0)])
    recorded = np.random.default_rng(0).normal(size=(3, 5))
    up, north, east = rotate2zne(*(x for k in range(3) for x in (recorded[k], *axes[k])))
    zrt = np.array([up, *rotate_ne_rt(north, east, back_azimuth)])
    assert_close(axis_cosines(*axes.T, back_azimuth) @ zrt, recorded)


@given(ANGLE, st.sampled_from([90, -90]), st.sampled_from([90, -90]))
def test_a_turned_sensor_gives_the_same_motion(ground, azimuth, quarter, dip):
    angles = np.radians([azimuth, azimuth + quarter])
    level = np.column_stack([np.cos(angles), np.sin(angles)]) @ ground[1:]
    counts = [-np.sign(dip) * ground[0], *level]
    axes = [(0, dip), (azimuth, 0), (azimuth + quarter, 0)]
    assert_close(prepared(segments_of(counts), axes), prepared(segments_of(ground)))


@given(st.tuples(GAIN, GAIN, GAIN))
def test_stated_gains_leave_the_motion_unchanged(ground, gains):
    scaled = segments_of(ground * np.array(gains)[:, None])
    assert_close(prepared(scaled, gains=gains), prepared(segments_of(ground)))


@given(GAIN, st.sampled_from(["waterlevel", "iterative"]))
def test_a_common_gain_leaves_the_receiver_function_unchanged(ground, gain, method):
    motion, settings = prepared(segments_of(ground)), DeconvolutionSettings(method=method)
    time = np.arange(-500, 1801) / 20
    plain, scaled = (deconvolve(motion * factor, time, 2.5, settings) for factor in (1, gain))
    assert_close(scaled.traces, plain.traces)


@given(st.sets(st.integers(1, 7999), max_size=6), st.randoms(use_true_random=False))
def test_cutting_repeating_and_shuffling_segments_changes_nothing(ground, cuts, random):
    segments = segments_of(ground, [0, *sorted(cuts), 8000])
    segments += random.sample(segments, 2)
    random.shuffle(segments)
    assert_close(prepared(segments), prepared(segments_of(ground)))


@given(st.permutations(range(8)))
def test_the_order_of_records_does_not_move_the_stack(station, order):
    plain, shuffled = search_hk(station, GRID), search_hk(station.isel(trace=order), GRID)
    np.testing.assert_allclose(shuffled["stack"], plain["stack"], atol=1e-6)
    assert shuffled.attrs["moho_km"] == plain.attrs["moho_km"]


ROWS = st.lists(
    st.tuples(
        st.sampled_from(["NA", "NO", "00", "1E05", "nan", "Ørje", "a,b;c", "-x"]),
        st.floats(-90, 90).map(lambda value: round(value, 4)),
        st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1)),
    ),
    min_size=1,
    max_size=5,
)


@given(
    ROWS,
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", ","), (",", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%fZ", "%d.%m.%Y %H:%M:%S.%f", "%d %b %Y %I:%M:%S.%f %p"]),
    st.permutations(["STA", "Lat", "Time"]),
)
def test_any_saved_table_is_read_back(tmp_path_factory, rows, marks, encoding, dates, order):
    path = tmp_path_factory.getbasetemp() / "saved.csv"
    table = pd.DataFrame(rows, columns=["STA", "Lat", "Time"])[order]
    table.to_csv(
        path, index=False, sep=marks[0], decimal=marks[1], encoding=encoding, date_format=dates
    )
    columns = (
        Column("station", "text"),
        Column("latitude", limits=(-90, 90)),
        Column("time", "time"),
    )
    assert list(read_user_table(path, columns).itertuples(index=False, name=None)) == rows


@given(st.lists(st.text("=+-@' \t\n\",a1é"), min_size=1))
def test_any_text_comes_back_from_our_tables(tmp_path_factory, texts):
    path = tmp_path_factory.getbasetemp() / "ours.csv"
    write_table(pd.DataFrame({"note": texts}), path, "local")
    assert read_table(path)["note"].tolist() == texts


@given(st.floats(25, 50), st.floats(5.8, 6.9), st.floats(1.65, 1.9), SLOWNESS)
def test_one_layer_has_the_closed_form_amplitude_and_delay(moho_km, vp, vpvs, p):
    vs, time = vp / vpvs, np.arange(-100, 1000) / 100
    trace = synthetic_rf(LayeredModel.of([moho_km, 0], [vp, 8.1], [vs, 4.7]), p, time, 5.0)
    # Wiechert's angle of apparent incidence, and the delay of Zhu and Kanamori (2000).
    assert trace[100] == pytest.approx(np.tan(2 * np.arcsin(p * vs)) * 5 / np.sqrt(np.pi), rel=1e-3)
    delay_s = moho_km * (np.sqrt(vs**-2 - p**2) - np.sqrt(vp**-2 - p**2))
    assert time[200 + trace[200:].argmax()] == pytest.approx(delay_s, abs=0.011)
