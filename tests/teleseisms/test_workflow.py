"""Measuring and judging as two steps of the workflow, and what each change reruns."""

import re

import numpy as np
import pytest

import crustflow
from crustflow.formats.products import read_product
from workflows import planned_rules, snakemake, write_region

REGION = {
    "data": {"source": "synthetic", "stations": "stations.csv"},
    "sites": {"St. Isle (north)": ["A", "B"]},
    "twin": {"events": 24, "noise_um_s": 0.3},
    "deconvolution": {"gaussian_a": [2.5, 1]},
    "layers": {"depth_step_km": 2, "vp_step_km_s": 0.3},
    "jobs": {"stations_per_job": 2},
}
# As a region's name it makes the target search_layers, which is also the name of a step.
NAME, TARGETS = "search", ("search_layers", "search_hk", "search_site_hk", "search_rf")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("judging")
    write_region(folder, NAME, REGION)
    rows = "".join(f"XX,{name},50,{10 + k / 5}\n" for k, name in enumerate("ABC"))
    (folder / "stations.csv").write_text("network,station,latitude,longitude\n" + rows)
    snakemake(folder, *TARGETS)
    return folder


def jobs(folder, rule, changes):
    """The last wildcard of each job of `rule` that the changed settings would run."""
    planned = snakemake(folder, *TARGETS, "-n", "--config", f"regions={{{NAME}: {changes}}}")
    return re.findall(rf"rule _?{rule}:\n(?:    .*\n)*?    wildcards: .*=(.*)\n", planned)


def test_every_trace_is_kept_with_its_measures_and_only_the_used_go_on(folder):
    region = crustflow.open_region(NAME, folder)
    used, every = (
        region.receiver_functions("A"),
        read_product(region.folder / "traces/batch001/XX.A.nc"),
    )
    rows = used.records.dropna(subset="rf_snr")
    assert set(rows["status"]) == {"used", "rejected"}
    assert every["event_id"].values.tolist() == 2 * rows["event_id"].tolist()
    np.testing.assert_allclose(every["rf_snr"][: len(rows)], rows["rf_snr"], atol=1e-3)
    np.testing.assert_array_equal(
        every["radial"][np.tile(rows["status"] == "used", 2)], used.radial
    )


def test_a_new_threshold_deconvolves_nothing(folder):
    change = f"regions={{{NAME}: {{qc: {{min_snr: 5, max_long_period: 1}}}}}}"
    planned = planned_rules(folder, *TARGETS, "--config", change)
    assert "judge_traces" in planned and not planned & {"deconvolve", "prepare_records"}


def test_a_new_verdict_judges_one_batch_and_inverts_only_its_sites(folder):
    event = crustflow.open_region(NAME, folder).receiver_functions("C").event_id[0]
    (folder / "verdicts.csv").write_text(f"station,event_id,status\nc,{event},rejected\n")
    rules = ("deconvolve", "judge_traces", "search_layers")
    planned = [jobs(folder, rule, "{qc: {decisions: verdicts.csv}}") for rule in rules]
    assert planned == [[], ["batch002"], ["C"]]


def test_a_sites_own_settings_invert_only_that_site(folder):
    change = "{layers: {stations: {St. Isle (north): {decay_s: 10}}}}"
    assert jobs(folder, "search_layers", change) == ["St.+Isle+~28north~29"]


def test_any_region_can_pool_its_sites(folder):
    region = crustflow.open_region(NAME, folder)
    counts = region.table("hk")["n_rf"]
    for name in ("site_hk", "layers"):
        found = region.table(name)[["station", "n_rf"]].to_numpy().tolist()
        assert found == [["St. Isle (north)", counts[:2].sum()], ["C", counts[2]]]


def test_a_finished_region_gives_its_tables_numbers_as_results(folder):
    region = crustflow.open_region(NAME, folder)
    assert region.stations == ["XX.A", "XX.B", "XX.C"] and "synthetic" in repr(region)
    assert region.hk("xx.b").moho_km == region.table("hk")["moho_km"][1]
    assert region.layers("St. Isle (north)").moho_km == region.table("layers")["moho_km"][0]
    assert region.stack("C").n_rf == region.hk("C").n_rf
    again = crustflow.hk(region.receiver_functions("B"))
    assert again.moho_km == region.hk("B").moho_km and "(synthetic)" in repr(again)
    assert any("SYNTHETIC" in text.get_text() for text in again.plot().texts)
    for ask, message in {
        lambda: region.hk("D"): "no single hk result for D",
        lambda: region.joint("A"): "crustflow run search_joint",
        region.ccp: "crustflow run search_ccp",
        lambda: region.table("hq"): "no table hq",
        lambda: crustflow.open_region("serch", folder): "Did you mean search",
        lambda: crustflow.open_region(NAME, folder, "fdsn"): "not built from fdsn",
    }.items():
        with pytest.raises(crustflow.InputError, match=message):
            ask()


def test_an_option_is_never_taken_for_a_target(folder):
    write_region(folder, "faulty", "hk: {vp: 6}")
    assert "Nothing to be done" in snakemake(folder, "search_hk", "--shadow-prefix", "faulty_hk")
    for target in ("faulty_hk", "results/faulty/local/seafloor/compliance.csv"):
        assert "hk.vp is not a setting" in snakemake(folder, target, succeeds=False)
