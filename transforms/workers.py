"""Where independent pieces of the engine's work are done."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from engine.cores import using_cores
from engine.progress import reporting

Task = Callable[[], Any]
"""A `functools.partial` of an engine function, so that another process can run it without loading the rest."""
Progress = Callable[[int, str], None]
"""Told now and then what a long task, by its number, is doing."""
_BATCHES_PER_WORKER = 2


class Workers:
    """This process alone. The pipeline has subclasses for local cores and for a cluster."""

    count = 1
    cores = 1
    """That work in this process may use."""

    def results(self, tasks: Sequence[Task], progress: Progress | None = None) -> Iterator[Any]:
        """In the tasks' order. A task's exception is raised in its turn."""
        for at, task in enumerate(tasks):
            with using_cores(self.cores):
                found = reporting(task, progress and partial(progress, at))
            yield found

    def batches(self, size: int) -> list[range]:
        """`range(size)` in pieces. Each task carries a copy of the fleet, so there are only a few for each worker."""
        pieces = min(size, _BATCHES_PER_WORKER * self.count)
        return [range(*ends) for ends in pairwise(size * at // max(pieces, 1) for at in range(pieces + 1))]

    def grouped_results(self, groups: Sequence[Sequence[Task]]) -> list[list[Any]]:
        done = self.results([task for group in groups for task in group])
        return [[next(done) for _ in group] for group in groups]
