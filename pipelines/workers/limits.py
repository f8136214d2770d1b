"""How many processes this machine, or the container on it, has room for."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_MEMORY_PER_WORKER = 2**30
GROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def _groups(controller: str) -> Iterator[Path]:
    """This process's control group and those above it, in either version of Linux's interface. Each limits it."""
    with suppress(OSError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                # A container may see its own group as the root, under a name from outside.
                own = Path(name.lstrip("/"))
                yield from (GROUPS / controllers / each for each in (own, *own.parents))


def _numbers(group: Path, *names: str) -> list[int]:
    """Empty if a file is missing, or sets no limit."""
    with suppress(OSError, ValueError):
        found = [int(word) for name in names for word in (group / name).read_text().split()]
        return found if min(found) >= 0 else []
    return []


def _cores() -> Iterator[int]:
    yield len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups("cpu"):
        if share := _numbers(group, "cpu.max") or _numbers(group, "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            yield math.ceil(share[0] / share[1])


def _reclaimable(group: Path) -> int:
    """Files that were read count as memory in use, but give way to programs."""
    with suppress(OSError, ValueError):
        stated = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
        return int(stated.get("total_inactive_file", stated.get("inactive_file", 0)))
    return 0


def _free_bytes() -> Iterator[int]:
    yield psutil.virtual_memory().available
    for group in _groups("memory"):
        new, old = ("memory.max", "memory.current"), ("memory.limit_in_bytes", "memory.usage_in_bytes")
        if memory := _numbers(group, *new) or _numbers(group, *old):
            yield memory[0] - memory[1] + _reclaimable(group)


def usable_cores() -> int:
    """No more than there is memory for."""
    return max(min(*_cores(), min(_free_bytes()) // _MEMORY_PER_WORKER), 1)
