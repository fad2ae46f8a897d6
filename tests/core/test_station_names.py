"""Every table and section knows a station by the same names."""

import pandas as pd
import pytest

from crustflow.config.hk import HkSettings
from crustflow.config.layers import LayersSettings
from crustflow.config.relocation import RelocationSettings
from crustflow.formats.decisions import decisions_for
from crustflow.formats.stations import named_in
from crustflow.relocation.arrivals import match_arrivals
from crustflow.runtime.errors import InputError
from crustflow.runtime.station_names import StationNames, site_members
from crustflow.seafloor.files import of_stations
from crustflow.seafloor.gauge_gain import station_gain

CODES = ["IU.ADK", "AK.UNV", "AV.UNV"]
STATIONS = pd.DataFrame([code.split(".") for code in CODES], columns=["network", "station"]).assign(
    latitude=[1.0, 2, 3], longitude=0.0, elevation_m=0.0, gauge="absolute"
)


def picked(name):
    network, _, station = name.rpartition(".")
    picks = pd.DataFrame({"network": [network], "station": station, "event_id": "e", "phase": "P"})
    layers = pd.DataFrame({"top_km": [0.0], "vp_km_s": 6.0})
    picks = picks.assign(time=pd.Timestamp("2020-01-01"), weight=1.0)
    return match_arrivals(picks, STATIONS, layers, RelocationSettings()).iloc[0]


@pytest.mark.parametrize(
    ("name", "is_adk"),
    [("ADK", True), ("adk", True), ("IU.ADK", True), ("iu.Adk", True), ("AK.ADK", False)],
)
def test_a_name_means_the_same_everywhere(name, is_adk):
    verdicts = pd.DataFrame({"station": [name], "event_id": "e", "status": "used"})
    found = [
        HkSettings(stations={name: {"vp_km_s": 6}}).for_station("IU.ADK").vp_km_s == 6,
        bool(decisions_for(verdicts, "IU", "ADK")),
        named_in(STATIONS, [name]).iloc[0],
        "Isle" in site_members(CODES, {"Isle": [name]}),
        len(of_stations(verdicts.assign(network=""), STATIONS, "table")) == 1,
        station_gain(STATIONS.iloc[0], None, {name: 2.0})["gain"] == 2,
        picked(name)["latitude"] == 1,
    ]
    assert found == [is_adk] * len(found)


def test_the_full_code_wins_over_the_bare_name():
    settings = HkSettings(stations={"AK.UNV": {"vp_km_s": 6}, "UNV": {"vp_km_s": 7}})
    assert [settings.for_station(code).vp_km_s for code in CODES] == [6.5, 6, 7]
    verdicts = pd.DataFrame({"station": ["AK.UNV", "UNV"], "event_id": "e", "status": ["a", "b"]})
    assert decisions_for(verdicts, "AK", "UNV") == {"e": "a"}


def test_a_shared_name_is_never_taken_in_silence(caplog):
    StationNames(CODES).review("hk.stations", ["UNV", "ADK", "ADX"])
    assert "UNV, which applies to each of AK.UNV, AV.UNV" in caplog.text
    assert "ADX, which the region lacks. Did you mean ADK?" in caplog.text
    assert picked("UNV")["reason"] == "station in several networks"
    with pytest.raises(InputError, match="several networks have a station unv"):
        of_stations(pd.DataFrame({"network": [""], "station": "unv"}), STATIONS, "table")


@pytest.mark.parametrize("section", [HkSettings, LayersSettings])
@pytest.mark.parametrize("name", ["Adak", "ADK", "IU.ADK"])
def test_a_site_of_one_station_answers_to_either_name(section, name):
    settings = section(stations={name: {"min_records": 9}})
    assert settings.for_site("Adak", ["IU.ADK"]).min_records == 9
    assert settings.for_site("Adak", CODES).min_records == (9 if name == "Adak" else 5)
