import numpy as np
import pandas as pd
import pytest

from crustflow.config.joint import JointSettings, SubsetSettings, SurfaceSettings
from crustflow.crust.joint.inversion import JointProblem, fine_layering
from crustflow.crust.joint.station import invert_station
from crustflow.crust.joint.surfaces import map_discontinuities
from crustflow.crust.joint.tables import joint_table, station_table
from crustflow.earth.layers import LayeredModel
from crustflow.forward.dispersion import rayleigh_velocity
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.runtime.errors import InputError
from crustflow.sources.twin.models import plant_models
from crustflow.teleseisms.subsets import assign_subsets
from simulated import as_dataset

TIME = np.arange(-50, 301) * 0.1
QUICK = {
    "starts": 2,
    "layers": 25,
    "layer_km": 2,
    "interfaces": {"upper_crust_km": 6, "depth_km": [16, 44], "step_km": 2},
}
SETTINGS = JointSettings(**QUICK)


def crust(depths, vs):
    vs = np.array([2.8, 3.4, 3.7, *vs])
    return LayeredModel.of([*np.diff([0, 2, 4, *depths]), 0], 1.75 * vs, vs)


def curve(model, periods=(4, 6, 9, 13, 18)):
    velocity = rayleigh_velocity(model, periods, group=True, spherical=True)
    return pd.DataFrame(
        {"kind": "group", "period_s": periods, "velocity_km_s": velocity, "sigma_km_s": 0}
    )


def station(models, back_azimuth):
    slowness = np.resize([0.045, 0.06, 0.075], len(models))
    noise = np.random.default_rng(1).normal(0, 0.03, (len(models), TIME.size))
    pulse = np.exp(-((1.665 * TIME[:101]) ** 2))
    radial = [
        synthetic_rf(model, p, TIME, 1.665) + np.convolve(row, pulse / pulse.sum(), "same")
        for model, p, row in zip(models, slowness, noise, strict=True)
    ]
    return as_dataset(TIME, radial, slowness, 1.665, back_azimuth)


ONE, TWO = crust([24], [4.4]), crust([20, 36], [4.05, 4.4])


@pytest.fixture(scope="module")
def results():
    traces = station([ONE] * 3 + [TWO] * 3, [80, 90, 100, 260, 270, 280])
    lone = traces.isel(trace=[0]).assign_attrs(station="LONE")
    return {
        "XX.ONE": invert_station(traces, curve(ONE), SETTINGS),
        "XX.LONE": invert_station(lone, curve(ONE), SETTINGS),
    }


def test_each_direction_gets_its_own_interfaces_and_an_empty_station_its_reason(results):
    table = joint_table(results, SETTINGS)
    depths = table[["discontinuity_a_km", "discontinuity_b_km"]]
    assert depths[:2].values.tolist() == [[24, 24], [20, 36]]
    assert table["reason"].tolist() == ["", "", "too_few_similar_events"]
    assert table["b_longitude"][0] > 0 > table["b_longitude"][1]
    assert station_table(table)["interfaces"].tolist() == [1, pd.NA]


def test_half_space_starts_end_at_the_true_velocities(results):
    result = results["XX.ONE"].sel(subset=1)
    for vs in result["start_result_km_s"].values:
        assert vs[[5, 8, 15, 18]] == pytest.approx([3.7, 3.7, 4.4, 4.4], abs=0.1)


@pytest.mark.parametrize(
    ("variable", "change", "reason"),
    [
        ("fit_percent", lambda x: x - 45, "poor_fit"),
        ("dispersion_fit_percent", lambda x: x - 45, "poor_dispersion_fit"),
        ("converged", lambda x: ~x, "not_converged"),
        ("start_spread_km_s", lambda x: x + 0.2, "starts_disagree"),
        ("vs_km_s", lambda x: x + 0.6 * x["subset"], "subsets_disagree"),
    ],
)
def test_each_acceptance_test_rejects(results, variable, change, reason):
    spoiled = results["XX.ONE"].assign({variable: change(results["XX.ONE"][variable])})
    assert set(joint_table({"XX.ONE": spoiled}, SETTINGS)["reason"]) == {reason}


def test_decisions_override_the_tests(results, tmp_path):
    path = tmp_path / "decisions.csv"
    path.write_text("station,subset,status\nONE,1,accepted\nXX.ONE,2,rejected\n")
    strict = JointSettings(**QUICK, acceptance={"min_fit_percent": 100, "decisions": str(path)})
    assert joint_table(results, strict)["reason"][:2].tolist() == ["", "user_decision"]


def test_a_run_with_nothing_to_invert_fails_and_says_why(results):
    with pytest.raises(InputError, match="1 too_few_similar_events"):
        joint_table({"XX.LONE": results["XX.LONE"]}, SETTINGS)


def test_subsets_join_across_north_and_leave_out_an_odd_waveform():
    traces = station([ONE] * 9, [350, 5, 20, 10, 180, 182, 184, 186, 188])
    traces["radial"][3] = np.sin(TIME)
    numbers = assign_subsets(traces, (-5, 25), SubsetSettings(events=(2, 3)))
    assert numbers.tolist() == [1, 1, 1, 0, 2, 2, 2, 3, 3]


def test_long_periods_deepen_the_model_to_half_a_wavelength():
    assert fine_layering(JointSettings(), curve(ONE)).thickness_km.tolist() == [1] * 75 + [0]
    assert 200 < fine_layering(JointSettings(), curve(ONE, (10, 100))).thickness_km.sum() < 320


def test_surfaces_follow_a_slope_across_180_degrees_and_stop_far_from_data():
    latitude, east = (x.ravel() for x in np.meshgrid([-17.3, -17, -16.7], np.linspace(179, 181, 9)))
    table = pd.DataFrame(
        {"accepted": True, "discontinuity_a_km": 20, "discontinuity_b_km": 30 + 5 * (east - 180)}
    )
    for whose in ("", "a_", "b_"):
        table[f"{whose}latitude"], table[f"{whose}longitude"] = (
            latitude,
            (east + 180) % 360 - 180,
        )
    settings = SurfaceSettings(mask_km=30, sections={"x": [(-17, 178), (-17, -179.2)]})
    maps, section = map_discontinuities(table, settings)
    east = section["longitude"] % 360
    assert section["lens_km"][east > 179.1].to_numpy() == pytest.approx(
        10 + 5 * (east[east > 179.1] - 180), abs=0.3
    )
    assert section["lens_km"][east < 178.7].isna().all()
    assert np.ptp(maps["longitude"].values) < 3
    assert not map_discontinuities(table.assign(latitude=-17, longitude=180), settings)[0]


def test_relief_sinks_a_boundary_with_all_below_it(tmp_path):
    (tmp_path / "m.csv").write_text(
        "base_km,vp,vpvs,boundary\n20,6.5,1.8,a\n20,7.2,1.8,b\n,8,1.8,\n"
    )
    (tmp_path / "r.csv").write_text(
        "boundary,latitude,longitude,radius_km,deepening_km,shape\na,0,180,111.2,4,\nb,0,180,111.2,10,lens\n"
    )
    stations = pd.DataFrame(
        {"network": "XX", "station": list("ABC"), "latitude": 0, "longitude": [180, -179.4, 178]}
    )
    planted = plant_models(str(tmp_path / "m.csv"), stations, {}, str(tmp_path / "r.csv"))
    assert planted["base_km"].dropna().tolist() == pytest.approx([24, 34, 21.64, 29.64, 20, 20])


def test_a_trough_from_high_passed_records_does_not_drag_the_mantle_down():
    clean = station([ONE] * 3, [80, 90, 100])
    troughed = clean.assign(radial=clean["radial"] - 0.015 * np.exp(-((TIME / 12) ** 2)))

    def drag_km_s(**changes):
        settings = JointSettings(**QUICK, **changes)
        problems = [JointProblem(traces, curve(ONE), settings) for traces in (clean, troughed)]
        before, after = (one.solve(one.linearise(np.full(26, 4.0)))[0].vs_km_s for one in problems)
        return np.mean((before - after)[15:20])

    assert abs(drag_km_s()) < 0.05
    assert drag_km_s(longest_period_s=None) > 0.2
