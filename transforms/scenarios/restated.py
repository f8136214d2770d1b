"""Which of an item's figures a scenario states for itself. The records stand for the rest.

The values alone cannot say: a scenario may set the very figure that the files state and the records overrule.
"""

from collections.abc import Mapping

import polars as pl

from data_contracts.ddl import RESTATED
from transforms.frames import FILE
from transforms.learning import SHARES

ROUTES = {"base_repair_days": "base", "depot_cycle_days": "depot"}
LEARNED = ("turnaround_days", *ROUTES, *SHARES.values())
"""The columns of `items` in which records can stand."""
QUOTE = "depot_repair_price"
"""One that is given afresh overrules the recorded costs. One that is scaled moves them."""
_ALL = (*LEARNED, QUOTE)


def by_item(rows: pl.DataFrame, name: str) -> pl.Expr:
    """That column of those rows, for the rows of another table of items."""
    if name not in rows:
        return pl.lit(None, pl.Float64)
    return pl.col("item_id").replace_strict(rows["item_id"], rows[name], default=None, return_dtype=rows[name].dtype)


def is_restated(name: str) -> pl.Expr:
    return pl.col(RESTATED.name).str.split(" ").list.contains(name).fill_null(False)


def marked(items: pl.DataFrame, where: Mapping[str, pl.Expr]) -> pl.DataFrame:
    """With each of those columns restated in those rows too."""
    if RESTATED.name not in items:
        items = items.with_columns(pl.lit(None, pl.String).alias(RESTATED.name))
    names = (pl.when(is_restated(name) | where.get(name, False)).then(pl.lit(name)) for name in _ALL)
    return items.with_columns(
        pl.concat_str(names, separator=" ", ignore_nulls=True).replace("", None).alias(RESTATED.name)
    )


def restated(edited: pl.DataFrame, clean: pl.DataFrame, real: pl.DataFrame) -> pl.Series:
    """For `clean`, which is `edited` with its empty cells filled in. `real` is the files' items, as they were read."""
    edited = edited.with_columns(pl.lit(None, pl.Float64).alias(name) for name in _ALL if name not in edited)
    is_new = {name: pl.col(name).is_not_null() & pl.col(name).ne_missing(by_item(real, name)) for name in _ALL}
    is_new[QUOTE] &= pl.col(FILE).cast(pl.String) != by_item(real, FILE).cast(pl.String)
    filled = {
        name: is_restated("turnaround_days") & pl.col(name).is_null() & clean[name].is_not_null() for name in ROUTES
    }
    return marked(marked(edited, is_new), filled)[RESTATED.name]
