"""Sharing one job's stations among the threads that Snakemake granted it."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_task: Callable[[Any], Any]


def usable_cores() -> int:
    """The cores this process may really use, whatever --cores says."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _call(item: Any) -> Any:
    return _task(item)


def map_workers(
    task: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> list[Result]:
    """`task` of each item, in order. Workers are forked, so they import nothing again."""
    global _task
    todo = list(items)
    count = min(threads, usable_cores(), len(todo))
    if count <= 1 or sys.platform != "linux":
        return [task(item) for item in todo]
    _task = task
    with ProcessPoolExecutor(count, mp_context=multiprocessing.get_context("fork")) as pool:
        return list(pool.map(_call, todo))
