"""How assets reach the run's resources and each other."""

from collections.abc import Callable, Iterable
from typing import Any

import dagster as dg
import polars as pl

from data_contracts.ddl import SCHEMAS, SQL_TYPES, describe
from pipelines.run.build import Build

RunBuild = dg.ResourceParam[Build]
IN_MEMORY = "fleetcost_memory"
IN_WAREHOUSE = "fleetcost_warehouse"

SETTINGS = dg.AssetKey(["files", "settings"])


def file_key(table: str) -> dg.AssetKey:
    return dg.AssetKey(["files", table])


def uses(*names: str) -> dict[str, dg.AssetIn]:
    """The settings, or assets of the model layer, as arguments of the same names."""
    return {name: dg.AssetIn(SETTINGS if name == "settings" else ["model", name]) for name in names}


def input_tables(names: Iterable[str]) -> dict[str, dg.AssetIn]:
    return {name: dg.AssetIn(["inputs", name]) for name in names}


def documented(schema: str, name: str) -> dict[str, Any]:
    """Asset options that show a table's declaration on Dagster's page."""
    table = SCHEMAS[schema][name]
    columns = [dg.TableColumn(each.name, SQL_TYPES[each.kind], describe(each)) for each in table.columns]
    metadata = {"dagster/column_schema": dg.TableSchema(columns), "dagster/table_name": f"{schema}.{name}"}
    return {"description": table.meaning, "metadata": metadata, "kinds": {"duckdb"}, "io_manager_key": IN_WAREHOUSE}


def model_asset(**options: Any) -> Callable[[Callable[..., Any]], dg.AssetsDefinition]:
    """An engine input or output, handed on in memory."""
    return dg.asset(key_prefix="model", group_name="model", io_manager_key=IN_MEMORY, **options)


def result_asset(name: str, group: str, **options: Any) -> Callable[[Callable[..., pl.DataFrame]], dg.AssetsDefinition]:
    return dg.asset(name=name, key_prefix="main", group_name=group, **documented("main", name), **options)


def result_outs(*names: str) -> dict[str, dg.AssetOut]:
    return {name: dg.AssetOut(key=["main", name], **documented("main", name)) for name in names}


class WarehouseIO(dg.IOManager):
    """The asset `schema/table` is that table of the staging warehouse."""

    def __init__(self, build: Build) -> None:
        self._build = build

    def handle_output(self, context: dg.OutputContext, obj: pl.DataFrame) -> None:
        schema, name = context.asset_key.path
        self._build.staging.write(schema, name, obj)
        context.add_output_metadata({"dagster/row_count": obj.height})

    def load_input(self, context: dg.InputContext) -> pl.DataFrame:
        schema, name = context.asset_key.path
        return self._build.staging.read(schema, name)
