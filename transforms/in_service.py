"""The fleet as it stands on one day, from tables whose rows may be single assets and may start and end."""

from datetime import date

import polars as pl

from data_contracts import meters
from transforms.frames import Tables

FIRST_DAY, LAST_DAY = date(1900, 1, 1), date(2200, 12, 31)
"""The reader accepts no date outside these."""
SINCE, UNTIL = pl.col("start_date").fill_null(FIRST_DAY), pl.col("end_date").fill_null(LAST_DAY)
_TRACE = 1e-12


def holds_on(day: date) -> pl.Expr:
    return pl.lit(day).is_between(SINCE, UNTIL)


def fleet_day(deployments: pl.DataFrame, as_of: date) -> date:
    """`as_of`; or with no system in service then, the day when the last arrives, or else the last on which any ran."""
    live = deployments.filter(pl.col("quantity").fill_null(1) > 0)
    if live.is_empty() or live.select(holds_on(as_of).any()).item():
        return as_of
    last_arrival, last_run = live.select(SINCE.max(), UNTIL.max()).row(0)
    return last_arrival if last_arrival > as_of else last_run


def pooled(deployments: pl.DataFrame) -> pl.DataFrame:
    """One row for each kind of system at each site, with the average planned use."""
    if not deployments.select("site_id", "system_id").is_duplicated().any():
        return deployments
    count = pl.col("quantity")
    means = (
        pl.when(pl.col(name).count() > 0).then(((pl.col(name) * count).sum() / count.sum()).fill_nan(0))
        for name in meters.PLANNED
    )
    return deployments.group_by("site_id", "system_id", maintain_order=True).agg(
        count.sum(), *means, pl.exclude("site_id", "system_id", "quantity", *meters.PLANNED).first()
    )


def made_up_on(tables: Tables, day: date) -> dict[str, pl.DataFrame]:
    """The tables with that day's structure and tasks."""
    return {
        **tables,
        "structure": tables["structure"].filter(holds_on(day)),
        # Tasks are known by their place in the table, so those out of force stay in it.
        "scheduled_tasks": tables["scheduled_tasks"].with_columns(in_force=holds_on(day)),
    }


def as_it_stands(tables: Tables, as_of: date) -> dict[str, pl.DataFrame]:
    day = fleet_day(tables["deployments"], as_of)
    return made_up_on(tables, day) | {"deployments": pooled(tables["deployments"].filter(holds_on(day)))}


def with_what_is_to_come(tables: Tables, as_of: date) -> dict[str, pl.DataFrame]:
    """As it stands, with a trace of each later deployment and part. That gives them failure rates, and moves no other's."""
    now, day, quantity = as_it_stands(tables, as_of), fleet_day(tables["deployments"], as_of), pl.col("quantity")
    link = ["parent_id", "item_id"]
    parts = tables["structure"].filter(day < SINCE, quantity > 0).unique(link, keep="first", maintain_order=True)
    parts = parts.join(now["structure"].filter(quantity > 0), on=link, how="anti", maintain_order="left")
    has_parts = pl.col("parent_id").is_in(now["structure"]["parent_id"].implode())
    later = tables["deployments"].filter(day < SINCE, quantity > 0).with_columns(quantity * _TRACE)
    return now | {
        "structure": pl.concat(
            [now["structure"], parts.with_columns(quantity * pl.when(has_parts).then(_TRACE).otherwise(1))]
        ),
        "deployments": pl.concat([now["deployments"], later], how="diagonal_relaxed"),
    }
