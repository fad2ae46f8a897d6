"""The front door, on a planted crust and on the records that ship with rf."""

import inspect
import subprocess
import sys

import matplotlib
import numpy as np
import obspy
import pandas as pd
import pytest
import rf

import crustflow
from archives import MOHO_KM, VPVS, analyse, catalogue, rays, record, write_archive
from crustflow.forward.dispersion import rayleigh_velocity
from simulated import one_layer

GRID = {"vp_km_s": 6.5, "depth_km": (25, 50), "vpvs": np.array([1.6, 1.95]), "depth_step_km": 0.25}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_archive(tmp_path_factory.mktemp("api"))


@pytest.fixture(scope="module")
def objects(files):
    events = [
        obspy.core.event.Event(
            resource_id=f"smi:test/{row.event_id}",
            origins=[
                obspy.core.event.Origin(
                    time=obspy.UTCDateTime(row.time),
                    latitude=row.latitude,
                    longitude=row.longitude,
                    depth=1000 * row.depth_km,
                )
            ],
            magnitudes=[obspy.core.event.Magnitude(mag=row.magnitude)],
        )
        for row in catalogue().itertuples()
    ]
    stream = sum(map(record, range(len(rays()))), obspy.Stream())
    return stream, obspy.read_inventory(files["stations"]), obspy.Catalog(events)


@pytest.fixture(scope="module")
def traces(objects):
    return crustflow.receiver_functions(*objects)


def test_importing_loads_no_heavy_library():
    code = "import sys, crustflow; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "pydantic", "obspy", "matplotlib", "numba"} & set(loaded)


@pytest.mark.parametrize("name", crustflow.__all__)
def test_every_public_name_is_documented(name):
    thing = getattr(crustflow, name)
    assert name in dir(crustflow) and inspect.getdoc(thing)
    if inspect.isfunction(thing):
        wanted = [*inspect.signature(thing).parameters, "Returns", "Raises", "Example"]
        assert not [word for word in wanted if f"{word}:" not in thing.__doc__]
    else:
        members = (one for key, one in vars(thing).items() if not key.startswith("_"))
        assert all(one.__doc__ for one in members if callable(one) or isinstance(one, property))


def test_objects_give_what_the_files_give_and_are_not_changed(objects, files, tmp_path):
    before = objects[0].copy()
    ours = crustflow.receiver_functions(*objects, method="waterlevel")
    theirs = analyse(files, tmp_path)
    np.testing.assert_allclose(ours.radial, theirs.traces["radial"], atol=1e-6)
    pd.testing.assert_frame_equal(ours.records, theirs.status)
    result = crustflow.hk(ours, **GRID)
    assert (result.moho_km, result.vpvs) == (theirs.hk["moho_km"], theirs.hk["vpvs"])
    assert objects[0] == before


def test_files_may_stand_for_the_inventory_and_the_catalog(objects, files, traces):
    again = crustflow.receiver_functions(objects[0], files["stations"], files["events"])
    np.testing.assert_array_equal(again.radial, traces.radial)


def test_a_merged_streams_gap_is_a_reason(objects):
    whole = record(0)
    start = whole[0].stats.starttime
    stream = (whole.slice(start, start + 105) + whole.slice(start + 110)).merge() + record(1)
    traces = crustflow.receiver_functions(stream, *objects[1:])
    assert traces.records["reason"].tolist() == ["gap", "", "no_data", "no_data"]
    assert "rejected: 2 no_data, 1 gap" in repr(traces)


def test_traces_go_to_a_stream_and_come_back(traces):
    stream = traces.to_stream()
    for trace, ray in zip(rf.RFStream(stream).select(component="R"), rays(), strict=True):
        assert abs(trace.stats.onset - obspy.UTCDateTime(ray.p_time)) < 2e-3
        assert trace.stats.slowness == pytest.approx(ray.slowness_s_km * 111.195, abs=1e-3)
    assert [len(trace) for trace in stream] == [traces.time_s.size] * 8
    stream[0].trim(stream[0].stats.starttime + 2)  # Its SAC header's b is now out of date.
    again = crustflow.receiver_functions(stream)
    np.testing.assert_allclose(again.radial[:, 45:], traces.radial[:, 45:], atol=2e-3)
    np.testing.assert_allclose(again.transverse[:, 45:], traces.transverse[:, 45:], atol=2e-3)


def test_rfs_streams_serve_raw_or_deconvolved(objects):
    stream = rf.RFStream()
    for number, event in enumerate(objects[2]):
        own = rf.RFStream(record(number))
        place = objects[1].get_coordinates(own[0].id, own[0].stats.starttime)
        for trace in own:
            trace.stats.update(rf.rfstats(station=place, event=event))
        stream += own
    raw = crustflow.receiver_functions(stream)
    stream.detrend().rf(rotate="NE->RT", deconvolve="waterlevel", gauss=2.5 / np.pi / np.sqrt(2))
    made = crustflow.receiver_functions(stream, gaussian_a=2.5)
    for traces in (raw, made):
        result = crustflow.hk(traces, **GRID)
        assert result.n_rf == 4 and result.moho_km == pytest.approx(MOHO_KM, abs=1)
    assert made.radial.max() == pytest.approx(raw.radial.max(), rel=0.1)


def test_every_method_finds_the_planted_crust_prints_it_and_draws_it(traces):
    period = np.arange(6.0, 40, 4)
    curve = pd.DataFrame({"kind": "phase", "period_s": period})
    curve["velocity_km_s"] = rayleigh_velocity(one_layer(MOHO_KM, VPVS), period, spherical=True)
    any_direction = {"back_azimuth_deg": 360}
    settings = matplotlib.rcParams.copy()
    hk, stacks = crustflow.hk(traces, **GRID), crustflow.stack(traces)
    layers = crustflow.layers(traces, depth_step_km=1, vp_step_km_s=0.3, lower_vp_km_s=(6.2, 7.1))
    joint = crustflow.joint(traces, curve, starts=2, vpvs=VPVS, subsets=any_direction)
    ccp = crustflow.ccp({"one": traces}, vpvs=VPVS, spacing_km=4, min_weight=0.2)
    depths = (
        hk.moho_km,
        layers.moho_km,
        joint.discontinuity_b_km,
        ccp.picks["strongest_km"].median(),
    )
    assert depths == pytest.approx([MOHO_KM] * 4, abs=2.1)
    later = stacks.time_s > 2
    assert stacks.time_s[later][np.nanargmax(stacks.radial[later])] == pytest.approx(4.6, abs=0.15)
    assert layers.model.top_km[-1] == pytest.approx(layers.moho_km)
    assert joint.model(1).vs_km_s[20] == pytest.approx(6.5 / VPVS, abs=0.15)
    assert f"NA.1E05: Moho {hk.moho_km:.1f} km (" in repr(hk) and hk.flags == ("few_records",)
    for result in (traces, stacks, hk, layers, joint, ccp):
        assert 0 < len(repr(result)) < 300 and result.plot()._repr_png_().startswith(b"\x89PNG")
    assert dict.items(matplotlib.rcParams) == dict.items(settings)


def renamed(stream):
    stream = stream.copy()
    for trace in stream:
        trace.stats.station = "OTHER"
    return stream


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (lambda s, i, c: (s[0], i, c), {}, "must be an ObsPy Stream, not Trace"),
        (lambda s, i, c: (s, c, i), {}, "inventory must be an ObsPy Inventory"),
        (lambda s, i, c: (s[:0], i, c), {}, "holds no samples"),
        (lambda s, i, c: (s, i, c[:0]), {}, "holds no earthquake"),
        (lambda s, i, c: (s, None, c), {}, "give an inventory"),
        (lambda s, i, c: (s, i, None), {}, "give a catalog"),
        (lambda s, i, c: (s + renamed(s), i, c), {}, 'station="NA.1E05"'),
        (lambda s, i, c: (renamed(s), i, c), {}, "inventory has no station NA.OTHER"),
        (None, {"station": "1E06"}, "Did you mean 1E05"),
        (None, {"gausian_a": 2}, "Did you mean gaussian_a"),
        (None, {"min_snr": -1}, "qc.min_snr is -1, outside"),
        (None, {"window_s": (-10, 30)}, "records and of deconvolution"),
        (None, {"data": {"source": "fdsn"}}, "data.source is not a setting here"),
        (None, {"magnitude": (7, 9)}, r"No record was usable \(4 outside_magnitudes\)"),
    ],
)
def test_bad_input_is_named(objects, change, settings, message):
    with pytest.raises(crustflow.InputError, match=message):
        crustflow.receiver_functions(*(change(*objects) if change else objects), **settings)


@pytest.mark.parametrize("method", ["stack", "hk", "layers", "ccp"])
def test_a_method_refuses_a_stream_and_a_wrong_unit(objects, traces, method):
    with pytest.raises(crustflow.InputError, match=r"crustflow\.receiver_functions"):
        getattr(crustflow, method)(objects[0])
    with pytest.raises(crustflow.InputError, match="Give it in km/s"):
        key = "middle_vp_km_s" if method == "layers" else "vp_km_s"
        getattr(crustflow, method)(traces, **{key: (5600, 7200) if method == "layers" else 6300})
