"""Put what the records of jobs say in place of the items' stated turnarounds and shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from data_contracts.settings.values import Scenario
from engine.arrays import Bools, Floats, ratio, stated_or
from engine.reliability.history import UNDATED
from engine.reliability.jobs import Figure
from engine.reliability.series import MOST_MONTHS
from transforms.frames import Tables
from transforms.jobs import NEARLY_ALL
from transforms.lookups import positions
from transforms.to_engine import DISCARD_RECORDED, REPAIR_RECORDED, items_as_run, priced_items, repair_split_of

SHARES = {"scrap_fraction": "wearout_fraction", "no_fault_found_fraction": "no_fault_found_fraction"}
"""By measure: its column of `items`."""
NEW_UNIT_SHARE = 0.8
"""A job that costs this share of the item's price is taken to have used a new one."""


@dataclass(frozen=True)
class Lesson:
    """By item."""

    figure: Figure
    stated: Floats
    applies: Bools

    @cached_property
    def used(self) -> Floats:
        """NaN where the records change nothing."""
        trust = self.figure.trust(self.stated, self.applies)
        return np.where(
            self.applies & (self.figure.records > 0), self.stated + trust * (self.figure.recent - self.stated), np.nan
        )


@dataclass(frozen=True)
class Logistics:
    columns: Mapping[str, np.ndarray]
    """Of `items`, in model order. NaN leaves a cell as it is."""
    lessons: Mapping[str, Lesson]

    def applied_to(self, tables: Tables) -> Tables:
        items = tables["items"]
        learned = (pl.Series(name, values, nan_to_null=True) for name, values in self.columns.items())
        return {
            **tables,
            "items": items.with_columns(
                each.fill_null(items[each.name]) if each.name in items else each for each in learned
            ),
        }


def figure_of(jobs: pl.DataFrame, measure: str, items: pl.Series, baseline: Scenario) -> Figure:
    rows = jobs.filter(measure=measure)
    rows = rows.with_columns(item=positions(rows["item_id"], items)).drop_nulls("item")
    month = rows["month"].fill_null(UNDATED).to_numpy()
    oldest = np.unique(month)[-MOST_MONTHS:].min(initial=np.iinfo(np.int64).max)
    months, column = np.unique(np.where(month == UNDATED, UNDATED, np.maximum(month, oldest)), return_inverse=True)
    total, removals = np.zeros((2, len(items), len(months)))
    for table, name in ((total, "total"), (removals, "removals")):
        np.add.at(table, (rows["item"].to_numpy(), column), rows[name].to_numpy())
    return Figure(months, total, removals, baseline["reliability.half_life_months"], measure in SHARES)


def learn_logistics(tables: Tables, figures: Mapping[str, Figure], baseline: Scenario) -> Logistics:
    if not any(len(each.month) for each in figures.values()):
        return Logistics({}, {})
    columns = _course_recorded(tables, figures, baseline)
    items = items_as_run(Logistics(columns, {}).applied_to(tables), baseline)
    split, upkeep = repair_split_of(items, baseline), "maintenance.{}".format
    repaired = split.condemned < 1
    worn = stated_or(items.wearout_fraction, baseline[upkeep("wearout_fraction")])
    base_days, depot_days = (
        stated_or(getattr(items, name), np.fmax(items.turnaround_days, baseline[upkeep(name)]))
        for name in ("base_repair_days", "depot_cycle_days")
    )
    in_base_shop = ratio(split.base, split.base + split.depot)
    lessons = {
        name: Lesson(figures[name], stated, repaired)
        for name, stated in (
            ("scrap_fraction", worn),
            ("no_fault_found_fraction", items.no_fault_found_fraction),
            ("turnaround_days", in_base_shop * base_days + (1 - in_base_shop) * depot_days),
        )
    }
    columns |= {column: lessons[name].used for name, column in SHARES.items()}

    # The records are of both routes together. Each gains the same days, or loses the same share of its own.
    stated, used = lessons["turnaround_days"].stated, lessons["turnaround_days"].used
    longer, shorter = np.maximum(used - stated, 0), np.minimum(ratio(used, stated, 1.0), 1)
    columns["base_repair_days"] = np.where(in_base_shop > 0, base_days * shorter + longer, np.nan)
    columns["depot_cycle_days"] = depot_days * shorter + longer
    columns["turnaround_days"] = used
    return Logistics(columns, lessons)


def _course_recorded(tables: Tables, figures: Mapping[str, Figure], baseline: Scenario) -> dict[str, np.ndarray]:
    """Whether the records show an item being thrown away, or else price its repair."""
    scrap, cost, parts = (figures[name] for name in ("scrap_fraction", "cost", "parts_cost"))
    price = priced_items(tables, baseline["study.as_of"])["unit_price"].fill_null(0).to_numpy()
    has_money = cost.records + parts.records > 0
    as_dear_as_new = has_money & (np.where(parts.records > 0, parts.recent, cost.recent) >= NEW_UNIT_SHARE * price)
    comes_back = figures["turnaround_days"].records > 0
    discarded = np.where(scrap.records > 0, scrap.recent > NEARLY_ALL, as_dear_as_new & ~comes_back)
    level = tables["items"]["repair_level"]
    discarded &= (level == "auto").to_numpy()
    return {DISCARD_RECORDED: discarded, REPAIR_RECORDED: has_money & ~discarded & (level != "discard").to_numpy()}
