"""numba, for the few loops that numpy cannot express."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(signature: Any = None) -> Callable[[Function], Function]:
    """Compiled once and kept on disk. A function that calls itself loads from there only if it states its signature."""

    def decorate(function: Function) -> Function:
        options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
        try:
            return cast(Function, numba.njit(signature, cache=True, **options)(function))
        except RuntimeError:
            # numba found no folder that it may write to.
            return cast(Function, numba.njit(signature, **options)(function))

    return decorate
