import json
import os
import re
import shutil
import subprocess

import pytest

from crustflow.formats.tables import read_table
from workflows import snakemake, write_region

TITLE = '<img src=x onerror="alert(1)"> & Sons'
STATIONS = "network,station,latitude,longitude\nXX,THICK,50,179.9\nXX,THIN,50.2,-179.9\n"
LAYERS = """station,base_km,vp_km_s,vpvs,boundary
THICK,41,6.5,1.75,moho
THICK,,8.1,1.8,
,28,6.5,1.8,moho
,,8.1,1.8,
"""
BROWSER_FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]  # fmt: skip
# Sorts by depth twice, and leaves what it saw where --dump-dom shows it.
PROBE = """<script>
const heading = [...document.querySelectorAll("th")].find((one) => one.textContent === "moho_km");
const rows = heading.closest("table").tBodies[0].rows;
const order = () => (heading.click(), [...rows].map((row) => row.cells[1].textContent));
const isBroken = (image) => image.loading !== "lazy" && !image.naturalWidth;
addEventListener("load", () => document.body.dataset.seen = JSON.stringify(
  {orders: [order(), order()], broken: [...document.images].filter(isBroken).length}));
</script></body>"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A user's region with no records yet, and its twin over the user's own model."""
    folder = tmp_path_factory.mktemp("report")
    (folder / "stations.csv").write_text(STATIONS)
    (folder / "layers.csv").write_text(LAYERS)
    region = {
        "title": TITLE,
        "data": {
            "source": "synthetic",
            "stations": "stations.csv",
            "provider": "http://me:secret@127.0.0.1:1",
        },
        "twin": {"models": "layers.csv", "events": 30, "noise_um_s": 0.03},
    }
    write_region(folder, "mine", region)
    snakemake(folder, "mine_report", "mine_twin")
    return folder, folder / "results/mine/synthetic"


def test_a_twin_over_the_users_model_reports_what_it_recovers(built):
    table = read_table(built[1] / "recovery.csv")
    assert table["planted_moho_km"].tolist() == [41, 28]
    assert table["moho_km"].tolist() == pytest.approx([41, 28], abs=1)


def test_a_twin_takes_its_geometry_from_the_regions_own_source(tmp_path):
    output = snakemake(tmp_path, "results/chile/synthetic/recovery.csv")
    recorded, twin = (
        read_table(tmp_path / f"results/chile/{source}/metadata/events.csv")
        for source in ("local", "synthetic")
    )
    assert twin["time"].tolist() == recorded["time"].tolist(), output
    assert read_table(tmp_path / "results/chile/synthetic/recovery.csv")["station"].item() == "PB01"


def test_the_page_states_its_source_first_and_needs_no_other_file(built):
    page = (built[1] / "report.html").read_text()
    assert page.index("Data source: SYNTHETIC") < page.index("<img") < page.index("<table")
    assert all(source.startswith("data:") for source in re.findall(r'<\w+ src="([^"]*)"', page))
    assert page.count('<img src="data:') == 2 + 2 * 3  # Two maps, and three panels a station.
    used = (read_table(built[1] / "rf.csv")["status"] == "used").sum()
    assert f"<td>all</td><td>{used}</td>" in page and "Zhu and Kanamori" in page


def test_the_users_text_is_not_markup_and_a_login_is_not_shown(built):
    page = (built[1] / "report.html").read_text()
    assert "<img src=x" not in page and "&lt;img src=x" in page and "secret" not in page


def test_the_table_sorts_in_a_browser(built, tmp_path):
    browser = shutil.which("chromium") or pytest.skip("chromium is not on PATH")
    probed = tmp_path / "probed.html"
    probed.write_text((built[1] / "report.html").read_text().replace("</body>", PROBE))
    flags = [*BROWSER_FLAGS, "--dump-dom", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    page = subprocess.run(
        [browser, *flags, probed.as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    seen = json.loads(re.search('data-seen="([^"]*)"', page).group(1).replace("&quot;", '"'))
    assert seen == {"orders": [["THIN", "THICK"], ["THICK", "THIN"]], "broken": 0}


def test_snakemakes_own_report_has_captions(built):
    snakemake(built[0], "mine_report", "--report", "snakemake.html")
    assert (
        "made from simulated data of a planted Earth" in (built[0] / "snakemake.html").read_text()
    )
