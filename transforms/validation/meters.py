"""Which meter wears each item, and the use on that meter wherever a table gives only another."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.meters import METERS, MTBFS, PLANNED, Meter
from transforms.frames import Tables
from transforms.in_service import pooled
from transforms.validation.draft import Draft
from transforms.validation.known_hours import uncovered_share
from transforms.validation.overlaps import STREAM
from transforms.validation.pace import recorded_rates

_PLACE = ["site_id", "system_id"]
_ITEM, _METER = pl.col("item_id"), pl.col("meter")


def _first(has: dict[Meter, pl.Expr]) -> pl.Expr:
    return pl.coalesce(pl.when(test).then(pl.lit(meter.name)) for meter, test in has.items())


def choose_meters(draft: Draft, field: Tables) -> None:
    stated = _first({each: pl.col(each.mtbf).is_not_null() for each in METERS})
    for later in MTBFS[1:]:
        twice = pl.col(later).is_not_null() & pl.coalesce(MTBFS[: MTBFS.index(later)]).is_not_null()
        draft.flag("items", later, "one", twice, "The row gives its MTBF on two meters. Keep the one that wears it.")
    predicted_in_hours = [*draft.ids("item_reliability", "item_id"), *draft.ids("parts_list", "item_id")]
    draft.flag("items", "meter", "mtbf", stated != _METER, "Its MTBF is on another meter.")
    on_others = draft["items"].filter(pl.coalesce(stated, _METER) != "hours")["item_id"].implode()
    draft.flag(
        "item_reliability",
        "mtbf_hours",
        "meter",
        _ITEM.is_in(on_others),
        "This is in hours, and the item is on another meter.",
    )

    recorded, planned = (
        rows.group_by("system_id").agg((pl.col(getattr(each, column)).count() > 0).alias(each.name) for each in METERS)
        for rows, column in ((field["usage"], "used"), (draft["deployments"], "planned"))
    )
    by_item = draft.contents.join(
        pl.concat([recorded, planned]).unique("system_id", keep="first"), on="system_id"
    ).group_by("item_id")
    of_systems = by_item.agg(
        found=pl.coalesce(
            _first({each: pl.col(each.name).all() for each in METERS}),
            _first({each: pl.col(each.name).any() for each in METERS}),
        )
    )
    totals = field["failures"].filter(pl.coalesce(each.exposure for each in METERS).is_not_null()).group_by("item_id")
    of_totals = totals.agg(found=_first({each: pl.col(each.exposure).count() > 0 for each in METERS}))
    found = (
        _ITEM.replace_strict(*each, default=None, return_dtype=pl.String)
        for each in (of_totals, of_systems.drop_nulls("item_id"))
    )
    in_hours = pl.when(_ITEM.is_in(predicted_in_hours)).then(pl.lit("hours"))
    draft.fill("items", meter=pl.coalesce(_METER, stated, in_hours, *found, pl.lit("hours")))


def plan_from_records(draft: Draft, field: Tables) -> Iterator[dict[str, Any]]:
    """Fill the planned use that `deployments` leaves empty. Yields the rows of `assumptions` that say so."""
    for meter in METERS:
        before = draft["deployments"][meter.planned]
        if before.has_nulls() and field["usage"][meter.used].count():
            here, anywhere = recorded_rates(field, draft["deployments"], meter)
            draft.fill("deployments", **{meter.planned: pl.coalesce(meter.planned, here, anywhere)})
            if count := before.null_count() - draft["deployments"][meter.planned].null_count():
                message = "The average in the latest year of usage, at its own site if that has any."
                yield _assumed("deployments", meter.planned, "as recorded", count, message)


def _assumed(table: str, column: str, value: str, count: int, message: str) -> dict[str, Any]:
    return {
        "name": f"{table}.{column}",
        "value": value,
        "unit": INPUT_TABLES[table][column].unit,
        "rows_affected": count,
        "message": message,
    }


def _needs(draft: Draft, meter: Meter) -> pl.DataFrame:
    """system_id, and an item in it that cannot do without this meter."""
    summed = (
        _ITEM.is_in(draft.ids("structure", "parent_id"))
        & pl.coalesce(MTBFS).is_null()
        & ~_ITEM.is_in(draft.ids("parts_list", "item_id"))
    )
    wanted = (meter.name == _METER) & ~summed
    if meter.name == "hours":
        timed = [*draft.ids("design_options", "item_id"), *draft.ids("maintenance_tasks", "item_id")]
        wanted |= (pl.col("preventive_labour_ratio") > 0) | _ITEM.is_in(timed)
    holders = draft.contents.join(draft["items"].filter(wanted), on="item_id", how="semi", maintain_order="left")
    return holders.unique("system_id", keep="first", maintain_order=True).select("system_id", "item_id")


def _timed_by(draft: Draft, meter: Meter) -> pl.Expr:
    """For `deployments`: a task of the system's that has an interval on this meter."""
    tasks = draft["scheduled_tasks"].drop_nulls(f"every_{meter.name}")
    of_items = tasks.filter(pl.col("system_id").is_null()).drop("system_id").join(draft.installed, on="item_id")
    found = pl.concat(each.select("system_id", "task_id") for each in (tasks.drop_nulls("system_id"), of_items))
    return pl.col("system_id").replace_strict(
        *found.sort("task_id").unique("system_id", keep="first"), default=None, return_dtype=pl.String
    )


def check_planned_use(draft: Draft, field: Tables) -> None:
    """A system that has gone matters only if its planned use stands in for its usage."""
    matters = (pl.col("quantity") > 0) & (draft.is_costed() | pl.lit(field["usage"].is_empty()))
    for meter in METERS:
        needs = _needs(draft, meter)
        item = pl.col("system_id").replace_strict(*needs, default=None, return_dtype=pl.String)
        message = pl.format(
            f"It is needed, because {{}} runs on {meter.name}. Give it here, or record {meter.used} in usage.", item
        )
        draft.flag(
            "deployments",
            meter.planned,
            "needed",
            matters & pl.col(meter.planned).is_null() & item.is_not_null(),
            message,
        )
        task = _timed_by(draft, meter)
        message = pl.format(f"It is needed, because the task {{}} comes due by {meter.name}.", task)
        if draft["scheduled_tasks"].height:
            lacking = (pl.col("quantity") > 0) & draft.is_costed() & pl.col(meter.planned).is_null() & item.is_null()
            draft.flag("deployments", meter.planned, "task", lacking & task.is_not_null(), message)
        totals = (
            field["failures"]
            .drop_nulls(meter.exposure)
            .filter(pl.coalesce(each.exposure for each in METERS if each != meter).is_null())
        )
        holders = draft.contents.join(totals, on="item_id", how="semi")["system_id"].implode()
        message = pl.lit(f"It is needed, because failures gives {meter.exposure} for one of the system's items.")
        draft.flag(
            "deployments",
            meter.planned,
            "totals",
            matters & pl.col(meter.planned).is_null() & pl.col("system_id").is_in(holders),
            message,
        )


def on_every_meter(draft: Draft, field: Tables) -> tuple[pl.DataFrame, list[dict[str, Any]]]:
    """`usage`, with a meter that items need and a period lacks taken from another, in their planned proportion."""
    usage, assumed = field["usage"], []
    for meter in METERS:
        lacking = pl.col("system_id").is_in(_needs(draft, meter)["system_id"].implode()) & pl.col(meter.used).is_null()
        before = usage[meter.used].null_count()
        for other in METERS:
            if other != meter and usage.select((lacking & pl.col(other.used).is_not_null()).any()).item():
                amount = pl.col(other.used) * _planned_ratio(usage, draft["deployments"], meter, other)
                share = uncovered_share(usage, usage.drop_nulls(meter.used), STREAM)
                usage = usage.with_columns(pl.coalesce(meter.used, pl.when(lacking & (share > 0)).then(amount * share)))
        if count := before - usage[meter.used].null_count():
            assumed.append(
                _assumed(
                    "usage",
                    meter.used,
                    "in proportion",
                    count,
                    "To another meter that was recorded, as planned in deployments.",
                )
            )
    return usage, assumed


def _planned_ratio(usage: pl.DataFrame, deployments: pl.DataFrame, wanted: Meter, known: Meter) -> pl.Series:
    """By row of `usage`: at its own site, or else over all sites."""
    plans = (
        pooled(deployments.select(*_PLACE, "quantity", *PLANNED))
        .filter(pl.col(known.planned) > 0)
        .drop_nulls(wanted.planned)
    )
    count = pl.col("quantity").clip(1)
    ratio = (pl.col(wanted.planned) * count).sum() / (pl.col(known.planned) * count).sum()
    here, anywhere = (
        usage.join(plans.group_by(keys).agg(ratio=ratio), on=keys, how="left", maintain_order="left")["ratio"]
        for keys in (_PLACE, ["system_id"])
    )
    return here.fill_null(anywhere)
