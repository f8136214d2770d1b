"""Set aside the records of items that the log does not really cover, and say how doubtful ones are read."""

import numpy as np
import polars as pl

from data_contracts.issues import WARNING
from data_contracts.settings.values import Settings
from engine.reliability.design import Coverage
from transforms.evidence import FieldData
from transforms.frames import Tables, row_issues
from transforms.known import Known
from transforms.to_engine import in_model_order

_SETTING, _DEPOT = "reliability.sub_items_recorded", "reliability.depot_recorded"
_READINGS = {
    Coverage.SYSTEMS: f"only the units that came off systems. If they include those that shops took out, set {_SETTING} = true",
    Coverage.BASE_SHOPS: f"leaving out the units that the depot took out. If they include those, set {_DEPOT} = true",
    Coverage.ALL: f"including the units that shops took out of other items. If they do not, set {_SETTING} = false",
}


def covered_failures(tables: Tables, field: FieldData, settings: Settings) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Counting the odd record of a sub-item would take the log's silence about all the others as proof that they never fail."""
    failures, structure, items = tables["failures"], tables["structure"], tables["items"]
    has_sub_items = structure["parent_id"].is_in(items["item_id"].implode()).any()
    if failures.is_empty() or not (has_sub_items or items["in_failure_log"].count()):
        return failures, []
    fleet = in_model_order(tables)
    reading = Known(fleet, field, settings.baseline).records.reading
    items = fleet["items"].with_columns(
        coverage=reading.coverage, implied=np.rint(reading.implied[Coverage.ALL]).astype(int)
    )
    why = (
        pl.when(pl.col("in_failure_log").eq(False))
        .then(pl.lit("in_failure_log says that the log does not cover it."))
        .when(pl.lit(settings[_SETTING] is False))
        .then(pl.lit(f"it is a sub-item, and {_SETTING} is false."))
        .when(pl.Series(reading.implied[Coverage.ALL] == 0) & (settings[_DEPOT] is False))
        .then(pl.lit(f"it is a sub-item that no base's shop takes out, and {_DEPOT} is false."))
        .when(pl.Series(reading.implied[Coverage.ALL] == 0))
        .then(pl.lit("it is a sub-item, and items says that no shop of yours repairs its parents."))
        .otherwise(
            pl.format(
                "the log has too few of them to be a full record, since its parents' repairs imply {}. "
                f"If it is one, set {_SETTING} = true.",
                "implied",
            )
        )
    )
    uncovered = items.with_columns(why=why).filter(coverage=int(Coverage.NONE)).select("item_id", "why")
    stray = failures.join(uncovered, on="item_id", maintain_order="left")
    words = pl.col("coverage").replace_strict({int(each): text for each, text in _READINGS.items()}, default=None)
    issues = [
        row_issues(
            stray,
            "failures",
            "item_id",
            pl.format("This removal of {} is not counted: {}", "item_id", "why"),
            WARNING,
            set_aside=True,
        ),
        row_issues(
            items.filter(reading.two_ways),
            "items",
            "item_id",
            pl.format("The records of {} are read as {}.", "item_id", words),
            WARNING,
        ),
        row_issues(
            items.filter(reading.may_lack_depot),
            "items",
            "item_id",
            pl.format(
                "The records of {} are read as complete, but are as many as the bases' shops alone would give. "
                f"Set {_DEPOT} = false if they leave out the depot's, and true if not.",
                "item_id",
            ),
            WARNING,
        ),
    ]
    if stray.height:
        failures = failures.join(uncovered, on="item_id", how="anti", maintain_order="left")
    return failures, issues
