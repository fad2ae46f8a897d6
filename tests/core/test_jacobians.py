import numpy as np
import pytest
from disba import GroupDispersion, PhaseDispersion

from crustflow.earth.layers import LayeredModel
from crustflow.forward.dispersion import rayleigh_jacobian, rayleigh_velocity
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.forward.rf_jacobian import rf_jacobian
from crustflow.runtime.errors import InputError

VS = np.array([1.9, 3.1, 3.7, 3.4, 4.1, 4.5])
MODEL = LayeredModel.of([1, 3, 12, 6, 15, 0], 1.76 * VS, VS)
WET = LayeredModel(*(np.r_[top, x] for top, x in zip((2, 1.5, 0, 1.03), MODEL, strict=True)))
PERIODS = np.array([30, 4, 9, 9, 80, 16.0])
GROUP = np.array([True, True, False, True, False, True])
CHANGES = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1.76, 1, 0.5)]


def central_differences(predict, model, change, step):
    def moved(layer, by):
        rock = np.array(model[1:])
        rock[:, layer] += by * np.array(change) * [1, rock[1, layer] > 0, 1]
        return predict(LayeredModel(model.thickness_km, *rock))

    layers = range(model.vp_km_s.size)
    return np.array([(moved(j, step) - moved(j, -step)) / (2 * step) for j in layers])


@pytest.mark.parametrize("change", CHANGES)
def test_receiver_function_derivatives_match_central_differences(change):
    time, slowness = np.arange(-50, 300) * 0.1, [0.04, 0.08]

    def predict(model):
        return np.array([synthetic_rf(model, p, time, 2.5) for p in slowness])

    traces, jacobian = rf_jacobian(MODEL, slowness, time, 2.5, change)
    expected = central_differences(predict, MODEL, change, 1e-5)
    assert np.abs(traces - predict(MODEL)).max() < 1e-4
    assert np.abs(jacobian - expected).max() < 1e-3 * np.abs(expected).max()


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("model", "spherical"), [(MODEL, False), (MODEL, True), (WET, False)])
def test_dispersion_derivatives_match_central_differences(model, spherical, change):
    _, jacobian = rayleigh_jacobian(model, PERIODS, change, GROUP, spherical)
    expected = central_differences(
        lambda one: rayleigh_jacobian(one, PERIODS, change, GROUP, spherical)[0],
        model,
        change,
        1e-3,
    ).T
    assert np.abs(jacobian - expected).max() < 1e-3 * np.abs(expected).max()


def test_mixed_unsorted_periods_give_disbas_own_curves():
    expected = [
        (GroupDispersion if group else PhaseDispersion)(*WET)(np.array([period])).velocity[0]
        for period, group in zip(PERIODS, GROUP, strict=True)
    ]
    assert rayleigh_velocity(WET, PERIODS, GROUP) == pytest.approx(expected, abs=3e-4)
    polished, _ = rayleigh_jacobian(WET, PERIODS, (0, 1, 0), GROUP)
    assert polished == pytest.approx(expected, abs=3e-4)


def test_water_and_evanescent_waves_are_refused_for_receiver_function_derivatives():
    time = np.arange(-50, 300) * 0.1
    with pytest.raises(InputError, match="under water"):
        rf_jacobian(WET, 0.06, time, 2.5, (0, 1, 0))
    with pytest.raises(InputError, match="does not propagate"):
        rf_jacobian(MODEL, 0.2, time, 2.5, (0, 1, 0))
