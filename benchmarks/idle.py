"""`fleetcost serve` with nothing to do."""

import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.measure import Line
from benchmarks.service import await_a_run, mebibytes, processes, served

_SECONDS, _SHARE = 120, 0.14 / 3


def _processor_seconds(service: psutil.Process) -> float:
    return sum(sum(each.cpu_times()[:4]) for each in processes(service))


def run(scratch: Path) -> Iterator[Line]:
    with served(folder := scratch / "served") as service:
        await_a_run(folder, None)
        time.sleep(10)
        before = _processor_seconds(service)
        time.sleep(_SECONDS)
        share, (_, memory) = (_processor_seconds(service) - before) / _SECONDS, mebibytes(service, folder)
    yield Line("The service when idle", f"{_SHARE:.1%} of a core", f"{share:.1%}; {memory:.0f} MiB", share <= _SHARE)
