"""This machine's cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

from data_contracts.issues import Issue, Unavailable
from engine.cores import using_cores
from engine.progress import reporting
from transforms.workers import Progress, Task, Workers

_MOST_ON_WINDOWS = 61
_NEWS_SECONDS = 0.5
_news: list[Any] = []
"""In a worker: the queue on which it tells its parent of its progress."""


def serve_the_parent(news: Any) -> None:
    """Ctrl-C is the parent's to handle, and a killed run must leave no workers behind."""
    _news.append(news)

    def exit_with_it() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_it, daemon=True).start()


def _telling(task: Task, number: int, cores: int) -> Any:
    with using_cores(cores):
        return reporting(task, lambda words: _news[0].put((number, words)))


@contextmanager
def without_the_script() -> Iterator[None]:
    """A new worker imports the program's main module, and a script with no guard would start its run again there.

    The tasks need nothing from it, so it is hidden while workers start, which they do as tasks are submitted.
    """
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


class LocalWorkers(Workers):
    def __init__(self, count: int) -> None:
        self.count = self.cores = min(count, _MOST_ON_WINDOWS) if os.name == "nt" else count
        self._pool: ProcessPoolExecutor | None = None
        self._others = set(multiprocessing.active_children())

    def results(self, tasks: Sequence[Task], progress: Progress | None = None) -> Iterator[Any]:
        if min(self.count, len(tasks)) < 2:
            yield from super().results(tasks, progress)
            return
        # A fork would copy the locks of DuckDB's and Polars' threads.
        if self._pool is None:
            context = multiprocessing.get_context("spawn")
            self._news = context.SimpleQueue()
            self._pool = ProcessPoolExecutor(self.count, context, serve_the_parent, (self._news,))
        try:
            with without_the_script():
                cores = max(self.count // len(tasks), 1)
                futures = [self._pool.submit(_telling, task, number, cores) for number, task in enumerate(tasks)]
            for future in futures:
                while wait([future], _NEWS_SECONDS).not_done:
                    self._pass_on(progress)
                self._pass_on(progress)
                yield future.result()
        except BrokenProcessPool:
            raise Unavailable(
                Issue("A worker process ended early, most likely for lack of memory. Try --workers 1.")
            ) from None

    def _pass_on(self, progress: Progress | None) -> None:
        while not self._news.empty():
            number, words = self._news.get()
            if progress:
                progress(number, words)

    def close(self) -> None:
        if self._pool:
            # After a refusal or Ctrl-C, nobody wants the tasks that are still running.
            for worker in set(multiprocessing.active_children()) - self._others:
                with suppress(OSError):
                    worker.kill()
            self._pool.shutdown(cancel_futures=True)
