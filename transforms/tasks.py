"""`scheduled_tasks` as the engine's arrays."""

from dataclasses import fields, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import polars as pl

from data_contracts.inputs.schedule import INTERVALS
from engine.arrays import Floats, Ints
from engine.fleet import Deployments, Tasks
from engine.schedule.limits import Limits, life_limits
from transforms.evidence import FieldData, first_day
from transforms.frames import Tables
from transforms.in_service import FIRST_DAY, SINCE, UNTIL, holds_on
from transforms.lookups import index_of, positions, system_contents


def applied(tables: Tables) -> pl.DataFrame:
    """Each task's `row` with each system that has it, and the `units` there. `tables` hold the fleet as it stands."""
    systems, structure = tables["systems"].select("system_id"), tables["structure"]
    rows = (
        tables["scheduled_tasks"]
        .with_row_index("row")
        .filter("in_force")
        .with_columns(pl.col("replaces").fill_null(False))
    )
    at_any_depth = (
        system_contents(structure, systems["system_id"]).group_by("system_id", "item_id").agg(pl.sum("quantity"))
    )
    fitted = structure.filter(pl.col("quantity") > 0).select("item_id", "quantity", system_id="parent_id")
    held = pl.concat(
        each.select("item_id", holder="system_id", units="quantity", replaces=pl.lit(replaces))
        for replaces, each in ((False, at_any_depth), (True, fitted.join(systems, on="system_id")))
    )
    of_items = rows.join(held, on=["item_id", "replaces"]).filter(
        pl.col("system_id").fill_null(pl.col("holder")) == pl.col("holder")
    )
    of_systems = rows.filter(pl.col("item_id").is_null()).join(systems, on="system_id").with_columns(units=1.0)
    return pl.concat([of_items.with_columns(system_id="holder").drop("holder"), of_systems]).sort("row", "system_id")


def tasks(tables: Tables) -> Tasks | None:
    if tables["scheduled_tasks"].is_empty() or (rows := applied(tables)).is_empty():
        return None
    per_month, *per_use = np.nan_to_num(1 / rows.select(INTERVALS).to_numpy().T)
    return Tasks(
        row=rows["row"].cast(pl.Int64).to_numpy(),
        system=index_of(rows["system_id"], tables, "systems"),
        item=positions(rows["item_id"], tables["items"]["item_id"]).fill_null(-1).to_numpy(),
        units=rows["units"].to_numpy(),
        replaces=rows["replaces"].to_numpy(),
        per_month=per_month,
        per_use=np.array(per_use),
        labour_hours=rows["labour_hours"].to_numpy(),
        down_hours=rows["down_hours"].to_numpy(),
        material_cost=rows["material_cost"].fill_null(0).to_numpy(),
    )


def _periods(tasks: pl.DataFrame, field: FieldData) -> list[tuple[date, float]]:
    """A day in each stretch of the log in which no task started or ended, and its share of the log."""
    months, use = field.removals["month"].drop_nulls().to_numpy(), field.recorded_use
    if field.last_day is None or not (use.height or len(months)):
        return []
    first = use["period_start"].sort()[0] if use.height else first_day(months.min(keepdims=True)).item()
    after = field.last_day + timedelta(1)
    changes = pl.concat(tasks.select(SINCE, UNTIL + timedelta(1))).clip(first, after)
    cuts = sorted({first, after, *changes})
    return [(start, (end - start) / (after - first)) for start, end in pairwise(cuts)]


def limits_as_logged(
    tables: Tables, field: FieldData, deployed: Deployments, fits: tuple[Ints, Ints, Floats]
) -> Limits | None:
    """Those that the log was kept under, each row's units cut to its share of the log. `tables` are as they stand."""
    listed, items = tables["scheduled_tasks"], tables["items"]
    if not listed["replaces"].any():
        return None
    ever, parts = tasks({**tables, "scheduled_tasks": listed.with_columns(in_force=True)}), []
    if ever is None:
        return None
    # With no log, or totals with no dates, they are the tasks that have always held.
    for day, share in _periods(listed, field) or [(FIRST_DAY, 1.0)]:
        holds = listed.select(holds_on(day)).to_series().to_numpy()[ever.row]
        then = replace(ever, per_month=ever.per_month * holds, per_use=ever.per_use * holds)
        if found := life_limits(
            then, deployed, fits, items["weibull_shape"].to_numpy(), items["in_place_fraction"].to_numpy()
        ):
            parts.append(replace(found, units=found.units * share))
    joined = (np.concatenate([getattr(part, each.name) for part in parts], axis=-1) for each in fields(Limits))
    return Limits(*joined) if parts else None
