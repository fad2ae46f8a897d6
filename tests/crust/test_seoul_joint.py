import numpy as np
import pytest

from crustflow.formats.models import read_model
from crustflow.formats.tables import read_table
from workflows import snakemake, write_region


def vs_every_100_m(path):
    model = read_model(path)
    return model.vs_km_s[np.searchsorted(model.top_km, np.arange(0.05, 50, 0.1)) - 1]


def test_seoul_agrees_with_joint96(data, tmp_path):
    folder = data / "seoul"
    files = {"receiver_functions": f"{folder}/rf/*", "dispersion": f"{folder}/nnall.dsp"}
    # Fewer starts and depths than by default, for time's sake.
    joint = {"starts": 2, "interfaces": {"depth_km": [20, 40], "step_km": 2}}
    write_region(tmp_path, "seoul", {"data": {"source": "local", **files}, "joint": joint})
    snakemake(tmp_path, "results/seoul/local/joint.csv")
    results = tmp_path / "results/seoul/local"
    table = read_table(results / "joint.csv")
    assert table["accepted"].all()
    assert table["discontinuity_b_km"].to_numpy() == pytest.approx(29, abs=3)
    assert table["fit_percent"].min() >= 85
    difference = vs_every_100_m(results / "mean_model.mod") - vs_every_100_m(folder / "end.mod")
    assert np.sqrt(np.mean(difference**2)) < 0.15
