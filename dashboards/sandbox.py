"""Run a user's SQL so that it can read the warehouse and do nothing else."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import duckdb
import polars as pl

from dashboards.warehouse import Warehouse
from data_contracts.issues import Issue, Refusal

TOO_BIG = "The query needs more memory than it may have. Narrow it, or aggregate."


@dataclass(frozen=True)
class Limits:
    seconds: float = 10
    memory_megabytes: int = 1000
    rows: int = 10_000

    @property
    def too_slow(self) -> str:
        return f"The query was stopped at the limit of {self.seconds:g} seconds."


@contextmanager
def user_query(warehouse: Warehouse, query: str, limits: Limits | None = None) -> Iterator[duckdb.DuckDBPyConnection]:
    """The query's result, to fetch from."""
    with _guarded(warehouse, query, limits):
        yield warehouse.connection.execute(query)


def user_frame(warehouse: Warehouse, query: str, values: Mapping[str, object]) -> pl.DataFrame:
    with _guarded(warehouse, query, None):
        return warehouse.frame(query, **values)


@contextmanager
def _guarded(warehouse: Warehouse, query: str, limits: Limits | None) -> Iterator[None]:
    """This locks the connection down for good, so give it one of its own."""
    connection = warehouse.connection
    if limits:
        connection.execute(f"SET memory_limit = '{limits.memory_megabytes}MB'; SET max_temp_directory_size = '0MB'")
    connection.execute(
        "SET python_enable_replacements = false; SET enable_external_access = false; SET lock_configuration = true"
    )
    alarm = threading.Timer(limits.seconds, connection.interrupt) if limits else None
    try:
        statements = connection.extract_statements(query)
        if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
            raise Refusal(Issue("Queries are read-only: give one SELECT, FROM, DESCRIBE, SHOW or SUMMARIZE statement."))
        if alarm:
            alarm.start()
        yield
    except duckdb.InterruptException:
        raise Refusal(Issue(limits.too_slow if limits else "The query was stopped.")) from None
    except duckdb.OutOfMemoryException:
        raise Refusal(Issue(TOO_BIG)) from None
    except duckdb.Error as error:
        raise Refusal(Issue(str(error))) from None
    finally:
        if alarm:
            alarm.cancel()


def unique_names(result: duckdb.DuckDBPyConnection) -> list[str]:
    """A repeated column name gets its position added."""
    names: list[str] = []
    for at, (name, *_) in enumerate(result.description, 1):
        while name in names:
            name = f"{name}_{at}"
        names.append(name)
    return names
