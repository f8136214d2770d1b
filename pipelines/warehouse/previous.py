"""The warehouse that a run is about to replace."""

import shutil
from pathlib import Path

import duckdb
import polars as pl

from dashboards.warehouse import OFFLINE
from data_contracts.ddl import SCHEMAS, WAREHOUSE_FILE
from data_contracts.issues import Issue, Refusal
from pipelines.warehouse import formats
from transforms.frames import conform


class Previous:
    """Read from a private copy, so that no client's lock can block the run and no migration touches the original."""

    def __init__(self, published: Path, scratch: Path) -> None:
        copy = scratch / "previous.duckdb"
        shutil.copyfile(published, copy)
        try:
            self._connection = duckdb.connect(str(copy), config=OFFLINE)
        except duckdb.Error as error:
            cause = str(error).replace(str(copy), WAREHOUSE_FILE).splitlines()[0]
            advice = "It is damaged, or from a newer fleetcost. It is untouched; move it away to start afresh."
            raise Refusal(Issue(f"It cannot be opened ({cause}). {advice}", WAREHOUSE_FILE)) from None
        try:
            self._connection.execute("SET enable_progress_bar = false")
            formats.migrate(self._connection)
        except BaseException:
            self.close()
            raise

    def read(self, schema: str, name: str) -> pl.DataFrame:
        """The table as it is declared today."""
        try:
            rows = self._connection.sql(f'FROM {schema}."{name}"').pl()
        except duckdb.CatalogException:
            rows = pl.DataFrame(schema={SCHEMAS[schema][name].names[0]: pl.Null})
        return conform(rows, SCHEMAS[schema][name])

    def close(self) -> None:
        self._connection.close()
