"""Read a project's published warehouse."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import duckdb
import polars as pl

from data_contracts.confinement import OFFLINE
from data_contracts.ddl import SCHEMAS, SQL_TYPES, WAREHOUSE_FILE, literal
from data_contracts.issues import Issue, Refusal
from data_contracts.results import RESULT_TABLES
from data_contracts.results.provenance import FORMAT_VERSION

_BATCH_ROWS = 10_000


class NoResults(Refusal):
    """No run has published yet."""


class Warehouse:
    """One run's results, which stay the same for as long as this is open, whatever is published meanwhile."""

    def __init__(self, project: Path) -> None:
        path = project / WAREHOUSE_FILE
        if not path.is_file():
            raise NoResults(Issue(f"{project} has no results yet. Make them with: fleetcost run {project}"))
        self._open = ExitStack()
        try:
            self._attach(path)
            self.run = self.frame("FROM runs ORDER BY run_id DESC LIMIT 1").row(0, named=True)
            [(version,)] = self.connection.sql("SELECT max(format_version) FROM runs").fetchall()
        except (duckdb.Error, pl.exceptions.PolarsError, OSError) as error:
            self.close()
            message = f"It cannot be read as a fleetcost warehouse: {str(error).splitlines()[0]}"
            raise Refusal(Issue(message, WAREHOUSE_FILE)) from None
        if version > FORMAT_VERSION:
            self.close()
            raise Refusal(
                Issue(f"It is of format version {version}, from a newer fleetcost. Upgrade to use it.", WAREHOUSE_FILE)
            )
        self._stand_in_for_what_it_lacks()

    def _stand_in_for_what_it_lacks(self) -> None:
        """A result table or column that is newer than the warehouse reads as empty. Temporary tables hide the file's."""
        listing = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE database_name = 'warehouse'"
        stored = dict(self.connection.sql(f"{listing} AND schema_name = 'main' GROUP BY table_name").fetchall())
        for name, table in RESULT_TABLES.items():
            if lacking := [each for each in table.columns if each.name not in stored.get(name, ())]:
                nulls = ", ".join(f'CAST(NULL AS {SQL_TYPES[each.kind]}) AS "{each.name}"' for each in lacking)
                rows = f'*, {nulls} FROM warehouse.main."{name}"' if name in stored else f"{nulls} LIMIT 0"
                self.connection.execute(f'CREATE TEMPORARY TABLE "{name}" AS SELECT {rows}')

    def _attach(self, path: Path) -> None:
        # Connecting to the path itself would hand back the old file while any older connection lives.
        scratch = Path(self._open.enter_context(tempfile.TemporaryDirectory(prefix="fleetcost-")))
        self.connection = self._open.enter_context(
            duckdb.connect(config=OFFLINE | {"temp_directory": str(scratch / "spill")})
        )
        try:
            self.connection.execute(f"ATTACH {literal(str(path.resolve()))} AS warehouse (READ_ONLY, TYPE duckdb)")
        except duckdb.Error:
            # A client has it open for writing, or has left a log beside it. Neither affects a copy.
            copy = shutil.copyfile(path, scratch / WAREHOUSE_FILE)
            self.connection.execute(f"ATTACH {literal(str(copy))} AS warehouse (READ_ONLY, TYPE duckdb)")
        self.connection.execute("USE warehouse; SET enable_progress_bar = false")

    def frame(self, query: str, /, **values: Any) -> pl.DataFrame:
        """`$name` in the query takes the value of that name. Values that it does not mention are ignored."""
        return frame_from(self.connection, query, values)

    def table(self, schema: str, name: str) -> pl.DataFrame:
        """With today's columns, whichever release wrote it."""
        stored = self.frame(
            "SELECT column_name FROM duckdb_columns() WHERE database_name = 'warehouse' AND schema_name = $schema AND table_name = $name",
            schema=schema,
            name=name,
        )["column_name"]
        columns = ", ".join(
            f'"{each.name}"' if each.name in stored else f'CAST(NULL AS {SQL_TYPES[each.kind]}) AS "{each.name}"'
            for each in SCHEMAS[schema][name].columns
        )
        return self.frame(f"SELECT {columns} " + (f'FROM warehouse.{schema}."{name}"' if len(stored) else "LIMIT 0"))

    def value(self, query: str, **values: Any) -> Any:
        rows = self.frame(query, **values)
        return rows.item(0, 0) if rows.height else None

    def close(self) -> None:
        self._open.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def stream_rows(result: duckdb.DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    """Without holding them all at once."""
    while batch := result.fetchmany(_BATCH_ROWS):
        yield from batch


def frame_from(connection: duckdb.DuckDBPyConnection, query: str, values: dict[str, Any]) -> pl.DataFrame:
    used = {name: value for name, value in values.items() if re.search(rf"\${name}\b", query)}
    rows = connection.sql(query, params=used or None).pl()
    # DuckDB sums whole numbers into a 128-bit type, which arrives as a decimal.
    return rows.cast(
        {
            name: pl.Float64 if kind.scale else pl.Int64
            for name, kind in rows.schema.items()
            if isinstance(kind, pl.Decimal)
        }
    )
