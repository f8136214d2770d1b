"""The choice between local processes and a cluster."""

from collections.abc import Mapping
from dataclasses import dataclass

from pipelines.workers.cluster import ClusterWorkers
from pipelines.workers.limits import usable_cores
from pipelines.workers.local import LocalWorkers

_WORKERS, _SCHEDULER = "FLEETCOST_WORKERS", "FLEETCOST_SCHEDULER"


@dataclass(frozen=True)
class Compute:
    workers: int | None = None
    """Local processes. None is one for each core."""
    scheduler: str | None = None
    """A Dask scheduler's address, to use in their place."""

    def open(self) -> LocalWorkers | ClusterWorkers:
        return ClusterWorkers(self.scheduler) if self.scheduler else LocalWorkers(self.workers or usable_cores())

    @property
    def flags(self) -> list[str]:
        return [f"--{name}={value}" for name, value in vars(self).items() if value]

    def as_environment(self) -> dict[str, str]:
        return {name: str(value) for name, value in ((_WORKERS, self.workers), (_SCHEDULER, self.scheduler)) if value}

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> "Compute":
        return cls(int(environment.get(_WORKERS) or 0) or None, environment.get(_SCHEDULER) or None)
