"""What the steps of one run share: the project's lock, the staging warehouse, and how the run is going."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from data_contracts.attempts import LOCK_FILE, Attempt, Status, read_attempt
from data_contracts.issues import Issue, Refusal, Unavailable
from pipelines.project import Project, utc_now
from pipelines.run import notices
from pipelines.run.cache import Cache, CachedWorkers
from pipelines.run.failures import explain_failure
from pipelines.run.warehouse.previous import Previous
from pipelines.run.warehouse.staging import Staging
from pipelines.workers.compute import Compute
from transforms.workers import Workers

Report = Callable[[str], None]


class Build:
    """It touches nothing until it `begin`s, since Dagster also makes one for a run of somebody else's assets."""

    run_id: int
    """Set as it publishes."""

    def __init__(
        self, project: Project, report: Report, compute: Compute, await_files: Callable[[], None] | None = None
    ) -> None:
        self.project, self._report, self._compute, self._await_files = project, report, compute, await_files
        self._cleanup, self._lock = ExitStack(), FileLock(project.folder / LOCK_FILE)
        self.has_begun, self.started_at = False, utc_now()
        self.fingerprint = self._stamp = self._step = ""
        self.status = Status.RUNNING
        self.error: BaseException | None = None
        self.notice: dict[str, Any] | None = None
        """For the webhook, once the project is free again."""

    def report(self, step: str) -> None:
        """To whoever started the run, and to the dashboard."""
        self._report(step)
        if self.has_begun and self.status is Status.RUNNING and step != self._step:
            self._step = step
            with suppress(OSError):
                self.project.record(replace(self.attempt(), step=step))

    def begin(self) -> None:
        """Wait for any other run, then hold the project until this one ends. The system frees the lock of a killed run."""
        if self.has_begun:
            return
        if not self.project.state.is_dir():
            self.project.require().state.mkdir(exist_ok=True)
        try:
            self._lock.acquire(timeout=0.5)
        except Timeout:
            self.report("Waiting for another run of this project to finish")
            self._lock.acquire()
        self.has_begun, self.started_at, self._before = True, utc_now(), read_attempt(self.project.folder)
        self.project.record(self.attempt())
        if self._await_files:
            self._await_files()

    def end(self) -> None:
        if not self.has_begun:
            return
        try:
            # Staging goes first: on a full disk, that makes room for the record of why the run failed.
            self._cleanup.close()
            if self.status in (Status.REFUSED, Status.FAILED):
                self.notice = notices.of_a_failure(self.project, self.attempt(), self._before)
            elif self.status is Status.RUNNING:
                self.fail(InterruptedError("The run stopped before it published"))
            with suppress(OSError):
                self.project.record(self.attempt())
        finally:
            self._lock.release()
        if self.notice and (fault := notices.send(self.project, self.notice)):
            self.report(f"The webhook was not told: {fault}")

    @cached_property
    def staging(self) -> Staging:
        folder = self.project.state
        if "?" in str(folder):
            # DuckDB takes the rest of such a path for a query, even through a link, and so cannot write there.
            folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="fleetcost-")))
        staging = Staging(folder / "staging")
        self._cleanup.callback(staging.discard)
        return staging

    @cached_property
    def workers(self) -> Workers:
        workers = self._compute.open()
        self._cleanup.callback(workers.close)
        return CachedWorkers(workers, self.cache)

    @cached_property
    def cache(self) -> Cache:
        return Cache(self.project.state / "cache")

    @cached_property
    def previous(self) -> Previous | None:
        if not self.project.warehouse.exists():
            return None
        previous = Previous(self.project.warehouse, self.staging.folder)
        self._cleanup.callback(previous.close)
        return previous

    def note_the_files(self) -> None:
        self._stamp, self.fingerprint = self.project.stamp(), self.project.fingerprint()

    def require_the_same_files(self) -> None:
        if self.project.stamp() != self._stamp and self.project.fingerprint() != self.fingerprint:
            # Whatever they become, even what they were, the service must not take them as already judged.
            self.fingerprint = ""
            raise Refusal(Issue("The files changed while they were being read. Run again once they have all arrived."))

    def fail(self, error: BaseException) -> None:
        """Keep the first cause; the later ones follow from it."""
        if self.error is None:
            self.error = error
            refused = isinstance(error, Refusal) and not isinstance(error, Unavailable)
            self.status = Status.REFUSED if refused else Status.FAILED

    def attempt(self) -> Attempt:
        if isinstance(self.error, Refusal):
            reasons, count = list(self.error.issues), self.error.total
        else:
            reasons = [explain_failure(self.error)] if self.error else []
            count = len(reasons)
        return Attempt(self.status, self.started_at, self.fingerprint, reasons, count)


@contextmanager
def ending(build: Build) -> Iterator[Build]:
    try:
        yield build
    finally:
        build.end()
