"""What the failure-rate prediction tells the fleet, wherever `items` leaves it empty."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import Issue
from engine.arrays import Floats, ratio, sum_by
from engine.studies.prediction import roll_up
from transforms.frames import Tables
from transforms.in_service import as_it_stands
from transforms.lookups import positions
from transforms.studies import notices, part_rates

TASK_HOURS = pl.sum_horizontal("isolate_hours", "remove_replace_hours", "checkout_hours")
_SOURCES = {
    "mtbf_hours": "Taken from parts_list.",
    "wearout_fraction": "The failures that condemn it, from parts_list and failure_causes.",
    "critical_fraction": "All but the failures of its major and minor parts, from parts_list.",
    "preventive_labour_ratio": "The tasks that have an interval, from maintenance_tasks.",
}
_ITEM = pl.col("item_id")


def _servicing(tables: Tables, ids: pl.Series) -> Floats:
    """The fleet services its own sub-items, so an item takes on only the tasks of assemblies that the fleet does not list."""
    tasks = tables["maintenance_tasks"].drop_nulls("interval_hours")
    hours = tasks.select(TASK_HOURS / pl.col("interval_hours")).to_series().to_numpy()
    unlisted = part_rates.links(tables).join(
        tables["structure"], left_on=["parent", "child"], right_on=["parent_id", "item_id"], how="anti"
    )
    own = sum_by(positions(tasks["item_id"], ids).to_numpy(), hours, len(ids))
    return roll_up(own, part_rates.contents_of(unlisted, ids))


def _predicted(tables: Tables) -> pl.DataFrame:
    """By row of `items`. Null where the study says nothing, so that the fleet's settings stand."""
    found, items = part_rates.predict(tables), tables["items"]
    figures = pl.DataFrame(
        {
            "item_id": found.ids,
            "rate": found.total,
            "condemned": ratio(found.condemning, found.total),
            "harmless": found.harmless,
            "servicing": _servicing(tables, found.ids),
        }
    )
    rate, has_parts = pl.col("rate"), _ITEM.is_in(tables["parts_list"]["item_id"].implode())
    # Only the sub-items of an item with no parts are predicted, and its own MTBF may count other failures too.
    whole = pl.when(has_parts).then(rate).otherwise(pl.max_horizontal(rate, 1e6 / pl.col("mtbf_hours")))
    # A failure that condemns is never mended in place, and the fleet's fraction is of removals.
    scrapped = (pl.col("condemned") / (1 - pl.col("in_place_fraction"))).clip(0, 1)
    return items.join(figures, on="item_id", how="left", maintain_order="left").select(
        # A parts list with no rate at all is an item that never fails.
        mtbf_hours=pl.when(has_parts & (pl.col("meter") == "hours")).then(1e6 / rate.clip(1e-9)),
        wearout_fraction=pl.when(pl.col("condemned") > 0).then(scrapped),
        critical_fraction=pl.when(pl.col("harmless") > 0).then((1 - pl.col("harmless") / whole).clip(0, 1)),
        preventive_labour_ratio=pl.when(pl.col("servicing") > 0).then("servicing"),
    )


def with_predictions(tables: Tables, as_of: date) -> tuple[pl.DataFrame, list[dict[str, Any]]]:
    """`items` with its empty cells predicted, and the rows of `assumptions` that say so."""
    items = tables["items"]
    if tables["parts_list"].is_empty() or items.is_empty():
        return items, []
    # An item's own scheduled_hours are taken to be the same servicing, which must not be charged twice.
    predicted = _predicted({**tables, "structure": as_it_stands(tables, as_of)["structure"]}).with_columns(
        pl.when(items["scheduled_hours"] == 0).then("preventive_labour_ratio").name.keep()
    )
    filled = items.with_columns(pl.col(name).fill_null(predicted[name]) for name in _SOURCES)
    return filled, [
        {
            "name": f"items.{name}",
            "value": "predicted",
            "unit": INPUT_TABLES["items"][name].unit,
            "rows_affected": count,
            "message": message,
        }
        for name, message in _SOURCES.items()
        if (count := items[name].null_count() - filled[name].null_count())
    ]


def not_in_the_fleet(tables: Tables, predictions: pl.DataFrame) -> Iterator[Issue]:
    """What the study predicts for the fleet's items and the fleet's cost does not hold."""
    items, predicted = tables["items"], _predicted(tables)
    for name in _SOURCES:
        # A rounded copy of the prediction is no disagreement.
        differs = ~np.isclose(items[name].to_numpy(), predicted[name].to_numpy(), rtol=0.01)
        rows = items.with_columns(predicted=predicted[name]).filter(predicted[name].is_not_null() & pl.Series(differs))
        stated = pl.col(name).is_not_null()
        message = pl.format(
            "The fleet keeps this figure, and not the {} predicted.", pl.col("predicted").round_sig_figs(4)
        )
        yield from notices.of_rows("items", rows.filter(stated), name, message)
        twice = "The fleet charges these hours in place of the item's preventive maintenance_tasks, and not as well."
        yield from notices.of_rows("items", rows.filter(~stated), "scheduled_hours", twice)

    lost = items.join(predictions.filter(pl.col("casualties_per_year") > 0), on="item_id")
    message = pl.format(
        "The fleet's cost and spares leave out the {} casualties a year that are predicted for it.",
        pl.col("casualties_per_year").round_sig_figs(3),
    )
    yield from notices.of_rows("items", lost, "item_id", message)

    corrective = tables["maintenance_tasks"].filter(pl.col("interval_hours").is_null())
    by_tasks = corrective.group_by("item_id").agg(by_tasks=(TASK_HOURS * pl.col("failure_share")).sum())
    charged = pl.sum_horizontal("repair_hours", "remove_replace_hours", "in_place_hours")
    short = items.join(by_tasks, on="item_id").filter(pl.col("by_tasks") > charged * 1.01)
    message = pl.format(
        "Its maintenance_tasks take {} hours for each failure, but the fleet charges only the {} given here.",
        pl.col("by_tasks").round_sig_figs(3),
        charged.round_sig_figs(3),
    )
    yield from notices.of_rows("items", short, "repair_hours", message)
