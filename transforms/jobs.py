"""What the failure records say of their jobs, summed by item and month."""

import polars as pl

from data_contracts.inputs.field import JOB_AMOUNTS, JOB_DETAILS, NO_FAULT_FOUND, REPAIRED, SCRAPPED
from transforms.frames import FILE

IS_CREDIT = pl.any_horizontal(pl.col(JOB_AMOUNTS) < 0).fill_null(False)
HOURS_ALONE, PARTS_ALONE, ITEMISED = "hours_alone", "parts_alone", "itemised"
"""Of the records that give no whole cost: their hours, their parts, and those that give either."""
_SCHEMA = {"item_id": pl.String, "month": pl.Int64, "measure": pl.String, "total": pl.Float64, "removals": pl.Float64}
_QUANTITY, _OUTCOME, _RETURNED = pl.col("quantity"), pl.col("outcome"), pl.col("returned_date")


def summarise_jobs(failures: pl.DataFrame) -> pl.DataFrame:
    """For each measure: its total, and the removals that state it. `failures` has each record's `month`."""
    given = {name for name in JOB_DETAILS if failures[name].count()}
    if not given:
        return pl.DataFrame(schema=_SCHEMA)
    rows, no_cost = _shared_among_parts(failures, given), pl.col("cost").is_null()
    outcome = _outcomes(rows)
    measures = {
        **{name: pl.col(name) for name in JOB_AMOUNTS},
        "down_hours": pl.when(pl.col("down_hours") >= 0).then("down_hours"),
        HOURS_ALONE: pl.when(no_cost).then("labour_hours"),
        PARTS_ALONE: pl.when(no_cost).then("parts_cost"),
        ITEMISED: pl.when(no_cost).then(pl.coalesce("labour_hours", "parts_cost") * 0),
        "scrap_fraction": (outcome == SCRAPPED) * _QUANTITY,
        "no_fault_found_fraction": (outcome == NO_FAULT_FOUND) * _QUANTITY,
    }
    found = [_totals(rows, name, value) for name, value in measures.items()]
    if "returned_date" in given:
        found.append(_totals(_with_turnarounds(rows), "turnaround_days", pl.col("days") * _QUANTITY))
    return pl.concat(found).sort("item_id", "month", "measure")


def _totals(rows: pl.DataFrame, measure: str, value: pl.Expr) -> pl.DataFrame:
    stating = rows.select("item_id", "month", "quantity", total=value).drop_nulls("total")
    # Rounded, so that the order of files and rows cannot move the last digit.
    sums = stating.group_by("item_id", "month").agg(pl.col("total").sum(), removals=_QUANTITY.sum())
    return sums.with_columns(pl.col("total", "removals").round(6), measure=pl.lit(measure)).select(list(_SCHEMA))


def _shared_among_parts(failures: pl.DataFrame, given: set[str]) -> pl.DataFrame:
    """A figure of the whole job that an order gives once, or alike on each of its parts' rows, counts once."""
    ids, order = failures["failure_id"], ("failure_id", "date", IS_CREDIT)
    if ids.drop_nulls().hash().n_unique() == ids.count():
        return failures
    parts = pl.col("parts_cost").abs()
    by_parts = (parts.count().over(order) == pl.len().over(order)) & (parts.sum().over(order) > 0)
    weight = pl.when(by_parts).then(parts / parts.sum().over(order)).otherwise(1 / pl.len().over(order))
    return failures.with_columns(weight=weight).with_columns(
        pl.when(
            pl.col("failure_id").is_not_null(),
            pl.col("weight") < 1,
            pl.col(name).drop_nulls().n_unique().over(order) == 1,
        )
        .then(pl.col(name).max().over(order) * pl.col("weight"))
        .otherwise(name)
        .alias(name)
        for name in sorted(given & {"cost", "labour_hours", "down_hours"})
    )


def _outcomes(rows: pl.DataFrame) -> pl.Expr:
    """In a file that gives outcomes: a unit that came back was repaired, as are all if it marks only the exceptions."""
    if not rows["outcome"].count():
        return _OUTCOME
    has_outcomes, marks_repairs = _OUTCOME.count().over(FILE) > 0, (_OUTCOME == REPAIRED).any().over(FILE)
    return pl.coalesce(_OUTCOME, pl.when(has_outcomes, _RETURNED.is_not_null() | ~marks_repairs).then(pl.lit(REPAIRED)))


def days_away(failures: pl.DataFrame) -> pl.DataFrame:
    """The records whose return is followed, with the `days` that each has been away and whether it is `back`.

    A unit with no return is away until the log ends. Returns are followed in the files that give any, for the items
    that have any or are known to be repaired, and from the first removal that has one.
    """
    rows = failures.filter(pl.col("date").is_not_null(), _QUANTITY > 0, _OUTCOME.ne_missing(SCRAPPED), ~IS_CREDIT)
    rows = rows.filter((pl.col("date") <= _RETURNED).fill_null(True))
    last_day = pl.max_horizontal(pl.lit(failures["date"].max(), pl.Date), _RETURNED.max())
    since = pl.col("date").filter(_RETURNED.is_not_null()).min()
    followed = (_RETURNED.count().over(FILE) > 0) | (
        pl.col("date") > pl.col("date").filter(_RETURNED.is_not_null()).max()
    )
    comes_back = pl.coalesce(_RETURNED.cast(pl.String), _OUTCOME).count().over("item_id") > 0
    rows = rows.with_columns(days=(pl.coalesce(_RETURNED, last_day) - pl.col("date")).dt.total_days().cast(pl.Float64))
    return rows.filter(followed, comes_back, pl.col("date") >= since).with_columns(back=_RETURNED.is_not_null())


def _with_turnarounds(failures: pl.DataFrame) -> pl.DataFrame:
    """A unit still away gets the mean of the turnarounds longer than its own so far, by Kaplan and Meier's estimate.

    Nothing is known past the longest time seen, so that is as far as any is taken to go.
    """
    rows = days_away(failures).select("item_id", "month", "quantity", "days", "back")
    steps = rows.group_by("item_id", "days").agg(all=_QUANTITY.sum(), back=_QUANTITY.filter("back").sum())
    at_risk = pl.col("all").cum_sum(reverse=True)
    steps = steps.sort("item_id", "days").with_columns(away=(1 - pl.col("back") / at_risk).cum_prod().over("item_id"))
    area = (pl.col("away") * (pl.col("days").shift(-1) - pl.col("days")).fill_null(0)).cum_sum(reverse=True)
    steps = steps.select("item_id", "days", more=area.over("item_id") / pl.col("away"))
    rows = rows.join(steps, on=["item_id", "days"])
    return rows.with_columns(days=pl.col("days") + pl.when("back").then(0.0).otherwise("more"))
