"""Each standard format gives what its plain form gives. The records are synthetic."""

import gzip
import io
import pickle
import shutil
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import obspy
import pymseed
import pytest
import rf
from obspy.io.sac import SACTrace

from archives import Axis, analyse, catalogue, record, sensor, write_archive, write_miniseed
from crustflow.config.data import DataSettings
from crustflow.config.receiver_functions import DeconvolutionSettings
from crustflow.formats import miniseed, packed
from crustflow.formats.decisions import read_decisions
from crustflow.formats.events import read_events
from crustflow.formats.stations import read_stations
from crustflow.formats.waveforms import index_file, read_traces
from crustflow.runtime.errors import InputError, RejectedRecord
from crustflow.sources.local import read_local_data
from crustflow.teleseisms.ready_made import Limits, import_station

Z, N, E = sensor()
UNEQUAL = [Z, Axis("BH1", 114, gain=3e9, corner_s=10), Axis("BH2", 204)]
EXAMPLES = Path(obspy.__file__).parent / "io"


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    return analyse(write_archive(folder), folder)


def assert_as_clean(data, folder, clean):
    result = analyse(data, folder)
    assert result.status["reason"].tolist() == [""] * 4
    error = np.abs(result.traces["radial"].values - clean.traces["radial"].values).max()
    assert error <= 0.02 * clean.traces["radial"].values.max()


def as_miniseed_3(stream, stem, ray=None):
    stem.parent.mkdir(exist_ok=True)
    traces = pymseed.MS3TraceList()
    for trace in stream:
        name, start = pymseed.nslc2sourceid(*trace.id.split(".")), str(trace.stats.starttime)
        traces.add_data(name, trace.data, "i", trace.stats.sampling_rate, starttime_str=start)
    traces.to_file(str(stem), format_version=3, max_record_length=700)


def with_a_stray_byte_in_the_location(stream, stem, ray):
    write_miniseed(stream, stem)
    content = np.fromfile(stem, "u1").reshape(-1, 512)
    content[:, 13:15] = 0xF0, 0x20
    content.tofile(stem)


def with_noise_records(stream, stem, ray):
    write_miniseed(stream, stem)
    content = stem.read_bytes()
    stem.write_bytes(content[:1024] + b"000003".ljust(512) + content[1024:])


def compressed(stream, stem, ray):
    write_miniseed(stream, stem)
    stem.write_bytes(gzip.compress(stem.read_bytes()))


def written_as(form):
    def write(stream, stem, ray):
        stem.parent.mkdir(exist_ok=True)
        stream.write(str(stem), form)

    return write


def as_gse2_with_unequal_calibrations(stream, stem, ray):
    stream[1].data, stream[1].stats.calib = stream[1].data * 4, 0.25
    written_as("GSE2")(stream, stem, ray)


@pytest.mark.parametrize(
    "write",
    [
        *(as_miniseed_3, with_a_stray_byte_in_the_location, with_noise_records, compressed),
        *(as_gse2_with_unequal_calibrations, written_as("Q"), written_as("SLIST")),
    ],
)
def test_the_format_of_the_records_changes_nothing(tmp_path, clean, write):
    data = write_archive(tmp_path, write=write)
    Path(data["stations"]).write_text("network,station,lat,lon\nNA,1E05,-17,-179.5\n")
    assert_as_clean(data, tmp_path, clean)


def test_miniseed_3_is_read_in_pieces_that_lose_no_sample(tmp_path, monkeypatch):
    monkeypatch.setattr(miniseed, "PIECE_BYTES", 5000)
    as_miniseed_3(record(0), tmp_path / "file")
    assert len(miniseed.pieces(tmp_path / "file")) > 2
    for ours, written in zip(read_traces(tmp_path / "file").merge(), record(0).sort(), strict=True):
        assert (ours.id, ours.stats.starttime) == (written.id, written.stats.starttime)
        np.testing.assert_array_equal(ours.data, written.data)


@pytest.mark.parametrize("form", ["zip", "gztar"])
def test_every_input_may_be_in_an_archive(tmp_path, clean, form):
    data = write_archive(tmp_path)
    packs = {
        key: shutil.make_archive(str(tmp_path / f"packed_{key}"), form, tmp_path, Path(path).name)
        for key, path in data.items()
    }
    shutil.rmtree(data["waveforms"])
    assert_as_clean(packs, tmp_path, clean)


def test_no_name_in_an_archive_leads_out_of_the_scratch_folder(tmp_path):
    with tarfile.open(tmp_path / "odd.tar", "w") as archive:
        for name in ("../up", f"{tmp_path}/absolute", "link/through", ".."):
            entry = tarfile.TarInfo(name)
            entry.size = 1
            archive.addfile(entry, io.BytesIO(b"x"))
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
        archive.addfile(link)
    files = packed.plain_files(tmp_path / "odd.tar")
    assert sorted(file.name for file in files) == ["absolute", "through", "up"]
    assert all(file.resolve().parents[1].name.startswith("crustflow-") for file in files)
    assert [file.name for file in tmp_path.iterdir()] == ["odd.tar"]


@pytest.mark.parametrize(("limit", "value"), [("LIMIT_MB", 1), ("LIMIT_FILES", 2)])
def test_an_archive_over_a_limit_is_refused(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(packed, limit, value)
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "abc":
            archive.writestr(name, bytes(400_000))
    with pytest.raises(InputError, match=f"big.zip: holds over the limit of {value} "):
        packed.plain_files(tmp_path / "big.zip")


def test_a_pickled_stream_is_never_opened(tmp_path):
    (tmp_path / "stream").write_bytes(pickle.dumps(record(0), 2))
    with pytest.raises(RejectedRecord, match="no traces in a known format"):
        index_file(tmp_path / "stream")


@pytest.mark.parametrize("from_vertical", [False, True])
def test_pole_zero_files_give_places_directions_and_responses(tmp_path, clean, from_vertical):
    data = write_archive(tmp_path, UNEQUAL)
    path = Path(data["stations"])
    obspy.read_inventory(path).write(str(path), "SACPZ")
    if from_vertical:
        text = path.read_text().replace("DIP (SEED)  : 0.0", "DIP : 90")
        path.write_text(text.replace("DIP (SEED)  : -90.0", "DIP : 0"))
    assert_as_clean(data, tmp_path, clean)


def test_bare_pole_zero_files_need_a_table_beside_them(tmp_path):
    (tmp_path / "SAC_PZs_IU_ONE_BHZ_00").write_text("ZEROS 2\nPOLES 1\n-1e-9 0\nCONSTANT -5\n")
    with pytest.raises(InputError, match=r"gives no position for IU\.ONE"):
        read_stations(tmp_path)
    (tmp_path / "places").write_text("network,station,lat,lon\nIU,ONE,3,4\n")
    stations, channels = read_stations(tmp_path)
    assert stations[["latitude", "longitude"]].to_numpy().tolist() == [[3, 4]]
    assert channels["location"].item() == "00"
    assert channels["gain"].item() == pytest.approx(-5 * 2 * np.pi)


def example(name):
    path = EXAMPLES / name.replace("/", "/tests/data/")
    if not path.exists():
        pytest.skip("this ObsPy ships no example files")
    return path


@pytest.mark.parametrize("name", ["xseed/dataless.seed.BW_FURT", "seiscomp/EB_response_sc3ml"])
def test_inventories_give_what_obspy_reads(name):
    station = obspy.read_inventory(example(name))[0][0]
    stations, channels = read_stations(example(name))
    assert stations["latitude"].tolist() == [station.latitude]
    assert channels["gain"][0] == station[0].response.instrument_sensitivity.value


def test_a_resp_file_puts_no_station_at_zero_degrees():
    with pytest.raises(InputError, match="gives no position"):
        read_stations(example("xseed/RESP.BW.FURT..EHZ"))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ndk/C200604092050A.ndk", ["C200604092050A", -20.46, 39]),
        ("iaspei/19670130012028.isf", ["840268", 41.09, 11]),
        ("nordic/01-0411-15L.S201309", ["20130901T041115", -43.34, 8.5]),
        ("nlloc/nlloc.hyp", ["20060715T172120", 51.657659, 1.43359]),
    ],
)
def test_catalogues_give_their_origins(name, expected):
    events = read_events(example(name))
    assert events[["event_id", "latitude", "depth_km"]].to_numpy().tolist() == [expected]


def imported(pattern, gaussian_a=2.5):
    found = read_local_data(DataSettings(receiver_functions=str(pattern)))
    station, settings = (
        found.metadata.stations.iloc[0],
        DeconvolutionSettings(gaussian_a=gaussian_a),
    )
    tables = station, found.receiver_functions, found.events
    return import_station(*tables, settings, 20, Limits(), read_decisions(None))[0]


LAG_S = np.arange(-200, 1001) / 20
PULSES = 0.4 * np.exp(-((2.5 * LAG_S) ** 2)) + 0.1 * np.exp(-((2.5 * (LAG_S - 4)) ** 2))


@pytest.mark.parametrize(("form", "name"), [("H5", "all.h5"), ("Q", "all")])
def test_rfs_own_files_are_read(tmp_path, form, name):
    stream = rf.RFStream()
    for k, event in enumerate(catalogue().itertuples()):
        origin = obspy.UTCDateTime(event.time)
        for channel, scale in {"BHR": 1 + k, "BHT": -0.5}.items():
            header = {
                "network": "NA", "station": "ONE", "channel": channel, "sampling_rate": 20,
                "starttime": origin + 490, "onset": origin + 500, "event_time": origin,
                "event_latitude": event.latitude, "event_longitude": event.longitude,
                "station_latitude": -17.0, "station_longitude": -179.5, "station_elevation": 80.0,
                "slowness": 6 + k / 2, "back_azimuth": 20.0 * k, "type": "rf", "phase": "P",
            }  # fmt: skip
            stream.append(rf.rfstream.RFTrace(scale * PULSES, header))
    stream.write(str(tmp_path / name), form)
    traces, height = imported(tmp_path), 2.5 / np.sqrt(np.pi)
    assert [traces.attrs[key] for key in ("network", "station", "elevation_m")] == ["NA", "ONE", 80]
    np.testing.assert_allclose(traces["slowness_s_km"] * 111.19, [6, 6.5, 7, 7.5], rtol=1e-3)
    np.testing.assert_allclose(traces["radial"], np.outer([1, 2, 3, 4], PULSES) * height, atol=1e-3)
    np.testing.assert_allclose(traces["transverse"][0], -0.5 * PULSES * height, atol=1e-3)


def test_funclabs_headers_are_known(tmp_path):
    header = {"user0": 2.5, "user1": 0.06 * 6371, "user9": 88, "stel": 3.165, "cmpinc": 0}
    trace = SACTrace(data=np.float32(PULSES), delta=0.05, b=-10, kstnm="ONE", **header)
    trace.write(str(tmp_path / "ONE_2.5.i.eqr"))
    traces = imported(tmp_path, 1.0)
    facts = [traces[name].item() for name in ("gaussian_a", "slowness_s_km", "fit_percent")]
    assert facts == pytest.approx([2.5, 0.06, 88]) and traces.attrs["elevation_m"] == 3165
    np.testing.assert_allclose(traces["radial"][0], PULSES, atol=1e-5)


def test_ecuador_needs_no_map_of_headers(data):
    traces = imported(data / "ecuador/rf/*/EC_CUIC*")
    assert (traces.sizes["trace"], traces.attrs["gaussian_a"]) == (
        66,
        5,
    )  # Three more are rejected.
    assert traces.attrs["elevation_m"] == 3165
