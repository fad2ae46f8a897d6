"""Which ocean-bottom channels are fetched, how much, and what stays. The records are synthetic."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from obspy import UTCDateTime

from crustflow.config.data import DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.config.load import load_region
from crustflow.config.seafloor import SeafloorSettings
from crustflow.formats.channels import Channel
from crustflow.formats.stations import channel_table, read_stations
from crustflow.runtime.errors import InputError
from crustflow.seafloor.channels import LOCAL_HZ, choose_channels
from crustflow.seafloor.files import describe_stations
from crustflow.seafloor.gauge_gain import event_gains
from crustflow.seafloor.noise_days import READY_DAYS, deployment_spectra
from crustflow.seafloor.records import StationRecords, plan_arrivals
from crustflow.seafloor.sources.fdsn import CHANNELS, fetch_seafloor_records
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.twin.survey import SENSOR
from fdsn_servers import FdsnServer, inventory_of, loopback_only  # noqa: F401
from ocean_bottom import NEW_YEAR, earthquakes, station_table, twin_station
from workflows import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:.*unit")
GAUGE = {"gain": 100.0, "gain_hz": 1.0, "input_units": "PA"}
HYDROPHONE = GAUGE | {"poles": "-12.6+0j", "zeros": "0j"}
# The codes and rates of AACSE's shelf instruments. The responses are made up.
SHELF = {"EDH": (100, HYDROPHONE), "HDH": (125, GAUGE)} | {
    f"HH{letter}": (100, SENSOR | {"gain": 5e8}) for letter in "Z12"
}
NO_ARRIVALS = pd.DataFrame(columns=["network", "station", "phase", "start", "end"])


def fetch(server, folder, settings, arrivals=NO_ARRIVALS, end="2019-01-03", **download):
    data = DataSettings(provider=server.url, stations=["*.*"], start="2019-01-01", end=end)
    quick = {"cache": str(folder / "cache"), "requests_per_s": 1000, "retries": 0} | download
    centres = DataCentres(data, DownloadSettings(**quick))
    metadata = centres.stations(CHANNELS)
    fetch_seafloor_records(centres, metadata, arrivals, settings, folder / "waveforms")
    return metadata


@pytest.fixture
def shelf():
    codes = {"network": "XO", "station": "LT07"}
    rows = [
        codes | {"channel": name, "sample_rate_hz": rate} | sensor
        for name, (rate, sensor) in SHELF.items()
    ]
    inventory = inventory_of(station_table().assign(**codes), channel_table(rows))
    with FdsnServer(inventory=inventory) as running:
        yield running


@pytest.mark.parametrize(
    ("named", "pressure", "kind"),
    [
        ([], "HDH", "absolute"),
        (["LT07..EDH"], "EDH", "differential"),
        (["LT01..EDH"], "HDH", "absolute"),
    ],
)
def test_the_gauge_is_fetched_unless_the_hydrophone_is_named(
    shelf, tmp_path, caplog, named, pressure, kind
):
    metadata = fetch(shelf, tmp_path, SeafloorSettings(channels=named), end="2019-01-02")
    assert {line[3] for line in shelf.lines()} == {"HHZ", "HH1", "HH2", pressure}
    assert describe_stations(*metadata, None, named)["gauge"].item() == kind
    assert ("EDH hardly responds" in caplog.text) == (pressure == "EDH")
    assert ("which no station's metadata list" in caplog.text) == (named == ["LT01..EDH"])


def test_the_response_decides_and_without_one_the_band_code():
    slow, fast = ("", "BDH"), ("", "HDH")
    assert choose_channels({slow: 40, fast: 125}, 5)["P"] == slow
    sensors = {slow: Channel(**HYDROPHONE), fast: Channel(**GAUGE)}
    assert choose_channels({slow: 40, fast: 125}, 5, sensors=sensors)["P"] == fast
    assert choose_channels({slow: 40, fast: 125}, 40, LOCAL_HZ, sensors)["P"] == slow
    assert choose_channels({("", "EDH"): 100, fast: 125}, 5)["P"] == fast


def test_a_large_download_stops_with_its_size_before_any_waveform(shelf, tmp_path):
    # 365 days of 425 samples a second, at two bytes each.
    with pytest.raises(InputError, match=r"about 27 GB.*download\.max_gb \(20\)\. Set it to 27 "):
        fetch(shelf, tmp_path, SeafloorSettings(), end="2020-01-01")
    assert not shelf.lines()


def test_the_cluster_gives_the_whole_arrays_spectra_time_to_spare():
    profile = yaml.safe_load((ROOT / "profiles/slurm/config.yaml").read_text())
    data = load_region("alaska").data
    station_days = len(read_stations(data.stations).stations) * (data.end - data.start).days
    needed_min = station_days * 3 / 4 / 60  # As in docs/clusters.md: 3 s each, on four threads.
    assert profile["set-resources"]["seafloor_spectra"]["runtime"] > 2 * needed_min


def test_dropped_days_give_the_same_spectra_and_gains_and_are_fetched_once(tmp_path):
    station, events = twin_station(), earthquakes(days=2, local_events=0, distant_events=1)
    settings = SeafloorSettings(spectra={"sample_rate_hz": 1})
    arrivals = plan_arrivals(station_table(), events, settings.ps, settings.gain)
    traces = [t for day in (0, 1) for t in station.day(NEW_YEAR.timestamp() + 86400 * day, events)]

    def measure(folder, **download):
        channels = fetch(server, folder, settings, arrivals, **download).channels
        records = StationRecords.open(folder / "waveforms", "XX.OBS", channels, settings)
        ready = folder / "waveforms" / READY_DAYS / "XX.OBS"
        (gain,) = event_gains(records, station_table().iloc[0], arrivals, settings.gain, 1)
        size = sum(path.stat().st_size for path in folder.rglob("*.mseed"))
        return deployment_spectra(records, settings.spectra, ready=ready), gain, size

    with FdsnServer(None, inventory_of(station_table(), station.channels), traces) as server:
        kept, gain, size = measure(tmp_path / "kept")
        assert list(kept["reason"].values) == ["", ""] and np.isfinite(gain["gain"])

        second_day = UTCDateTime(2019, 1, 2)
        server.refuse = lambda line: line[3] == "LDH" and UTCDateTime(line[4]) >= second_day and 403
        lacking = measure(tmp_path / "dropped", keep_days=False)[0]
        assert list(lacking["reason"].values) == ["", "restricted"]

        server.refuse = lambda line: None
        for _ in range(2):
            server.requests.clear()
            dropped, same_gain, left = measure(tmp_path / "dropped", keep_days=False)
            xr.testing.assert_allclose(dropped, kept, rtol=1e-9, atol=0)
            assert same_gain == gain and left < size / 10
        assert not server.requests
