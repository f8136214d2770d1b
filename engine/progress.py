"""How a long search says where it has got to."""

import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

Listener = Callable[[str], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
QUIET_SECONDS = 3.0
"""Between reports, and before the first, so that quick work says nothing."""


def report(work: str, done: int | None = None, most: int | None = None) -> None:
    if listener := _listener.get():
        listener(work if done is None else f"{work}, round {done + 1} of at most {most}")


def reporting(task: Callable[[], Any], listener: Listener | None) -> Any:
    """Do the task, and pass on some of what it reports."""
    last = time.monotonic()

    def now_and_then(words: str) -> None:
        nonlocal last
        if listener and time.monotonic() - last >= QUIET_SECONDS:
            last = time.monotonic()
            listener(words)

    token = _listener.set(now_and_then)
    try:
        return task()
    finally:
        _listener.reset(token)
