import os
import subprocess
import sys

from workflows import ROOT, planned_rules, snakemake, write_region


def test_a_region_without_dispersion_hears_so_before_any_job(tmp_path):
    (tmp_path / "one.sac").touch()
    write_region(tmp_path, "mine", {"data": {"source": "local", "receiver_functions": "one.sac"}})
    output = snakemake(tmp_path, "mine_joint", succeeds=False)
    assert "Set data.dispersion" in output
    assert "Traceback" not in output
    assert not (tmp_path / "results/mine/local/metadata").exists()


def test_melts_runs_only_when_asked_for(tmp_path):
    assert planned_rules(tmp_path, "iceland_petrology") == {"model_petrology", "iceland_petrology"}
    write_region(tmp_path, "mine", {"extends": "iceland", "petrology": {"melts": {"run": True}}})
    assert {"find_melts", "run_melts"} <= planned_rules(tmp_path, "mine_petrology")


def test_the_melts_finder_takes_a_python_with_thermoengine_and_refuses_a_wrong_one(tmp_path):
    command = ["bash", ROOT / "envs/melts.sh", tmp_path / "venv"]
    env = os.environ | {"MELTS_PYTHON": sys.executable, "PYTHONPATH": str(tmp_path)}
    refused = subprocess.run(command, env=env, capture_output=True, text=True)
    assert refused.returncode and "needs Python 3.10" in refused.stderr
    (tmp_path / "thermoengine.py").touch()
    assert subprocess.check_output(command, env=env, text=True).strip() == sys.executable
    assert not (tmp_path / "venv").exists()
