from functools import partial

import numpy as np
import pytest
from rf.deconvolve import deconv_iterative

from crustflow.config.receiver_functions import StationStackSettings
from crustflow.teleseisms.deconvolution import (
    deconvolve_iterative,
    deconvolve_waterlevel,
    lag_numbers,
)
from crustflow.teleseisms.stacks import stack_station
from simulated import exact_station, one_layer

STEP = 0.05
LAGS = lag_numbers((-10, 50), STEP)
SPIKES = {0: 0.45, 4.5: 0.15, 14.5: 0.12, 19: -0.1}


def records(noise=0.0):
    random = np.random.default_rng(2)
    vertical = np.zeros(1600)
    vertical[500:700] = random.standard_normal(200) * np.exp(-np.arange(200) / 30)
    radial = sum(size * np.roll(vertical, round(lag / STEP)) for lag, size in SPIKES.items())
    return radial + noise * random.standard_normal(1600), vertical


@pytest.mark.parametrize(
    "method", [partial(deconvolve_waterlevel, water_level=1e-6), deconvolve_iterative]
)
@pytest.mark.parametrize("a", [1.0, 2.5])
def test_spikes_become_unit_area_gaussians_with_either_method(method, a):
    expected = sum(
        size * a / np.sqrt(np.pi) * np.exp(-((a * (LAGS * STEP - lag)) ** 2))
        for lag, size in SPIKES.items()
    )
    result = method(*records(), STEP, LAGS, a)
    assert np.abs(result.traces - expected).max() < 0.03 * expected.max()
    assert result.fit_percent > 99


def test_a_high_water_level_keeps_the_height_of_direct_p():
    _, vertical = records()
    trace = deconvolve_waterlevel(0.4 * vertical, vertical, STEP, LAGS, 2.5, 0.5).traces
    assert trace[LAGS == 0] == pytest.approx(0.4 * 2.5 / np.sqrt(np.pi))


@pytest.mark.parametrize("method", [deconvolve_waterlevel, deconvolve_iterative])
def test_noise_lowers_the_fit(method):
    assert method(*records(noise=0.2), STEP, LAGS, 2.5).fit_percent < 90


def test_iterative_result_matches_the_rf_package():
    radial, vertical = records(noise=0.01)
    theirs = deconv_iterative(
        [radial], vertical, 1 / STEP, 10, 2.5 / np.pi / np.sqrt(2), 200, normalize=None
    )[0][0]
    ours = deconvolve_iterative(radial, vertical, STEP, LAGS, 2.5).traces
    assert np.corrcoef(ours, theirs[: ours.size])[0, 1] > 0.995


@pytest.mark.parametrize(
    ("phase", "sign", "delay_s"), [("Ps", 1, 4.35), ("PpPs", 1, 14.64), ("PpSs", -1, 18.99)]
)
def test_moveout_aligns_each_phase_at_the_reference_slowness(phase, sign, delay_s):
    station = exact_station(one_layer(35, 1.75, 6.3))
    stacks = stack_station(station, StationStackSettings(vp_km_s=6.3))
    near = {"time": slice(delay_s - 2, delay_s + 2)}
    stack = sign * stacks["radial"].sel(phase=phase, sector="all").sel(near)
    assert float(stack.idxmax()) == pytest.approx(delay_s, abs=0.05)
    assert float(stack.max()) == pytest.approx(
        float((sign * station["radial"].sel(near)).max("time").mean()), rel=0.02
    )
    assert stacks["n_rf"].values.tolist() == [8, 2, 2, 2, 2]
