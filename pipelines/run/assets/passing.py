"""How a step's results reach the next, and the published ones reach anybody's assets."""

from typing import Any

import dagster as dg
import polars as pl

from dashboards.data.warehouse import Warehouse
from data_contracts.attempts import Status
from data_contracts.ddl import SCHEMAS
from data_contracts.issues import Refusal
from pipelines.run.build import Build
from transforms.frames import schema_of


def not_by_itself() -> dg.Failure:
    return dg.Failure(
        "fleetcost's assets are made all together and in one process, so that its tables always agree. "
        "Run the job `fleetcost`. Nothing was changed.",
        allow_retries=False,
    )


class MemoryIO(dg.IOManager):
    def __init__(self, build: Build) -> None:
        self._build = build
        self._values: dict[dg.AssetKey, Any] = {}

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        if not self._build.has_begun:
            raise not_by_itself()
        self._values[context.asset_key] = obj

    def load_input(self, context: dg.InputContext) -> Any:
        if context.asset_key not in self._values:
            raise not_by_itself()
        return self._values[context.asset_key]


class WarehouseIO(dg.IOManager):
    """The asset `schema/table` is that table: of the staging warehouse during a run, and otherwise of the published one."""

    def __init__(self, build: Build) -> None:
        self._build = build

    def handle_output(self, context: dg.OutputContext, obj: pl.DataFrame) -> None:
        if not self._build.has_begun:
            raise not_by_itself()
        schema, name = context.asset_key.path
        self._build.staging.write(schema, name, obj)
        context.add_output_metadata({"dagster/row_count": obj.height})

    def load_input(self, context: dg.InputContext) -> pl.DataFrame:
        build, (schema, name) = self._build, context.asset_key.path
        if build.has_begun and build.status is Status.RUNNING:
            return build.staging.read(schema, name)
        try:
            with Warehouse(build.project.folder) as warehouse:
                rows = warehouse.table(schema, name)
        except Refusal as refusal:
            raise dg.Failure(str(refusal)) from None
        declared = pl.Schema(schema_of(SCHEMAS[schema][name]))
        # A column that is whole in most projects keeps any fractions that this one gave it.
        return rows.cast(
            {each: kind for each, kind in declared.items() if not (kind.is_integer() and rows[each].dtype.is_float())}
        )
