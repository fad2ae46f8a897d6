import numpy as np
import pandas as pd
import pytest
import xarray as xr

from crustflow.earth.layers import LayeredModel
from crustflow.formats.dispersion import read_dispersion
from crustflow.formats.models import read_model, write_model96
from crustflow.runtime.errors import InputError

STATIONS = pd.DataFrame(
    {"network": "NA", "station": ["EAST", "WEST", "FAR"], "latitude": [-17.5, -16.25, 0]}
    | {"longitude": [179.5, -179.25, 0]}
)


def read(tmp_path, **files):
    for name, text in files.items():
        (tmp_path / f"{name}.txt").write_text(text)
    return read_dispersion(str(tmp_path), STATIONS)


def test_surf96_files_go_to_the_station_in_their_name_without_love_waves_or_overtones(tmp_path):
    east = "SURF96 R U X 0 10 3.1 0.02\n\nSURF96 L U X 0 10 3.4 0.02\nSURF96 R C X 1 10 4.4 0.1\n"
    table = read(tmp_path, east_rayleigh=east, WEST="SURF96 R C T 0 20 3.6 0 9.9\n", other=east)
    assert table.values.tolist() == [
        ["NA", "EAST", "group", 10, 3.1, 0.02],
        ["NA", "WEST", "phase", 20, 3.6, 0],
    ]


def test_one_nameless_curve_serves_every_station(tmp_path):
    table = read(tmp_path, curve="kind,period_s,velocity_km_s\nU,10,3.1\n")
    assert table["station"].tolist() == ["EAST", "WEST", "FAR"]


@pytest.mark.parametrize("longitude", [[179, 180, 181], [179, -180, -179], [-181, -180, -179]])
def test_maps_are_sampled_across_180_degrees(tmp_path, longitude):
    latitude, east = np.array([-16, -17, -18]), np.arange(3)
    velocity = 3 + 0.1 * east + 0.01 * latitude[:, None] + np.array([0, 0.5])[:, None, None]
    axes = {"period": [5, 10], "lat": latitude, "lon": longitude}
    xr.Dataset({"group_velocity_km_s": (list(axes), velocity)}, axes).to_netcdf(tmp_path / "m.nc")
    table = read(tmp_path)
    assert table["station"].tolist() == ["EAST", "EAST", "WEST", "WEST"]
    assert table["velocity_km_s"].tolist() == pytest.approx([2.875, 3.375, 3.0125, 3.5125])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SURF96 R U X 0 10 3.1 0.1\nSURF96 R U X 0 10\n", "line 2"),
        ("SURF96 R U X 0 10 3100 20\n", "velocity_km_s is 3100"),
        ("SURF96 L U X 0 10 3.1 0.1\n", "no fundamental Rayleigh"),
        ("kind,period_s,velocity_km_s\nlove,10,3\n", "group or phase"),
    ],
)
def test_bad_dispersion_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, curve=text)


def test_a_model_survives_model96(tmp_path):
    model = LayeredModel.of([2.5, 30, 0], [4, 6.5, 8.1], [2.2, 3.7, 4.5])
    write_model96(model, tmp_path / "m.mod", "title", spherical=True)
    assert np.array(read_model(tmp_path / "m.mod")) == pytest.approx(np.array(model), abs=1e-4)
