"""What quality control rejects and the methods flag, on synthetic stations."""

import numpy as np
import pandas as pd
import pytest

import crustflow
from crustflow.config.region import Region
from crustflow.crust.hk.averages import regional_averages
from crustflow.crust.joint.tables import PLACE, station_table
from crustflow.earth.layers import LayeredModel
from simulated import exact_station, noisy_station, one_layer

SEDIMENT = LayeredModel.of([1, 35, 0], [2.4, 6.4, 8.1], [1.0, 3.65, 4.5])
ICE = LayeredModel.of([2.5, 35, 0], [3.87, 6.4, 8.1], [1.95, 3.65, 4.5], [0.92, 2.8, 3.3])
SMOOTH = LayeredModel.of([2] * 40 + [0], np.linspace(6, 8, 41), np.linspace(6, 8, 41) / 1.77)


def reasons(station, change=lambda k, samples: samples, channel="RFR", **settings):
    """Each trace's reason after it has been handed over as a ready-made one."""
    stream = crustflow.ReceiverFunctions(station).to_stream().select(channel="RFR")
    for k, trace in enumerate(stream):
        trace.data, trace.stats.channel = change(k, trace.data), channel
    traces = crustflow.receiver_functions(stream, **settings)
    return traces.records["reason"].value_counts().to_dict()


def test_a_trace_far_larger_than_the_others_is_rejected():
    station = exact_station(one_layer())
    assert reasons(station, lambda k, x: x * (8 if k == 3 else 1)) == {"": 7, "outsized": 1}
    assert reasons(station, lambda k, x: x * (8 if k == 3 else 1), max_size_ratio=20) == {"": 8}


def test_reversed_ready_made_traces_are_rejected_unless_they_are_q():
    station = exact_station(one_layer())
    assert reasons(station, lambda k, x: x if k < 2 else -x) == {"": 2, "no_positive_direct_p": 6}
    assert reasons(station, lambda k, x: -x, "RFQ") == {"": 8}


@pytest.mark.parametrize("model", [SEDIMENT, ICE])
def test_slow_cover_keeps_its_traces_and_is_flagged(model):
    station = exact_station(model)
    assert reasons(station, max_long_period=0.5) == {"": 8}
    assert "slow_cover" in crustflow.hk(station).flags


def test_hk_flags_a_weak_stack_and_a_wide_range():
    assert "weak_stack" in crustflow.hk(exact_station(SMOOTH)).flags
    assert "wide_range" in crustflow.hk(noisy_station(SMOOTH, "SMOOTH", 12)).flags


def test_hk_flags_a_range_that_reaches_the_edge():
    station = noisy_station(one_layer(), "EDGE", 40)
    whole = crustflow.hk(station)
    assert whole.flags == () and whole.moho_km < whole.moho_max_km
    cut = crustflow.hk(station, depth_km=(20, whole.moho_max_km))
    assert cut.flags == ("range_at_edge",)


def test_hk_flags_a_deeper_candidate():
    model = LayeredModel.of([20, 22, 0], [5.9, 7.2, 7.9], [3.35, 4.05, 4.4])
    found = crustflow.hk(exact_station(model, 12), vp_km_s=6.0)
    assert found.moho_km == pytest.approx(20, abs=1.5) and "deeper_candidate" in found.flags


def test_the_mute_of_direct_p_can_be_turned_off():
    station, keys = exact_station(one_layer(), gaussian_a=0.6), {"weights": (0.9, 0.05, 0.05)}
    assert crustflow.hk(station, depth_km=(5, 60), **keys).moho_km > 20
    assert crustflow.hk(station, depth_km=(5, 60), mute_direct_p=False, **keys).moho_km == 5


def test_the_lags_follow_a_deep_grid_unless_they_are_set():
    deep = {"hk": {"depth_km": (20, 80)}}
    assert Region(**deep).deconvolution.window_s[1] > Region().deconvolution.window_s[1]
    assert Region(**deep, deconvolution={"window_s": (-10, 40)}).deconvolution.window_s[1] == 40


def test_the_summary_also_averages_the_unflagged():
    rows = [
        crustflow.hk(exact_station(one_layer(depth), count)).row() | {"station": name}
        for name, depth, count in (("A", 30, 8), ("B", 34, 8), ("C", 50, 2))
    ]
    summary = regional_averages(pd.DataFrame(rows), {}, {}).iloc[0]
    assert summary["moho_km"] == pytest.approx(38, abs=0.3) and summary["unflagged_sites"] == 2
    assert summary["unflagged_moho_km"] == pytest.approx(32, abs=0.3)


@pytest.mark.parametrize(
    ("depths", "agreeing", "flags"), [([18, 22, 42], 1, "subsets_disagree"), ([41, 22, 42], 2, "")]
)
def test_joint_subsets_agree_only_at_one_depth(depths, agreeing, flags):
    subsets = pd.DataFrame({"discontinuity_a_km": depths, "discontinuity_b_km": depths}).assign(
        **dict.fromkeys(PLACE, 0), subset=[1, 2, 3], accepted=True, interfaces=1, n_rf=5
    )
    row = station_table(subsets.assign(reason="", flags="")).iloc[0]
    assert (row["agreeing_subsets"], row["flags"]) == (agreeing, flags)


def test_ccp_flags_thin_evidence_and_a_peak_with_no_multiples():
    def flags(station):
        picks = crustflow.ccp([station], pick_km=(28, 40)).picks.dropna(subset="strongest_km")
        return picks["flags"][picks["weight"].idxmax()].split(";")

    station = exact_station(one_layer(), 24)
    assert flags(station) == [""]
    assert "few_rays" in flags(station.isel(trace=[0, 1]))
    echoless = station["radial"].where(station["time"] < 9, -station["radial"])
    assert "no_multiples" in flags(station.assign(radial=echoless))


def test_ccp_multiples_erase_a_moho_only_if_strict():
    station = exact_station(one_layer(), 24)
    echoless = station.assign(
        radial=station["radial"].where(station["time"] < 9, -station["radial"])
    )

    def heights(**settings):
        stack = crustflow.ccp([echoless], **settings).profiles["stack"]
        return float(stack.sel(depth_km=35, method="nearest").max())

    assert heights() > 0.02
    assert max(heights(strict=True), heights(phases=["Ps", "PpPs"])) < 1e-9
