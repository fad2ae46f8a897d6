"""Columns, responses and models that mean something else than they seem to."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from obspy.core import inventory as xml

from archives import write_archive
from crustflow.cli.check import describe_region
from crustflow.earth.layers import LayeredModel
from crustflow.formats.channels import Channel
from crustflow.formats.dispersion import read_dispersion
from crustflow.formats.events import read_events
from crustflow.formats.responses import response_fields
from crustflow.formats.stations import read_stations
from crustflow.formats.waveforms import Segment
from crustflow.forward.propagator import surface_response
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.relocation.files.picks import read_layers
from crustflow.runtime.errors import InputError, RejectedRecord
from crustflow.seafloor.records import Component
from workflows import write_region

STATION = pd.DataFrame([{"network": "XX", "station": "A", "latitude": 0, "longitude": 0}])


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return save


def test_love_waves_and_overtones_are_left_out(saved, caplog):
    rows = "R,0,c,10,3.2,0.2\nLove,0,c,10,3.6,0.1\nrayleigh,1,c,10,4.4,0.1\n"
    curve = read_dispersion(saved(f"wave,mode,kind,period,velocity,std\n{rows}"), STATION)
    assert curve[["velocity_km_s", "sigma_km_s"]].to_numpy().tolist() == [[3.2, 0.2]]
    assert "2 Love or higher-mode" in caplog.text


def test_usual_other_names_are_understood(saved):
    events = read_events(saved("time,lat,lon,Focal depth (m)\n2001-02-03T04:05:06,1,2,273900\n"))
    assert events["depth_km"].item() == 273.9
    assert read_layers(saved("depth,vp\n0,5.5\n20,6.5\n")).to_numpy().tolist() == [
        [0, 5.5],
        [20, 6.5],
    ]


def test_unused_columns_are_named_once(saved, caplog):
    path = saved("station,lat,lon,elev,gauge,burial,Owner\nA,1,2,30,DPG,2,me\n")
    read_stations(path), read_stations(path)
    assert caplog.messages == [f"{path}: these columns are not used: burial, Owner."]


@pytest.mark.parametrize(("heading", "questioned"), [("elev", True), ("elev (km)", False)])
def test_elevations_that_look_like_km_are_questioned(saved, caplog, heading, questioned):
    read_stations(saved(f"station,lat,lon,{heading}\nA,1,2,1.244\nB,1,3,0.99\n"))
    assert ("look like km" in caplog.text) == questioned


def test_a_longitude_given_as_latitude_is_called_swapped(saved):
    with pytest.raises(InputError, match="may be swapped"):
        read_stations(saved("station,lat,lon\nA,138,36\n"))


def write_workbook(path, rows):
    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return f"<c><v>{value}</v></c>"

    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    cells = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
    parts = {
        "_rels/.rels": f'<Relationships><Relationship Id="w" Type="{kind}/officeDocument" '
        'Target="xl/workbook.xml"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns:r="{kind}"><sheets>'
        '<sheet name="A" sheetId="1" r:id="s"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="s" Type="{kind}/worksheet"'
        ' Target="worksheets/sheet1.xml"/></Relationships>',
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{cells}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(path, "w") as book:
        for name, text in parts.items():
            book.writestr(name, text)


def test_a_workbook_is_a_table(tmp_path):
    rows = [
        ["Our stations"],
        ["net", "sta", "lat", "lon", "elev"],
        ["NA", 101, -27.966, 22.5, 1250],
    ]
    write_workbook(tmp_path / "book", rows)
    stations = read_stations(tmp_path / "book").stations
    assert stations.to_numpy().tolist() == [["NA", "101", -27.966, 22.5, 1250]]


def polynomial(*terms):
    return xml.Response(
        instrument_polynomial=xml.InstrumentPolynomial("PA", "COUNTS", 0, 1, 0, 1, 0, terms)
    )


def test_a_gain_comes_from_a_polynomial_or_from_the_stages():
    assert response_fields(polynomial(7, 0.25, 0))["gain"] == 4
    assert response_fields(polynomial(0, 0.25, 1e-3))["gain"] == 0
    stages = [xml.ResponseStage(k, gain, 1, "PA", "V") for k, gain in enumerate([-2, 50], 1)]
    assert response_fields(xml.Response(response_stages=stages))["gain"] == -100


@pytest.mark.parametrize(
    "channel", [Channel(), Channel(gain=0.0), Channel(gain=4.0, input_units="V")]
)
def test_counts_are_never_taken_as_pascals(channel):
    counts, hz = Segment("", "LDH", 0, 1, np.arange(9.0)), np.array([0.01])
    with pytest.raises(RejectedRecord, match="no_gain"):
        Component([counts]).response("P", channel, hz)
    pascals = counts._replace(counts=counts.counts / 7)
    assert Component([pascals]).response("P", Channel(), hz) == 1


def with_lid(thickness_km):
    return LayeredModel.of([25, thickness_km, 0], [6.3, 8.7, 7.9], [3.6, 4.9, 4.4], [2.8, 3.4, 3.3])


def test_p_that_tunnels_through_a_lid_gives_the_undamped_ratio():
    time, hz = np.arange(-100, 400) / 10, np.fft.rfftfreq(2**17, 0.1)[: 2**15]
    ratio = np.divide(*surface_response(with_lid(15), 0.12, hz[1], hz.size))
    spectrum = ratio * np.exp(-((np.pi * hz / 1.5) ** 2) - 20j * np.pi * hz)
    expected = np.fft.irfft(spectrum, 2**17)[: time.size] * 10
    np.testing.assert_allclose(synthetic_rf(with_lid(15), 0.12, time, 1.5), expected, atol=3e-3)
    with pytest.raises(InputError, match="evanescent"):
        synthetic_rf(with_lid(200), 0.12, time, 2.5)


def check(folder, monkeypatch, **region):
    monkeypatch.chdir(folder)
    write_region(folder, "own", region)
    return list(describe_region("own"))


def test_check_reads_the_compliance(tmp_path, saved, monkeypatch):
    data = {"stations": saved("station,lat,lon,elev\nA,1,2,-900\n", "stations.csv")}
    data["compliance"] = saved("station,frequency_hz,compliance_per_pa,sigma_per_pa\na,0.01,6,1\n")
    with pytest.raises(InputError, match="compliance_per_pa is '6'"):
        check(tmp_path, monkeypatch, data=data)


def test_check_names_a_misspelt_station_and_event(tmp_path, saved, monkeypatch, caplog):
    qc = {"decisions": saved("station,event_id,status\n1E05,z,used\n1E50,a,used\n")}
    hk = {"stations": {"1E06": {"vp_km_s": 6}}}
    check(tmp_path, monkeypatch, data=write_archive(tmp_path), qc=qc, hk=hk)
    for said in ("qc.decisions names 1E50", "names event z", "hk.stations names 1E06"):
        assert said in caplog.text


def test_check_takes_a_seafloor_region_without_events(tmp_path, saved, monkeypatch):
    data = {"waveforms": write_archive(tmp_path)["waveforms"]}
    data["stations"] = saved("net,sta,lat,lon,elev,channel,azimuth\nNA,1E05,1,2,-900,BDH,0\n")
    assert check(tmp_path, monkeypatch, data=data)[-1] == "Next: crustflow run own_seafloor"
