"""Field records summed by calendar month, ready to be weighed against the predictions."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from engine.arrays import runs
from engine.reliability.design import Coverage
from engine.reliability.history import History
from transforms.frames import Tables
from transforms.lookups import positions


@dataclass(frozen=True)
class FieldData:
    removals: pl.DataFrame
    """item_id, month, removals."""
    recorded_hours: pl.DataFrame
    """system_id, month, hours."""
    last_day: date | None

    @property
    def hours_are_planned(self) -> bool:
        return self.recorded_hours.is_empty() and not self.removals.is_empty()

    def hours(self, deployments: pl.DataFrame) -> pl.DataFrame:
        """The recorded hours, or with none, the planned ones over the months that the failures span."""
        if not self.hours_are_planned:
            return self.recorded_hours
        months = self.removals.select(month=pl.int_range(pl.col("month").min(), pl.col("month").max() + 1))
        monthly = deployments.select("system_id", hours=pl.col("quantity") * pl.col("operating_hours_per_month"))
        return _totals(monthly, "system_id").join(months, how="cross", maintain_order="left_right")

    def same_as(self, other: "FieldData") -> bool:
        return self.removals.equals(other.removals) and self.recorded_hours.equals(other.recorded_hours)


def _month(column: str) -> pl.Expr:
    """Months since January 1970, as numpy counts them."""
    return ((pl.col(column).dt.year() - 1970) * 12 + pl.col(column).dt.month() - 1).cast(pl.Int64)


def first_day(month: np.ndarray) -> np.ndarray:
    return month.astype("datetime64[M]").astype("datetime64[D]")


def _totals(hours: pl.DataFrame, *keys: str) -> pl.DataFrame:
    # Sorted before summing, so that the order of files and rows cannot move the last digit.
    return hours.group_by(keys).agg(pl.col("hours").sort().cum_sum().last()).sort(keys)


def summarise_field_data(tables: Tables) -> FieldData:
    failures, usage = tables["failures"], tables["usage"]
    removals = failures.group_by("item_id", month=_month("date")).agg(removals=pl.col("quantity").sum())
    last_day = usage["period_end"].max() or failures["date"].max()
    assert last_day is None or isinstance(last_day, date)
    return FieldData(removals.sort("item_id", "month"), _totals(_hours_by_month(usage), "system_id", "month"), last_day)


def _hours_by_month(usage: pl.DataFrame) -> pl.DataFrame:
    """A period that spans months is shared among them by days."""
    first, last = usage.select(_month("period_start"), _month("period_end")).to_numpy().T
    row, offset = runs(last - first + 1)
    month = first[row] + offset
    start, end = usage["period_start"].to_numpy()[row], usage["period_end"].to_numpy()[row] + np.timedelta64(1, "D")
    share = (np.minimum(end, first_day(month + 1)) - np.maximum(start, first_day(month))) / (end - start)
    hours = usage["operating_hours"].to_numpy()[row] * share
    return pl.DataFrame({"system_id": usage["system_id"].gather(row), "month": month, "hours": hours})


def history(field: FieldData, tables: Tables) -> History:
    """The field data by position in these tables' items and systems, as a log of what comes off systems.

    Validation leaves no unknown ids, but explaining a change sets new records against the old fleet.
    """
    systems, hours = tables["systems"]["system_id"], field.hours(tables["deployments"])
    removals = field.removals.with_columns(
        item=positions(field.removals["item_id"], tables["items"]["item_id"])
    ).drop_nulls()
    hours = hours.with_columns(system=positions(hours["system_id"], systems)).drop_nulls()
    return History(
        item=removals["item"].to_numpy(),
        removal_month=removals["month"].to_numpy(),
        removals=removals["removals"].cast(pl.Float64).to_numpy(),
        system=hours["system"].to_numpy(),
        hours_month=hours["month"].to_numpy(),
        hours=hours["hours"].to_numpy(),
        item_count=tables["items"].height,
        system_count=len(systems),
        coverage=np.full(tables["items"].height, Coverage.SYSTEMS),
    )
