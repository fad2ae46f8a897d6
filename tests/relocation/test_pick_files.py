"""What picks, their weights and their events' names mean, in each kind of file."""

import pandas as pd
import pytest

from crustflow.relocation.files.picks import (
    Bulletin,
    read_layers,
    read_picks,
    read_station_delays,
    read_station_places,
)
from crustflow.runtime.errors import InputError


@pytest.fixture
def saved(tmp_path):
    def save(text, name="file"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def table(weights, heading="weight", event=1, day=1, first=0):
    rows = [
        f"{event},S{first + k},P,2020-01-{day:02d}T00:00:0{k}.5,{weight}\n"
        for k, weight in enumerate(weights)
    ]
    return f"event_id,station,phase,time,{heading}\n{''.join(rows)}"


def quakeml(weights, times=None):
    times = times or ["2020-01-01T00:00:05"] * len(weights)
    picks = [
        f'<pick publicID="p{k}"><time><value>{time}</value></time><phaseHint>P</phaseHint>'
        f'<waveformID stationCode="S{k}"/></pick>'
        for k, time in enumerate(times)
    ]
    arrivals = [
        f"<arrival><pickID>p{k}</pickID><timeWeight>{weight}</timeWeight></arrival>"
        for k, weight in enumerate(weights)
        if weight is not None
    ]
    origin = f"<origin>{''.join(arrivals)}</origin>"
    return f'<quakeml><event publicID="smi:a/1">{"".join(picks)}{origin}</event></quakeml>'


@pytest.mark.parametrize(
    ("text", "factors", "warning"),
    [
        (table([0, 1, 2, 4]), [1, 0.75, 0.5, 0], "look like quality codes, and are read so"),
        (quakeml([0, 3, 4, None]), [1, 0.25, 0, 0], "look like quality codes, and are read so"),
        (table([1, 2, 3]), [1, 2, 3], "read as factors, but look like"),
        (table([0, 1, 9], "quality"), [1, 0.75, 0], ""),
        (table([0, 1, 2], "weight_factor"), [0, 1, 2], ""),
        (table([0, 1, 1, ""]), [0, 1, 1, 1], ""),
        (table([0, 0.5, 2]), [0, 0.5, 2], ""),
        (quakeml([1, 1, None]), [1, 1, 0], ""),
        ("# 2020 1 1 0 0 1.0 5 6 7 2 0 0 0 41\nS0 2.5 -0.5 P\nS1 3.5 1.0 S\n", [0.5, 1], ""),
    ],
)
def test_quality_codes_are_told_from_factors(saved, caplog, text, factors, warning):
    assert read_picks(saved(text))[0]["weight"].tolist() == factors
    assert warning in caplog.text and bool(caplog.text) == bool(warning)


def test_files_that_each_count_from_one_keep_their_events_apart(saved, tmp_path):
    saved(table([1] * 4) + "-1,S0,P,2020-01-01T09:00:01,1\n", "monday.csv")
    saved(table([1] * 4, day=2), "tuesday.csv")
    names = read_picks(tmp_path)[0]["event_id"]
    assert names.tolist() == ["monday_1"] * 4 + ["tuesday_1"] * 4


def test_files_that_share_out_one_earthquake_are_joined(saved, tmp_path):
    saved(table([1] * 4), "north.csv")
    saved(table([1] * 4, first=4), "south.csv")
    saved("", "quiet.csv")
    assert read_picks(tmp_path)[0]["event_id"].tolist() == ["1"] * 8


def test_one_name_for_two_earthquakes_in_one_file_is_refused(saved):
    with pytest.raises(InputError, match="more than one event is named 1"):
        read_picks(saved(table([1] * 4) + table([1] * 4, day=2)))


def test_times_that_lost_their_seconds_are_refused(saved):
    text = "event_id,station,phase,time\n1,A,P,2020-01-01 03:30\n1,B,P,2020-01-01 03:31\n"
    with pytest.raises(InputError, match="no time has seconds"):
        read_picks(saved(text))


ARCHIVE = """202001010000000044 1200115W1200  500
S0   XP  HHZ IP 0202001010000 5.00
S1   XP  HHZ IP 0202001010000 x.00
"""


@pytest.mark.parametrize(
    "text",
    [
        "event_id,station,phase,time\n1,S0,P,2020-01-01T00:00:05\n1,S1,P,\n",
        quakeml([1, 1], ["2020-01-01T00:00:05", ""]),
        ARCHIVE,
    ],
)
def test_a_pick_without_a_time_is_skipped_and_reported(saved, caplog, text):
    picks = read_picks(saved(text))[0]
    assert picks[["station", "time"]].to_numpy().tolist() == [
        ["S0", pd.Timestamp("2020-01-01T00:00:05")]
    ]
    assert "skipped" in caplog.text


def test_a_table_with_tabs_and_a_title_is_no_archive(saved):
    picks = read_picks(saved("Picks of 2020\n" + table([1, 0.5]).replace(",", "\t"), "a.txt"))[0]
    assert picks["weight"].tolist() == [1, 0.5]


def test_hypoinverse_files_are_known_by_their_content(saved):
    line = "OBS1  XO  HHZ  55 30.0000N158 15.0000W2500".ljust(85)
    stations = read_station_places(saved(f"{line}-\n{line.replace('OBS1', 'LAND')}\n", "a.hinv"))
    assert stations.iloc[:, 2:].to_numpy().tolist() == [[55.5, -158.25, z] for z in (-2500, 2500)]
    layers = read_layers(saved("A crust\n 5.50 0.00\n 6.5020.00\n"))
    assert layers.to_numpy().tolist() == [[0, 5.5], [20, 6.5]]
    assert read_station_delays(saved("OBS1  XO -0.25\n"))["delay_s"].tolist() == [-0.25]
    assert read_station_places(saved("station,lat,lon\nA,1,2\n", "a.sta"))["latitude"].item() == 1


@pytest.mark.parametrize(("place", "questioned"), [((13.2, 42.1), True), ((42.1, 13.2), False)])
def test_earthquakes_with_swapped_coordinates_are_questioned(caplog, place, questioned):
    events, stations = (
        pd.DataFrame([one], columns=["latitude", "longitude"]) for one in (place, (42, 13))
    )
    Bulletin(pd.DataFrame(), events, stations).question_places()
    assert ("swapped" in caplog.text) == questioned
