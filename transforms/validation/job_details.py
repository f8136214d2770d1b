"""Details of jobs that cannot be right. The removal itself still counts."""

from datetime import date, timedelta

import polars as pl

from data_contracts.issues import WARNING
from transforms.frames import row_issues
from transforms.jobs import days_away

LONG_AWAY_DAYS, LONG_AWAY_TIMES = 180, 3
_RETURNED = pl.col("returned_date")


def checked_details(failures: pl.DataFrame, today: date) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    def warn(rows: pl.DataFrame, column: str, message: str | pl.Expr) -> pl.DataFrame:
        return row_issues(rows, "failures", column, message, WARNING)

    issues = [warn(failures.filter(pl.col("down_hours") < 0), "down_hours", "This is below 0, so it is not used.")]
    if not failures["returned_date"].count():
        return failures, issues
    to_come = today + timedelta(1) < _RETURNED
    issues += [
        warn(
            failures.filter(pl.col("date") > _RETURNED),
            "returned_date",
            "This is before the removal, so it is not used.",
        ),
        warn(
            failures.filter(to_come), "returned_date", "This is in the future, so the unit is taken to be still away."
        ),
    ]
    failures = failures.with_columns(pl.when(~to_come).then(_RETURNED))
    longest = pl.col("days").filter("back").max().over("item_id").fill_null(0)
    overdue = days_away(failures).filter(
        ~pl.col("back"), pl.col("days") > (longest * LONG_AWAY_TIMES).clip(LONG_AWAY_DAYS)
    )
    message = pl.format(
        "This {} is taken to be still away after {} days, which lengthens its turnaround. If it is not, give the day "
        "that it came back, or the outcome scrapped.",
        "item_id",
        pl.col("days").cast(pl.Int64),
    )
    return failures, [*issues, warn(overdue, "returned_date", message)]
