"""How both sides are timed. It needs nothing but the standard library."""

import os
import statistics
import subprocess
import time

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"], "1"
)


def cpu_seconds(call, least_s=2.0):
    """The median CPU time of a call once it is compiled and warm, and what it returns."""
    answer, times, repeats = call(), [], 1
    while sum(seconds * count for seconds, count in times) < least_s or len(times) < 3:
        start = time.process_time()
        for _ in range(repeats):
            call()
        times.append(((time.process_time() - start) / repeats, repeats))
        repeats = max(1, int(0.05 / times[-1][0]))
    return statistics.median(seconds for seconds, _ in times), answer


def run_command(command, folder):
    """CPU seconds of a command with all its children, and the largest one's memory in MB."""
    log = folder / "command.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | ONE_THREAD, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{command} failed:\n{log.read_text()[-3000:]}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
