"""The graded Moho on recorded data, with default settings."""

import json

import obspy
import pandas as pd
import pytest

import crustflow
from crustflow.formats.products import read_product
from crustflow.formats.tables import read_table
from scoreboard import recorded_sets, results, scores
from simulated import as_dataset
from workflows import snakemake


def ready_made(folder, **settings):
    return crustflow.receiver_functions(obspy.read(str(folder / "*")), **settings)


def test_kaapvaal_with_its_map(data, tmp_path):
    found = scores(results(tmp_path, "kaapvaal", *recorded_sets(data)["kaapvaal"]))
    print(found)
    assert found["right"] >= 18 and found["trusted"] >= 8 and found["trusted_wrong"] <= 1
    folder = tmp_path / "results/kaapvaal/local"
    assert len(json.loads((folder / "moho.geojson").read_text())["features"]) == 24
    assert 33 < float(read_product(folder / "moho_map.nc")["moho_km"].mean()) < 46
    region = crustflow.open_region("kaapvaal", tmp_path)
    alone = crustflow.moho(region.receiver_functions("SA60"))
    assert alone.moho_km == region.moho("SA60").moho_km
    records = read_table(folder / "rf.csv")
    assert "outsized" in set(records["reason"][records["station"] == "SA60"])


def test_bayan_obo_nodes_find_it_together(data, tmp_path):
    found = scores(results(tmp_path, "bayanobo", *recorded_sets(data)["bayanobo"]))
    print(found)
    assert found["right"] >= 48 and found["trusted_wrong"] == 0


def test_the_high_andes_get_no_thin_crust_of_grade_a(data, tmp_path):
    table = results(tmp_path, "ecuador", *recorded_sets(data)["ecuador"])
    assert len(table) == 4 and not (table["trusted"] & (table["moho_km"] < 25)).any()
    assert (table["advice"][~table["trusted"]] != "").all()
    snakemake(tmp_path, "ecuador_moho")
    figures = tmp_path / "results/ecuador/local/figures"
    assert len(list(figures.glob("moho/*.png"))) == 6 and (figures / "moho_map.pdf").exists()


@pytest.mark.parametrize(("folder", "known_km"), [("ears/TA.H55A", 38.3), ("seoul/rf", 29)])
def test_well_recorded_stations(data, folder, known_km):
    found = crustflow.moho(ready_made(data / folder))
    assert found.grade == "A" and found.moho_km == pytest.approx(known_km, abs=3)


def test_the_sediment_at_oplo_is_reported(data):
    traces = ready_made(data / "oplo/moho", gaussian_a=0.99)
    found = crustflow.moho(traces)
    assert found.cover == "sediment" and 0.5 < found.cover_km < 3
    assert "slow_cover" in crustflow.hk(traces).flags


@pytest.mark.parametrize("cover_km", [0.5, 1, 3])
def test_the_synthetic_cases_of_the_resonance_filter(data, cover_km):
    traces = pd.read_csv(data / "sediment-filter/traces.csv")
    case = traces[traces["case"] == f"sediment_{cover_km}km"]
    found = crustflow.moho(as_dataset(case["time_s"].to_numpy(), [case["stack"]], 0.06))
    assert found.moho_km == pytest.approx(35 + cover_km, abs=1)
    assert found.vpvs == pytest.approx(1.75, abs=0.03)
