"""Field records in sum, ready to be weighed against the predictions."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import polars as pl

from data_contracts import meters
from engine.reliability.history import Step
from transforms.frames import ROW, Tables
from transforms.in_service import SINCE, UNTIL
from transforms.jobs import summarise_jobs
from transforms.reuse import AFRESH, Reuse

HAS_OWN_EXPOSURE = pl.any_horizontal(pl.col(meters.EXPOSURES).is_not_null())
IS_SCHEDULED = pl.col("scheduled").fill_null(False)
_OF_RECORDS = ("date", "item_id", "site_id", "quantity")
_OF_AGES = ("item_id", "date", "site_id", "system_id", "quantity", "age", "age_at_start")
_MONTHS_IN_TOTALS = (3, 6, 12)
_ITEMS_IN_TOTALS = 3
_PERIOD = ("system_id", "period_start", "period_end")


@dataclass(frozen=True)
class FieldData:
    removals: pl.DataFrame
    """item_id, month, removals. The month of undated totals is null."""
    stated: pl.DataFrame
    """item_id, month, and the exposure that an item's own records state, on each meter."""
    recorded_use: pl.DataFrame
    """system_id, period_start, period_end, and the use on each meter."""
    last_day: date | None
    jobs: pl.DataFrame
    """item_id, month, measure, total, removals."""
    step: Step
    records: pl.DataFrame
    """date, item_id, site_id, quantity. Like all above, it counts failures alone."""
    marks: pl.DataFrame
    """item_id, and the removals that say that they were `scheduled` or `unscheduled`; and the scheduled ones that are
    `costed`, with their `money` and their `hours` besides."""
    ages: pl.DataFrame
    """The records with an age: item_id, date, site_id, system_id, quantity, age, age_at_start, failed."""

    @property
    def planned_months(self) -> range:
        """With no usage, the months that the failures span, over which the planned use stands in."""
        months = self.removals.join(self.stated, on="item_id", how="anti")["month"].to_numpy()
        return range(months.min(), months.max() + 1) if self.recorded_use.is_empty() and len(months) else range(0)

    def use(self, deployments: pl.DataFrame) -> pl.DataFrame:
        """In the shape of `recorded_use`. A system is credited only with the days that it was in service."""
        if not self.planned_months:
            return self.recorded_use
        months = np.array(self.planned_months)
        calendar = pl.DataFrame({"first": first_day(months), "last": first_day(months + 1) - np.timedelta64(1, "D")})
        monthly = {each.used: pl.col("quantity") * pl.col(each.planned) for each in meters.METERS}
        batches = _totals(
            deployments.select("system_id", period_start=SINCE, period_end=UNTIL, **monthly), _PERIOD, meters.USED
        )
        start, end = pl.max_horizontal("period_start", "first"), pl.min_horizontal("period_end", "last")
        share = ((end - start).dt.total_days() + 1) / pl.col("last").dt.day()
        rows = batches.join(calendar, how="cross", maintain_order="left_right").filter(start <= end)
        return rows.select("system_id", start, end, pl.col(meters.USED) * share)

    def same_as(self, other: "FieldData") -> bool:
        frames = ("removals", "stated", "recorded_use", "jobs", "marks")
        return self.step == other.step and all(getattr(self, name).equals(getattr(other, name)) for name in frames)


def month_of(column: str) -> pl.Expr:
    """Months since January 1970, as numpy counts them."""
    return ((pl.col(column).dt.year() - 1970) * 12 + pl.col(column).dt.month() - 1).cast(pl.Int64)


def first_day(month: np.ndarray) -> np.ndarray:
    return month.astype("datetime64[M]").astype("datetime64[D]")


def _totals(rows: pl.DataFrame, keys: tuple[str, ...], amounts: tuple[str, ...]) -> pl.DataFrame:
    # Sorted before summing, so that the order of files and rows cannot move the last digit.
    return rows.group_by(keys).agg(pl.col(amounts).fill_null(0).sort().cum_sum().last()).sort(keys)


def failed_only(failures: pl.DataFrame) -> pl.DataFrame:
    return failures.filter(~IS_SCHEDULED) if failures["scheduled"].any() else failures


def _marks(failures: pl.DataFrame) -> pl.DataFrame:
    count, is_whole = pl.col("quantity"), IS_SCHEDULED & pl.col("cost").is_not_null()
    is_itemised = IS_SCHEDULED & ~is_whole & pl.col("parts_cost").is_not_null() & pl.col("labour_hours").is_not_null()
    sums = {
        "scheduled": count * IS_SCHEDULED,
        "unscheduled": count * ~IS_SCHEDULED,
        "costed": count * (is_whole | is_itemised),
        "money": pl.when(is_whole).then("cost").when(is_itemised).then("parts_cost"),
        "hours": pl.when(is_itemised).then("labour_hours"),
    }
    totals = failures.drop_nulls("scheduled").select("item_id", **sums).group_by("item_id").sum()
    return totals.with_columns(pl.col(*sums).round(6)).sort("item_id")


def summarise_field_data(tables: Tables, reuse: Reuse = AFRESH) -> FieldData:
    failures = tables["failures"]
    sums = reuse.result(partial(_in_sum, failures.drop("failure_id", ROW, strict=False), tables["usage"]))
    return replace(sums, records=failed_only(failures).select(_OF_RECORDS))


def _in_sum(failures: pl.DataFrame, usage: pl.DataFrame) -> FieldData:
    """With no `records`, which are too many to keep."""
    failures = failures.with_columns(month=month_of("date"))
    marks, ages = _marks(failures), failures.drop_nulls("age").select(*_OF_AGES, failed=~IS_SCHEDULED)
    logged, failures = failures, failed_only(failures)
    # Rounded for the same reason, since millions of rows are too many to sort.
    failed = pl.col("quantity") * ~IS_SCHEDULED if marks.height else pl.col("quantity")
    removals = logged.group_by("item_id", "month").agg(removals=failed.sum())
    removals = removals.with_columns(pl.col("removals").round(6))
    last_day = usage["period_end"].max() or logged["date"].max()
    assert last_day is None or isinstance(last_day, date)
    stated = _totals(logged.filter(HAS_OWN_EXPOSURE), ("item_id", "month"), meters.EXPOSURES)
    records = failures.select(_OF_RECORDS).clear()
    use, step = _totals(usage, _PERIOD, meters.USED), _step(logged, usage)
    return FieldData(
        removals.sort("item_id", "month"), stated, use, last_day, summarise_jobs(failures), step, records, marks, ages
    )


def on_month_edges(days: pl.Series) -> bool:
    """Every record is dated the first or the last day of a month, as totals are."""
    return bool(((days.dt.day() == 1) | (days == days.dt.month_end())).all())


def months_apart(dates: pl.Series) -> int:
    """The length of the periods that the records could be totals of: 1 unless all are on months' edges, whole quarters apart."""
    days = dates.drop_nulls().unique().alias("date")
    months = np.unique(days.to_frame().select(month_of("date")))
    apart = int(np.gcd.reduce(np.append(np.diff(months), max(_MONTHS_IN_TOTALS))))
    return apart if len(months) > 1 and apart in _MONTHS_IN_TOTALS and on_month_edges(days) else 1


def _step(failures: pl.DataFrame, usage: pl.DataFrame) -> Step:
    """Those are totals if the use is by the same periods or not given, or if several items keep to those dates."""
    if (apart := months_apart(failures["date"])) == 1:
        return Step()
    if usage.select(month_of("period_end") - month_of("period_start") + 1).to_series().median() == apart:
        return Step(apart, usage.select(month_of("period_start").min()).item())
    if usage.height and failures["item_id"].n_unique() < _ITEMS_IN_TOTALS:
        return Step()
    # A total may bear its period's first month, or its last.
    is_last = (pl.col("date").dt.day() > 1) | (pl.col("date").dt.month() % 3 == 0)
    return Step(apart, failures.select((month_of("date") + is_last).min()).item())
