"""Timing and peak memory."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Line:
    work: str
    target: str
    measured: str
    met: bool


@dataclass(frozen=True)
class Usage:
    seconds: float
    gibibytes: float
    output: str


def python(*arguments: object) -> Usage:
    """Wall time and peak resident memory of a fresh interpreter."""
    started = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(output)
    return Usage(
        time.perf_counter() - started, usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20), output
    )


def fleetcost(*arguments: object) -> Usage:
    return python("-m", "pipelines", *arguments)


def import_seconds(repeats: int = 3) -> float:
    return min(
        python("-c", "import dagster, great_expectations, polars, duckdb, scipy.optimize").seconds
        for _ in range(repeats)
    )


def best_of(repeats: int, work: Callable[[], object]) -> float:
    """Seconds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)
