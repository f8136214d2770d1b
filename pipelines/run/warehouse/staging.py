"""The next warehouse, built where no reader can see it and renamed into place when whole."""

import os
import shutil
from functools import cached_property
from pathlib import Path

import duckdb
import polars as pl

from data_contracts.attempts import STATE_FOLDER
from data_contracts.confinement import OFFLINE
from data_contracts.ddl import SCHEMAS, WAREHOUSE_FILE, create_statements
from data_contracts.inputs import INPUT_TABLES
from pipelines.paths import replace_patiently
from transforms.frames import Tables, schema_of
from transforms.reuse import Reuse

LONG_TABLE_ROWS = 100_000


def _flush(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Staging:
    def __init__(self, folder: Path) -> None:
        """`folder` is emptied first, which clears away whatever a killed run left."""
        self.folder, self.path = folder, folder / WAREHOUSE_FILE
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        self._held: set[tuple[str, str]] = set()

    @cached_property
    def connection(self) -> duckdb.DuckDBPyConnection:
        is_new = not self.path.exists()
        connection = duckdb.connect(str(self.path), config=OFFLINE | {"storage_compatibility_version": "v1.0.0"})
        # Trying FSST on the ids of millions of rows is a third of the time to store them, and saves a tenth of the room.
        connection.execute("SET enable_progress_bar = false; SET disabled_compression_methods = 'fsst'; BEGIN")
        for statement in create_statements() if is_new else ():
            connection.execute(statement)
        connection.execute("COMMIT")
        return connection

    def _close(self) -> None:
        if connection := vars(self).pop("connection", None):
            connection.close()

    def start_with(self, inputs: Tables, reuse: Reuse) -> None:
        """Before all else. Compressing a long log is slow, so a warehouse with only the long tables is kept to start from."""
        long = {
            name: rows
            for name, rows in inputs.items()
            if INPUT_TABLES[name].field_data and rows.height >= LONG_TABLE_ROWS
        }
        assert not self.path.exists()
        if not long:
            return

        def with_them() -> bytes:
            for name, rows in long.items():
                self.write("inputs", name, rows)
            self.connection.execute("CHECKPOINT")
            self._close()
            return self.path.read_bytes()

        self.path.write_bytes(reuse.result(with_them, "a warehouse of", long))
        self._held = {("inputs", name) for name in long}

    def write(self, schema: str, name: str, rows: pl.DataFrame) -> None:
        """Append the declared columns. Any that the frame lacks are NULL."""
        if (schema, name) in self._held:
            return
        for column in SCHEMAS[schema][name].columns:
            if column.fractional and column.name in rows and (rows[column.name] % 1 != 0).any():
                self.connection.execute(f'ALTER TABLE {schema}."{name}" ALTER "{column.name}" TYPE DOUBLE')
        if rows.height:
            self.connection.register(
                "new_rows", rows.select(each for each in SCHEMAS[schema][name].names if each in rows)
            )
            self.connection.execute(f'INSERT INTO {schema}."{name}" BY NAME SELECT * FROM new_rows')
            self.connection.unregister("new_rows")

    def read(self, schema: str, name: str) -> pl.DataFrame:
        return self.connection.sql(f'FROM {schema}."{name}"').pl().cast(pl.Schema(schema_of(SCHEMAS[schema][name])))

    def publish(self, target: Path) -> None:
        self.connection.execute("CHECKPOINT")
        self._close()
        if not self.path.is_relative_to(target.parent):
            # Only a rename within one file system is all or nothing.
            self.path = Path(shutil.move(self.path, target.parent / STATE_FOLDER / WAREHOUSE_FILE))
        _flush(self.path)
        # A client that wrote to the old file may have left a log, which would be replayed on the new one.
        target.with_name(target.name + ".wal").unlink(missing_ok=True)
        replace_patiently(self.path, target)
        _flush(target.parent)

    def discard(self) -> None:
        try:
            self._close()
        except duckdb.Error:
            pass  # Closing checkpoints, which a full disk refuses. The file is about to go.
        finally:
            shutil.rmtree(self.folder, ignore_errors=True)
