"""Fill what the files leave empty, and say so."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from data_contracts.ddl import SCHEMAS
from data_contracts.inputs import INPUT_TABLES
from data_contracts.schema import Column
from transforms.frames import conform
from transforms.validation.draft import Draft

IMPLIED_BY = {
    "systems": ("deployments", "system_id"),
    "regions": ("sites", "region"),
    "environments": ("systems", "environment"),
    "bench_sets": ("sites", "bench_set_id"),
}
"""Tables that may be left out, and the column whose values then stand for their rows."""


def complete(name: str, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows in the warehouse's shape, with defaults in the empty cells."""
    table = SCHEMAS["inputs"][name]
    defaults = [pl.col(column.name).fill_null(column.default) for column in table.columns if column.default is not None]
    return conform(rows, table).with_columns(defaults)


def with_turnarounds(items: pl.DataFrame) -> pl.DataFrame:
    """An item's one turnaround is that of the place where most of it is repaired."""
    level = (
        pl.when(pl.col("repair_level") == "base", pl.col("beyond_base_fraction") > 0.5)
        .then(pl.lit("depot"))
        .otherwise("repair_level")
    )
    return items.with_columns(
        pl.coalesce(name, pl.when(level.is_in([place, "auto"])).then("turnaround_days"))
        for place, name in (("base", "base_repair_days"), ("depot", "depot_cycle_days"))
    )


def with_implied_rows(draft: Draft, name: str) -> pl.DataFrame:
    if name == "sites":
        return draft.sites
    if name in IMPLIED_BY and draft.rows[name].is_empty():
        source, column = IMPLIED_BY[name]
        return pl.DataFrame({column: draft.ids(source, column)}, schema={column: pl.String})
    return draft.rows[name]


def _assumed(table: str, column: Column, rows: int, remark: str = "") -> dict[str, Any]:
    value = str(column.default).lower() if isinstance(column.default, bool | str) else f"{column.default:g}"
    name, message = f"{table}.{column.name}", column.meaning + remark
    return {"name": name, "value": value, "unit": column.unit, "rows_affected": rows, "message": message}


def _trial(table: str, column: Column, rows: pl.DataFrame) -> dict[str, Any]:
    """What to try in place of the default, and in which rows."""
    if column.trial is None:
        return {}
    empty = rows.filter(pl.col(column.name).is_null()) if column.name in rows.columns else rows
    return {"trial": column.trial, "keys": empty[INPUT_TABLES[table].key[0]].to_list()}


def column_assumptions(draft: Draft) -> Iterator[dict[str, Any]]:
    no_region = draft.sites.filter((pl.col("kind") == "base") & pl.col("region").is_null()).height
    no_environment = len(draft.known_ids.get("systems", ())) - draft["systems"]["environment"].count()
    for name, table in INPUT_TABLES.items():
        rows = draft["sites"] if name == "sites" else with_implied_rows(draft, name)
        outside = {"regions": no_region, "environments": no_environment}.get(name, 0)
        for column in table.columns:
            empty = (rows[column.name].null_count() if column.name in rows.columns else rows.height) + outside
            if column.default is not None and empty:
                yield _assumed(name, column, empty) | _trial(name, column, rows)
    unpriced = draft["items"]["repair_material_cost"].null_count()
    if unpriced:
        column = INPUT_TABLES["items"]["repair_material_cost"]
        value = {"value": "0", "unit": column.unit, "rows_affected": unpriced}
        yield {"name": f"items.{column.name}", "message": column.meaning} | value
    if draft.sites.height > draft["sites"].height > 0:
        yield {"name": "sites.depot", "value": draft.depot, "message": "No depot is listed, so one is implied."}
