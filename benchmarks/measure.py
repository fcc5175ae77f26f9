"""Clocks and scales."""

import multiprocessing
import sys
import time
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import rmfs_lib


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The best of several runs, after one that pays for imports and compilation."""
    work()
    return min(timeit.repeat(work, number=1, repeat=repeats))


def in_fresh_process(work: Callable[..., Any], *arguments: object) -> tuple[Any, float, float]:
    """The result, the seconds, and the whole process's peak memory in MB (NaN on Windows)."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work, *arguments).result()


def _measured(work: Callable[..., Any], *arguments: object) -> tuple[Any, float, float]:
    for name in vars(rmfs_lib)["__all__"]:  # each loads on first use, which is not to be timed
        getattr(rmfs_lib, name)
    start = time.perf_counter()
    result = work(*arguments)
    return result, time.perf_counter() - start, _peak_megabytes()


def _peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    if sys.platform == "linux":  # where getrusage would count the parent's peak too
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1000
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
