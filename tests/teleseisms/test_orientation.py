import numpy as np
import pandas as pd
import pytest
import xarray as xr

from crustflow.config.orientation import OrientationSettings
from crustflow.formats.channels import Epochs
from crustflow.formats.stations import channel_table
from crustflow.teleseisms.orientation import (
    apply_periods,
    find_periods,
    measure_events,
    signed_angle,
    warn_of_periods,
)
from simulated import PLACE

TIME, SETTINGS = np.arange(-250, 551) * 0.1, OrientationSettings()
PULSE = -TIME * np.exp(-(TIME**2))


def station(true_azimuths, stated=30.0, second=1):
    """Records rotated with the stated azimuth, of a sensor that really points elsewhere."""
    random, count = np.random.default_rng(3), len(true_azimuths)
    back_azimuth = random.uniform(0, 360, count)
    away = np.radians(back_azimuth + 180)[:, None]
    seen = away - np.radians(true_azimuths)[:, None]
    first, other = 0.5 * PULSE * np.cos(seen), second * 0.5 * PULSE * np.sin(seen)
    assumed = away - np.radians(stated)
    radial = first * np.cos(assumed) + other * np.sin(assumed)
    transverse = other * np.cos(assumed) - first * np.sin(assumed)
    motion = np.stack([PULSE + 0 * radial, radial, transverse], 1) + random.normal(
        0, 0.01, (count, 3, TIME.size)
    )
    per_event = {
        "snr": np.full(count, 9.0),
        "sensor": [".BH"] * count,
        "oriented": [True] * count,
        "event_id": [f"e{k}" for k in range(count)],
        "p_time": pd.date_range("2010-01-01", periods=count, freq="10D"),
        "back_azimuth_deg": back_azimuth,
    }
    records = xr.Dataset(
        {"motion": (("event", "component", "time"), motion)}
        | {name: ("event", values) for name, values in per_event.items()},
        {"time": TIME},
        PLACE,
    )
    epochs = Epochs(channel_table([{"channel": "BH1", "azimuth_deg": stated}]))
    return records, find_periods(measure_events(records, epochs, SETTINGS), SETTINGS)


def test_a_sensor_that_points_as_stated_raises_no_warning(caplog):
    _, periods = station([30] * 10)
    warn_of_periods(periods, SETTINGS)
    assert periods["flags"].tolist() == [""] and not caplog.text


def test_a_turn_starts_a_period_and_one_bad_event_does_not(caplog):
    _, periods = station([30] * 5 + [200] + [30] * 5 + [355] * 8)
    assert signed_angle(periods["azimuth_deg"] - [30, 355]) == pytest.approx([0, 0], abs=2)
    assert periods["n_events"].tolist() == [10, 8] and periods["flags"].tolist() == [
        "",
        "disagrees",
    ]
    warn_of_periods(periods, SETTINGS)
    assert "the metadata give 30" in caplog.text


@pytest.mark.parametrize(("azimuth", "second"), [(114, 1), (210, 1), (30, -1), (300, -1)])
def test_applying_the_estimate_puts_p_on_the_radial(azimuth, second):
    records, periods = station([azimuth] * 12, second=second)
    assert periods["second_reversed"].tolist() == [second < 0]
    assert periods["azimuth_deg"].item() == pytest.approx(azimuth, abs=2)
    shares = apply_periods(records, periods)["motion"].values @ PULSE / (PULSE @ PULSE)
    np.testing.assert_allclose(shares, np.tile([1, 0.5, 0], (12, 1)), atol=0.04)


def test_an_event_between_two_periods_is_not_oriented():
    records, periods = station([30] * 5 + [120] * 5)
    periods.loc[1, "start"] = records["p_time"].values[6]
    assert np.flatnonzero(~apply_periods(records, periods)["oriented"]).tolist() == [5]
