"""What the failure records say of their jobs, summed by item and month."""

import polars as pl

from data_contracts.inputs.field import JOB_AMOUNTS, JOB_DETAILS, NO_FAULT_FOUND, REPAIRED, SCRAPPED
from transforms.frames import FILE

IS_CREDIT = pl.any_horizontal(pl.col(JOB_AMOUNTS) < 0).fill_null(False)
PARTLY_BOOKED, NEARLY_ALL = 0.8, 0.9
FEWEST_SETTLED = 20
_SCHEMA = {"item_id": pl.String, "month": pl.Int64, "measure": pl.String, "total": pl.Float64, "removals": pl.Float64}
_QUANTITY, _OUTCOME, _RETURNED = pl.col("quantity"), pl.col("outcome"), pl.col("returned_date")


def summarise_jobs(failures: pl.DataFrame) -> pl.DataFrame:
    """For each measure: its total, and the removals that state it. `failures` has each record's `month`."""
    given = {name for name in JOB_DETAILS if failures[name].count()}
    if not given:
        return pl.DataFrame(schema=_SCHEMA)
    rows, no_cost = failures.with_columns(outcome=_outcomes(failures)), pl.col("cost").is_null()
    away = days_away(failures.with_row_index("row")) if "returned_date" in given else None
    if away is not None:
        rows = rows.with_columns(
            open=pl.int_range(pl.len(), dtype=pl.UInt32).is_in(away.filter(~pl.col("back"))["row"].implode())
        )
    measures = {
        **{name: pl.col(name) if away is None else _unless_unfinished(name) for name in JOB_AMOUNTS},
        "down_hours": pl.when(pl.col("down_hours") >= 0).then("down_hours"),
        "cost_spent": pl.col("cost"),
        "hours_alone": pl.when(no_cost).then("labour_hours"),
        "parts_alone": pl.when(no_cost).then("parts_cost"),
        "itemised": pl.when(no_cost).then(pl.coalesce("labour_hours", "parts_cost") * 0),
        "scrap_fraction": (_OUTCOME == SCRAPPED) * _QUANTITY,
        "no_fault_found_fraction": (_OUTCOME == NO_FAULT_FOUND) * _QUANTITY,
    }
    found = [_totals(rows, name, value) for name, value in measures.items()]
    if away is not None:
        found.append(_totals(_with_turnarounds(away), "turnaround_days", pl.col("days") * _QUANTITY))
    return pl.concat(found).sort("item_id", "month", "measure")


def _unless_unfinished(name: str) -> pl.Expr:
    """Open jobs are left out where they have clearly less booked to them than finished ones."""

    def mean(jobs: pl.Expr) -> pl.Expr:
        return (pl.col(name) * jobs).sum() / (_QUANTITY * (jobs & pl.col(name).is_not_null())).sum()

    is_partial = (mean(pl.col("open")) < PARTLY_BOOKED * mean(~pl.col("open")).fill_nan(0)).over("item_id")
    return pl.when(~(pl.col("open") & is_partial)).then(name)


def _totals(rows: pl.DataFrame, measure: str, value: pl.Expr) -> pl.DataFrame:
    stating = rows.select("item_id", "month", "quantity", total=value).drop_nulls("total")
    # Rounded, so that the order of files and rows cannot move the last digit.
    sums = stating.group_by("item_id", "month").agg(pl.col("total").sum(), removals=_QUANTITY.sum())
    return sums.with_columns(pl.col("total", "removals").round(6), measure=pl.lit(measure)).select(list(_SCHEMA))


def _outcomes(rows: pl.DataFrame) -> pl.Expr:
    """Scrap is often marked sooner, or more faithfully, than a repair. So empty outcomes are no fair sample of the rest."""
    if not rows["outcome"].count():
        return _OUTCOME
    has_outcomes = _OUTCOME.count().over(FILE) > 0
    kinds = {
        "repaired": _OUTCOME == REPAIRED,
        "others": _OUTCOME != REPAIRED,
        "empty": has_outcomes & _OUTCOME.is_null(),
    }
    repaired, others, empty = rows.select(**{name: (_QUANTITY * kind).sum() for name, kind in kinds.items()}).row(0)
    if repaired < min(others, empty):
        return pl.coalesce(_OUTCOME, pl.when(has_outcomes).then(pl.lit(REPAIRED)))
    outcome = pl.coalesce(_OUTCOME, pl.when(has_outcomes, _RETURNED.is_not_null()).then(pl.lit(REPAIRED)))
    marked = rows.select("month", "item_id", known=outcome.is_not_null(), counts=_QUANTITY > 0)
    in_use = pl.col("counts") & pl.col("known").any().over("item_id")
    months = marked.filter(in_use).group_by("month").agg(pl.col("known").mean(), pl.len())
    settled = months.filter(pl.col("known") >= NEARLY_ALL)
    if settled.height == months.height or settled["len"].sum() < FEWEST_SETTLED:
        return outcome
    return pl.when(pl.col("month").is_in(settled["month"].implode(), nulls_equal=True)).then(outcome)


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


def _with_turnarounds(away: pl.DataFrame) -> pl.DataFrame:
    """A unit still away gets the mean of the turnarounds longer than its own so far, by Kaplan and Meier's estimate.

    Nothing is known past the longest time seen, so that is as far as any is taken to go.
    """
    rows = away.select("item_id", "month", "quantity", "days", "back")
    steps = rows.group_by("item_id", "days").agg(all=_QUANTITY.sum(), back=_QUANTITY.filter("back").sum())
    at_risk = pl.col("all").cum_sum(reverse=True)
    steps = steps.sort("item_id", "days").with_columns(away=(1 - pl.col("back") / at_risk).cum_prod().over("item_id"))
    area = (pl.col("away") * (pl.col("days").shift(-1) - pl.col("days")).fill_null(0)).cum_sum(reverse=True)
    steps = steps.select("item_id", "days", more=area.over("item_id") / pl.col("away"))
    rows = rows.join(steps, on=["item_id", "days"])
    return rows.with_columns(days=pl.col("days") + pl.when("back").then(0.0).otherwise("more"))
