import numpy as np
import pandas as pd
import pytest
from obspy import Trace, UTCDateTime

from crustflow.config.seafloor import (
    ComplianceSettings,
    GainSettings,
    PsSettings,
    SeafloorSettings,
    SeafloorTwinSettings,
    SpectraSettings,
)
from crustflow.formats.waveforms import Archive, write_index
from crustflow.runtime.errors import RejectedRecord
from crustflow.seafloor import noise_days
from crustflow.seafloor.channels import choose_channels
from crustflow.seafloor.compliance import station_compliance
from crustflow.seafloor.curves import calibrated_compliance
from crustflow.seafloor.forward import compliance
from crustflow.seafloor.gauge_gain import EVENT_FIELDS, event_gains
from crustflow.seafloor.noise_spectra import day_spectra
from crustflow.seafloor.ps_delays import average_delays, judge_pick, pick_ps, station_delay
from crustflow.seafloor.records import StationRecords, plan_arrivals
from crustflow.seafloor.sources.twin_records import simulate_seafloor
from ocean_bottom import NEW_YEAR, components, earthquakes, station_table, twin_station

DAY_S = NEW_YEAR.timestamp()
SPECTRA = SpectraSettings()


def traces(rate_hz=1, late_s=0, **channels):
    header = {"sampling_rate": rate_hz, "starttime": UTCDateTime(DAY_S + late_s)}
    return [Trace(data, header | {"channel": name}) for name, data in channels.items()]


@pytest.fixture
def noise():
    """Pressure, two horizontals, and the noise of a vertical."""
    return np.random.default_rng(0).normal(size=(4, 86400))


def transfer(spectra):
    return np.median((spectra.zp / spectra.pp).real)


def coherence(spectra):
    return np.median(abs(spectra.zp) ** 2 / spectra.zz / spectra.pp)


def test_white_noise_has_its_known_density_at_any_rate():
    for rate in (1, 10):
        p, z = np.random.default_rng(0).normal(size=(2, 86400 * rate))
        spectra = day_spectra(components(traces(rate, BDH=3 * p, BHZ=z)), DAY_S, SPECTRA)
        assert spectra.pp.mean() == pytest.approx(2 * 9 / rate, rel=0.03)


def test_channels_at_other_rates_and_times_share_one_phase():
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=86400))[:30000]
    fast = np.fft.irfft(spectrum, 4 * 86400)
    day = traces(4, BHZ=fast) + traces(1, 0.25, LDH=fast[1::4].copy())
    spectra = day_spectra(components(day), DAY_S, SPECTRA)
    assert np.median(abs(spectra.zp / spectra.pp - 1)) < 1e-3


def test_tilt_noise_is_removed_and_dead_horizontals_are_done_without(noise):
    p, h1, h2, own = noise
    z = -2 * p + 3 * h1 - 2 * h2 + 0.1 * own
    day = components(traces(LDH=p, LHZ=z, LH1=h1, LH2=h2))
    corrected = day_spectra(day, DAY_S, SPECTRA)
    assert coherence(corrected) > 0.99 and transfer(corrected) == pytest.approx(-2, rel=0.01)
    assert coherence(day_spectra(day, DAY_S, SpectraSettings(tilt=False))) < 0.4
    dead = day_spectra(components(traces(LDH=p, LHZ=z, LH1=h1, LH2=0 * h2)), DAY_S, SPECTRA)
    assert not dead.tilt_corrected and dead.good_windows.sum() >= 14


def test_only_the_windows_with_a_transient_or_a_gap_are_lost(noise):
    p, z = noise[0], noise[3]
    z[13500:13700] += 300 * np.hanning(200)  # In the third window alone.
    p[54000:54400] = 0  # In the eleventh.
    good = day_spectra(components(traces(LDH=p, LHZ=z)), DAY_S, SPECTRA).good_windows
    assert np.flatnonzero(~good).tolist() == [2, 10]


def test_a_day_without_pressure_or_with_too_little_says_so(noise):
    with pytest.raises(RejectedRecord, match="missing_component: no pressure"):
        day_spectra(components(traces(LHZ=noise[0])), DAY_S, SPECTRA)
    with pytest.raises(RejectedRecord, match="gap: LDH"):
        day_spectra(components(traces(LHZ=noise[0], LDH=noise[1, :20000])), DAY_S, SPECTRA)


def test_the_slowest_channels_that_are_fast_enough_are_chosen():
    rates = {"LHZ": 1, "BHZ": 40, "BH1": 40, "BH2": 40, "HHZ": 100, "LDH": 1, "VDH": 0.1, "HNZ": 10}
    chosen = choose_channels({("", name): rate for name, rate in rates.items()}, 5)
    assert [chosen[role][1] for role in "Z12P"] == ["BHZ", "BH1", "BH2", "LDH"]


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    """Five days across New Year, from a reversed gauge that reads 1.8 times too high."""
    folder, twin = tmp_path_factory.mktemp("obs"), SeafloorTwinSettings(gravity=True)
    station, days = twin_station(twin=twin, gain=-1.8), pd.date_range("2018-12-29", periods=5)
    events = earthquakes(days[0], days=5, local_events=14, distant_events=2)
    arrivals = plan_arrivals(station_table(), events, PsSettings(), GainSettings())
    write_index(simulate_seafloor(station, days, events, arrivals, folder), folder)
    records = StationRecords(Archive(folder, "XX.OBS"), station.channels)
    return station, records, arrivals, noise_days.deployment_spectra(records, SPECTRA)


def test_calibration_and_gravity_correction_recover_the_planted_compliance(deployment):
    station, records, arrivals, days = deployment
    rows = event_gains(records, station.station, arrivals, GainSettings(), 5)
    gains = pd.DataFrame(rows, columns=EVENT_FIELDS)

    def measured(**settings):
        settings = SeafloorSettings(compliance={"min_days": 3, **settings})
        row, curve, _ = calibrated_compliance(station.station, days, gains, settings)
        planted = compliance(station.layers, curve["frequency_hz"], 2500)
        return row, (curve["compliance_per_pa"] / planted - 1).to_numpy()

    row, error = measured(gravity=True)
    assert row["gain"] == pytest.approx(1.8, rel=0.02) and set(gains["polarity"].dropna()) == {-1}
    assert row["days"] == 5 and row["flags"] == "reversed_polarity"
    assert np.median(abs(error)) < 0.02 and abs(error[0]) < 0.06 < -measured()[1][0]


def test_too_few_days_give_a_reason_and_no_curve(deployment):
    result = station_compliance(deployment[3], 2500, SPECTRA, ComplianceSettings())
    assert result.curve.empty and "min_days is 15" in result.row["reason"]


def test_an_interrupted_job_goes_on_from_its_finished_days(deployment, tmp_path, monkeypatch):
    _, records, _, days = deployment
    noise_days.deployment_spectra(records, SPECTRA, (None, "2019-01-01"), tmp_path)
    done = []
    monkeypatch.setattr(noise_days, "day_spectra", lambda *a: done.append(a[1]) or day_spectra(*a))
    assert noise_days.deployment_spectra(records, SPECTRA, folder=tmp_path).identical(days)
    assert done == [DAY_S, DAY_S + 86400]
    noise_days.deployment_spectra(records, SpectraSettings(tilt=False), folder=tmp_path)
    assert len(done) == 7 and len(list(tmp_path.iterdir())) == 5


def test_the_delay_is_the_planted_one_and_the_users_picks_win(deployment):
    station, records, arrivals, _ = deployment
    given = pd.DataFrame({"event_id": [], "delay_s": []})
    row, picks, _ = station_delay(
        records, station.station, arrivals, given, PsSettings(min_picks=5)
    )
    assert row["delay_s"] == pytest.approx(station.planted["ps_delay_s"], abs=0.05)
    events = picks.loc[picks["status"] == "used", "event_id"].tolist()[:2]
    given = pd.DataFrame({"event_id": events, "delay_s": [3.0, np.nan]})
    picks = station_delay(records, station.station, arrivals, given, PsSettings())[1]
    picks = picks.set_index("event_id").loc[events]
    assert picks["reason"].tolist() == ["", "by_user"] and picks["delay_s"].iloc[0] == 3


def test_an_echo_from_the_sea_surface_is_not_taken_for_ps():
    station = twin_station(250, base_vs_km_s=0.95, top_vs_km_s=0.35, spline1_km_s=1.7)
    arrivals = plan_arrivals(
        station_table(), earthquakes(local_events=8), PsSettings(), GainSettings()
    )
    delays = []
    for arrival in arrivals[arrivals["phase"] == "P"].itertuples():
        record = components(station.earthquake(arrival), station.channels, 40)
        delays.append(pick_ps(record, arrival.p_time.timestamp(), 4, PsSettings(), 250).delay_s)
    by_hand = 0.6 * (np.log(0.95 / 0.35) / 0.6 - np.log(2.2 / 1.7) / 0.5)
    assert np.median(delays) == pytest.approx(by_hand, abs=0.06)


def test_noise_gives_no_pick(noise):
    record = components(traces(50, BHZ=noise[0, :3000], BH1=noise[1, :3000], BH2=noise[2, :3000]))
    with pytest.raises(RejectedRecord, match="low_snr"):
        judge_pick(pick_ps(record, DAY_S + 25, 4, PsSettings()), PsSettings())


def test_delays_beyond_two_deviations_are_trimmed_before_they_are_counted():
    picks = pd.DataFrame({"delay_s": [0.9, 1.1] * 5 + [3.0], "reason": "", "by_user": False})
    row = average_delays(picks, PsSettings())[1]
    assert row == pytest.approx({"ps_picks": 10, "delay_s": 1, "sigma_s": 0.1 * (10 / 9) ** 0.5})
    assert average_delays(picks[1:], PsSettings())[1] == {"ps_picks": 9}
