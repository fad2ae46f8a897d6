from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.receiver_functions import QcSettings
from crustflow.formats.events import tidy_events
from crustflow.teleseisms.quality import rejection_reasons, rf_measures
from crustflow.teleseisms.selection import screen_events, select_pairs

STATION = pd.DataFrame([{"network": "XX", "station": "ONE", "latitude": 0.0, "longitude": 170.0}])


def pairs(*rows, **selection):
    columns = ["event_id", "time", "latitude", "longitude", "depth_km", "magnitude"]
    events, chosen = (
        tidy_events(pd.DataFrame(rows, columns=columns)),
        SelectionSettings(**selection),
    )
    data = DataSettings(start=datetime(2005, 1, 1), end=datetime(2006, 1, 1))
    return select_pairs(STATION, screen_events(events, data, chosen), chosen).set_index("event_id")


def test_every_pair_has_its_reason():
    table = pairs(
        ("good", "2005-03-01T00:00:00", 0, 230, 0, 6.5),
        ("again", "2005-03-01T00:00:02", 0.2, -130.1, 12, 6.4),
        ("near", "2005-04-01T00:00:00", 0, 175, 10, 6.5),
        ("small", "2005-05-01T00:00:00", 0, 230, 10, 5.0),
        ("late", "2006-01-01T00:00:00", 0, 230, 10, 6.5),
        ("sparse", "2005-06-01T00:00:00", 0, 230, np.nan, np.nan),
    )
    assert table["reason"].to_dict() == {
        "good": "",
        "again": "duplicate_event",
        "near": "outside_distances",
        "small": "outside_magnitudes",
        "late": "outside_dates",
        "sparse": "",
    }
    assert (
        "no depth" in table.loc["sparse", "note"] and "no magnitude" in table.loc["sparse", "note"]
    )
    good = table.loc["good"]
    # The iasp91 tables (Kennett, 1991) at 60 degrees: 10 min 08.3 s and 6.88 s/deg.
    assert (good["p_time"] - good["time"]).total_seconds() == pytest.approx(608.3, abs=0.1)
    assert good["slowness_s_km"] * 111.195 == pytest.approx(6.88, abs=0.01)
    assert good["back_azimuth_deg"] == pytest.approx(90)


def test_distance_can_be_measured_from_a_centre():
    event = ("e", "2005-03-01T00:00:00", 0, 145, 10, 6.5)
    assert pairs(event)["reason"].item() == "outside_distances"
    assert pairs(event, centre=(0, 180))["reason"].item() == ""


def test_each_kind_of_bad_receiver_function_gets_its_reason():
    time = np.arange(-200, 1001) * 0.05
    good = 0.6 * np.exp(-((2.5 * time) ** 2)) + 0.2 * np.exp(-((2.5 * (time - 4.5)) ** 2))
    ringing, swell = 0.2 * np.sin(2 * time), 0.25 * np.sin(0.4 * time) * (time > 10)
    measures = rf_measures(
        np.array([good, good, good + ringing, -good, good + swell]), time, 2.5, 10
    )
    reasons = rejection_reasons(
        measures.assign(snr=[9, 1.5, 9, 9, 9], fit_percent=90), QcSettings()
    )
    assert reasons.tolist() == [
        "",
        "low_snr",
        "low_rf_snr",
        "no_positive_direct_p",
        "long_period_noise",
    ]
