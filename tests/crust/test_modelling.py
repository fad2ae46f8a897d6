"""What follows an H-kappa search. The noisy stations are simulated."""

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from crustflow.config.hk import StationHkSettings
from crustflow.config.modelling import (
    PredictionSettings,
    SensitivitySettings,
    StationMidCrustSettings,
    StationSlowLayerSettings,
)
from crustflow.crust.hk.mid_crust import search_mid_crust
from crustflow.crust.hk.search import search_hk
from crustflow.crust.hk.sensitivity import vary_search
from crustflow.crust.slow_layer.search import fit_slow_layer, pulse_ratios
from crustflow.earth.layers import LayeredModel
from crustflow.teleseisms.conversions import piercing_points, predict_stack
from simulated import exact_station, noisy_station, one_layer

SLOW = LayeredModel.of([8, 3, 24, 0], [6.5, 5.9, 6.5, 8.1], [3.71, 2.88, 3.71, 4.5])


def crust_of(traces):
    return search_hk(traces, StationHkSettings()).attrs


def mid_crust(model):
    traces = noisy_station(model, "MID", 80, "iterative")
    crust = crust_of(traces)
    fits = fit_slow_layer(traces, crust, StationSlowLayerSettings(), PredictionSettings()).fits
    return search_mid_crust(traces, crust, fits, StationMidCrustSettings(vp_km_s=6.2))


def test_depth_follows_the_assumed_velocity():
    table = vary_search(
        exact_station(one_layer()), StationHkSettings(), SensitivitySettings()
    ).set_index("variant")
    # PpPs - Ps = 2 H q fixes the depth, with q the vertical slowness of P.
    ratio = np.sqrt((6.5**-2 - 0.06**2) / (7.0**-2 - 0.06**2))
    assert table.loc["Vp 7 km/s", "moho_km"] == pytest.approx(35 * ratio, abs=0.4)
    assert table.loc["equal weights", "moho_change_km"] == pytest.approx(0, abs=0.15)


@pytest.mark.parametrize(("lower_vs", "flags"), [(3.85, ""), (4.1, "hk_above_moho")])
def test_both_boundaries_are_found_whichever_is_the_stronger(lower_vs, flags):
    lower_vp = lower_vs * 1.77
    row = mid_crust(LayeredModel.of([19, 19, 0], [6.2, lower_vp, 8.1], [3.5, lower_vs, 4.55]))
    assert row["accepted"] and row["flags"] == flags
    assert row["mid_crust_km"] == pytest.approx(19, abs=1)
    assert row["moho_km"] == pytest.approx(6.5 * (19 / 6.2 + 19 / lower_vp), abs=1.5)


@pytest.mark.parametrize("model", [one_layer(), SLOW], ids=["plain", "slow layer"])
def test_no_mid_crustal_boundary_is_reported_where_there_is_none(model):
    assert not mid_crust(model)["accepted"]


def test_piercing_points_lie_towards_the_source_even_across_180_degrees():
    traces = exact_station(one_layer()).assign_attrs(latitude=52.0, longitude=179.95)
    points = piercing_points(traces, 35, 3.7)
    for point, p in zip(points.itertuples(), traces["slowness_s_km"].values, strict=True):
        metres, azimuth, _ = gps2dist_azimuth(52, 179.95, point.latitude, point.longitude)
        assert metres / 1000 == pytest.approx(35 * np.tan(np.arcsin(3.7 * p)), abs=0.01)
        assert np.cos(np.radians(azimuth - point.back_azimuth_deg)) > 0.99999
    assert points["longitude"].min() < -179


def test_the_true_crust_predicts_its_stack_and_the_papers_slab_window():
    traces, crust = (
        exact_station(one_layer(), count=3),
        {"moho_km": 35, "vp_km_s": 6.5, "vpvs": 1.75},
    )
    result = predict_stack(
        traces, crust, PredictionSettings(mantle_vp_km_s=8.1, slab_depth_km=(65, 95))
    )
    np.testing.assert_allclose(result["predicted"], result["stack"], atol=1e-3)
    assert result["slab_window"].values == pytest.approx([7, 11], abs=0.5)


def test_the_pulse_test_needs_a_peak_inside_its_window():
    time = np.arange(-100, 200) * 0.05
    direct, inside, outside = (np.exp(-((2 * (time - lag)) ** 2)) for lag in (0, 2, 3.3))
    ratios = pulse_ratios(np.array([direct + 0.3 * inside, direct + 0.6 * outside]), time, (1, 3))
    assert ratios == pytest.approx([0.3, 0], abs=1e-3)


@pytest.mark.parametrize(("model", "winner"), [(SLOW, "D"), (one_layer(), "A")], ids=["D", "A"])
def test_the_slow_layer_class_wins_only_over_a_slow_layer(model, winner):
    traces = noisy_station(model, "SLOW", 80, "iterative")
    fits = fit_slow_layer(
        traces, crust_of(traces), StationSlowLayerSettings(), PredictionSettings()
    ).fits
    best = fits[fits["best"]].iloc[0]
    assert best["model_class"] == winner
    assert winner == "A" or best["top_km"] == pytest.approx(8, abs=1.5)
