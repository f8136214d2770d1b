"""The part of the desk that is in the dashboard's process. The work is done in another, which it starts when first asked."""

import importlib
import multiprocessing
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any

from data_contracts import limits
from data_contracts.issues import Issue, Refusal, Unavailable
from data_contracts.requests import Block, Question, Review, Trial, Upload
from pipelines.run.failures import explain_failure
from pipelines.workers.compute import Compute
from pipelines.workers.local import serve_the_parent, without_the_script

IDLE_SECONDS = 900
"""After so long with no request, the other process ends and gives its memory back."""


def _work(module: str, function: str, *arguments: Any) -> Any:
    """By name, so that the dashboard's process never loads the engine."""
    try:
        return getattr(importlib.import_module(f"pipelines.desk.{module}"), function)(*arguments)
    except Refusal:
        raise
    except Exception as error:
        raise Unavailable(explain_failure(error)) from None


class FrontDesk:
    def __init__(self, folder: Path, editable: bool) -> None:
        self._folder, self.editable = folder, editable
        self._lock = threading.RLock()
        self._pool: ProcessPoolExecutor | None = None
        self._idle: threading.Timer | None = None
        self._runner: threading.Thread | None = None
        self._run_is_wanted = False

    def _submit(self, module: str, function: str, *arguments: Any) -> "Future[Any]":
        """Requests are taken one at a time, in turn."""
        with self._lock, without_the_script():
            if self._pool is None:
                self._pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), serve_the_parent, (None,))
            self._rest_later()
            return self._pool.submit(_work, module, function, self._folder, *arguments)

    def _rest_later(self) -> None:
        if self._idle:
            self._idle.cancel()
        self._idle = threading.Timer(IDLE_SECONDS, self.close)
        self._idle.daemon = True
        self._idle.start()

    def close(self) -> None:
        """What it has been asked is still answered."""
        with self._lock:
            if self._pool:
                self._pool.shutdown(wait=False)
            self._pool = None

    def _ask(self, module: str, function: str, *arguments: Any) -> Any:
        try:
            return self._submit(module, function, *arguments).result()
        except BrokenProcessPool:
            self.close()
            raise Unavailable(Issue("The work ended early, most likely for lack of memory. Try again.")) from None

    def _write(self, module: str, function: str, *arguments: Any) -> Any:
        self._require_editable()
        found = self._ask(module, function, *arguments)
        with self._lock:
            self._run_is_wanted = True
            if self._runner is None:
                self._runner = threading.Thread(target=self._run_while_wanted, daemon=True)
                self._runner.start()
        return found

    def _require_editable(self, upload: Upload | None = None) -> None:
        if not self.editable:
            raise Refusal(Issue("This dashboard is read-only. It writes only if it was started with --editable."))
        if upload and len(upload.content) > limits.UPLOAD_MEGABYTES * 2**20:
            raise Refusal(Issue(f"It is too large: the limit here is {limits.UPLOAD_MEGABYTES} MB.", upload.name))

    def _run_while_wanted(self) -> None:
        """An ordinary run, whose progress and any refusal reach the pages as every run's do."""
        while True:
            with self._lock:
                if not self._run_is_wanted:
                    self._runner = None
                    return
                self._run_is_wanted = False
            command = [sys.executable, "-P", "-m", "pipelines", "run", str(self._folder)]
            subprocess.run(
                [*command, *Compute.from_environment(os.environ).flags], stdout=subprocess.DEVNULL, check=False
            )

    @property
    def is_starting_a_run(self) -> bool:
        return self._runner is not None

    def warm_up(self) -> None:
        if self._pool is None:
            self._submit("trials", "warm_up")

    def try_out(self, question: Question) -> Trial:
        found: Trial = self._ask("trials", "try_out", question)
        return found

    def keep(self, question: Question, name: str) -> None:
        self._write("keeping", "keep", question, name)

    def forget(self, name: str) -> None:
        self._write("keeping", "forget", name)

    def review(self, upload: Upload) -> Review:
        self._require_editable(upload)
        found: Review = self._ask("uploads", "review", upload)
        return found

    def add(self, upload: Upload, stamp: str) -> Sequence[Block]:
        self._require_editable(upload)
        found: Sequence[Block] = self._write("uploads", "add", upload, stamp)
        return found
