"""A work order comes as many rows. Count its money and hours once, and give each part its share."""

import polars as pl

from data_contracts.inputs.field import JOB_AMOUNTS
from data_contracts.issues import WARNING
from transforms.frames import FILE, row_issues
from transforms.jobs import IS_CREDIT
from transforms.lookups import sub_items_only
from transforms.validation.draft import Draft

LONGEST_ORDER_DAYS = 180
"""Rows of one id that are further apart are of different orders."""
_ID, _ITEM = pl.col("failure_id"), pl.col("item_id")


def _repeats_ids(failures: pl.DataFrame, columns: tuple[str, ...]) -> bool:
    ids = failures["failure_id"]
    return any(failures[name].count() for name in columns) and ids.drop_nulls().hash().n_unique() < ids.count()


def with_lines_added(failures: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """One file's rows for an order and item, where they differ in money or hours, become one."""
    if not _repeats_ids(failures, JOB_AMOUNTS):
        return failures, []
    job, line = (FILE, "failure_id", "item_id", IS_CREDIT), pl.struct(*JOB_AMOUNTS)
    rows = failures.with_columns(lines=(_ID.is_not_null() & ~IS_CREDIT & (line.n_unique() > 1).over(job)))
    rows = rows.with_columns(kept=~pl.col("lines") | (pl.int_range(pl.len()) == 0).over(job))
    totals: dict[str, pl.Expr] = {
        name: pl.when(pl.col(name).count() > 0).then(pl.col(name).sum()) for name in JOB_AMOUNTS
    }
    totals |= {name: pl.col(name).max() for name in ("quantity", "down_hours", "returned_date")}
    totals |= {"date": pl.col("date").min(), "outcome": pl.col("outcome").drop_nulls().last()}
    merged = rows.with_columns(
        pl.when("lines").then(total.over(job)).otherwise(name).alias(name) for name, total in totals.items()
    )
    message = pl.format(
        "This is a further line of '{}' for {}. Its money and hours are added, and it is no further removal.",
        _ID,
        _ITEM,
    )
    further = row_issues(
        rows.filter(~pl.col("kept")), "failures", "failure_id", message, WARNING, set_aside=True, minor=True
    )
    return merged.filter("kept").drop("lines", "kept"), [further]


def shared_among_parts(failures: pl.DataFrame, draft: Draft) -> pl.DataFrame:
    """A figure of the whole job that an order gives once, or alike on each of its parts' rows, counts once."""
    if not _repeats_ids(failures, (*JOB_AMOUNTS, "down_hours")):
        return failures
    prices = (
        draft["prices"]
        .group_by("item_id")
        .agg(price=(pl.col("unit_price") / pl.col("per_quantity").fill_null(1)).max())
    )
    rows = failures.join(prices, on="item_id", how="left", maintain_order="left").with_columns(credit=IS_CREDIT)
    order, parts = ("failure_id", "credit"), pl.col("parts_cost").abs()
    span = (pl.col("date").max() - pl.col("date").min()).dt.total_days().fill_null(0)
    rows = rows.with_columns(
        is_order=_ID.is_not_null() & ((_ITEM.n_unique() > 1) & (span <= LONGEST_ORDER_DAYS)).over(order),
        # Equal parts costs for parts of unequal price are the order's total.
        repeats_parts=((parts.n_unique() == 1) & (pl.col("price").n_unique() > 1)).over(order),
        value=pl.col("price").fill_null(0) * pl.col("quantity"),
    )
    itemised = (parts.null_count().over(order) == 0) & ~pl.col("repeats_parts") & (parts.sum().over(order) > 0)
    rows = rows.with_columns(weight=pl.when(itemised).then(parts).otherwise("value"))
    # The wait for a sub-item is within its parent's repair, and keeps no system down.
    stopping = pl.when(~_ITEM.is_in(sub_items_only(draft.contents).implode())).then(1.0).otherwise(0.0)

    def shared(name: str, weight: pl.Expr, applies: pl.Expr) -> pl.Expr:
        share = (weight / weight.sum().over(order)).fill_nan(1 / pl.len().over(order))
        once = pl.col("is_order") & applies & (pl.col(name).drop_nulls().n_unique().over(order) == 1)
        return pl.when(once).then(pl.col(name).max().over(order) * share).otherwise(name).alias(name)

    return rows.with_columns(
        *(shared(name, pl.col("weight"), pl.lit(True)) for name in ("cost", "labour_hours")),
        shared("parts_cost", pl.col("value"), pl.col("repeats_parts")),
        shared("down_hours", stopping, pl.lit(True)),
    ).select(failures.columns)
