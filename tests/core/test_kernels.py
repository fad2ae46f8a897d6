import os
import subprocess
import sys

import pytest

MODULE = """
from crustflow.runtime.kernels import kernel

@kernel
def inner(x):
    return 2 * x

@kernel
def outer(x):
    return inner(x) + 1

print(outer(20), sum(outer.stats.cache_misses.values()))
"""


@pytest.mark.parametrize("read_only", [False, True])
def test_jobs_that_start_together_compile_once(tmp_path, read_only):
    (tmp_path / "module.py").write_text(MODULE)
    if read_only:  # A file in the cache folder's place stops even root from writing there.
        (tmp_path / "__pycache__").touch()
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "home"), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, str(tmp_path / "module.py")]
    jobs = [subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) for _ in range(3)]
    assert sorted(job.communicate()[0].strip() for job in jobs) == ["41 0", "41 0", "41 1"]
    assert any((tmp_path / "home").rglob("*.nbc")) == (read_only and sys.platform == "linux")
