"""Tables as people save them give the clean table, or a message with file, line and cause."""

import csv
from datetime import datetime

import pandas as pd
import pytest

from crustflow.formats.decisions import decisions_for, read_decisions
from crustflow.formats.events import read_events
from crustflow.formats.stations import read_stations
from crustflow.formats.tables import Column, read_table, read_user_table, write_table
from crustflow.runtime.errors import InputError

HEAD = "event_id,time,latitude,longitude,depth_km,magnitude\n"
ROWS = "Tôhoku,2011-03-11T05:46:24.12,38.297,142.373,29,9.1\n007,2015-09-16T22:54:32.86,-31.573,-71.674,22.4,8.3\n"  # noqa: E501
CLEAN = HEAD + ROWS
EVENTS = [
    ["Tôhoku", datetime(2011, 3, 11, 5, 46, 24, 120000), 38.297, 142.373, 29, 9.1],
    ["007", datetime(2015, 9, 16, 22, 54, 32, 860000), -31.573, -71.674, 22.4, 8.3],
]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "séismes [2011] (copy).CSV"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return save


def times(first, second):
    return CLEAN.replace("2011-03-11T05:46:24.12", first).replace("2015-09-16T22:54:32.86", second)


SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "Cyrillic title in cp1251": "Каталог\n".encode("cp1251") + CLEAN.encode(),
    "accents apart": CLEAN.replace("ô", "o\u0302"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace(",22.4,", ',"22,4",'),
    "aligned by spaces": CLEAN.replace(",", "   "),
    "title, comments and blank rows": f"sep=,\nLarge events, by time\n\n{HEAD}\n# two\n{ROWS},,,\n",
    "a comment that lists the columns": f"# {HEAD}{CLEAN}",
    "two files joined": HEAD + ROWS.replace("\n", "\n" + HEAD, 1),
    "other names": "ID, Origin Time, LAT, Long, Depth (km), Mw\n" + ROWS,
    "a row of units": HEAD + ",UTC,deg,deg,km,\n" + ROWS,
    "depth in metres": CLEAN.replace("_km", " [m]")
    .replace(",29,", ",29000,")
    .replace("22.4", "22400"),
    "typography": CLEAN.replace("-31.573", "\u221231.573°").replace("-71.674", "71.674 W"),
    "time zones": times("2011-03-11 14:46:24.12+09:00", "2015-09-16T19:54:32.86-0300"),
    "slashes": times("2011/03/11 05:46:24.12 UTC", "2015/9/16 22:54:32.86"),
    "day first": times("11/03/2011 05:46:24.12", "16/09/2015 22:54:32.86"),
    "month first": times("3/11/2011 5:46:24.12 AM", "9/16/2015 10:54:32.86 PM"),
    "dots and names": times("11.03.2011 05:46:24.12", "16 Sep 2015 22:54:32.86"),
    "day of year, compact": times("2011-070T05:46:24.12", "20150916225432.86"),
    "date and time apart": CLEAN.replace("time", "date,time")
    .replace("1T", "1,")
    .replace("6T", "6,"),
    "six columns of time": times("2011,3,11,5,46,24.12", "2015,9,16,22,54,32.86").replace(
        "time", "year,month,day,hour,minute,second"
    ),
    "USGS": "time,latitude,longitude,depth,mag,magType,net,id,updated,place,depthError\n"
    '2015-09-16T22:54:32.860Z,-31.573,-71.674,22.4,8.3,mww,us,007,2023-01-01,"Illapel, Chile",3\n'
    '2011-03-11T05:46:24.120Z,38.297,142.373,29,9.1,mww,us,Tôhoku,2023-01-01,"Japan",\n',
    "FDSN text": "#EventID | Time | Latitude | Longitude | Depth/km | MagType | Magnitude | Name\n"
    'Tôhoku|2011-03-11T05:46:24.12|38.297|142.373|29.0|MW|9.1|"OFF" HONSHU, JAPAN\n'
    "007|2015-09-16T22:54:32.86|-31.573|-71.674|22.4|MW|8.3|CHILE\n",
}


@pytest.mark.parametrize("name", SAME)
def test_another_form_gives_the_clean_table(saved, name):
    assert read_events(saved(SAME[name])).to_numpy().tolist() == EVENTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (times("3/11/2011 05:46:24", "9/6/2015 22:54:32"), "line 2: time .* day or the month"),
        (times("46:24.1", "54:32.9"), "line 2: time is '46:24.1', not a date"),
        (times("2011-03-11", "2015-09-16"), "line 2: time .* no time of day"),
        (times("40613.24", "42263.95"), "line 2: time is '40613.24', not a date"),
        (CLEAN.replace("09-16", "02-30"), "line 3: time .* not in the calendar"),
        ("Title\n\n" + CLEAN.replace("22.4", "22400"), "line 5: depth_km .* Give it in km"),
        (CLEAN.replace("38.297,142.373", "142.373,38.297"), "line 2: latitude .* outside -90"),
        (CLEAN.replace("22.4", "22,4"), "line 3: has 7 cells under 6"),
        (CLEAN.replace("22.4,", ""), "line 3: has 5 cells under 6"),
        (CLEAN.replace("22.4", "#REF!"), "line 3: depth_km is '#REF!', not a number"),
        (CLEAN.replace("38.297", "n/a"), "line 2: latitude is 'n/a', but needs a value"),
        (CLEAN.replace("Tô", '"Tô'), "line 2: a quotation mark is not closed"),
        (CLEAN.replace("Tôhoku", "Тохоку").encode("cp1251"), "line 2: event_id .* as UTF-8"),
        (CLEAN.replace("longitude", "x"), "line 1: no column longitude"),
        (CLEAN.replace("magnitude", "latitude"), "line 1: two columns are named latitude"),
        (CLEAN.replace("_km", " (ft)"), r"line 1: the unit of depth \(ft\) is unknown"),
        (ROWS, "no row of column names"),
        (HEAD, "no earthquakes"),
        ("", "is empty"),
        (b"PK\x03\x04", "cannot be unpacked"),
        ("<!DOCTYPE html><html>", "web page"),
        ("<quakeml>", "not valid QuakeML"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(saved, content, message):
    with pytest.raises(InputError, match=rf"\(copy\).CSV.*{message}"):
        read_events(saved(content))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,250", "20.5"], [1250, 20.5]),
        (["1,250", "20,5"], [1.25, 20.5]),
        (["1.250", "20"], [1.25, 20]),
        (["1.250,5", "1\xa0250"], [1250.5, 1250]),
        (["1,250.5", "1.5 km"], [1250.5, 1500]),
        (["1,250", "20"], None),
        (["1.250", "20,5"], None),
    ],
)
def test_three_digits_after_a_mark_are_read_by_the_tables_other_numbers(saved, cells, values):
    path, columns = saved("n;height_m\n1;" + "\n2;".join(cells)), [Column("height_m")]
    if values:
        assert read_user_table(path, columns)["height_m"].tolist() == values
    else:
        with pytest.raises(InputError, match=r"line 2: height_m .* a fraction or thousands"):
            read_user_table(path, columns)


def test_codes_stay_text_from_the_users_table_to_ours(saved, tmp_path):
    text = "Net,Sta,Loc,Channel,Azimuth,Lat,Lon\nNA,1E05,00,BH1,10,1,2\nNO,007,--,BH1,20,3,4\n"
    write_table(read_stations(saved(text)).channels, tmp_path / "ours.csv")
    codes = read_table(tmp_path / "ours.csv")[["network", "station", "location"]]
    assert codes.to_numpy().tolist() == [["NA", "1E05", "00"], ["NO", "007", ""]]


def test_decisions_name_a_station_with_or_without_its_network(saved):
    text = "Network;Station;Event ID;Status\nIU;ADK;1;Used\n;adk;2;REJECTED\nAK;ADK;3;used\n"
    assert decisions_for(read_decisions(saved(text)), "IU", "ADK") == {"1": "used", "2": "rejected"}
    for row, message in {"IU;ADK;1;rejected": "against an earlier", ";A;1;ok": "not a v"}.items():
        with pytest.raises(InputError, match=f"line 5: status .*{message}"):
            read_decisions(saved(text + row))


def test_no_written_cell_is_a_formula_and_all_come_back(tmp_path):
    texts = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "'=1", "'quoted'", "-1.5", "a=b"]
    write_table(pd.DataFrame({"event_id": texts, "=x": -1.0}), tmp_path / "ours.csv")
    with (tmp_path / "ours.csv").open() as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {cell for cell in cells if cell.lstrip()[0] in "=+-@"} == {"-1", "-1.5"}
    assert read_table(tmp_path / "ours.csv").to_dict("list") == {"event_id": texts, "=x": [-1] * 10}


@pytest.mark.parametrize("names", [["01", "02"], ["1e5", ""], ["True", "false"], ["inf", "7"]])
def test_text_that_looks_like_numbers_comes_back_from_any_column(tmp_path, names):
    table = pd.DataFrame({"line": names, "line_km": [1, 2], "last": names})
    write_table(table, tmp_path / "table.csv")
    pd.testing.assert_frame_equal(read_table(tmp_path / "table.csv"), table)


def test_a_profile_named_01_in_a_released_table_stays_text(tmp_path):
    (tmp_path / "ccp.csv").write_text("profile,distance_km\n01,0\n")
    assert read_table(tmp_path / "ccp.csv")["profile"].tolist() == ["01"]
