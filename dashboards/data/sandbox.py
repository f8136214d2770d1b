"""Run a user's SQL so that it can read the warehouse and do nothing else."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import duckdb
import polars as pl

from dashboards.data.warehouse import Warehouse
from data_contracts.confinement import Limits, confined


@contextmanager
def user_query(warehouse: Warehouse, query: str, limits: Limits | None = None) -> Iterator[duckdb.DuckDBPyConnection]:
    """The query's result, to fetch from."""
    with confined(warehouse.connection, query, limits):
        yield warehouse.connection.execute(query)


def user_frame(warehouse: Warehouse, query: str, values: Mapping[str, object]) -> pl.DataFrame:
    with confined(warehouse.connection, query, None):
        return warehouse.frame(query, **values)


def unique_names(result: duckdb.DuckDBPyConnection) -> list[str]:
    """A repeated column name gets its position added."""
    names: list[str] = []
    for at, (name, *_) in enumerate(result.description, 1):
        while name in names:
            name = f"{name}_{at}"
        names.append(name)
    return names
