"""Picks from a bulletin that uses the international registry's codes. The picks are synthetic."""

import numpy as np
import pandas as pd
import pytest

from crustflow.config.data import DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.config.relocation import RelocationSettings
from crustflow.relocation.arrivals import match_arrivals
from crustflow.relocation.location import locate
from crustflow.relocation.slab_scan import shift_km
from crustflow.relocation.sources.bulletins import fetch_bulletin
from crustflow.relocation.sources.namesakes import registry_codes
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.studies.shumagin.shifts import flat_picks
from fdsn_servers import FdsnServer, isc_bulletin, loopback_only  # noqa: F401
from slabs import LAYERS, STATIONS, hypocentres, locate_blind

TABLE = "resource:stations/shumagin.csv"
EVENTS = hypocentres((55.3, -161, 60))
PICKS = flat_picks(EVENTS, STATIONS, LAYERS, 1.73).reset_index(drop=True)


def with_stray(picks, late_s, **facts):
    stray = picks[picks["phase"] == "P"][:1].assign(station="DRR", **facts)
    stray["time"] = EVENTS["time"][0] + pd.Timedelta(seconds=late_s)
    return pd.concat([picks, stray], ignore_index=True)


def test_the_shipped_codes_are_the_registrys(data):
    listed = pd.read_csv(data / "shumagin/stations_1982.csv")
    assert registry_codes(TABLE) == dict(zip(listed["registry_code"], listed["code"], strict=True))


@pytest.mark.parametrize(("late_s", "distance_deg"), [(720, 79.0), (720, np.nan), (22, 79.0)])
def test_registry_codes_are_matched_and_a_namesake_moves_nothing(tmp_path, late_s, distance_deg):
    theirs = {own: code for code, own in registry_codes(TABLE).items()}
    picks = PICKS.assign(station=PICKS["station"].map(theirs))
    with FdsnServer() as server:
        server.quakeml = isc_bulletin(EVENTS, with_stray(picks, late_s, distance_deg=distance_deg))
        dates = {"start": "2019-12-31", "end": "2020-01-02"}
        data = DataSettings(provider=server.url, event_provider=server.url, stations=TABLE, **dates)
        bulletin = fetch_bulletin(DataCentres(data, DownloadSettings(cache=str(tmp_path))), 3)
    arrivals = match_arrivals(bulletin.picks, bulletin.stations, LAYERS, RelocationSettings())
    assert arrivals["reason"].tolist() == [""] * len(PICKS) + ["namesake station"]
    located = locate(arrivals, bulletin.events, LAYERS, RelocationSettings())
    assert np.hypot(*shift_km(EVENTS, located.events)).item() < 0.1


@pytest.mark.parametrize("late_s", [720, 60, -40])
def test_in_any_source_a_gross_residual_is_set_aside_and_flagged(late_s):
    events, arrivals = locate_blind(with_stray(PICKS, late_s), RelocationSettings())
    assert arrivals["reason"].tolist() == [""] * len(PICKS) + ["residual too large"]
    assert events["flags"].item() == "outlier_removed"
    assert np.hypot(*shift_km(EVENTS, events)).item() < 0.1


def test_an_event_with_no_pick_to_spare_is_flagged():
    few = with_stray(PICKS[PICKS["phase"] == "P"][-4:], 720)
    assert "large_residual" in locate_blind(few, RelocationSettings()).events["flags"].item()
