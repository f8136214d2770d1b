"""How assets are named, and name each other."""

from collections.abc import Callable, Iterable
from typing import Any

import dagster as dg
import polars as pl

from data_contracts.ddl import SCHEMAS, SQL_TYPES, describe
from pipelines.run.build import Build

RunBuild = dg.ResourceParam[Build]
IN_MEMORY = "fleetcost_memory"
IN_WAREHOUSE = "fleetcost_warehouse"

_OF_THE_FILES = ("settings", "verdict", "editions")
SETTINGS, VERDICT, EDITIONS = (dg.AssetKey(["files", name]) for name in _OF_THE_FILES)


def file_key(table: str) -> dg.AssetKey:
    return dg.AssetKey(["files", table])


def uses(*names: str) -> dict[str, dg.AssetIn]:
    """The settings, the verdict, the editions, or assets of the model layer, as arguments of the same names."""
    return {name: dg.AssetIn(["files" if name in _OF_THE_FILES else "model", name]) for name in names}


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


def table_out(schema: str, name: str) -> dg.AssetOut:
    return dg.AssetOut(key=[schema, name], dagster_type=pl.DataFrame, **documented(schema, name))


def result_outs(*names: str) -> dict[str, dg.AssetOut]:
    return {name: table_out("main", name) for name in names}
