"""A fleet's stretches mostly differ in their amounts and not in their shape, so their plans can share most of their arrays."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

_WORTH_SHARING = 10_000
"""Elements."""


def sharing_with(earlier: Any, later: Any) -> Any:
    """`later`, with `earlier`'s array wherever the two are equal. Neither is ever written to."""
    found: Any = later
    if earlier is later or type(earlier) is not type(later):
        return later
    if isinstance(later, np.ndarray) and isinstance(earlier, np.ndarray):
        is_same = later.size >= _WORTH_SHARING and later.dtype == earlier.dtype and np.array_equal(earlier, later)
        found = earlier if is_same else later
    elif type(later) is tuple and isinstance(earlier, tuple) and len(earlier) == len(later):
        parts = tuple(map(sharing_with, earlier, later))
        found = later if all(new is old for new, old in zip(parts, later, strict=True)) else parts
    elif is_dataclass(later) and not isinstance(later, type):
        own = {each.name: getattr(later, each.name) for each in fields(later)}
        shared = {name: sharing_with(getattr(earlier, name), value) for name, value in own.items()}
        found = replace(later, **shared) if any(shared[name] is not own[name] for name in own) else later
    return found
