"""A small twin through real Slurm. Opt in with CRUSTFLOW_TEST_SLURM=1; see docs/clusters.md."""

import os
import shlex
import subprocess
import sys

import pandas as pd
import pytest

from workflows import ROOT, write_region

pytestmark = pytest.mark.skipif(
    not os.environ.get("CRUSTFLOW_TEST_SLURM"),
    reason="set CRUSTFLOW_TEST_SLURM=1 to run real Slurm",
)


def test_slurm_gives_the_same_table_as_a_local_run(tmp_path):
    stations = tmp_path / "stations.csv"
    stations.write_text(
        "network,station,latitude,longitude\nXX,A,50,10\nXX,B,50.2,10\nXX,C,50,10.3\n"
    )
    region = {
        "data": {"source": "synthetic", "stations": str(stations)},
        "twin": {"events": 40, "noise_um_s": 0.05},
        "jobs": {"stations_per_job": 2},
    }
    for folder in ("local", "cluster"):
        write_region(tmp_path / folder, "small", region)

    # The local run goes inside too: once installed, the plugin calls Slurm at every start.
    crustflow = shlex.join([sys.executable, "-c", "from crustflow.cli.main import main; main()"])
    slurm = "--profile slurm --slurm-no-account --slurm-status-command squeue"
    slurm += " --slurm-init-seconds-before-status-checks 3"
    script = (
        f"cd local && {crustflow} run small_hk && cd ../cluster && {crustflow} run small_hk {slurm}"
    )
    run = ["bash", "-c", script]
    # Slurm's daemons listen on every address, so they get a network, and processes, of their own.
    private = [
        "unshare",
        "--net",
        "--mount",
        "--uts",
        "--pid",
        "--fork",
        "--mount-proc",
        "--kill-child",
    ]
    command = [*private, "bash", ROOT / "tests/core/private_slurm.sh", tmp_path / "slurm", *run]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1800)
    assert done.returncode == 0, done.stdout + done.stderr

    local, cluster = (
        pd.read_csv(tmp_path / folder / "results/small/synthetic/hk.csv")
        for folder in ("local", "cluster")
    )
    pd.testing.assert_frame_equal(cluster, local)
    finished = (tmp_path / "slurm/jobs.log").read_text().count("JobState=COMPLETED")
    print(f"{finished} Slurm jobs")
    assert 0 < finished < 15  # The run has 15 jobs, which the profile groups.
