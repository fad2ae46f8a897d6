"""Region files as people save them, and the limits on what any input can do."""

import unicodedata
from datetime import datetime

import pytest
import xarray as xr

from archives import record, write_archive, write_inventory, write_miniseed, write_sac
from crustflow.config.data import DataSettings
from crustflow.config.load import load_region
from crustflow.config.project import Project
from crustflow.formats.events import read_events
from crustflow.formats.products import read_product
from crustflow.formats.stations import read_stations
from crustflow.formats.waveforms import index_rows, write_index
from crustflow.runtime.errors import InputError
from crustflow.runtime.paths import matching_files
from crustflow.sources.local import read_local_data
from workflows import write_region

REGION = "title: Ísland  # 64° N\ndata:\n  start: 2005-01-31\nhk:\n  vp_km_s: 6.3\n"
DOUBLING = "a0: &a0 [x, x]\n" + "".join(
    f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 18)
)


def load(folder, content):
    write_region(folder, "andes", "")
    content = content if isinstance(content, bytes) else content.encode()
    (folder / "config/regions/andes.yaml").write_bytes(content)
    return load_region("andes", folder)


@pytest.mark.parametrize(
    "content",
    [
        *(REGION.replace("\n", "\r\n").encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")),
        REGION.replace(" ", "\xa0"),
        *(REGION.replace("2005-01-31", day) for day in ("20050131", "31.01.2005", "Jan 31, 2005")),
        REGION.replace("hk:\n", "hk:\n  <<: {vp_km_s: 7}\n"),
    ],
)
def test_a_region_file_in_another_form_gives_the_same_settings(tmp_path, content):
    region = load(tmp_path, content)
    assert (region.title, region.hk.vp_km_s) == ("Ísland", 6.3)
    assert region.data.start == datetime(2005, 1, 31)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (REGION + "data: {end: 2009-01-01}", "line 6: data is also set on line 2"),
        (REGION + "  vp_km_s: 7", "line 6: vp_km_s is also set on line 5"),
        (REGION.replace("  vp", "\tvp"), "line 5: a tab"),
        (REGION.replace("01-31", "").replace("5-", "5"), "start is 2005, not a date"),
        (REGION.replace("2005-01-31", "1/2/2005"), "the day or the month first"),
        ("title: Исландия".encode("cp1251"), "line 1: .* Save the file as UTF-8"),
        ("title: !!python/name:len", "line 1: could not determine a constructor"),
        ("title: " + "[" * 5000, "nested 21 deep, over the limit of 20"),
        ("title: &a [*a]", r"\*a holds itself"),
        (DOUBLING, "values by here, over the limit of 200,000"),
        ("#" * 1_500_000, "1.5 MB, over the limit of 1 MB"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_a_region_file_that_is_ambiguous_or_oversized_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"andes\.yaml.*{message}"):
        load(tmp_path, content)


@pytest.mark.parametrize(("start", "size", "limit"), [(b"a", 3e8, "200"), (b"<", 2e9, "1,000")])
def test_an_oversized_table_is_refused_unread(tmp_path, start, size, limit):
    with (tmp_path / "events").open("wb") as sparse:
        sparse.write(start)
        sparse.truncate(int(size))
    with pytest.raises(InputError, match=f"{size / 1e6:,.1f} MB, over the limit of {limit} MB"):
        read_events(tmp_path / "events")


@pytest.mark.parametrize("code", ["../..", "A/B", "$(id)", "A;B", "=A1", "-rf", "<b>", "A B", "Ä"])
def test_a_station_code_is_never_a_path_or_a_command(tmp_path, code, caplog):
    (tmp_path / "table.csv").write_text(f'network,station,lat,lon\nIU,"{code}",1,2', "utf-8")
    with pytest.raises(InputError, match=r"line 2: station .* not a code"):
        read_stations(tmp_path / "table.csv")
    data, stream = write_archive(tmp_path), record(0)
    stream[0].stats.station = code
    with pytest.raises(InputError, match="not a station code"):
        write_index(index_rows(stream, "file"), tmp_path / "index")
    if code.isascii():
        write_miniseed(stream[:1], tmp_path / "records/odd.mseed")
        write_sac(stream[0], tmp_path / "records/odd.sac")
        # libmseed takes the spaces out of a code.
        assert {row[1] for row in read_local_data(DataSettings(**data)).waveforms} - {"AB"} == {
            "1E05"
        }
        assert f"Skipped {1 if code == 'A B' else 2} files" in caplog.text
    write_inventory(tmp_path / "odd.xml", [])
    text = (tmp_path / "odd.xml").read_text().replace("1E05", code.replace("<", "&lt;"))
    (tmp_path / "odd.xml").write_text(text, "utf-8")
    with pytest.raises(InputError, match="not a station code"):
        read_stations(tmp_path / "odd.xml")


@pytest.mark.parametrize("name", ["a b", "a;b", "$(id)", "a..b", "Andes"])
def test_a_region_name_is_letters_and_digits(tmp_path, name):
    write_region(tmp_path, name, REGION)
    project = Project({}, tmp_path)
    assert name not in project.regions
    assert "lower-case letters and digits" in project.mistakes[name]


def test_an_input_that_a_rerun_would_delete_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_miniseed(record(0), tmp_path / "results/andes/local/records/mine")
    write_region(tmp_path, "andes", "data: {waveforms: results/andes/local/records/*}")
    with pytest.raises(InputError, match="among this run's results"):
        Project({}).require(["andes"])


def test_a_product_of_a_newer_format_is_refused_by_name(tmp_path):
    attrs = {"crustflow_format": 99, "crustflow_version": "7.0"}
    xr.Dataset(attrs=attrs).to_netcdf(tmp_path / "IU.ADK.nc")
    with pytest.raises(InputError, match=r"IU\.ADK\.nc: has format version 99, from crustflow 7"):
        read_product(tmp_path / "IU.ADK.nc")


def test_paths_may_hold_spaces_brackets_and_accents_of_either_spelling(tmp_path):
    folder = tmp_path / unicodedata.normalize("NFD", "données [2020]")
    (folder / "2011").mkdir(parents=True)
    for name in ("a b.sac", "._a b.sac", "2011/c.sac"):
        (folder / name).touch()
    typed = f"{tmp_path}/données [2020]"
    assert matching_files(f"{typed}/*.sac") == [folder / "a b.sac"]
    both = [folder / "2011/c.sac", folder / "a b.sac"]
    assert matching_files(typed) == matching_files([f"{typed}/**/*.sac", f"{typed}/*"]) == both
