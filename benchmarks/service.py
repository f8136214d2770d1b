"""`fleetcost serve` left alone: its use of the machine when idle, and after many runs."""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.fleets import write_fleet
from benchmarks.measure import Line
from data_contracts.attempts import Status, read_attempt
from pipelines.api import query

_RUNS, _SETTLED_AFTER = 200, 50
"""By then both histories, Dagster's and the warehouse's, are full."""
_SETTINGS = "service.settle_seconds = 0\nhistory.keep_runs = 20\n"
_IDLE_SECONDS, _TIDY_SECONDS, _LONGEST_RUN_SECONDS = 180, 70, 600
_IDLE_SHARE, _FLAT = 0.14 / 3, 1.1


def _processes(service: psutil.Process) -> list[psutil.Process]:
    return [service, *service.children(recursive=True)]


def _processor_seconds(service: psutil.Process) -> float:
    return sum(sum(each.cpu_times()[:4]) for each in _processes(service))


def _mebibytes(service: psutil.Process, folder: Path) -> tuple[float, float]:
    """On disk and in memory, once the old runs have been removed."""
    time.sleep(_TIDY_SECONDS)
    disk = 0
    for path in folder.rglob("*"):
        with suppress(OSError):
            disk += path.stat().st_size
    return disk / 2**20, sum(each.memory_info().rss for each in _processes(service)) / 2**20


def _await_a_run(folder: Path, after: object) -> object:
    deadline = time.monotonic() + _LONGEST_RUN_SECONDS
    while not ((last := read_attempt(folder)) and last.status is Status.PUBLISHED and last.started_at != after):
        if time.monotonic() > deadline:
            raise TimeoutError(f"The service published nothing new. Its last attempt: {last}")
        time.sleep(0.2)
    return last.started_at


def run(scratch: Path) -> Iterator[Line]:
    folder = write_fleet(scratch / "served", items=12, bases=3, systems=2, systems_per_base=2, settings=_SETTINGS)
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        ports = [f"--port={one.getsockname()[1]}", f"--dagster-port={other.getsockname()[1]}"]
    service = psutil.Popen([sys.executable, "-m", "pipelines", "serve", folder, *ports], stdout=subprocess.DEVNULL)
    try:
        last = _await_a_run(folder, None)
        _, memory = _mebibytes(service, folder)
        before = _processor_seconds(service)
        time.sleep(_IDLE_SECONDS)
        share = (_processor_seconds(service) - before) / _IDLE_SECONDS
        measured = f"{share:.1%} of a core; {memory:.0f} MiB"
        yield Line("The service when idle", f"{_IDLE_SHARE:.1%} of a core", measured, share <= _IDLE_SHARE)

        sizes = []
        for number in range(2, _RUNS + 1):
            (folder / "inputs" / "labour_rates.csv").write_text(f"level,hourly_rate\nbase,{60 + number}\n")
            last = _await_a_run(folder, last)
            if number in (_SETTLED_AFTER, _RUNS):
                sizes.append(_mebibytes(service, folder))
        (disk, memory), (disk_after, memory_after) = sizes
        yield Line(
            f"The service after {query(folder, 'SELECT max(run_id) FROM runs').item()} runs, against {_SETTLED_AFTER}",
            f"Disk and memory within {_FLAT - 1:.0%}",
            f"{disk_after:.0f} MiB on disk against {disk:.0f}; {memory_after:.0f} MiB of memory against {memory:.0f}",
            disk_after <= _FLAT * disk and memory_after <= _FLAT * memory,
        )
    finally:
        service.terminate()
        service.wait()
