"""Rows that are parts of one quantity, such as the stock in each bin."""

from collections.abc import Sequence

import polars as pl

from data_contracts.rules import FAULT
from transforms.frames import ROW


def is_faulty(rows: pl.DataFrame) -> pl.Expr:
    return pl.any_horizontal(
        pl.lit(False), *(pl.col(name).is_not_null() for name in rows.columns if name.startswith(FAULT))
    )


def stacked(rows: pl.DataFrame, addends: Sequence[str]) -> pl.DataFrame:
    """A further row for each further column of the quantity."""
    further = [rows.with_columns(quantity=name).drop_nulls("quantity") for name in addends]
    return pl.concat([rows, *further]).drop(addends).sort(ROW, maintain_order=True)


def add_up(rows: pl.DataFrame, key: Sequence[str], amounts: Sequence[str] = ("quantity",)) -> pl.DataFrame:
    """The first row of each key, with the amounts of them all. A faulty row stays apart, to be reported."""
    if not (present := [name for name in amounts if name in rows.columns]):
        return rows
    if "needed" in rows.columns and "quantity" in present:
        rows, present = rows.with_columns(pl.coalesce("needed", "quantity")), [*present, "needed"]
    rows = rows.with_row_index("position")
    group = [*(name for name in key if name in rows.columns), "apart"]
    rows = rows.with_columns(apart=pl.when(is_faulty(rows)).then("position"))
    rows = rows.with_columns(
        pl.when(pl.col(name).count().over(group) > 0).then(pl.col(name).sum().over(group)).alias(name)
        for name in present
    )
    return rows.unique(group, keep="first", maintain_order=True).drop("position", "apart")
