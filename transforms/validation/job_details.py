"""Details of jobs that cannot be right, or may be read two ways. The removal itself still counts."""

from collections.abc import Iterator
from datetime import date, timedelta

import polars as pl

from data_contracts.inputs.field import JOB_AMOUNTS, SCRAPPED
from data_contracts.issues import WARNING, Caution, listed
from transforms.frames import FILE, Tables, row_issues
from transforms.jobs import IS_CREDIT, days_away

LONG_AWAY_DAYS, LONG_AWAY_TIMES = 180, 3
OUTLYING_TIMES, OUTLYING_SHARE = 50, 0.25
"""A figure so many times its item's median, and so much of its total."""
SOME, MANY, FEWEST = 0.05, 0.25, 10
"""Shares of the records, and a number of them, that make a caution."""
_RETURNED, _COST = pl.col("returned_date"), pl.col("cost")
_KIND = "job_records_unclear"


def _warn(rows: pl.DataFrame, column: str, message: str | pl.Expr) -> pl.DataFrame:
    return row_issues(rows, "failures", column, message, WARNING)


def checked_details(failures: pl.DataFrame, today: date) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    issues = [_warn(failures.filter(pl.col("down_hours") < 0), "down_hours", "This is below 0, so it is not used.")]
    for name in (name for name in JOB_AMOUNTS if failures[name].count()):
        figure = pl.col(name)
        if not failures[name].abs().max() and failures[name].count() >= FEWEST:
            issues.append(
                _warn(failures.drop_nulls(name).head(1), name, "The whole column is 0, so it is taken as empty.")
            )
            failures = failures.with_columns(pl.lit(None, pl.Float64).alias(name))
        each = figure / pl.col("quantity").clip(1)
        usual = each.filter(each > 0).median().over("item_id")
        outlying = failures.filter(
            each > OUTLYING_TIMES * usual, figure > OUTLYING_SHARE * figure.sum().over("item_id")
        )
        issues.append(
            _warn(
                outlying,
                name,
                f"This is over {OUTLYING_TIMES} times the item's usual figure, and weighs heavily in its mean.",
            )
        )
    counted = "This credit counts as a removal. If it is none, give it a quantity of 0, or its job's failure_id."
    issues.append(_warn(failures.filter(IS_CREDIT, pl.col("quantity") > 0), "quantity", counted))
    if not failures["returned_date"].count():
        return failures, issues
    to_come = today + timedelta(1) < _RETURNED
    issues += [
        _warn(
            failures.filter(pl.col("date") > _RETURNED),
            "returned_date",
            "This is before the removal, so it is not used.",
        ),
        _warn(
            failures.filter(to_come), "returned_date", "This is in the future, so the unit is taken to be still away."
        ),
    ]
    failures = failures.with_columns(pl.when(~to_come).then(_RETURNED))
    message = pl.format(
        "This {} is taken to be still away after {} days, which lengthens its turnaround. If it is not, give the day "
        "that it came back, or the outcome scrapped.",
        "item_id",
        pl.col("days").cast(pl.Int64),
    )
    return failures, [*issues, _warn(_overdue(days_away(failures)), "returned_date", message)]


def _overdue(away: pl.DataFrame) -> pl.DataFrame:
    longest = pl.col("days").filter("back").max().over("item_id").fill_null(0)
    return away.filter(~pl.col("back"), pl.col("days") > (longest * LONG_AWAY_TIMES).clip(LONG_AWAY_DAYS))


def charged_beside_a_parent(tables: Tables) -> pl.DataFrame:
    """Sub-items with money of their own, on no order of a parent whose records may hold it already."""
    costed = tables["failures"].filter(pl.coalesce("cost", "parts_cost") > 0)
    links = tables["structure"].filter(pl.col("parent_id").is_in(costed["item_id"].unique().implode()))
    inner = costed.join(
        links.select("item_id", "parent_id").unique(maintain_order=True), on="item_id", maintain_order="left_right"
    )
    alone = inner.join(
        costed.select("failure_id", parent_id="item_id"),
        on=["failure_id", "parent_id"],
        how="anti",
        maintain_order="left",
    )
    message = pl.format(
        "The records of {} are charged as well as those of its parent {}. If the parent's include them, leave these empty.",
        "item_id",
        "parent_id",
    )
    return _warn(alone.unique("item_id", keep="first", maintain_order=True), "item_id", message)


def job_cautions(failures: pl.DataFrame) -> Iterator[Caution]:
    def names(rows: pl.DataFrame) -> str:
        return listed(
            rows["item_id"].value_counts().sort("count", "item_id", descending=[True, False])["item_id"].to_list()
        )

    def is_much(some: pl.DataFrame, whole: pl.DataFrame, share: float) -> bool:
        return some.height >= FEWEST and some.height > share * whole.height

    if failures["returned_date"].count() and is_much(overdue := _overdue(away := days_away(failures)), away, SOME):
        yield Caution(
            _KIND,
            f"{overdue.height:,} units of {names(overdue)} have no returned_date long after others came back, and are taken to be still "
            "away. If they are not, the spares are far too many: give the date, or the outcome scrapped.",
        )
    if not any(failures[name].count() for name in JOB_AMOUNTS):
        return
    jobs = failures.filter(_COST.is_null(), pl.coalesce("labour_hours", "parts_cost").is_not_null())
    for name in ("labour_hours", "parts_cost"):
        given = jobs.filter(pl.col(name).count().over(FILE, "item_id") > 0)
        if is_much(empty := given.filter(pl.col(name).is_null()), given, MANY) and not (given[name] == 0).any():
            yield Caution(
                _KIND,
                f"{name} is empty, and never 0, in {empty.height:,} jobs on {names(empty)}, which are taken to be like the rest. "
                "If empty means none, the cost is too high: write 0, or give a source's fill.",
            )
    money, is_scrapped = pl.coalesce("cost", "parts_cost"), pl.col("outcome").eq_missing(SCRAPPED)
    costed = failures.filter(money.count().over("item_id") > 0)
    if is_much(
        unpriced := costed.filter(is_scrapped, money.filter(is_scrapped).count().over("item_id") == 0), costed, SOME
    ):
        yield Caution(
            _KIND,
            f"No scrapped unit of {names(unpriced)} has a cost, so each is taken to cost as much as a repair, and the cost is too "
            "low. Give those rows the price of the new unit.",
        )
    unnamed = failures.filter(pl.col("failure_id").is_null(), _COST > 0)
    repeated = unnamed.filter(pl.col("item_id").n_unique().over("date", "site_id", "cost") > 1)
    if is_much(repeated, unnamed, MANY) and repeated["cost"].n_unique() > MANY * repeated["date"].n_unique() > 1:
        yield Caution(
            _KIND,
            f"{repeated.height:,} records share their day and cost with one of another item. If that is an order's total, it is "
            "charged more than once: map the order's number to failure_id.",
        )
