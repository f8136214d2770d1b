"""Checks of redundancy, scheduled tasks and wear-out."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from data_contracts import limits
from data_contracts.inputs.schedule import INTERVALS
from data_contracts.issues import WARNING
from data_contracts.meters import PLANNED
from transforms.frames import Tables, row_issues
from transforms.in_service import fleet_day, holds_on, with_what_is_to_come
from transforms.tasks import applied
from transforms.validation.draft import Draft

_MORE_OFTEN = 1.05
_NEEDED, _QUANTITY, _ITEM, _SYSTEM = map(pl.col, ("needed", "quantity", "item_id", "system_id"))


def check_redundancy(draft: Draft) -> None:
    if not draft["structure"]["needed"].count():
        return
    has_spare, most = (_NEEDED > 0) & (_NEEDED < _QUANTITY), limits.REDUNDANT_UNITS
    for check, wrong, message in (
        ("most", _NEEDED > _QUANTITY, "It is more than the quantity that the parent contains."),
        ("whole", has_spare & (_QUANTITY % 1 + _NEEDED % 1 > 0), "With units to spare, it and quantity must be whole."),
        (
            "spare",
            has_spare & (most < _QUANTITY - _NEEDED),
            f"At most {most:,} units can be spare. If it never stops the system, write 0.",
        ),
    ):
        draft.flag("structure", "needed", check, wrong, message)


def check_tasks(draft: Draft) -> None:
    if draft["scheduled_tasks"].is_empty():
        return
    replaces = pl.col("replaces").fill_null(False)
    for column, wrong, message in (
        ("system_id", _SYSTEM.is_null() & _ITEM.is_null(), "A task needs a system_id or an item_id."),
        (INTERVALS[0], pl.coalesce(INTERVALS).is_null(), f"A task needs an interval: one of {', '.join(INTERVALS)}."),
        ("end_date", pl.col("end_date") < pl.col("start_date"), "It is before start_date."),
        ("replaces", replaces & _ITEM.is_null(), "Only an item can be replaced. Give its item_id."),
    ):
        draft.flag("scheduled_tasks", column, "needed", wrong & ~draft.is_unreadable("scheduled_tasks"), message)
    if draft.has("structure", "deployments"):
        held = draft["scheduled_tasks"].with_row_index("row").join(draft.installed, on="item_id", suffix=" held")
        held = held.filter(_SYSTEM.fill_null(pl.col("system_id held")) == pl.col("system_id held"))
        inside = held.filter(~pl.col("fitted").any().over("row"))["row"].implode()
        reason = pl.format(
            "{} is only fitted inside another item, and a life limit takes a unit off the system. Give the task to the item "
            "that comes off, with this one's price as material_cost; or list this one directly under the system in structure.",
            _ITEM,
        )
        is_inside = pl.int_range(pl.len(), dtype=pl.UInt32).is_in(inside)
        draft.flag("scheduled_tasks", "replaces", "fitted", replaces & is_inside, reason)


def _more_often_by_asset(tables: Tables, assets: pl.DataFrame) -> pl.DataFrame:
    by_use = (pl.col(planned) / pl.col(interval) for planned, interval in zip(PLANNED, INTERVALS[1:], strict=True))
    times, tasks = _QUANTITY * pl.max_horizontal(1 / pl.col(INTERVALS[0]), *by_use), applied(tables)
    each, pooled = (
        tasks.join(rows.select("system_id", "quantity", *PLANNED), on="system_id")
        .group_by("row")
        .agg(times=times.sum())
        for rows in (assets, tables["deployments"])
    )
    more = each.join(pooled, on="row").filter(pl.col("times") > _MORE_OFTEN * pl.col("times_right"))
    return tables["scheduled_tasks"][more["row"].sort()]


def without_effect(tables: Tables, as_of: date) -> Iterator[pl.DataFrame]:
    assets = tables["deployments"].filter(holds_on(fleet_day(tables["deployments"], as_of)))
    tables = with_what_is_to_come(tables, as_of)
    structure, tasks, items = tables["structure"], tables["scheduled_tasks"], tables["items"]
    in_a_system = pl.col("parent_id").is_in(tables["systems"]["system_id"].implode())
    message = (
        "Only units fitted directly in a system can be redundant, so this has no effect. List it under the system, or give "
        "its parent the critical_fraction of failures that do stop it."
    )
    yield row_issues(structure.filter(~in_a_system, _NEEDED < _QUANTITY), "structure", "needed", message, WARNING)
    inside = items.drop_nulls("weibull_shape").join(structure.filter(in_a_system), on="item_id", how="anti")
    message = "The item is fitted directly in no system, so it can have no life limit, and its shape has no effect."
    yield row_issues(inside, "items", "weibull_shape", message, WARNING)
    if tasks.is_empty():
        return
    deployed = tables["deployments"].filter(_QUANTITY > 0)
    done = applied(tables).join(deployed, on="system_id", how="semi")["row"].implode()
    idle = tasks.with_row_index("row").filter("in_force", ~pl.col("row").is_in(done))
    tasks = tasks.filter("in_force")
    repeated = tasks.filter(
        pl.col("system_id").is_not_null(),
        (pl.len() > 1).over("task_id", "item_id"),
        pl.col("system_id").has_nulls().over("task_id", "item_id"),
    )
    message = "The same task is also given for this item in every system, and both are done. Give each system a row of its own."
    yield row_issues(repeated, "scheduled_tasks", "task_id", message, WARNING)
    message = "Assets differ so much in use that this comes due over 5% more often than at their average, which is what is costed."
    yield row_issues(_more_often_by_asset(tables, assets), "scheduled_tasks", "task_id", message, WARNING)
    yield row_issues(idle, "scheduled_tasks", "task_id", "No deployed system has this, so it is never done.", WARNING)
    free = ~pl.col("replaces").fill_null(False) & (
        pl.sum_horizontal("labour_hours", "material_cost", "down_hours") == 0
    )
    message = "It has no labour_hours, material_cost or down_hours, and replaces nothing, so it has no effect."
    yield row_issues(tasks.filter(free), "scheduled_tasks", "task_id", message, WARNING)
    also_inside = tasks.filter("replaces").join(structure.filter(~in_a_system), on="item_id", how="semi")
    message = "Only the units that are fitted directly in systems are replaced, and not those inside other items."
    yield row_issues(also_inside, "scheduled_tasks", "replaces", message, WARNING)
    twice = tasks.join(
        items.filter((pl.col("scheduled_hours") > 0) | (pl.col("preventive_labour_ratio") > 0)),
        on="item_id",
        how="semi",
    )
    message = "The item has servicing in items too, and both are charged. If they are the same work, keep one."
    yield row_issues(twice, "scheduled_tasks", "item_id", message, WARNING)
