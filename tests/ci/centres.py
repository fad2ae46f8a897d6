"""Run the five studies and the first-run region with source=fdsn, against servers on 127.0.0.1.

The servers hold synthetic twins (see served.py), and every other host lies behind a dead proxy.
Run it as ``python tests/ci/centres.py``.
"""

import sys
import warnings
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from ci import served
from crustflow.config.load import RunSettings, load_region
from crustflow.formats.stations import named_in, read_stations
from crustflow.formats.tables import read_table
from crustflow.relocation.slab_scan import shift_km
from fdsn_servers import FdsnServer, run_offline

QUIET = {"noise_um_s": 0.05, "bad_records": 0, "events": 12}
REDUCED = {
    "aleutian": {"data": {"stations": ["IU.ADK", "AV.AKRB"]}, "twin": QUIET},
    "antilles": {
        "data": {"stations": ["G.FDF"]},
        "twin": QUIET,
        "layers": {"depth_step_km": 2, "vp_step_km_s": 0.3},
        "hk": {"bootstrap": {"draws": 10}},
    },
    "iceland": {
        "data": {"stations": ["Z7.ASK"], "start": "2012-01-01", "end": "2013-01-01"},
        "twin": QUIET | {"back_azimuth_deg": [[60, 70]]},
        "joint": {"starts": 2},
    },
    "alaska": {
        "data": {"stations": ["XO.LT07"], "start": "2019-01-01", "end": "2019-01-02"},
        "download": {"keep_days": False},
        "twin": {"seafloor": {"days": 1, "local_events": 8, "distant_events": 1}},
        "seafloor": {
            "compliance": {"min_days": 1},
            "ps": {"min_picks": 3},
            "inversion": {"chains": 2, "warmup": 100, "draws": 50},
        },
    },
    "shumagin": {
        "relocation": {"grid": None, "tracing": {"eikonal_km": 8}},
        "twin": {"relocation": {"events": 4, "model": "S6"}},
    },
    "ontario": {"twin": QUIET, "download": {"retries": 0}},
}
SENSORS = {"aleutian": "00.BH", "antilles": "00.BH", "iceland": ".HH", "ontario": ".BH"}
H55A = {
    "network": "TA",
    "station": "H55A",
    "latitude": 44.55,
    "longitude": -77.18,
    "elevation_m": 182,
}
TABLES = {
    "aleutian": "table2.csv",
    "antilles": "table2.csv",
    "iceland": "joint.csv",
    "alaska": "stations_table.csv",
    "shumagin": "relocation.csv",
    "ontario": "report.html",
}


def fill(server, name, folder):
    region = load_region(name, folder, RunSettings(regions={name: REDUCED[name]}))
    if name == "alaska":
        return served.seafloor(server, region, "XO.LT07")
    if name == "shumagin":
        return served.bulletin(server, region)
    stations = pd.DataFrame([H55A])
    if name != "ontario":
        listed = read_stations(f"resource:stations/{name}.csv").stations
        stations = listed[named_in(listed, region.data.stations[:1])]
    return served.teleseisms(server, region, stations, SENSORS[name], folder / name)


def near(what, found, planted, within):
    miss = np.abs(np.subtract(found, planted)).max()
    return f"{what} is {miss:.3g} from the planted value; {within} is allowed", miss <= within


def study_checks(table, planted, servers, output):
    adk = table("aleutian", "hk.csv").set_index("station")["moho_km"]
    yield near("aleutian: moho_km", adk["ADK"], planted["aleutian"][-1], 2)
    yield "aleutian: a station that is not served has a blank row", np.isnan(adk["AKRB"])
    moho_km = table("antilles", "layers.csv")["moho_km"].dropna()
    yield near("antilles: moho_km", moho_km, planted["antilles"][-1], 3)
    joint = table("iceland", "joint.csv")[["discontinuity_a_km", "discontinuity_b_km"]]
    yield near("iceland: the deepest interface", joint.max(axis=1), planted["iceland"][-1], 3)
    lt07 = table("alaska", "stations_table.csv").iloc[0]
    yield near("alaska: ps_delay_s", lt07["ps_delay_s"], planted["alaska"]["ps_delay_s"], 0.1)
    yield near("alaska: sediment_km", lt07["sediment_km"], planted["alaska"]["sediment_km"], 0.3)
    asked = {line[3] for line in servers["alaska"].lines()}
    yield "alaska: the gauge is fetched, and not the hydrophone", asked == set(served.SHELF)
    moved_km = np.hypot(*shift_km(planted["shumagin"], table("shumagin", "relocation.csv")))
    yield near("shumagin: the worst hypocentre, in km,", moved_km, 0, 10)
    reasons = table("shumagin", "relocation/arrivals.csv")["reason"]
    yield (
        "shumagin: only the namesakes are set aside",
        list(reasons[reasons != ""]) == ["namesake station"] * 4,
    )
    start = output.partition("rule ")[0]
    for name in ("aleutian", "antilles", "iceland", "shumagin"):
        yield f"{name}: the run first says what the centres lack", f"Before {name} is" in start


def checks(folder, servers):
    planted = {name: fill(server, name, folder) for name, server in servers.items()}
    REDUCED["iceland"]["data"]["dispersion"] = str(folder / "iceland/dispersion.csv")
    for name, server in servers.items():
        REDUCED[name].setdefault("data", {}).update(provider=server.url, event_provider=server.url)
    (folder / "reduced.yaml").write_text(yaml.safe_dump({"source": "fdsn", "regions": REDUCED}))

    def run(*targets):
        paths = [one if one[0] == "-" else f"results/{one}" for one in targets]
        return run_offline(folder, *paths, "--configfile", folder / "reduced.yaml")

    def table(name, file):
        return read_table(folder / "results" / name / "fdsn" / file)

    first, bad = servers["ontario"], []

    def refuse_one_window(line):
        bad[:] = bad or line
        return line == bad and 500

    first.refuse = refuse_one_window
    output = run(*(f"{name}/fdsn/{file}" for name, file in TABLES.items()))
    yield from study_checks(table, planted, servers, output)

    page = (folder / "results/ontario/fdsn/report.html").read_text()
    failed = (table("ontario", "rf.csv")["reason"] == "download_failed").sum()
    yield "ontario: one bad window has its own reason in rf.csv", failed == 1
    yield "ontario: the run ends by saying so", "INCOMPLETE download for ontario" in output
    yield "ontario: so does the report", "download is incomplete" in page and "HTTP 500" in page
    first.refuse = lambda line: None
    first.requests.clear()
    output = run("ontario/fdsn/hk.csv")
    asked = {(line[3], line[5]) for line in first.lines()}  # The channel and the end.
    yield "ontario: the next run asks for just that window", asked == {(bad[3], bad[5])}
    yield "ontario: nothing is missing then", "INCOMPLETE" not in output
    yield near("ontario: moho_km", table("ontario", "hk.csv")["moho_km"], planted["ontario"][-1], 2)
    yield (
        "ontario: a third run has nothing to do",
        "Nothing to be done" in run("ontario/fdsn/hk.csv", "-n"),
    )


def main():
    warnings.filterwarnings("ignore", module="obspy")
    with TemporaryDirectory() as folder, ExitStack() as stack:
        servers = {name: stack.enter_context(FdsnServer()) for name in REDUCED}
        print("SYNTHETIC records, served from 127.0.0.1:")
        failures = 0
        for text, passed in checks(Path(folder), servers):
            failures += not passed
            print(f"{'ok' if passed else 'FAILED':6} {text}", flush=True)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
