"""Threads, for pieces of one task that numpy or compiled code works on. The results do not depend on their number."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")
_cores: ContextVar[int] = ContextVar("cores", default=1)


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    token = _cores.set(count)
    try:
        yield
    finally:
        _cores.reset(token)


def side_by_side(work: Callable[[Piece], Result], pieces: Sequence[Piece], most: int | None = None) -> list[Result]:
    """In order. `most` limits the pieces in hand at once, for their memory. Within a piece there is one core."""
    count = min(_cores.get(), len(pieces), most or len(pieces))
    if count < 2:
        return [work(each) for each in pieces]
    pool = ThreadPoolExecutor(count)
    try:
        return list(pool.map(work, pieces))
    finally:
        pool.shutdown(cancel_futures=True)
