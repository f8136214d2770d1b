"""The warehouse that a run is about to replace."""

import shutil
from pathlib import Path

import duckdb
import polars as pl

from data_contracts.confinement import OFFLINE
from data_contracts.ddl import SCHEMAS, WAREHOUSE_FILE
from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import Issue, Refusal
from data_contracts.settings.parsing import parse_settings
from pipelines.run.warehouse import formats
from transforms.changes import Costs, PreviousRun
from transforms.evidence import summarise_field_data
from transforms.frames import conform
from transforms.to_engine import in_model_order
from transforms.validation.defaults import complete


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

    def as_run(self) -> PreviousRun:
        """What it was computed from, and what it said."""
        run = self.read("main", "runs").sort("run_id").row(-1, named=True)
        # Defaults go in again, for columns that were added since.
        tables = in_model_order({name: complete(name, self.read("inputs", name)) for name in INPUT_TABLES})
        try:
            scenarios = {each.name: each for each in parse_settings(run["settings"], run["as_of"]).scenarios}
        except Refusal:
            scenarios = {}
        by_item = self._connection.sql("SELECT scenario, item_id, cost FROM item_costs").pl()
        costs = {
            name: Costs(total, by_item.filter(scenario=name).drop("scenario"))
            for name, total in self.read("main", "summary").select("scenario", "life_cycle_cost").rows()
        }
        return PreviousRun(tables, summarise_field_data(tables), scenarios, costs)

    def close(self) -> None:
        self._connection.close()
