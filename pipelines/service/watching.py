"""Decide whether the files call for a run."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC
from typing import Any

import psutil

from data_contracts.attempts import Status, read_attempt, run_in_progress
from data_contracts.issues import Refusal
from data_contracts.settings.declarations import SETTINGS
from pipelines.project import Project

LONGEST_STALLED_COPY_SECONDS = 600
"""A program that holds a file open for good must not hold the results back for good."""
LAUNCH_SECONDS = 120
"""How long a requested run may take to begin before it is requested again."""
RETRY_SECONDS = {Status.RUNNING: 30, Status.FAILED: 300}
"""A run that was killed, or that failed through no fault of the files, is tried again after this long."""


@dataclass(frozen=True)
class Watch:
    """What the sensor remembers between looks. Times are seconds since the epoch."""

    stamp: str = ""
    changed_at: float = 0.0
    fingerprint: str = ""
    requested_at: float = 0.0


def service_setting(project: Project, name: str) -> Any:
    """The default stands in while the settings are faulty, so that a run still starts and reports the fault."""
    with suppress(Refusal):
        return project.settings()[name]
    return SETTINGS[name].default


def being_written(project: Project) -> bool:
    """Whether a program on this machine has an input open to write it. Only Linux says."""
    watched = {str(path.resolve()) for path in project.watched_files()}
    for process in psutil.process_iter() if psutil.LINUX else ():
        with suppress(psutil.Error, OSError):
            if any(file.path in watched and file.mode != "r" for file in process.open_files()):
                return True
    return False


def look(project: Project, watch: Watch, now: float) -> tuple[Watch, str | None]:
    """What to remember, and why not to run; None to run."""
    stamp = project.stamp()
    if stamp != watch.stamp:
        watch = Watch(stamp, now, requested_at=watch.requested_at)
    still = now - watch.changed_at
    if still == 0 or still < service_setting(project, "service.settle_seconds"):
        return watch, "Waiting for the files to settle."
    if not watch.fingerprint:
        if still < LONGEST_STALLED_COPY_SECONDS and being_written(project):
            return watch, "A file is still being written."
        watch = replace(watch, fingerprint=project.fingerprint())

    attempt = read_attempt(project.folder)
    began = attempt.started_at.replace(tzinfo=UTC).timestamp() if attempt else 0.0
    if run_in_progress(project.folder) or (began < watch.requested_at and now < watch.requested_at + LAUNCH_SECONDS):
        return watch, "A run is under way."
    if attempt and attempt.fingerprint == watch.fingerprint:
        if attempt.status is Status.REFUSED:
            return watch, "These files were refused. The dashboard says why."
        if attempt.status is Status.PUBLISHED and project.warehouse.exists():
            return watch, "The results are current."
        if now - began < RETRY_SECONDS.get(attempt.status, 0):
            return watch, "The last run did not finish. It will be tried again."
    return replace(watch, requested_at=now), None


def wait_for_copies(project: Project) -> None:
    """A scheduled run, or one that took a while to start, may begin just as a file is arriving."""
    stamp, changed_at, quiet_seconds = project.stamp(), time.monotonic(), 1.0
    give_up = changed_at + LONGEST_STALLED_COPY_SECONDS
    while time.monotonic() < give_up and (time.monotonic() - changed_at < quiet_seconds or being_written(project)):
        time.sleep(0.5)
        if (latest := project.stamp()) != stamp:
            stamp, changed_at = latest, time.monotonic()
            quiet_seconds = service_setting(project, "service.settle_seconds")
