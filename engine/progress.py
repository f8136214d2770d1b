"""How a long search says where it has got to."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(work: str, done: int | None = None, most: int | None = None) -> None:
    if listener := _listener.get():
        listener(work if done is None else f"{work}, {done + 1} of at most {most}")


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
