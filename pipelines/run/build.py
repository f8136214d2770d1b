"""What the steps of one run share: the project's lock, the staging warehouse, and how the run is going."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property

from filelock import FileLock, Timeout

from data_contracts.attempts import LOCK_FILE, Attempt, Status
from data_contracts.issues import Caution, Issue, Refusal, Unavailable
from pipelines.workers.compute import Compute
from pipelines.run.failures import explain_failure
from pipelines.project import Project, utc_now
from pipelines.run.warehouse.previous import Previous
from pipelines.run.warehouse.staging import Staging
from transforms.validation.verdict import Verdict
from transforms.workers import Workers

Report = Callable[[str], None]


class Build:
    verdict: Verdict
    """Set by the contract checks."""
    run_id: int
    """Set as it publishes."""
    loose_issues: list[Issue]
    """Set by the reader, about files that belong to no table."""
    file_cautions: list[Caution]
    """Also set by the reader."""

    def __init__(self, project: Project, report: Report, compute: Compute, cleanup: ExitStack) -> None:
        self.project, self.report, self._compute, self._cleanup = project, report, compute, cleanup
        self.started_at = utc_now()
        self.fingerprint = self._stamp = ""
        self.status = Status.RUNNING
        self.error: BaseException | None = None
        self.study_warnings: list[Issue] = []

    @cached_property
    def staging(self) -> Staging:
        staging = Staging(self.project.state / "staging")
        self._cleanup.callback(staging.discard)
        return staging

    @cached_property
    def workers(self) -> Workers:
        workers = self._compute.open()
        self._cleanup.callback(workers.close)
        return workers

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
def open_build(project: Project, report: Report, compute: Compute) -> Iterator[Build]:
    """Wait for any other run, then hold the project until this one ends. The system frees the lock of a killed run."""
    project.require().state.mkdir(exist_ok=True)
    lock = FileLock(project.folder / LOCK_FILE)
    try:
        lock.acquire(timeout=0.5)
    except Timeout:
        report("Waiting for another run of this project to finish")
        lock.acquire()
    with ExitStack() as cleanup:
        cleanup.callback(lock.release)
        with ExitStack() as files:
            build = Build(project, report, compute, files)
            project.record(build.attempt())
            try:
                yield build
            finally:
                # Staging goes first: on a full disk, that makes room for the record of why the run failed.
                files.close()
                if build.status is Status.RUNNING:
                    build.fail(InterruptedError("The run stopped before it published"))
                with suppress(OSError):
                    project.record(build.attempt())
