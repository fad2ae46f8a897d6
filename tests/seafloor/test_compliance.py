"""The forward models of the seafloor product."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import BSpline

from crustflow.earth.layers import LayeredModel
from crustflow.runtime.errors import InputError
from crustflow.seafloor.forward import compliance, compliance_gradient
from crustflow.seafloor.model import ps_delay_per_km, seafloor_model, vs_profile
from crustflow.seafloor.water_column import gravity_terms, wavenumber

HZ = np.linspace(0.004, 0.03, 11)
# Its mud is slower than the ocean waves over it.
SLOW = LayeredModel.of(
    [0.05, 0.4, 1.5, 0], [1.55, 1.8, 5, 6.8], [0.06, 0.3, 2.7, 3.8], [1.7, 2, 2.6, 2.9]
)
X = np.array([0.2, 0.8, 1.5, 2.0, 2.6, 3.0, 1.6, 2.4, 0.75])


@pytest.mark.parametrize("depth_m", [10, 262, 5000])
def test_wavenumber_obeys_the_dispersion_relation(depth_m):
    hz = np.geomspace(1e-4, 0.5, 200)
    k = wavenumber(hz, depth_m)
    np.testing.assert_allclose(9.81 * k * np.tanh(k * depth_m), (2 * np.pi * hz) ** 2, 1e-13)


def test_slow_waves_over_rock_give_the_static_formula():
    vp, vs, rho = 7000, 4000, 3000
    rock = LayeredModel.of([0.3, 0], [7, 7], [4, 4], [3, 3])
    static = vp**2 / (2 * rho * vs**2 * (vp**2 - vs**2))
    np.testing.assert_allclose(compliance(rock, HZ, 0.01), static, rtol=1e-7)


def test_splitting_layers_changes_nothing():
    split = LayeredModel(np.repeat(SLOW[0], 7) / 7, *(np.repeat(row, 7) for row in SLOW[1:]))
    np.testing.assert_allclose(compliance(split, HZ, 5000), compliance(SLOW, HZ, 5000), 1e-10)


def test_a_layer_of_a_thousand_wavelengths_is_a_half_space():
    thick = LayeredModel.of([300, 0], [1.8, 6], [0.3, 3.5], [2, 2.8])
    mud = LayeredModel.of([0], [1.8], [0.3], [2])
    np.testing.assert_allclose(compliance(thick, 0.07, 100), compliance(mud, 0.07, 100), 1e-11)


@pytest.mark.parametrize("depth_m", [100, 5000])
def test_gradient_matches_central_differences(depth_m):
    result = compliance_gradient(SLOW, HZ, depth_m)
    for row, layer in np.ndindex(4, 4):
        step = np.zeros((4, 4))
        step[row, layer] = 1e-6
        up, down = (compliance(LayeredModel(*(SLOW + d)), HZ, depth_m) for d in (step, -step))
        error = (up - down) / 2e-6 - result[1 + row][layer]
        assert np.abs(error / result.compliance).max() < 1e-6


@pytest.mark.parametrize(("vs", "hz", "depth_m"), [(0.1, 0.004, 5000), (1, 0, 50), (1, 0.01, -50)])
def test_impossible_problems_are_refused(vs, hz, depth_m):
    with pytest.raises(InputError, match="Compliance needs"):
        compliance(LayeredModel.of([0], [2], [vs], [2]), hz, depth_m)


def test_wave_attraction_is_that_of_a_sheet_of_water():
    hz, depth_m = np.array([0.004]), 4000
    k = wavenumber(hz, depth_m)
    height_per_pa = np.cosh(k * depth_m) / (1030 * 9.81)
    acceleration = 2 * np.pi * 6.674e-11 * 1030 * height_per_pa * np.exp(-k * depth_m)
    pull = gravity_terms(hz, depth_m)[1]
    np.testing.assert_allclose(pull, k * acceleration / (2 * np.pi * hz) ** 2)
    assert pull / 3e-11 == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("base_vs", [0.8, 0.2, 0.200001])
def test_ps_delay_integrates_slowness(base_vs):
    x = np.where(np.arange(9) == 1, base_vs, X)
    expected = quad(lambda z: 1 / (0.2 + (base_vs - 0.2) * z) - 1 / (1.6 + 0.8 * z), 0, 1)[0]
    assert ps_delay_per_km(x)[0] == pytest.approx(expected, rel=1e-9)


def test_the_crust_is_four_cubic_b_splines():
    depth = np.linspace(0.75, 3, 20)
    spline = BSpline([0.75] * 4 + [3] * 4, X[2:6], 3)
    np.testing.assert_allclose(vs_profile(X, 3, depth)[0], spline(depth))


@pytest.mark.parametrize(("depth_m", "top_hz"), [(100, 0.088), (1000, 0.028), (5000, 0.0125)])
def test_the_inversions_layers_are_thin_enough(depth_m, top_hz):
    hz = np.linspace(0.004, top_hz, 20)
    coarse, fine = (compliance(seafloor_model(X, 3, refine=n), hz, depth_m) for n in (1, 20))
    np.testing.assert_allclose(coarse, fine, rtol=0.01)  # Half the default error floor.
