"""How much one system has lately run in a month, by the records."""

import polars as pl

from data_contracts.meters import Meter
from engine.units import DAYS_PER_MONTH
from transforms.frames import Tables
from transforms.in_service import SINCE, UNTIL

_PLACE = ["site_id", "system_id"]
_START, _END = pl.col("period_start"), pl.col("period_end")
_DAYS = (_END - _START).dt.total_days() + 1
_RECENT_DAYS, _LONGEST_TRIP_DAYS = 365, 7


def _with_idle_days(rows: pl.DataFrame, field: Tables, meter: Meter) -> pl.DataFrame:
    """One row for each run of records, where the days between them were idle and not merely unrecorded.

    A log of trips lists only the days worked. Longer periods leave out an idle season, but a gap in which something was
    removed is a missing export, and one between readings is a reset.
    """
    if rows.is_empty() or field["meter_readings"].height:
        return rows
    if rows.select(_DAYS.median() <= _LONGEST_TRIP_DAYS).item():
        rows = rows.with_columns(asset_id=pl.lit(None, pl.String))
    else:
        reach = rows.sort(_START).select(_START, reach=_END.cum_max())
        days = field["failures"].select(pl.col("date").drop_nulls().unique().sort())
        days = days.join_asof(reach, left_on="date", right_on="period_start")
        if days.filter(pl.col("date").is_between(pl.col("reach"), pl.lit(rows["period_end"].max()), "none")).height:
            return rows
    return rows.group_by(*_PLACE, "asset_id").agg(_START.min(), _END.max(), pl.col(meter.used).sort().sum())


def _recent_rate(field: Tables, deployments: pl.DataFrame, meter: Meter) -> pl.DataFrame:
    """site_id, system_id, and the `amount` run in so many `months` of one system, in the place's latest year of records."""
    rows = field["usage"].drop_nulls(meter.used)
    rows = rows.filter((_END.max().over(_PLACE) - _END).dt.total_days() < _RECENT_DAYS)
    rows = _with_idle_days(rows, field, meter).with_row_index("row")
    fleet = deployments.group_by(*_PLACE, SINCE, UNTIL).agg(pl.col("quantity").sum())
    served = (pl.min_horizontal(_END, "end_date") - pl.max_horizontal(_START, "start_date")).dt.total_days() + 1
    totals = rows.filter(pl.col("asset_id").is_null()).join(fleet, on=_PLACE)
    rows = rows.join(
        totals.group_by("row").agg(system_days=(served.clip(0) * pl.col("quantity")).sum()), on="row", how="left"
    )
    rows = rows.with_columns(system_days=pl.when(pl.col("asset_id").is_null()).then("system_days").otherwise(_DAYS))
    # A calendar month's record is a month's use, whatever its length.
    whole = (_START.dt.day() == 1) & (_END.dt.month_end() == _END)
    months = pl.when(whole).then((_DAYS / DAYS_PER_MONTH).round()).otherwise(_DAYS / DAYS_PER_MONTH)
    return (
        rows.filter(pl.col("system_days") > 0)
        .group_by(_PLACE)
        .agg(amount=pl.col(meter.used).sort().sum(), months=(months * pl.col("system_days") / _DAYS).sort().sum())
    )


def recorded_rates(
    field: Tables, deployments: pl.DataFrame, meter: Meter, rows: pl.DataFrame | None = None
) -> tuple[pl.Series, pl.Series]:
    """By row of `deployments`, or of other `rows`: at that site, and at all sites."""
    rows = deployments if rows is None else rows
    recent, rate = _recent_rate(field, deployments, meter), pl.col("amount").sum() / pl.col("months").sum()
    here, anywhere = (
        rows.join(recent.sort(_PLACE).group_by(keys).agg(rate=rate), on=keys, how="left", maintain_order="left")
        for keys in (_PLACE, ["system_id"])
    )
    return here["rate"], anywhere["rate"]
