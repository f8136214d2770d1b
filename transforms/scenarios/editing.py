"""Make a scenario's changes to the rows as they were read, as a user would in the files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from data_contracts import meters
from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import WARNING, Issue, Refusal, did_you_mean
from data_contracts.schema import Kind, Table
from data_contracts.settings.scenarios import Change
from transforms.frames import FILE, ROW, dtype_of, schema_of
from transforms.scenarios.in_use import FiguresInUse
from transforms.scenarios.restated import marked
from transforms.validation.defaults import IMPLIED_BY

_CHOSEN = pl.col("chosen")
_ADDED_UP = ("deployments", "stock")
"""Rows of these that a change brings to one place become one row."""


@dataclass
class Edited:
    rows: dict[str, pl.DataFrame]
    in_use: FiguresInUse
    warnings: list[Issue] = field(default_factory=list)

    def apply(self, change: Change) -> None:
        """Any but one that reads a file."""
        table, rows = INPUT_TABLES[change.table], self._whole(change.table)
        self.rows[table.name] = _with_added(rows, table, change) if change.add else self._changed(rows, table, change)

    def _whole(self, name: str) -> pl.DataFrame:
        """A table that was left out has the rows that the others imply."""
        rows = self.rows[name]
        if rows.is_empty() and name in IMPLIED_BY:
            source, column = IMPLIED_BY[name]
            ids = self.rows[source].get_column(column, default=pl.Series(column, [], pl.String)).drop_nulls()
            rows = pl.concat([rows, ids.unique(maintain_order=True).to_frame()], how="diagonal")
        return rows

    def _changed(self, rows: pl.DataFrame, table: Table, change: Change) -> pl.DataFrame:
        absent = {name: kind for name, kind in schema_of(table).items() if name not in rows}
        before = rows.with_columns(pl.lit(None, kind).alias(name) for name, kind in absent.items())
        before = before.with_columns(chosen=_matching(before, table, change))
        before = marked(before, {}) if table.name == "items" else before
        if change.remove:
            return rows.filter(~before["chosen"])
        after = self.in_use.scaled(before, table, change, self.rows["structure"])
        for name in change.scale:
            after = _in_whole_numbers(after, table, name, change)
        after = after.with_columns(
            pl.when(_CHOSEN).then(pl.lit(value, dtype_of(table[name]))).otherwise(name).alias(name)
            for name, value in change.set.items()
        )
        after = self.in_use.overruling(after, change.set) if table.name == "items" else after
        if after.equals(before):
            self.warnings.append(change.written.issue("This leaves every row as it was.", severity=WARNING))
        if table.name in _ADDED_UP and change.set.keys() & set(table.key):
            after = _added_up(after, table)
        return after.drop("chosen", *(name for name in absent if not after[name].count()))


def _with_added(rows: pl.DataFrame, table: Table, change: Change) -> pl.DataFrame:
    schema = {name: kind for name, kind in schema_of(table).items() if any(name in row for row in change.add)}
    origin = {FILE: pl.lit(change.written.file), ROW: pl.lit(change.written.line, pl.Int64)}
    return pl.concat([rows, pl.DataFrame(change.add, schema=schema).with_columns(**origin)], how="diagonal")


def _matching(rows: pl.DataFrame, table: Table, change: Change) -> pl.Series:
    """An empty cell is its default. Every value of a list must be some row's, or a slip in one would go unseen."""
    cells = {
        name: rows[name] if (usual := table[name].default) is None else rows[name].fill_null(usual)
        for name in change.where
    }
    chosen = pl.Series([True] * rows.height, dtype=pl.Boolean)
    for name, values in change.where.items():
        chosen &= cells[name].is_in(pl.Series(values, dtype=cells[name].dtype).implode(), nulls_equal=True)
    for name, values in change.where.items():
        present = set(cells[name])
        for value in (each for each in values if each not in present):
            hint = did_you_mean(value, present - {None}) if isinstance(value, str) else ""
            what = f"an empty {name}" if value is None else f"the {name} '{value}'"
            raise Refusal(change.written.issue(f"This matches no row: none of {table.name} has {what}.{hint}"))
    if not chosen.any():
        lack = f"none of {table.name} has {change.rows}" if change.where else f"{table.name} has none"
        raise Refusal(change.written.issue(f"This matches no row: {lack}."))
    return chosen


def _in_whole_numbers(rows: pl.DataFrame, table: Table, name: str, change: Change) -> pl.DataFrame:
    if table[name].kind is not Kind.INTEGER:
        return rows
    cells = rows[name].cast(pl.Float64)
    if len(
        odd := cells.filter(((cells - cells.round()).abs() > 1e-9 * cells.abs()) | (cells > table[name].upper_limit))
    ):
        message = f"This makes {name} {odd[0]:,.12g} in a row of {table.name}, which must be a whole number, {table[name].allowed()}."
        raise Refusal(change.written.issue(f"{message} Use set, or another factor."))
    return rows.with_columns(cells.round().cast(dtype_of(table[name])))


def _added_up(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Single assets stay apart. The planned use is the mean over the systems."""
    key, count = list(table.key), pl.col("quantity")
    joins = _CHOSEN.any().over(key) & (pl.len().over(key) > 1)
    totals: Mapping[str, Any] = {"quantity": count.sum()}
    if table.name == "deployments":
        joins &= pl.col("asset_id").is_null()
        for name in meters.PLANNED:
            mean = ((pl.col(name) * count).sum() / count.sum()).fill_nan(0)
            totals = {**totals, name: pl.when(pl.col(name).null_count() == 0).then(mean)}
    rows = rows.with_columns(
        pl.when(joins).then(each.over(key)).otherwise(name).alias(name) for name, each in totals.items()
    )
    return rows.filter(~joins | pl.struct(key).is_first_distinct())
