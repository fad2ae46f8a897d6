import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.geodetics import gps2dist_azimuth
from obspy.taup import TauPyModel

from crustflow.earth.geodesy import distance_azimuth
from crustflow.earth.layers import LayeredModel
from crustflow.forward.p_times import first_p
from crustflow.forward.propagator import surface_response
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.runtime.errors import InputError
from simulated import one_layer

TIME = np.arange(-100, 900) * 0.05


@given(st.floats(0.0, 0.11), st.floats(1.5, 2.2))
def test_half_space_motion_matches_free_surface_formula(p, vpvs):
    # Aki and Richards (2002), problem 5.6.
    vp, vs = 7.0, 7.0 / vpvs
    qp, qs, bend = np.sqrt(vp**-2 - p * p), np.sqrt(vs**-2 - p * p), vs**-2 - 2 * p * p
    rayleigh = bend**2 + 4 * p * p * qp * qs
    radial, vertical = surface_response(LayeredModel.of([0], [vp], [vs]), p, 0.1, 3)
    np.testing.assert_allclose(radial, 4 * vp * p * qp * qs / vs**2 / rayleigh, atol=1e-12)
    np.testing.assert_allclose(vertical, 2 * vp * qp * bend / vs**2 / rayleigh)


@given(st.floats(1, 34), st.floats(0.03, 0.09))
def test_splitting_a_layer_changes_nothing(depth, p):
    split = LayeredModel.of([depth, 35 - depth, 0], [6.5, 6.5, 8.1], [6.5 / 1.75] * 2 + [4.5])
    np.testing.assert_allclose(
        synthetic_rf(split, p, TIME, 2.5), synthetic_rf(one_layer(), p, TIME, 2.5), atol=1e-9
    )


def test_direct_p_amplitude_matches_free_surface_formula():
    apparent_incidence = 2 * np.arcsin(0.06 * 6.5 / 1.75)
    trace = synthetic_rf(one_layer(), 0.06, TIME, 2.5)
    assert trace[100] == pytest.approx(np.tan(apparent_incidence) * 2.5 / np.sqrt(np.pi), rel=1e-5)


def test_a_window_that_starts_after_direct_p_is_a_slice_of_the_whole():
    whole = synthetic_rf(one_layer(), 0.06, TIME, 2.5)
    np.testing.assert_allclose(
        synthetic_rf(one_layer(), 0.06, TIME[140:500], 2.5), whole[140:500], atol=1e-5
    )


def test_response_is_continuous_where_a_fast_lid_turns_evanescent():
    def ratio(lid_vp):
        model = LayeredModel.of([30, 5, 0], [6.5, lid_vp, 8], [3.7, 5.5, 4.5], [2.8, 3.4, 3.3])
        return np.divide(*surface_response(model, 0.1, 0.02, 50))

    np.testing.assert_allclose(ratio(10 + 1e-7), ratio(10 - 1e-7), atol=1e-5)


def test_slowness_in_seconds_per_degree_is_refused():
    with pytest.raises(InputError, match="s/km"):
        synthetic_rf(one_layer(), 6.4, TIME, 2.5)


def test_tabulated_p_matches_taup():
    random, model = np.random.default_rng(1), TauPyModel("iasp91")
    distance, depth = random.uniform(28, 100, 30), random.uniform(0, 1, 30) ** 2 * 700
    first = [
        model.get_travel_times(z, x, ["P", "Pdiff"])[0]
        for x, z in zip(distance, depth, strict=True)
    ]
    time, slowness = first_p(distance, depth)
    np.testing.assert_allclose(time, [one.time for one in first], atol=0.05)
    np.testing.assert_allclose(slowness, [one.ray_param / 6371 for one in first], atol=1e-4)


@pytest.mark.parametrize("event", [(36, 140), (-20, -175), (-20, 185), (10, -85)])
def test_back_azimuth_matches_the_ellipsoid_across_180_degrees(event):
    metres, azimuth, _ = gps2dist_azimuth(52.9, 173.2, *event)
    distance, back_azimuth = distance_azimuth(52.9, 173.2, *event)
    assert back_azimuth == pytest.approx(azimuth, abs=0.2)
    assert distance == pytest.approx(metres / 111_195, abs=0.15)
