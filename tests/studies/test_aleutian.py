"""The main job, at its full size."""

import json

import pandas as pd
import pytest
import xarray as xr

from crustflow.formats.tables import read_table
from workflows import planned_rules, snakemake, write_region


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("aleutian")
    return folder, folder / "results/aleutian/synthetic", snakemake(folder)


def test_table2_recovers_the_planted_crust(built):
    table = read_table(built[1] / "table2.csv")
    planted = read_table(built[1] / "comparison.csv")
    close = (table["moho_km"] - planted["planted_moho_km"]).abs() <= 1.5
    close &= (table["vpvs"] - planted["planted_vpvs"]).abs() <= 0.05
    assert len(table) == 13 and close.sum() >= 11


def test_every_pair_has_one_row_and_the_planted_faults_are_caught(built):
    rows, events = read_table(built[1] / "rf.csv"), read_table(built[1] / "metadata/events.csv")
    assert len(rows) == 13 * len(events) and not rows.duplicated(["station", "event_id"]).any()
    assert ((rows["status"] == "used") == (rows["reason"] == "")).all()
    faults = {"gap", "clipped", "dead_channel", "missing_component", "no_data", "long_period_noise"}
    assert faults <= set(rows["reason"])


def test_everything_says_that_it_is_synthetic(built):
    _, results, output = built
    assert output.count("SYNTHETIC") == 2 and "--config source=fdsn" in output
    assert "SYNTHETIC" in (results / "table2.md").read_text()
    for path in results.glob("*.csv"):
        assert set(pd.read_csv(path)["source"]) == {"synthetic"}, path
    attrs = xr.load_dataset(results / "hk/AK.UNV.nc").attrs
    assert (attrs["source"], attrs["crustflow_format"]) == ("synthetic", 1)
    settings = json.loads(attrs["settings"])
    assert (settings["hk"]["vp_km_s"], settings["deconvolution"]["method"]) == (7.1, "waterlevel")


def test_a_rerun_does_nothing(built):
    assert "Nothing to be done" in snakemake(built[0], "aleutian_table2")


def test_new_weights_rerun_only_the_search_and_what_follows_it(built):
    change = "regions={aleutian: {hk: {stations: {ADK: {weights: [1, 1, 0]}}}}}"
    assert planned_rules(built[0], "aleutian_table2", "--config", change) == {
        "search_hk", "average_hk", "plot_hk", "tabulate_aleutian_results", "aleutian_table2",
    }  # fmt: skip


def test_layers_within_the_crust_are_found_where_planted_and_nowhere_else(built):
    snakemake(built[0], "results/aleutian/synthetic/comparison_layers.csv")
    table = read_table(built[1] / "comparison_layers.csv")
    assert table["depth_km"].notna().tolist() == table["planted_depth_km"].notna().tolist()
    miss_km = (table["depth_km"] - table["planted_depth_km"]).abs().groupby(table["boundary"])
    assert miss_km.count().to_dict() == {"mid_crust": 2, "slow_base": 3, "slow_top": 3}
    assert miss_km.max()["mid_crust"] <= 2 and miss_km.max()["slow_top"] <= 1.5


def test_a_mistake_in_the_region_stops_the_run_before_any_job(tmp_path):
    write_region(tmp_path, "andes", "hk: {vp_km_s: 6500}")
    output = snakemake(tmp_path, "andes_hk", succeeds=False)
    assert "config/regions/andes.yaml: hk.vp_km_s is 6500, outside 1.5 to 9." in output
    assert "Traceback" not in output and not (tmp_path / "results").exists()


def test_chile_runs_on_recorded_data_offline(tmp_path):
    snakemake(tmp_path, "chile_hk")
    rows = read_table(tmp_path / "results/chile/local/rf.csv")
    result = read_table(tmp_path / "results/chile/local/hk.csv").iloc[0]
    assert len(rows) == 13 and result["n_rf"] == (rows["status"] == "used").sum() > 0
    assert (tmp_path / "results/chile/local/figures/hk/CX.PB01.png").exists()


def test_a_run_with_nothing_usable_fails_and_says_why(tmp_path):
    write_region(tmp_path, "strict", "extends: chile\nqc: {min_snr: 999}")
    output = snakemake(tmp_path, "strict_hk", succeeds=False)
    assert "No record was usable (7 low_snr, 6 outside_distances)" in output
    assert not (tmp_path / "results/strict/local/hk.csv").exists()
