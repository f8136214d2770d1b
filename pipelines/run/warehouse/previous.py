"""The warehouse that a run is about to replace."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from data_contracts.confinement import OFFLINE
from data_contracts.ddl import SCHEMAS, WAREHOUSE_FILE
from data_contracts.inputs import FLEET_TABLES
from data_contracts.issues import Issue, Refusal
from data_contracts.settings.parsing import parse_settings
from pipelines.run.cache import Cache
from pipelines.run.warehouse import formats
from transforms.changes import Costs, PreviousRun, final_costs
from transforms.evidence import FieldData, summarise_field_data
from transforms.frames import Tables, conform
from transforms.results.solved import Solved
from transforms.reuse import Reuse
from transforms.to_engine import in_model_order
from transforms.validation.defaults import complete


def _of_the_run(what: str, run: Mapping[str, Any]) -> tuple[object, ...]:
    return what, run["started_at"], run["finished_at"]


def _sums(field: FieldData) -> FieldData:
    return replace(field, records=field.records.clear())


def keep_for_the_next(cache: Cache, run: Mapping[str, Any], field: FieldData, scenarios: Sequence[Solved]) -> None:
    """So that it need not read this run's records back, or solve it again, to explain what has changed."""
    cache.keep(_sums(field), *_of_the_run("field data", run))
    costs = {each.inputs.scenario.name: final_costs(each) for each in scenarios if each.outcome.is_repeatable}
    cache.keep(costs, *_of_the_run("costs", run))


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

    def _inputs(self, names: Iterable[str]) -> Tables:
        """Defaults go in again, for columns that were added since."""
        return in_model_order({name: complete(name, self.read("inputs", name)) for name in names})

    def as_run(self, reuse: Reuse) -> PreviousRun:
        """What it was computed from, and what it said."""
        run = self.read("main", "runs").sort("run_id").row(-1, named=True)
        tables = self._inputs(name for name, table in FLEET_TABLES.items() if not table.field_data)
        field = reuse.result(
            lambda: _sums(summarise_field_data(self._inputs(["failures", "usage"]))), *_of_the_run("field data", run)
        )
        defined = self.read("main", "scenarios")
        files = dict(defined.drop_nulls("definition").select("file", "definition").rows())
        try:
            scenarios = {each.name: each for each in parse_settings(run["settings"], run["as_of"], files).scenarios}
        except Refusal:
            scenarios = {}
        by_item = self._connection.sql("SELECT scenario, item_id, cost FROM item_costs").pl()
        costs = {
            name: Costs(total, by_item.filter(scenario=name).drop("scenario"))
            for name, total in self.read("main", "summary").select("scenario", "life_cycle_cost").rows()
        }
        altered = defined.filter("changes_tables")["scenario"].to_list()
        stored = {name: self.read("scenario_inputs", name) for name in SCHEMAS["scenario_inputs"] if altered}
        editions = {each: {name: rows.filter(scenario=each) for name, rows in stored.items()} for each in altered}
        repeated = reuse.result(dict[str, Costs], *_of_the_run("costs", run))
        return PreviousRun(tables, field, scenarios, costs, editions, repeated)

    def close(self) -> None:
        self._connection.close()
