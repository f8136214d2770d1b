"""`fleetcost serve` left alone: its use of disk and memory after many runs."""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.fleets import write_fleet
from benchmarks.measure import Line
from data_contracts.attempts import Status, read_attempt
from pipelines.api import query

_RUNS, _SETTLED_AFTER = 200, 50
"""By then both histories, Dagster's and the warehouse's, are full."""
_SETTINGS = "service.settle_seconds = 0\nhistory.keep_runs = 20\n"
_TIDY_SECONDS, _LONGEST_RUN_SECONDS = 70, 600
_FLAT = 1.1


def processes(service: psutil.Process) -> list[psutil.Process]:
    return [service, *service.children(recursive=True)]


def mebibytes(service: psutil.Process, folder: Path) -> tuple[float, float]:
    """On disk, and in the memory of all its processes."""
    disk = 0
    for path in folder.rglob("*"):
        with suppress(OSError):
            disk += path.stat().st_size
    return disk / 2**20, sum(each.memory_info().rss for each in processes(service)) / 2**20


def await_a_run(folder: Path, after: object) -> object:
    deadline = time.monotonic() + _LONGEST_RUN_SECONDS
    while not ((last := read_attempt(folder)) and last.status is Status.PUBLISHED and last.started_at != after):
        if time.monotonic() > deadline:
            raise TimeoutError(f"The service published nothing new. Its last attempt: {last}")
        time.sleep(0.2)
    return last.started_at


@contextmanager
def served(folder: Path) -> Iterator[psutil.Process]:
    write_fleet(folder, items=12, bases=3, systems=2, systems_per_base=2, settings=_SETTINGS)
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        ports = [f"--port={one.getsockname()[1]}", f"--dagster-port={other.getsockname()[1]}"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    service = psutil.Popen([sys.executable, "-m", "pipelines", "serve", folder, *ports], **quiet)
    try:
        yield service
    finally:
        service.terminate()
        service.wait()


def run(scratch: Path) -> Iterator[Line]:
    with served(folder := scratch / "served") as service:
        last, sizes = await_a_run(folder, None), []
        for number in range(2, _RUNS + 1):
            (folder / "inputs" / "labour_rates.csv").write_text(f"level,hourly_rate\nbase,{60 + number}\n")
            last = await_a_run(folder, last)
            if number in (_SETTLED_AFTER, _RUNS):
                # Old runs are removed once a minute.
                time.sleep(_TIDY_SECONDS)
                sizes.append(mebibytes(service, folder))
    (disk, memory), (disk_after, memory_after) = sizes
    yield Line(
        f"The service after {query(folder, 'SELECT max(run_id) FROM runs').item()} runs, against {_SETTLED_AFTER}",
        f"Disk and memory within {_FLAT - 1:.0%}",
        f"{disk_after:.0f} MiB on disk against {disk:.0f}; {memory_after:.0f} MiB of memory against {memory:.0f}",
        disk_after <= _FLAT * disk and memory_after <= _FLAT * memory,
    )
