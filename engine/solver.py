"""scipy's mixed-integer solver, kept quiet."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from scipy import optimize

_STDOUT = 1


@contextmanager
def _without_c_output() -> Iterator[None]:
    """HiGHS 1.12 prints a debugging line when it repairs a solution, whatever its options say."""
    if os.name != "posix" or sys.__stdout__ is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    sys.__stdout__.flush()
    kept, nowhere = os.dup(_STDOUT), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, _STDOUT)
        yield
    finally:
        ctypes.CDLL(None).fflush(None)
        os.dup2(kept, _STDOUT)
        os.close(kept)
        os.close(nowhere)


def milp(*arguments: Any, **options: Any) -> optimize.OptimizeResult:
    with _without_c_output():
        return optimize.milp(*arguments, **options)
