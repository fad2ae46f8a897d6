"""Each way that raw records come gives the clean records' result, or a reason."""

import logging
from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest

from archives import (
    CHANGE,
    PLACE,
    Axis,
    analyse,
    assert_planted_crust,
    catalogue,
    p_time,
    rays,
    sensor,
    write_archive,
    write_inventory,
    write_miniseed,
    write_sac,
)
from crustflow.formats import miniseed
from crustflow.runtime.errors import InputError

Z, N, E = sensor()
TURNED = [Z, Axis("BH1", 114), Axis("BH2", 204)]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return analyse(write_archive(folder), folder)


def assert_as_clean(result, clean, within=0.02):
    """H-kappa alone would forgive a wrong gain or a small turn, so the traces are compared too."""
    assert result.status["reason"].tolist() == [""] * 4
    assert_planted_crust(result.hk)
    for name in ("radial", "transverse"):
        error = np.abs(result.traces[name].values - clean.traces[name].values).max()
        assert error <= within * clean.traces["radial"].values.max()


def test_clean_records_give_the_planted_crust_and_no_transverse(clean):
    assert_planted_crust(clean.hk)
    assert clean.hk["n_rf"] == 4
    assert np.abs(clean.traces["transverse"]).max() < 0.03 * clean.traces["radial"].max()


SENSORS = {
    "horizontals 1 and 2": TURNED,
    "left-handed 1 and 2": [Z, Axis("BH1", 300), Axis("BH2", 210)],
    "N and E pointing elsewhere": [Z, Axis("BHN", 270), Axis("BHE", 0)],
    "vertical pointing down": [replace(Z, dip=90), N, E],
    "three slanted axes": [Axis(f"BH{c}", 120 * k, -35.26) for k, c in enumerate("UVW")],
    "unequal gains": [Z, replace(N, gain=4e9), replace(E, gain=3e8)],
    "a negative gain": [Z, replace(N, gain=-1e9), E],
    "unequal responses": [Z, replace(N, corner_s=5), replace(E, corner_s=30)],
    "unequal rates": [replace(Z, rate=40), N, replace(E, rate=50)],
    "part of a sample apart": [Z, replace(N, late_samples=0.45), replace(E, late_samples=-0.4)],
    "new azimuth, gain and rate": [
        *sensor(end=CHANGE),
        replace(Z, start=CHANGE, rate=40),
        Axis("BHN", 65, gain=5e9, rate=40, start=CHANGE),
        Axis("BHE", 155, gain=2e9, rate=40, start=CHANGE),
    ],
}


@pytest.mark.parametrize("name", SENSORS)
def test_a_sensor_is_corrected_by_its_metadata(tmp_path, clean, name):
    assert_as_clean(analyse(write_archive(tmp_path, SENSORS[name]), tmp_path), clean)


def test_the_comparison_notices_metadata_that_are_ignored(tmp_path, clean):
    data = write_archive(tmp_path, [Z, Axis("BHN", 10), Axis("BHE", 100)])
    write_inventory(data["stations"], sensor())
    with pytest.raises(AssertionError):
        assert_as_clean(analyse(data, tmp_path), clean)


@pytest.mark.parametrize(
    ("selection", "chosen"),
    [({}, "00.BH"), ({"locations": ["10"]}, "10.BH"), ({"channels": ["HH"]}, "00.HH")],
)
def test_one_of_several_sensors_is_chosen_by_band_then_location(tmp_path, clean, selection, chosen):
    axes = [*sensor("HH", rate=40), *sensor(location="10", gain=2e9), *sensor()]
    result = analyse(write_archive(tmp_path, axes), tmp_path, **selection)
    assert set(result.status["sensor"]) == {chosen}
    assert_as_clean(result, clean)


def test_the_second_sensor_serves_where_the_first_is_broken(tmp_path, clean):
    def write(stream, stem, ray):
        write_miniseed(stream[ray.event_id == "b" :], stem)

    data = write_archive(tmp_path, [*sensor(), *sensor(location="10")], write)
    result = analyse(data, tmp_path)
    assert result.status["sensor"].tolist() == ["00.BH", "10.BH", "00.BH", "00.BH"]
    assert_as_clean(result, clean)


def in_pieces(stream, stem, ray):
    p = p_time(ray)
    for name, (first, last) in {"late": (20, 200), "early": (-90, 3), "middle": (1, 19.96)}.items():
        write_miniseed(stream.slice(p + first, p + last, nearest_sample=False), stem / name)


def repeated(stream, stem, ray):
    write_miniseed(stream + stream, stem / "twice")
    for trace in stream:
        write_sac(trace, stem / f"{trace.id}.SAC")


def cut_twice_and_detrended(stream, stem, ray):
    for first in (-40, -30, 20):
        part = stream.slice(p_time(ray) + first, p_time(ray) + first + 120).copy()
        for trace in part:
            trace.data += np.int32(np.linspace(0, first, trace.data.size))
        write_miniseed(part, stem / str(first))


def in_one_file(stream, stem, ray):
    with (stem.parent.parent / "all.tmp").open("ab") as file:
        stream.write(file, "MSEED", reclen=4096 if ray.event_id in "ac" else 256, byteorder="<")
    stem.parent.mkdir(exist_ok=True)
    (stem.parent / "all").write_bytes((stem.parent.parent / "all.tmp").read_bytes())


def as_full_seed(stream, stem, ray):
    write_miniseed(stream, stem, reclen=4096)
    headers = b"000001V 010".ljust(4096) + b"000002S 050".ljust(4096)
    stem.write_bytes(headers + stem.read_bytes())


def as_sac_7(stream, stem, ray):
    """A century after the reference time, only the footer's precision can place the samples."""
    for trace in stream:
        path, reference = stem / trace.id, obspy.UTCDateTime(1912, 1, 1)
        write_sac(trace, path, reftime=reference)
        content = bytearray(path.read_bytes())
        content[304:308] = np.array(7, "<i4").tobytes()
        footer = np.array([0.05, trace.stats.starttime - reference, *[-12345] * 20], "<f8")
        path.write_bytes(content + footer.tobytes())


def among_others(stream, stem, ray):
    others = stream.copy() + stream.copy()
    for k, trace in enumerate(others):
        trace.data = trace.data[::-1].copy()
        trace.stats.update({"network": "XX"} if k < 3 else {"station": "1E05B"})
    log = obspy.Trace(np.frombuffer(b"GPS lock", "S1"), {"station": "1E05", "channel": "LOG"})
    write_miniseed([*others, *stream], stem)
    write_miniseed([log], stem.with_suffix(".log"))


def without_network(stream, stem, ray):
    for trace in stream:
        trace.stats.network = ""
    write_miniseed(stream, stem)


def with_faults_outside_the_window(stream, stem, ray):
    p = p_time(ray)
    stream[1].data[:400], stream[2].data[-400:] = 0, 2**23
    write_miniseed(stream.cutout(p - 60, p - 50).cutout(p + 120, p + 130), stem)


def ending_early(stream, stem, ray):
    write_miniseed(stream.slice(p_time(ray) - 30, p_time(ray) + 60), stem)


def rotated(stream, stem, ray):
    north, east, back = stream[1].data - 300, stream[2].data - 300, np.radians(ray.back_azimuth_deg)
    stream[1].data = np.int32(-north * np.cos(back) - east * np.sin(back))
    stream[2].data = np.int32(north * np.sin(back) - east * np.cos(back))
    stream[1].stats.channel, stream[2].stats.channel = "BHR", "BHT"
    write_miniseed(stream, stem)


@pytest.mark.parametrize(
    "write",
    [
        *(in_pieces, repeated, in_one_file, among_others, without_network, as_full_seed, as_sac_7),
        *(with_faults_outside_the_window, ending_early, rotated, cut_twice_and_detrended),
    ],
)
def test_the_layout_of_the_files_changes_nothing(tmp_path, clean, write):
    assert_as_clean(analyse(write_archive(tmp_path, write=write), tmp_path), clean)


def test_an_sds_archive_is_cut_across_midnight_without_reading_whole_days(
    tmp_path, clean, monkeypatch
):
    noise = np.random.default_rng(0).integers(-900, 900, 2 * 86400 * 20, "int32")

    def write(stream, stem, ray):
        if ray.event_id in "ad":
            return write_miniseed(stream, stem)
        for trace in stream:  # P arrives within a minute of New Year, and of the leap day's end.
            midnight = obspy.UTCDateTime((p_time(ray) + 600).date)
            assert -25 < midnight - p_time(ray) < 90
            before = int((trace.stats.starttime - midnight + 86400) * 20)
            trace.data = np.concatenate([noise[:before], trace.data, noise])[: noise.size]
            trace.stats.starttime -= before / 20
            for day in (midnight - 86400, midnight):
                name = f"{day.year}/NA/1E05/{trace.stats.channel}.D/{trace.id}.D.{day.year}"
                part = trace.slice(day, day + 86400 - 1e-6, nearest_sample=False)
                write_miniseed([part], stem.parent / f"{name}.{day.julday:03d}")

    result = analyse(write_archive(tmp_path, write=write), tmp_path)
    assert_as_clean(result, clean)
    pieces, read_runs = [], miniseed.read_runs
    monkeypatch.setattr(miniseed, "read_runs", lambda *a: pieces.append(a[1]) or read_runs(*a))
    segments = result.archive.segments(
        p_time(rays()[1]).timestamp - 25, p_time(rays()[1]).timestamp + 90
    )
    on_disk = sum(file.stat().st_size for file in tmp_path.glob("records/*/NA/*/*/*")) / 2
    assert sum(count for _, count in pieces) < on_disk / 5
    assert sum(segment.counts.size for segment in segments) < 3 * 20 * 200


def sac_writer(axes, change, order="little"):
    def write(stream, stem, ray):
        for trace, axis in zip(stream, axes, strict=True):
            header = {
                "reftime": obspy.UTCDateTime(ray.time), "o": 0.0, "stla": PLACE["latitude"],
                "stlo": PLACE["longitude"], "evla": ray.event_latitude, "evlo": ray.event_longitude,
                "evdp": ray.depth_km, "cmpaz": axis.azimuth, "cmpinc": axis.dip + 90,
            }  # fmt: skip
            write_sac(trace, f"{stem}.{axis.code}", order, **header | change(ray, axis))

    return write


SAC_HEADERS = {
    "complete": lambda ray, axis: {},
    "depth in metres": lambda ray, axis: {"evdp": ray.depth_km * 1000},
    "reference time is the origin": lambda ray, axis: {"o": None},
    "only a pick": lambda ray, axis: {
        "reftime": p_time(ray) - 100,
        "o": None,
        "t1": 100,
        "kt1": "P",
    },
    "longitudes to 360": lambda ray, axis: {"stlo": 180.5, "evlo": ray.event_longitude % 360},
    "no component names": lambda ray, axis: {"kcmpnm": None},
}


@pytest.mark.parametrize("name", SAC_HEADERS)
def test_sac_headers_alone_give_stations_events_and_azimuths(tmp_path, clean, name):
    write = sac_writer(TURNED, SAC_HEADERS[name], "big" if name == "complete" else "little")
    result = analyse({"waveforms": write_archive(tmp_path, TURNED, write)["waveforms"]}, tmp_path)
    assert_as_clean(result, clean)
    assert result.status["depth_km"].tolist() == [0.6, 33, 35, 20]
    assert (result.status["time"] - catalogue()["time"]).abs().max().total_seconds() < 0.01


def test_given_metadata_win_over_another_events_headers(tmp_path, clean):
    write = sac_writer(TURNED, lambda ray, axis: {"evla": 5, "evlo": 120, "o": -9e4, "cmpaz": 0})
    assert_as_clean(analyse(write_archive(tmp_path, TURNED, write), tmp_path), clean)


def test_a_table_of_channels_gives_azimuths_and_gains(tmp_path, clean):
    axes = [Z, Axis("BH1", 114, gain=3e9), Axis("BH2", 204)]
    data = write_archive(tmp_path, axes)
    obspy.read_inventory(data["stations"]).write(data["stations"], "STATIONTXT", level="channel")
    assert_as_clean(analyse(data, tmp_path), clean)


def test_a_table_without_networks_and_with_longitudes_to_360(tmp_path, clean):
    data = write_archive(tmp_path)
    (tmp_path / "stations.xml").write_text("station,lat,lon\n1E05,-17,180.5\n")
    events = catalogue().assign(longitude=lambda table: table["longitude"] % 360)
    events.to_csv(data["events"], index=False)
    result = analyse(data, tmp_path)
    assert_as_clean(result, clean)
    assert (result.hk["network"], result.hk["longitude"]) == ("NA", -179.5)


def test_a_repeated_or_incomplete_earthquake_is_used_once_with_a_note(tmp_path):
    data, events = write_archive(tmp_path), catalogue()
    events = events.assign(depth_km=[-1.2, 33, 35, np.nan], magnitude=[6, np.nan, 6, 6])
    again = events.iloc[[2]].assign(event_id="again", time=events["time"][2] + pd.Timedelta("2s"))
    pd.concat([again, events]).to_csv(data["events"], index=False)
    result = analyse(data, tmp_path)
    assert result.status["reason"].tolist() == ["", "", "", "duplicate_event", ""]
    notes = result.status["note"].str.partition(",")[0].tolist()
    assert notes == ["negative depth", "no magnitude", "", "", "no depth"]
    assert_planted_crust(result.hk)


def _with(stream, number, counts):
    stream[number].data = np.int32(counts)
    return stream


def _different_copy(stream, p):
    return stream + _with(stream.copy(), 0, stream[0].data * 2)[:1]


def _every_tenth_sample(stream, p):
    for trace in stream:
        trace.data, trace.stats.sampling_rate = trace.data[::10].copy(), 2
    return stream


FAULTS = [
    ("gap", lambda s, p: s.cutout(p + 5, p + 6)),
    ("gap", lambda s, p: _with(s, 1, np.where(abs(s[1].times() - 110) < 2, 0, s[1].data))),
    ("clipped", lambda s, p: _with(s, 0, np.clip(s[0].data, None, s[0].data.max() // 3))),
    ("dead_channel", lambda s, p: _with(s, 2, s[2].data * 0 + 17)),
    ("dead_channel", lambda s, p: _with(s, 2, np.arange(s[2].data.size) % 2)),
    ("missing_component", lambda s, p: s[:2]),
    ("short_record", lambda s, p: s.slice(p - 90, p + 30)),
    ("short_record", lambda s, p: s.slice(p - 5, p + 200)),
    ("no_data", lambda s, p: s.slice(p + 150, p + 200)),
    ("conflicting_copies", _different_copy),
    ("low_sample_rate", _every_tenth_sample),
]


@pytest.mark.parametrize(("reason", "spoil"), FAULTS)
def test_a_fault_in_the_window_costs_only_that_record(tmp_path, reason, spoil):
    def write(stream, stem, ray):
        write_miniseed(spoil(stream, p_time(ray)) if ray.event_id == "b" else stream, stem)

    result = analyse(write_archive(tmp_path, write=write), tmp_path)
    assert result.status["reason"].tolist() == ["", reason, "", ""]
    assert_planted_crust(result.hk)


@pytest.mark.parametrize(
    ("reasons", "listed"),
    [
        (["no_orientation"] * 4, [Z, Axis("BH1", None), Axis("BH2", None)]),
        (["no_orientation"] * 4, [Z, Axis("BH1", 0), Axis("BH2", 0)]),
        (["no_orientation"] * 4, [Z, Axis("BH1", 114), Axis("BH2", None)]),
        (["bad_orientation"] * 4, [replace(axis, dip=-90) for axis in TURNED]),
        (["no_gain"] * 4, [replace(Z, gain=0), *TURNED[1:]]),
        (["", "", "no_metadata", "no_metadata"], [replace(axis, end=CHANGE) for axis in TURNED]),
    ],
)
def test_metadata_that_cannot_rotate_a_record_are_named(tmp_path, reasons, listed):
    data = write_archive(tmp_path, TURNED)
    write_inventory(data["stations"], listed)
    result = analyse(data, tmp_path)
    assert result.status["reason"].tolist() == reasons
    if "no_orientation" in reasons:  # They are kept, for an estimate from P motion.
        assert result.records["oriented"].values.tolist() == [False] * 4


def test_stray_and_damaged_files_are_listed_and_skipped(tmp_path, clean, caplog):
    data, folder = write_archive(tmp_path), tmp_path / "records"
    whole = (folder / "event0").read_bytes()
    write_sac(obspy.read(folder / "event0")[0], folder / "cut.sac")
    strays = {
        "notes.txt": b"picked by eye\n" * 99, "empty": b"", "error.mseed": b"<html>503</html>",
        "cut.sac": (folder / "cut.sac").read_bytes()[:5000], "stub.mseed": whole[:100],
    }  # fmt: skip
    for name, content in (strays | {"event0": whole[:-200], ".DS_Store": b"\0"}).items():
        (folder / name).write_bytes(content)
    (folder / "loop").symlink_to(folder)
    with caplog.at_level(logging.INFO, "crustflow"):
        assert_as_clean(analyse(data, tmp_path), clean)
    assert "Skipped 5 files" in caplog.text
    assert all(name in caplog.text for name in strays)


def test_miniseed_without_a_catalogue_or_positions_says_what_to_set(tmp_path):
    data = write_archive(tmp_path)
    for key in ("events", "stations"):
        with pytest.raises(InputError, match=f"Set data.{key}"):
            analyse(data | {key: None}, tmp_path)
