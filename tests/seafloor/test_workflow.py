"""The seafloor product from a user's tables, from a user's records, and from a data centre."""

import re

import numpy as np
import obspy
import pandas as pd
import pytest
import xarray as xr
from obspy.core.inventory import Channel, Network, Response, Station

from crustflow.config.seafloor import GainSettings, PsSettings
from crustflow.formats.tables import read_table
from crustflow.seafloor.forward import compliance
from crustflow.seafloor.records import plan_arrivals
from fdsn_servers import FdsnServer, loopback_only  # noqa: F401
from ocean_bottom import NEW_YEAR, earthquakes, station_table, twin_station
from workflows import planned_rules, snakemake, write_region


def test_three_tables_are_enough_and_every_station_gets_a_row(tmp_path):
    hz, station = np.linspace(0.01, 0.05, 12), twin_station(300)
    eta = compliance(station.layers, hz, 300)
    curve = pd.DataFrame({"frequency_hz": hz, "compliance_per_pa": eta, "sigma_per_pa": eta / 12})
    stiff = curve * [1, 1e-3, 1e-3]
    curves = pd.concat([curve.assign(station="OBS"), stiff.assign(station="XX.STIFF")])
    curves.to_csv(tmp_path / "compliance.csv", index=False)
    stations = pd.concat([station_table(300)] * 3).assign(station=["OBS", "STIFF", "EMPTY"])
    stations.drop(columns="gauge").to_csv(tmp_path / "stations.csv", index=False)
    (tmp_path / "ps.csv").write_text("station,delay_s,sigma_s\nOBS,1.12,0.15\n")
    files = {"compliance": "compliance.csv", "ps_delays": "ps.csv", "stations": "stations.csv"}
    short = {"inversion": {"chains": 2, "draws": 300, "min_ess": 50, "max_r_hat": 1.1}}
    write_region(tmp_path, "mine", {"data": {"source": "local", **files}, "seafloor": short})
    snakemake(tmp_path, "mine_seafloor")

    results = tmp_path / "results/mine/local"
    good, stiff, empty = read_table(results / "seafloor.csv").itertuples()
    assert good.sediment_km_low < 0.6 < good.sediment_km_high and good.used_ps
    assert stiff.flags == "no_fit" and empty.reason == "no_compliance"
    with xr.open_datatree(results / "seafloor/draws/XX.OBS.nc") as draws:
        assert draws["posterior/sediment_km"].dims == ("chain", "draw")
        assert draws["sample_stats/diverging"].sum() == good.divergences
    assert (results / "figures/seafloor/XX.OBS_fit.png").exists()

    prior = "regions={mine: {seafloor: {inversion: {stations: {OBS: {sediment_km: [0.1, 2]}}}}}}"
    planned = snakemake(tmp_path, "mine_seafloor", "-n", "--config", prior)
    assert re.findall(r"rule invert_seafloor:.*?station=([\w.]+)", planned, re.S) == ["XX.OBS"]


def inventory_of(station):
    place, channels = (55.0, -157.0, -station.depth_m), []
    for row in station.channels.fillna({"azimuth_deg": 0, "dip_deg": 0}).itertuples():
        zeros, poles = (list(map(complex, roots.split())) for roots in (row.zeros, row.poles))
        s = 2j * np.pi
        scale = abs(np.prod(s - np.array(poles)) / np.prod(s - np.array(zeros)))
        response = Response.from_paz(zeros, poles, row.gain, normalization_factor=scale)
        response.instrument_sensitivity.input_units = row.input_units
        response.response_stages[0].input_units = row.input_units
        facts = {"azimuth": row.azimuth_deg, "dip": row.dip_deg, "sample_rate": row.sample_rate_hz}
        channels.append(Channel(row.channel, "", *place, 0, response=response, **facts))
    return obspy.Inventory([Network("XX", [Station("OBS", *place, channels)])])


@pytest.mark.filterwarnings("ignore:.*unit")
def test_a_data_centre_gives_the_planted_compliance_gain_and_delay(tmp_path):
    station, events = twin_station(), earthquakes(days=2, local_events=6, distant_events=1)
    arrivals = plan_arrivals(station_table(), events, PsSettings(), GainSettings())
    records = [station.day(NEW_YEAR.timestamp() + 86400 * day, events) for day in range(2)]
    records += map(station.earthquake, arrivals[arrivals["phase"] == "P"].itertuples())
    traces = [trace for record in records for trace in record]
    few = {"compliance": {"min_days": 1}, "ps": {"min_picks": 3}, "spectra": {"sample_rate_hz": 1}}
    targets = [f"results/mine/fdsn/seafloor/{name}.csv" for name in ("compliance", "ps_delays")]
    with FdsnServer(events, inventory_of(station), traces) as server:
        data = {"source": "fdsn", "provider": server.url, "event_provider": server.url}
        data |= {"stations": ["XX.OBS"], "start": "2019-01-01", "end": "2019-01-03"}
        write_region(tmp_path, "mine", {"data": data, "seafloor": few})
        snakemake(tmp_path, *targets)
    curve, delay = (read_table(tmp_path / target) for target in targets)
    planted = compliance(station.layers, curve["frequency_hz"], station.depth_m)
    assert np.median(abs(curve["compliance_per_pa"] / planted - 1)) < 0.03
    assert delay["delay_s"][0] == pytest.approx(station.planted["ps_delay_s"], abs=0.06)

    few["ps"]["min_snr"] = 5
    write_region(tmp_path, "mine", {"data": data, "seafloor": few})
    assert planned_rules(tmp_path, *targets) == {"pick_ps_delays"}
