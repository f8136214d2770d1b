"""The record of a project's latest run, published or not. A refused run leaves the warehouse alone, so it is a file."""

import json
from dataclasses import asdict, dataclass, field
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from data_contracts.issues import Issue

STATE_FOLDER = ".fleetcost"
ATTEMPT_FILE = f"{STATE_FOLDER}/last_attempt.json"
LOCK_FILE = f"{STATE_FOLDER}/run.lock"


class Status(StrEnum):
    RUNNING = "running"
    PUBLISHED = "published"
    REFUSED = "refused"
    FAILED = "failed"


@dataclass(frozen=True)
class Attempt:
    status: Status
    started_at: datetime
    """UTC."""
    fingerprint: str = ""
    """Of the inputs and settings that it saw."""
    reasons: list[Issue] = field(default_factory=list)
    reason_count: int = 0
    step: str = ""
    """What it is doing, while it runs."""

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=str, indent=1)


def read_attempt(project: Path) -> Attempt | None:
    try:
        stored = json.loads((project / ATTEMPT_FILE).read_text(encoding="utf-8"))
        return Attempt(
            Status(stored["status"]),
            datetime.fromisoformat(stored["started_at"]),
            stored["fingerprint"],
            [Issue(**reason) for reason in stored["reasons"]],
            stored["reason_count"],
            stored.get("step", ""),
        )
    except (OSError, ValueError, KeyError, TypeError):
        return None


def run_in_progress(project: Path) -> bool:
    """Whether a live process holds the project. A killed run leaves its record as running, but not its lock."""
    from filelock import FileLock, Timeout

    try:
        with FileLock(project / LOCK_FILE, timeout=0):
            return False
    except Timeout:
        return True
    except OSError:
        return False
