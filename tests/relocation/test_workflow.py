import pandas as pd
import pytest
import yaml

import fdsn_servers
from crustflow.config.relocation import RelocationSettings
from crustflow.formats.quakeml import write_quakeml
from crustflow.formats.tables import read_table
from crustflow.relocation.slab_scan import shift_km
from crustflow.studies.shumagin.shifts import flat_picks
from fdsn_servers import HOST, FdsnServer, closed_port, loopback_only  # noqa: F401
from slabs import LAYERS, STATIONS, hypocentres, locate_blind
from workflows import ROOT, planned_rules, snakemake, write_region

EVENTS = hypocentres((55.3, -161, 20), (55.6, -162, 150))
NETWORK = STATIONS[::3].assign(network="AK")
PICKS = flat_picks(EVENTS, NETWORK, LAYERS, 1.73)


def rms(values):
    return (values**2).mean() ** 0.5


def test_table2_meets_the_published_relocations_and_says_what_it_rests_on(tmp_path):
    snakemake(tmp_path, "shumagin_table2")
    folder = tmp_path / "results/shumagin/synthetic"
    table = read_table(folder / "table2.csv")
    ours = table.filter(like="s6_").rename(columns=lambda name: name.removeprefix("s6_"))
    published = read_table(ROOT / "resources/published/hauksson1985_relocated.csv")
    across, down = shift_km(published, ours)
    late = pd.to_datetime(ours["time"]).dt.tz_localize(None) - published["time"]
    assert rms(across) <= 4 and pd.Series(across).median() <= 2.5 and across.max() <= 10
    assert rms(down) <= 2.5 and rms(late.dt.total_seconds()) <= 0.2
    for text in ((folder / "table2.md").read_text(), table["note"][0]):
        assert "printed initial hypocentres, not from a twin or from recorded picks" in text
    assert not (folder / "relocation/input").exists()


def test_only_the_comparison_names_the_published_relocations():
    files = [*ROOT.glob("rules/**/*.smk"), *ROOT.glob("scripts/**/*.py"), *ROOT.glob("src/**/*.py")]
    assert sum(file.read_text().count("hauksson1985_relocated") for file in files) == 1


def test_the_minimal_region_builds_and_a_slab_reruns_only_the_correction(tmp_path):
    for name, table in {
        "picks": PICKS,
        "catalog": EVENTS,
        "stations": NETWORK,
        "model": LAYERS,
    }.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    region = yaml.safe_load(
        "data: {source: local, picks: picks.csv, events: catalog.csv, stations: stations.csv}\n"
        "relocation: {velocity_model: model.csv, vpvs: 1.73, s_weight: 0.5}"
    )
    write_region(tmp_path, "mine", region)
    snakemake(tmp_path, "mine_relocation")
    found = read_table(tmp_path / "results/mine/local/relocation.csv")
    assert found["depth_km"].tolist() == pytest.approx([20, 150], abs=0.05)
    assert (tmp_path / "results/mine/local/figures/relocation/hypocentres.png").exists()
    region["relocation"]["slab"] = {"surface": "resource:published/hauksson1985_contours.csv"}
    write_region(tmp_path, "mine", region)
    planned = planned_rules(tmp_path, "mine_relocation")
    assert "relocate_events" in planned and "locate_events" not in planned


def test_picks_and_stations_come_from_an_fdsn_server(tmp_path, monkeypatch):
    located = locate_blind(PICKS, RelocationSettings(s_weight=1), NETWORK)
    write_quakeml(*located, tmp_path / "served.xml", "synthetic")
    monkeypatch.setattr(fdsn_servers, "_quakeml", lambda *_: (tmp_path / "served.xml").read_bytes())
    sites = [
        fdsn_servers.make_station(f"AK.{one.station}", [".EHZ"], "2000-01-01", None, *one[3:5])
        for one in NETWORK.itertuples()
    ]
    with FdsnServer(EVENTS, sum(sites[1:], sites[0])) as server, closed_port() as nowhere:
        for name, value in {"http": nowhere, "https": nowhere, "no": HOST}.items():
            monkeypatch.setenv(f"{name}_proxy", value)
        data = {"source": "fdsn", "provider": server.url, "event_provider": server.url}
        data |= {"stations": ["AK.*"], "start": "2019-12-31", "end": "2020-01-02"}
        model = {"velocity_model": "resource:published/hauksson1985_layers.csv"}
        write_region(tmp_path, "mine", {"data": data, "relocation": model})
        snakemake(tmp_path, "results/mine/fdsn/relocation/layered/events.csv")
    assert server.requests[-1].query["includearrivals"] == "true"
    found = read_table(tmp_path / "results/mine/fdsn/relocation/layered/events.csv")
    assert found["event_id"].tolist() == ["e0", "e1"]
    assert found["depth_km"].tolist() == pytest.approx([20, 150], abs=0.05)
