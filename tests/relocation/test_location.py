import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.io.quakeml.core import _validate

from crustflow.config.load import validate
from crustflow.config.relocation import RelocationSettings, RelocationTwinSettings
from crustflow.earth.plane import Plane
from crustflow.formats.quakeml import write_quakeml
from crustflow.relocation.arrivals import match_arrivals
from crustflow.relocation.dips import dip_table, fit_dip
from crustflow.relocation.files.picks import read_layers, read_picks
from crustflow.relocation.slab_scan import rank_slabs, relocate_catalogue, scan_slabs, shift_km
from crustflow.relocation.sources.twin import simulate_bulletin
from crustflow.runtime.errors import InputError
from crustflow.studies.shumagin.shifts import flat_picks
from slabs import LAYERS, SHUMAGIN, STATIONS, hypocentres, locate_blind

PLAIN = RelocationSettings()


def picks_of(events, stations=STATIONS):
    return flat_picks(events, stations, LAYERS, 1.73).reset_index(drop=True)


def miss_km(events, located):
    return np.hypot(*shift_km(events, located.events))


@pytest.mark.parametrize("turn_deg", [0, -18.5])
def test_events_are_found_with_no_trial_at_any_depth_and_across_180_degrees(turn_deg):
    events = hypocentres((55.3, -161, 1), (55.3, -164.1, 252), (53.5, -160, 30), (57, -162, 550))
    events, stations = (t.assign(longitude=t["longitude"] + turn_deg) for t in (events, STATIONS))
    located = locate_blind(picks_of(events, stations), PLAIN, stations)
    assert miss_km(events, located).max() < 0.05
    assert (located.events["time"] - events["time"]).abs().max() < pd.Timedelta("10ms")
    assert located.events["longitude"].abs().max() <= 180


def test_a_sparse_network_finds_events_on_both_sides_of_each_boundary():
    events = hypocentres(*[(55.3, -161, depth) for depth in np.arange(1.0, 100)])
    assert miss_km(events, locate_blind(picks_of(events, STATIONS[::3]), PLAIN)).max() < 0.1


def test_errors_match_the_scatter_of_noisy_picks():
    events = hypocentres(*[(55.8, -162, 150)] * 400)
    picks = picks_of(events)
    noise_s = np.random.default_rng(1).normal(0, np.where(picks["phase"] == "S", 0.2, 0.1))
    picks["time"] += pd.to_timedelta(noise_s, "s")
    found = locate_blind(picks, RelocationSettings(pick_error_s=0)).events
    east, north = Plane(55.8, -162).to_xy(found["latitude"], found["longitude"])
    variances, axes = np.linalg.eigh(np.cov([east, north, found["depth_km"]]))
    stated = found[["minor_km", "intermediate_km", "major_km"]].mean()
    assert stated.tolist() == pytest.approx(np.sqrt(variances), rel=0.15)
    azimuth = np.degrees(np.arctan2(*axes[:2, 2])) % 180
    assert (found["major_azimuth_deg"] % 180).median() == pytest.approx(azimuth, abs=10)


def test_residual_weighting_sets_a_wild_pick_aside():
    events = hypocentres((55.3, -161, 80))
    picks = picks_of(events)
    picks.loc[3, "time"] += pd.Timedelta("8s")
    assert miss_km(events, locate_blind(picks, PLAIN)) > 2
    located = locate_blind(picks, RelocationSettings(residual_weighting={}))
    assert miss_km(events, located) < 0.05
    assert located.arrivals.query("final_weight == 0").index.tolist() == [3]


def test_station_and_elevation_delays_scale_with_vpvs():
    picks = picks_of(hypocentres((55.3, -161, 80)))
    delays = pd.DataFrame({"network": [""], "station": ["BLH"], "delay_s": [0.5]})
    settings = RelocationSettings(elevation_delays=True)
    own = match_arrivals(picks, STATIONS, LAYERS, settings, delays).query("station == 'BLH'")
    assert own["station_delay_s"].tolist() == pytest.approx((0.5 + 0.378 / 3.44) * np.r_[1, 1.73])


def test_unusable_picks_and_events_get_their_reasons():
    picks = picks_of(hypocentres((55.3, -161, 80), (55, -161, 9), (55, -160, 9)))
    few = (picks["event_id"] == "e1") & picks["station"].isin(["BLH", "SAS"])
    picks = picks[(picks["event_id"] == "e0") | few | (picks.index == 40)].copy()
    picks.loc[0, "station"], picks.loc[1, "phase"], picks.loc[2, "weight"] = "NONE", "pP", 0
    events, arrivals = locate_blind(picks, PLAIN)
    assert events["reason"].tolist() == ["", "fewer than 3 stations", "fewer than 4 usable picks"]
    assert events["n_picks"][0] == 31
    assert list(arrivals["reason"][:3]) == ["unknown station", "not a first P or S", "zero weight"]
    with pytest.raises(InputError, match="unknown station"):
        locate_blind(picks.assign(station="NONE"), PLAIN)


def test_a_pick_never_goes_to_a_namesake_in_another_network():
    stations = STATIONS[:2].assign(network=["AK", "AV"], station="BAL")
    picks = picks_of(hypocentres((55, -161, 9)))[:3].assign(station="BAL", network=["AV", "", "TA"])
    arrivals = match_arrivals(picks, stations, LAYERS, PLAIN)
    assert arrivals["latitude"][0] == stations["latitude"][1]
    assert arrivals["reason"].tolist() == ["", "station in several networks", "unknown station"]


def test_quakeml_is_valid_and_obspy_reads_the_same_catalogue(tmp_path):
    events = hypocentres((55.3, -161, 80), (55, -160, 9)).assign(event_id=["a <1>", "b"])
    picks = picks_of(events)
    located = locate_blind(picks[(picks["event_id"] != "b") | (picks.index == 20)], PLAIN)
    write_quakeml(*located, tmp_path / "ours.xml", "synthetic")
    assert _validate(str(tmp_path / "ours.xml"))
    catalog = obspy.read_events(tmp_path / "ours.xml")
    origin = catalog[0].preferred_origin()
    assert (origin.latitude, origin.depth) == pytest.approx((55.3, 80_000), rel=1e-3)
    assert "synthetic" in origin.comments[0].text and not catalog[1].origins
    catalog.write(tmp_path / "theirs.xml", "QUAKEML")
    again, _ = read_picks(tmp_path / "theirs.xml")
    assert sorted(again["time"]) == sorted(located.arrivals["time"])
    assert set(again.query("phase == 'S'")["weight"]) == {0.5}


def test_an_archive_keeps_hemispheres_weights_and_seconds_past_the_minute(tmp_path):
    (tmp_path / "a.arc").write_text(
        "201912312359583033S3000151E1500 1250\n$1 shadow\n"
        "ABC  AU  HHZ IPU1201912312359 5950        7125ES 3\n" + " " * 70 + "42\n"
    )
    picks, events = read_picks(tmp_path / "a.arc")
    assert events.iloc[0, [0, 2, 3, 4]].tolist() == ["42", -33.5, 151.25, 12.5]
    assert picks["weight"].tolist() == [0.75, 0.25]
    assert picks["time"][1] == pd.Timestamp("2020-01-01T00:00:11.25")


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_layers, "top_km,vp_km_s\n0,5\n0,6", "must start at 0 and rise"),
        (read_layers, "top_km,vp_km_s\n0,5000", "vp_km_s"),
        (read_picks, "event_id,station,phase\n1,A,P", "time"),
        (read_picks, "some other format", "no row of column names"),
        (read_picks, "<quakeml><event>", "not valid QuakeML"),
        (read_picks, "", "holds no picks"),
    ],
)
def test_bad_files_are_named_with_the_cause(tmp_path, read, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "file")


def test_a_grid_without_a_slab_is_refused():
    with pytest.raises(InputError, match="need a slab"):
        validate(RelocationSettings, {"grid": {}}, "region.yaml")


def test_the_dip_of_a_plane_survives_outliers():
    random = np.random.default_rng(1)
    x, depth = random.uniform(-100, 100, 200), random.uniform(80, 300, 200)
    y = depth / np.tan(np.radians(35)) - 270 + random.normal(0, 5, 200) + 150 * (depth > 290)
    events = hypocentres(*zip(*Plane(-20, 180, 250).from_xy(x, y), depth, strict=True))
    fit = fit_dip(events, (80, 300))
    assert (fit["dip_deg"], fit["azimuth_deg"]) == pytest.approx((35, 250), abs=1)


@pytest.fixture(scope="module")
def twin():
    coarse = {"tracing": SHUMAGIN.tracing.model_copy(update={"eikonal_km": 6, "fan_deg": 8})}
    settings = SHUMAGIN.model_copy(update=coarse)
    planting = RelocationTwinSettings(model="S5", events=120)
    bulletin, planted = simulate_bulletin(STATIONS, settings, planting, 1, pd.Timestamp("1982"))
    return settings, locate_blind(bulletin.picks, settings), planted


def test_layers_steepen_a_planted_slab_and_the_grid_restores_its_dip(twin):
    settings, located, planted = twin
    events = relocate_catalogue(located, LAYERS, settings)[0].events
    dips = dip_table(events, (80, 300)).groupby("hypocentres")["dip_deg"].first()
    planted_dip = fit_dip(planted, (80, 300))["dip_deg"]
    assert dips["layered"] > planted_dip + 8
    assert dips["corrected"] == pytest.approx(planted_dip, abs=3)
    assert (events["slab_corrected"] == (events["layered_depth_km"] >= 50)).all()


def test_the_scan_prefers_the_planted_slab_to_those_on_either_side(twin):
    settings, located, _ = twin
    models = {name: settings.models[name] for name in ("S2", "S5", "S8")}
    few = settings.model_copy(update={"models": models, "scan_events": 10})
    ranks = rank_slabs(scan_slabs(located, LAYERS, few))
    assert ranks.query("best")["model"].tolist() == ["S5"]
