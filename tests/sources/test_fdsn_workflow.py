"""`source: fdsn` through Snakemake, on a small synthetic twin's files served from 127.0.0.1."""

import os
import shutil
import signal
import threading
from types import SimpleNamespace

import pandas as pd
import pytest

from crustflow.formats.products import read_product, station_files
from crustflow.formats.tables import read_table, write_table
from fdsn_servers import (
    HOST,
    FdsnServer,
    closed_port,
    inventory_of,
    loopback_only,  # noqa: F401
    portable_dataselect,
    started,
)
from fdsn_servers import run_offline as run
from workflows import write_region

STATIONS = "network,station,latitude,longitude,elevation_m\nNA,ONE,17.6,-63.2,0\nXX,TWO,15,-61,0\n"
DATES = {"start": "2010-01-01", "end": "2012-01-01"}
LOGIN = {"CRUSTFLOW_127_0_0_1_USER": "someone-secret", "CRUSTFLOW_127_0_0_1_PASSWORD": "hush-hush"}
RESULTS = "results/demo/fdsn"
RECORDS = [f"{RESULTS}/records/batch00{number}" for number in (1, 2)]


def demo_region(folder, data, **sections):
    write_region(folder, "demo", {"data": DATES | data} | sections)


def fdsn_region(folder, url, stations=("NA.ONE", "XX.TWO"), **sections):
    assert url.startswith(f"http://{HOST}:")
    demo_region(folder, {"source": "fdsn", "provider": url, "stations": list(stations)}, **sections)


def table(path):
    return read_table(path).drop(columns="source")


@pytest.fixture(scope="module")
def twin(tmp_path_factory):
    """The twin's raw files, EarthScope's server on them, and their tables when read locally."""
    folder = tmp_path_factory.mktemp("twin")
    (folder / "stations.csv").write_text(STATIONS)
    demo_region(
        folder,
        {"source": "synthetic", "stations": "stations.csv"},
        twin={"events": 16, "noise_um_s": 0.02, "bad_records": 0.3},
    )
    made = folder / "results/demo/synthetic"
    run(folder, "results/demo/synthetic/waveforms/batch001")
    files = sorted((made / "waveforms").rglob("*.mseed"))
    stations, channels, events = (
        table(made / f"metadata/{name}.csv") for name in ("stations", "channels", "events")
    )
    inventory = inventory_of(stations, channels)
    inventory.write(folder / "stations.xml", "STATIONXML")
    write_table(events, folder / "events.csv")
    given = {"stations": "stations.xml", "events": "events.csv", "waveforms": list(map(str, files))}
    demo_region(folder, {"source": "local"} | given)
    run(folder, "results/demo/local/hk.csv", "results/demo/local/rf.csv")
    with portable_dataselect(files, folder / "server") as url:
        yield SimpleNamespace(
            events=events, inventory=inventory, dataselect=url, local=folder / "results/demo/local"
        )


@pytest.fixture
def server(twin):
    with FdsnServer(twin.events, twin.inventory, dataselect=twin.dataselect) as running:
        yield running


def test_downloads_give_the_table_of_the_same_files_read_locally_and_happen_once(
    twin, server, tmp_path
):
    server.login = tuple(LOGIN.values())
    server.faults.extend([503, "html", "cut", None, None, None, None, "cut_at_record", 500, "cut"])
    fdsn_region(tmp_path, server.url, download={"backoff_s": 0.01})
    output = run(tmp_path, "demo_hk", **LOGIN)
    for name in ("hk.csv", "rf.csv"):
        pd.testing.assert_frame_equal(
            table(tmp_path / RESULTS / name), table(twin.local / name), check_exact=True
        )
    assert table(twin.local / "hk.csv")["n_rf"].min() >= 3
    assert {"no_data", "gap"} & set(table(twin.local / "rf.csv")["reason"])
    assert not server.faults

    written = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert not any(secret.encode() in written + output.encode() for secret in LOGIN.values())

    fdsn_region(
        tmp_path,
        server.url,
        download={"connections": 1, "retries": 9},
        qc={"min_snr": 1},
        deconvolution={"method": "waterlevel"},
        hk={"vp_km_s": 6.1},
    )
    planned = run(tmp_path, "--dry-run", "demo_hk", **LOGIN)
    assert "deconvolve" in planned
    assert "fdsn_metadata" not in planned
    assert "fdsn_waveforms" not in planned

    # With no results left and a station that nobody serves, only that station is asked for.
    index = (tmp_path / RESULTS / "waveforms/batch001/NA.ONE.csv").read_text()
    shutil.rmtree(tmp_path / "results")
    server.requests.clear()
    fdsn_region(tmp_path, server.url, ["NA.ONE", "XX.TWO", "TR.GONE"])
    assert "No data centre serves TR.GONE" in run(tmp_path, RECORDS[0], **LOGIN)
    assert [request.query.get("station") for request in server.requests] == ["GONE"]
    assert (tmp_path / RESULTS / "waveforms/batch001/NA.ONE.csv").read_text() == index
    assert set(table(tmp_path / RECORDS[0] / "TR.GONE.csv")["reason"]) == {"no_metadata"}


def test_a_run_that_is_killed_or_meets_an_outage_goes_on_where_it_stopped(twin, server, tmp_path):
    settings = {"connections": 1, "backoff_s": 0.01, "retries": 1}
    fdsn_region(tmp_path, server.url, download=settings, jobs={"stations_per_job": 1})
    midway = threading.Event()

    def stall_on_the_second_station(_):
        if len({line[1] for line in server.lines()}) < 2:
            return None
        midway.set()
        return "stall"

    server.always, server.delay_s = stall_on_the_second_station, 0.2
    with started(tmp_path, f"{RESULTS}/rf.csv") as process:
        try:
            assert midway.wait(180)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    # Two jobs could have run side by side.
    assert server.most_open == 1
    kept = {path: path.read_bytes() for path in (tmp_path / "cache").rglob("*.mseed")}
    (fetched,) = {path.parent.name.split(".")[1] for path in kept}

    server.always, server.delay_s = 503, 0
    shutil.rmtree(tmp_path / ".snakemake/locks")  # What --unlock does, without its start-up.
    output = run(tmp_path, "--rerun-incomplete", f"{RESULTS}/rf.csv", fails=True)
    assert "HTTP 503" in output
    assert not (tmp_path / RESULTS / "rf.csv").exists()

    server.always = None
    server.requests.clear()  # During the outage, a cached minute served as the trial window.
    run(tmp_path, "--rerun-incomplete", *RECORDS)
    local = station_files(twin.local / "records/batch001")
    resumed = station_files([tmp_path / folder for folder in RECORDS])
    for code in ("NA.ONE", "XX.TWO"):
        assert read_product(resumed[code])["motion"].equals(read_product(local[code])["motion"])
    assert {request.service for request in server.requests} == {"dataselect"}
    assert fetched not in {line[1] for line in server.lines()}
    assert all(path.read_bytes() == content for path, content in kept.items())


def test_with_no_network_the_run_stops_with_one_message(tmp_path):
    with closed_port() as url:
        fdsn_region(tmp_path, url, download={"backoff_s": 0.01})
        output = run(tmp_path, "demo_hk", fails=True)
    (message,) = (line for line in output.splitlines() if line.startswith("crustflow:"))
    assert f"{url} cannot be reached" in message
    assert "Traceback" not in output
    assert not list(tmp_path.glob("results/**/*.csv"))


def test_a_password_in_the_provider_stops_the_run_before_any_job(tmp_path):
    data = {"source": "fdsn", "provider": f"http://me:hush@{HOST}:1", "stations": ["XX.A"]}
    demo_region(tmp_path, data)
    output = run(tmp_path, "--dry-run", "demo_hk", fails=True)
    assert "demo.yaml: data.provider holds a user" in output
    assert "hush" not in output
