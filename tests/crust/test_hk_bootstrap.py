import numpy as np
import pytest

from crustflow.config.hk import StationHkSettings
from crustflow.config.modelling import SensitivitySettings
from crustflow.crust.hk.bootstrap import draw_weights
from crustflow.crust.hk.search import hk_table, search_hk
from crustflow.crust.hk.sensitivity import vary_search
from simulated import exact_station, one_layer

GRID = {"depth_km": (25, 45), "vpvs": (1.6, 1.95), "errors": "bootstrap"}


def depth_per_vp(depth_km=35.0, vp=6.5, slowness=0.06):
    """dH/dVp with the P delay H sqrt(Vp^-2 - p^2), half of PpPs minus Ps, held fixed."""
    return depth_km / vp / (1 - (vp * slowness) ** 2)


def test_without_noise_the_errors_are_those_that_vp_carries_into_depth():
    row = search_hk(exact_station(one_layer()), StationHkSettings(**GRID)).attrs
    assert row["moho_bootstrap_km"] == pytest.approx(depth_per_vp() * 0.3 / 1.96, rel=0.15)
    assert row["moho_vp_effect_km"] == pytest.approx(depth_per_vp() * 0.2, rel=0.15)
    assert row["moho_error_km"] == row["moho_vp_effect_km"]
    assert row["moho_max_km"] - row["moho_km"] == pytest.approx(row["moho_error_km"])


def noisy(seed, count=12):
    station = exact_station(one_layer(), count)
    white = np.random.default_rng(seed).standard_normal(station["radial"].shape)
    station["radial"] += np.array([np.convolve(x, np.hanning(15), "same") for x in 0.015 * white])
    return station


def test_with_vp_held_the_error_matches_the_scatter_of_repeated_experiments():
    held = {"draws": 100, "vp_spread_km_s": 0, "vp_shift_km_s": 0}
    settings = StationHkSettings(**GRID, bootstrap=held, depth_step_km=0.05, vpvs_step=0.002)
    table = hk_table([search_hk(noisy(seed), settings).attrs for seed in range(25)])
    assert table["moho_error_km"].median() == pytest.approx(table["moho_km"].std(), rel=0.4)
    assert (table["moho_vp_effect_km"] == 0).all()


def test_weights_vary_by_their_spread_and_sum_to_one():
    drawn = draw_weights((0.6, 0.3, 0.1), 0.05, 4000, np.random.default_rng(0))
    assert np.allclose(drawn.sum(1), 1) and drawn.min() >= 0
    assert np.mean(np.abs(drawn[:, :2] - [0.6, 0.3]) < 0.05) == pytest.approx(0.95, abs=0.01)
    assert not draw_weights((1, 0, 1), 0.05, 50, np.random.default_rng(0))[:, 1].any()


def test_the_seed_alone_sets_the_draws():
    settings, station = StationHkSettings(**GRID, bootstrap={"draws": 20}), noisy(0)
    first, again, other = (search_hk(station, settings, k)["drawn_depth"] for k in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_one_trace_gets_no_range():
    row = hk_table([search_hk(noisy(0, 1), StationHkSettings(**GRID)).attrs]).iloc[0]
    assert np.isnan(row["moho_min_km"]) and "few_records" in row["flags"]


def test_the_sensitivity_table_follows_the_seed():
    scatter_alone = {"bootstrap": {"draws": 20, "vp_shift_km_s": 0}}
    settings, station = StationHkSettings(**GRID | scatter_alone), noisy(0)
    ranges = []
    for seed in (1, 2, 3):
        row = vary_search(station, settings, SensitivitySettings(vp_km_s=[]), seed).iloc[0]
        assert row["moho_max_km"] == search_hk(station, settings, seed).attrs["moho_max_km"]
        ranges.append(row["moho_max_km"])
    assert len(set(ranges)) > 1
