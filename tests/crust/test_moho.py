"""The graded Moho on synthetic stations."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import gaussian_filter1d

import crustflow
from crustflow.crust.moho.surface import as_geojson, map_moho
from crustflow.earth.layers import LayeredModel
from crustflow.forward.many_models import spectral_ratios
from crustflow.forward.propagator import surface_response
from crustflow.forward.pulses import gaussian
from simulated import as_dataset, exact_station, noisy_station, one_layer

COVERED = {
    "sediment": (LayeredModel.of([1.5, 33, 0], [2.6, 6.4, 8.1], [1.1, 3.65, 4.5]), 1.5, 34.5),
    "ice": (
        LayeredModel.of([2.5, 35, 0], [3.87, 6.4, 8.1], [1.95, 3.65, 4.5], [0.92, 2.8, 3.3]),
        2.5,
        37.5,
    ),
}


def test_many_models_respond_as_each_does_alone():
    models = [one_layer(28, 1.7), one_layer(61, 1.9)]
    layers = np.array([[m.thickness_km, m.vp_km_s, m.vs_km_s, m.density_g_cm3] for m in models])
    omega = 2 * np.pi * 0.01 * np.arange(150) - 0.03j
    ratios = spectral_ratios(layers, np.array([0.05, 0.07]), omega)
    radial, vertical = surface_response(models[1], 0.05, 0.01, 150, 0.03)
    np.testing.assert_allclose(ratios[1, 0], radial / vertical, rtol=1e-9)


@pytest.mark.parametrize("depth", [22.0, 41.0])
def test_a_plain_crust_is_grade_a_with_a_range_that_allows_for_vp(depth):
    found = crustflow.moho(noisy_station(one_layer(depth, 1.8, vp=6.3), "PLAIN", 30))
    assert (found.grade, found.flags, found.cover_km) == ("A", (), 0)
    assert found.moho_min_km < depth < found.moho_max_km
    assert 0.07 * depth < found.moho_max_km - found.moho_min_km < 8
    assert found.vpvs_min < 1.8 < found.vpvs_max


def test_thick_crust_needs_no_setting():
    found = crustflow.moho(noisy_station(one_layer(70, vp=6.3), "THICK", 30))
    assert found.moho_min_km < 70 < found.moho_max_km < found.moho_min_km + 12


@pytest.mark.parametrize("cover", COVERED)
def test_a_slow_cover_is_measured_and_seen_through(cover):
    model, cover_km, depth = COVERED[cover]
    found = crustflow.moho(exact_station(model, 12))
    assert found.cover == cover and found.cover_km == pytest.approx(cover_km, rel=0.25)
    assert found.moho_km == pytest.approx(depth, abs=1.5)


def test_a_stronger_boundary_inside_the_crust_is_not_the_moho():
    model = LayeredModel.of([17, 22, 0], [5.9, 7.1, 7.9], [3.35, 4.0, 4.4])
    found = crustflow.moho(noisy_station(model, "ARC", 40))
    assert found.moho_km == pytest.approx(39, abs=3)
    assert found.boundary_km == pytest.approx(17, abs=2)


def test_no_moho_is_not_resolved_and_says_what_would_help():
    vp = np.linspace(6, 8, 41)
    found = crustflow.moho(
        noisy_station(LayeredModel.of([2] * 40 + [0], vp, vp / 1.77), "SMOOTH", 30)
    )
    assert found.grade == "C" and "weak_moho" in found.flags and "add events" in found.advice


@pytest.mark.parametrize(
    ("change", "flag", "grade"),
    [
        (lambda x: x.isel(trace=[]), "no_records", "C"),
        (lambda x: x.assign_coords(slowness_s_km=x["slowness_s_km"] + 0.08), "no_records", "C"),
        (lambda x: x.isel(trace=[0, 7]), "few_records", "B"),
        (lambda x: x.assign(radial=-x["radial"]), "poor_fit", "C"),
        (lambda x: x.assign_attrs(elevation_m=-3000.0), "under_water", "C"),
        (lambda x: x.assign_attrs(elevation_m=3500.0), "thin_under_high_ground", "C"),
    ],
)
def test_what_lowers_a_grade(change, flag, grade):
    found = crustflow.moho(change(exact_station(one_layer(26))))
    assert flag in found.flags and found.grade == grade and found.advice
    assert found.plot().axes


def test_a_depth_outside_the_search_is_not_grade_a():
    assert crustflow.moho(exact_station(one_layer(44)), depth_km=(20, 40)).grade != "A"


def test_q_traces_are_fitted_without_direct_p():
    time, slowness, traces = np.arange(-200, 1001) * 0.05, np.linspace(0.045, 0.078, 8), []
    for p in slowness:
        radial, vertical = surface_response(one_layer(vp=6.4), p, 1 / 409.6, 4097)
        sin, cos = 5.8 * p, np.sqrt(1 - (5.8 * p) ** 2)
        ratio = (radial * cos - vertical * sin) / (radial * sin + vertical * cos)
        trace = np.fft.irfft(ratio * gaussian(np.arange(4097) / 409.6, 2.5)) / 0.05
        traces.append(trace[np.arange(-200, 1001)])
    found = crustflow.moho(as_dataset(time, traces, slowness).assign_attrs(component="Q"))
    assert found.moho_km == pytest.approx(35, abs=1) and found.cover == ""
    assert (found.grade, found.flags) == ("B", ("q_component",))


def noisy_line(events, seed=1, noise=0.08):
    """Twenty nodes 3 km apart, over a step from 32 to 42 km."""
    random, nodes = np.random.default_rng(seed), []
    depths = np.repeat([32.0, 42.0], 10)
    for k, depth in enumerate(depths):
        node = noisy_station(one_layer(depth, vp=6.3), f"N{k:02d}", events, seed=seed)
        # Scattering under a node is the same for all its records, and does not stack out.
        waves = random.normal(size=node["radial"].shape) + random.normal(size=node["time"].size) / 2
        waves = gaussian_filter1d(waves, 3, axis=1) / 0.34  # To a deviation of 1.
        node = node.assign(radial=node["radial"] + noise * waves)
        nodes.append(node.assign_attrs(station=f"N{k:02d}", longitude=k * 3 / 111.2))
    return nodes, depths


@pytest.fixture(scope="module", params=[5, 20])
def line(request):
    nodes, depths = noisy_line(request.param)
    return pd.DataFrame([found.row() for found in crustflow.moho(nodes)]).assign(planted=depths)


def test_neighbours_keep_a_step_sharp(line):
    line = line[line["n_rf"] > 0]
    miss = (line["moho_km"] - line["planted"]).abs()
    assert line["evidence"].str.contains("neighbours").all()
    assert (miss <= 3).mean() >= 0.9 and not (miss[line["grade"] == "A"] > 3).any()
    assert not line["moho_km"].between(35, 39).any()


def test_the_map_follows_its_stations_and_leaves_out_grade_c(line):
    table = line.copy()
    table.loc[3, ["moho_km", "grade"]] = 75.0, "C"
    grid = map_moho(table).interp(latitude=0.0, longitude=table["longitude"][[3, 16]].to_numpy())
    np.testing.assert_allclose(grid["moho_km"], [32, 42], atol=3)
    assert (grid["moho_error_km"] > 1).all()
    assert "moho_km" not in map_moho(table[:3])
    point = json.loads(as_geojson(table))["features"][16]
    assert point["geometry"]["coordinates"] == pytest.approx([16 * 3 / 111.2, 0])
    assert point["properties"]["moho_km"] == table["moho_km"][16]
