"""A digest of what a value holds, which is the same in any process."""

import hashlib
import sys
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from enum import Enum
from functools import cache, cached_property, partial
from importlib.metadata import version
from pathlib import Path
from types import FunctionType, MethodType
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from data_contracts.schema import Table

_PACKAGES = ("engine", "data_contracts", "transforms", "pipelines")
_LIBRARIES = (
    "numpy",
    "scipy",
    "numba",
    "polars",
    "duckdb",
    "pandas",
    "great-expectations",
    "openpyxl",
    "python-calamine",
)


@cache
def of_the_product() -> bytes:
    """Its own files and not its version number, which a checkout keeps while it changes."""
    root, digest = Path(__file__).parents[2], hashlib.sha256(repr([sys.version, *map(version, _LIBRARIES)]).encode())
    for package in _PACKAGES:
        for path in sorted(each for each in (root / package).rglob("*") if each.suffix in (".py", ".toml")):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


class Digests:
    """It remembers each object that it has seen, so none may change while it is in use."""

    def __init__(self) -> None:
        self._seen: dict[int, tuple[object, bytes]] = {}

    def of(self, value: object) -> bytes:
        if value is None or isinstance(value, bool | int | float | str | bytes | date | Enum | range | np.generic):
            return hashlib.sha256(f"{type(value).__name__} {value!a}".encode()).digest()
        if id(value) not in self._seen:
            digest = hashlib.sha256(f"{type(value).__module__}.{type(value).__qualname__}".encode())
            for part in self._parts(value):
                digest.update(part)
            self._seen[id(value)] = value, digest.digest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterator[Any]:
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield self.of((value.dtype.str, value.shape))
            yield np.ascontiguousarray(value).reshape(-1).view(np.uint8)
        elif isinstance(value, pl.DataFrame):
            # One frame can be laid out in memory in many ways, so its rows are hashed, with 128 bits each.
            yield self.of([(each.name, str(each.dtype), len(each), each.count()) for each in value])
            rows = value.select(each.name for each in value if each.count())
            rows = rows.with_columns(pl.col(pl.Categorical, pl.Enum).cast(pl.String))
            yield from (rows.hash_rows(seed).to_numpy() for seed in (1, 2) if rows.width)
        else:
            yield from map(self.of, _members(value))


def _members(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, Table):
        return [value.name, value.names]
    if isinstance(value, pl.Series):
        return [value.to_frame()]
    if isinstance(value, np.ndarray):
        return [value.tolist()]
    if sparse.issparse(value):
        rows = value.tocsr()
        return [rows.shape, rows.data, rows.indices, rows.indptr]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType | type) and "<" not in value.__qualname__:
        return [value.__module__, value.__qualname__]
    if is_dataclass(value):
        return [getattr(value, each.name) for each in fields(value)]
    if type(value).__module__.partition(".")[0] in _PACKAGES and not callable(value):
        kept = (
            each for each in vars(value).items() if not isinstance(getattr(type(value), each[0], None), cached_property)
        )
        return list(kept)
    raise TypeError(f"What a {type(value).__name__} holds cannot be told, so work that depends on it cannot be reused.")
