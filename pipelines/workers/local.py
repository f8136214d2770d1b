"""This machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any

import psutil

from data_contracts.issues import Issue, Unavailable
from engine.progress import reporting
from transforms.workers import Progress, Task, Workers

_MOST_ON_WINDOWS = 61
_MEMORY_PER_WORKER = 2**30
_NEWS_SECONDS = 0.5
_news: list[Any] = []
"""In a worker: the queue on which it tells its parent of its progress."""


def usable_cores() -> int:
    """No more than there is memory for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, psutil.virtual_memory().available // _MEMORY_PER_WORKER), 1)


def _serve_the_parent(news: Any) -> None:
    """Ctrl-C is the parent's to handle, and a killed run must leave no workers behind."""
    _news.append(news)

    def exit_with_it() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_it, daemon=True).start()


def _telling(task: Task, number: int) -> Any:
    return reporting(task, lambda words: _news[0].put((number, words)))


class LocalWorkers(Workers):
    def __init__(self, count: int) -> None:
        self.count = min(count, _MOST_ON_WINDOWS) if os.name == "nt" else count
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
            self._pool = ProcessPoolExecutor(self.count, context, _serve_the_parent, (self._news,))
        try:
            for future in [self._pool.submit(_telling, task, number) for number, task in enumerate(tasks)]:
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
