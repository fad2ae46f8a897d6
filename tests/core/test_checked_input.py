"""Arrays that would send a kernel outside its memory, or to a wrong number, are refused."""

import numpy as np
import pandas as pd
import pytest

from crustflow.config.hk import StationHkSettings
from crustflow.config.seafloor import StationInversionSettings
from crustflow.crust.hk.grid import stack_grid
from crustflow.crust.hk.search import search_hk
from crustflow.earth.layers import LayeredModel
from crustflow.formats.receiver_functions import rf_dataset
from crustflow.forward.dispersion import rayleigh_velocity
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.relocation.flat_times import flat_times
from crustflow.runtime.errors import InputError
from crustflow.seafloor.forward import compliance
from crustflow.seafloor.inversion import invert_seafloor
from crustflow.seafloor.posterior import SeafloorData
from crustflow.teleseisms.deconvolution import deconvolve_iterative, deconvolve_waterlevel
from simulated import PLACE, exact_station, one_layer

STATION = exact_station(one_layer(), 3)
TIME, RADIAL = STATION["time"].values, STATION["radial"].values
RAYS = pd.DataFrame({"event_id": list("abc"), "slowness_s_km": 0.06, "gaussian_a": 2.5})
HOLED = np.where(np.arange(RADIAL.size).reshape(RADIAL.shape) == 1500, np.nan, RADIAL)
RAGGED = one_layer()._replace(vs_km_s=np.array([3.6]))
LAGS, HZ, AXIS = np.arange(-20, 200), np.array([0.01, 0.02]), np.array([1.7, 30.0])


def traces(rays=RAYS, radial=RADIAL, time=TIME):
    return rf_dataset(time, radial, radial, rays, PLACE)


def grid(radial=RADIAL, slowness=(0.06,) * 3, time=TIME):
    return stack_grid(radial, time, np.array(slowness), 6.5, AXIS, AXIS[:1], (1, 1, 1))


def seafloor(**changes):
    data = SeafloorData(300, HZ, HZ * 1e-8, HZ * 1e-9)._replace(**changes)
    return invert_seafloor(data, StationInversionSettings(), np.random.default_rng(1))


def searched(**variables):
    return search_hk(STATION.assign(variables), StationHkSettings())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: traces(RAYS.rename(columns={"slowness_s_km": "slowness"})),
            "column slowness_s_km",
        ),
        (lambda: traces(RAYS.assign(slowness_s_km=6.7)), "Divide s/degree"),
        (lambda: traces(RAYS.assign(gaussian_a=np.nan)), "positive gaussian_a"),
        (lambda: traces(radial=HOLED), "event b holds NaN"),
        (lambda: traces(radial=RADIAL.T), "of that shape"),
        (lambda: traces(time=TIME + 20), "Put direct P at 0"),
        (lambda: traces(time=TIME**3), "rise by one step"),
        (lambda: searched(radial=(("trace", "time"), HOLED)), "event e1 holds NaN"),
        (lambda: searched(slowness_s_km=("trace", [0.06, np.nan, 0.06])), "needs a slowness"),
        (lambda: grid(HOLED), "radial holds NaN"),
        (lambda: grid(slowness=(0.06, np.nan, 0.06)), "slowness_s_km holds NaN"),
        (lambda: grid(slowness=(0.06,)), "a row for each slowness"),
        (lambda: grid(time=TIME + 20), "start by 0 s"),
        (lambda: deconvolve_iterative(HOLED[1], RADIAL[0], 0.05, LAGS, 2.5), "horizontals holds"),
        (lambda: deconvolve_iterative(RADIAL[1], RADIAL[0], 0.05, LAGS[:0], 2.5), "0 lags"),
        (lambda: deconvolve_waterlevel(RADIAL[1], 0 * TIME, 0.05, LAGS, 2.5), "zero throughout"),
        (lambda: LayeredModel.of([np.inf, 0], [6, 8], [3, 4]), "thickness >= 0"),
        (lambda: synthetic_rf(RAGGED, 0.06, TIME, 2.5), "for each layer"),
        (lambda: synthetic_rf(one_layer(), 0.06, TIME[::-1], 2.5), "rise by one step"),
        (lambda: synthetic_rf(one_layer(), 0.06, TIME, -1), "must be positive"),
        (lambda: rayleigh_velocity(RAGGED, [10]), "for each layer"),
        (lambda: compliance(RAGGED, HZ, 300), "for each layer"),
        (lambda: seafloor(sigma_per_pa=HZ[:1]), "one sigma for each"),
        (lambda: seafloor(delay_s=1.0), "every sigma must be positive"),
        (lambda: flat_times([0, 10], [6], 30, 20), "velocity each"),
    ],
)
def test_unusable_arrays_are_refused_with_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
