"""What was released keeps working: targets, keys, options and names."""

import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from crustflow.cli.main import main
from crustflow.config.load import RunSettings
from crustflow.config.region import Region
from released.surface import config_keys, parameters
from workflows import snakemake

RELEASED = yaml.safe_load(Path(__file__).with_name("surface.yaml").read_text())


def test_every_target_and_rule_is_still_there(tmp_path):
    listed = set(re.findall(r"^(\w+)", snakemake(tmp_path, "--list-rules"), re.M))
    own = dict(RELEASED["targets"], chile=[])
    general = own.pop("every region")
    targets = {f"{name}_{product}" for name in own for product in general + own[name]}
    assert not {*targets, *RELEASED["rules"]} - listed


def test_every_key_is_still_accepted():
    assert set(RELEASED["run keys"]) <= set(RunSettings.model_fields)
    keys = config_keys(Region)
    for section, released in RELEASED["region keys"].items():
        assert not set(released) - set(keys[section]), section


def test_every_module_still_imports_in_a_new_python():
    names = [f"{package}.{one}" for package, own in RELEASED["modules"].items() for one in own]
    lines = [f"from {name.rpartition('.')[0]} import {name.rpartition('.')[2]}" for name in names]
    lines += [f"import {name}; {name}.__file__" for name in names]
    subprocess.run([sys.executable, "-c", "\n".join(lines)], check=True)


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_a_call_by_position_or_by_keyword_still_fits(name):
    now, released = parameters(pkgutil.resolve_name(name)), RELEASED["functions"][name]
    assert all(one.endswith("?") for one in now[len(released) :])
    for new, old in zip(now[: len(released)], released, strict=True):
        assert new in (old, f"{old}?")


@pytest.mark.parametrize("name", RELEASED["classes"])
def test_a_class_is_still_found(name):
    assert isinstance(pkgutil.resolve_name(name), type)


def test_the_released_manuals_example_gives_what_it_showed(tmp_path):
    def released(module, name):
        return getattr(importlib.import_module(f"crustflow.{module}"), name)

    crust = released("earth.layers", "LayeredModel").of([35, 0], [6.3, 8.1], [3.6, 4.5])
    time, predict = (
        np.arange(-200, 1001) * 0.05,
        released("forward.receiver_function", "synthetic_rf"),
    )
    rays = pd.DataFrame({"slowness_s_km": np.linspace(0.045, 0.075, 6), "gaussian_a": 2.5})
    rays["event_id"] = list("abcdef")
    radial = np.array([predict(crust, p, time, 2.5) for p in rays["slowness_s_km"]])
    station = {"network": "XX", "station": "DEMO", "gaussian_a": 2.5}
    rf_dataset = released("formats.receiver_functions", "rf_dataset")
    traces = rf_dataset(time, radial, 0 * radial, rays, station)
    settings = released("config.hk", "HkSettings")(vp_km_s=6.3)
    search = released("invert.hk", "search_hk")(traces, settings)
    assert isinstance(traces, xr.Dataset) and isinstance(search, xr.Dataset)
    assert (search.attrs["moho_km"], search.attrs["vpvs"]) == (35, 1.75)
    released("formats.products", "write_product")(search, tmp_path / "demo.nc", source="synthetic")
    stored = released("formats.products", "read_product")(tmp_path / "demo.nc")
    figure = released("figures.hk", "plot_hk")(stored, traces)
    released("figures.style", "save_figure")(figure, [tmp_path / "demo.png"], source="synthetic")
    assert (tmp_path / "demo.png").stat().st_size > 10_000


def test_the_command_takes_its_released_options(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    for words, answer in {
        "init andes": "config/regions/andes.yaml",
        "targets": "<region>_hk",
        "targets iceland": "iceland_figure9",
        "check aleutian --source synthetic": "Stations: 13",
    }.items():
        main(words.split())
        assert answer in capsys.readouterr().out
    started = []
    monkeypatch.setattr("os.execv", lambda _, command: started.append(command))
    main(["run", "chile_hk", "--profile", "slurm", "-n"])
    assert {"snakemake", "chile_hk", "-n"} <= set(started[0])
    assert (Path(started[0][started[0].index("--profile") + 1]) / "config.yaml").is_file()
