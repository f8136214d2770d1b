"""A fleet as parallel arrays. Items, systems, sites and equipment are referred to by position.

The meaning, unit and MTR-3057 symbol of each field are those of the input column of the same name.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.arrays import Bools, Floats, Ints


class RepairLevel(IntEnum):
    BASE = 0
    DEPOT = 1
    DISCARD = 2
    AUTO = 3


@dataclass(frozen=True)
class Items:
    repair_level: Ints
    allow_base: Bools
    allow_depot: Bools
    allow_discard: Bools
    unit_price: Floats
    repair_hours: Floats
    remove_replace_hours: Floats
    in_place_fraction: Floats
    in_place_hours: Floats
    scheduled_hours: Floats
    scheduled_interval_months: Floats
    """Zero where there is no scheduled maintenance."""
    delivery_hours: Floats
    weight_kg: Floats
    repair_material_cost: Floats
    """NaN where it is to be derived from the sub-items."""
    new_assemblies: Floats
    training_weeks: Floats
    tech_data_pages: Floats
    lead_time_days: Floats

    def __len__(self) -> int:
        return len(self.unit_price)


@dataclass(frozen=True)
class Sites:
    """The bases, and the depot at position `depot`."""

    depot: int
    hub: Ints
    """Where base-level repairs are made in the centralised posture; the site itself if it has a shop."""
    hourly_rate: Floats
    min_technicians: Floats
    turnover_rate: Floats
    order_ship_days: Floats
    expedited_ship_hours: Floats
    shipping_cost_per_kg: Floats
    packed_weight_ratio: Floats
    has_special_equipment_substitute: Bools
    """The site's bench set stands in for special support equipment."""
    min_availability: Floats
    """Zero where there is none, as for systems."""

    def __len__(self) -> int:
        return len(self.hub)


@dataclass(frozen=True)
class Systems:
    checkout_hours: Floats
    tech_data_pages: Floats
    min_availability: Floats

    def __len__(self) -> int:
        return len(self.checkout_hours)


@dataclass(frozen=True)
class Deployments:
    site: Ints
    system: Ints
    quantity: Floats
    operating_hours_per_month: Floats

    def __len__(self) -> int:
        return len(self.site)


@dataclass(frozen=True)
class Fits:
    """Items fitted directly in systems."""

    system: Ints
    item: Ints
    quantity: Floats
    failures_per_hour: Floats
    """Of one unit in this system's environment, after any correction by field data."""


@dataclass(frozen=True)
class SubItems:
    """Items inside other items."""

    parent: Ints
    child: Ints
    removals_per_repair: Floats
    """Units of the child that one repair of the parent takes out, on average."""


@dataclass(frozen=True)
class Equipment:
    """Support equipment, its price breaks and the items that need it."""

    unit_price: Floats
    upkeep_fraction: Floats
    special: Bools
    tech_data_pages: Floats
    break_equipment: Ints
    break_min_quantity: Floats
    break_unit_price: Floats
    use_item: Ints
    use_equipment: Ints

    def __len__(self) -> int:
        return len(self.unit_price)


@dataclass(frozen=True)
class BenchParts:
    """Items built into the bench set at each site."""

    site: Ints
    item: Ints
    quantity: Floats
    upkeep_fraction: Floats


@dataclass(frozen=True)
class Stock:
    item: Ints
    site: Ints
    quantity: Ints


@dataclass(frozen=True)
class Fleet:
    items: Items
    sites: Sites
    systems: Systems
    deployments: Deployments
    fits: Fits
    sub_items: SubItems
    equipment: Equipment
    bench_parts: BenchParts
    stock: Stock
    """Owned today."""


def item_depths(parent: Ints, child: Ints, item_count: int) -> Ints:
    """Length of the longest chain of parents above each item, so that a child is always deeper than its parents."""
    depth = np.zeros(item_count, dtype=np.int64)
    for _ in range(item_count + 1):
        deeper = depth.copy()
        np.maximum.at(deeper, child, depth[parent] + 1)
        if np.array_equal(deeper, depth):
            return depth
        depth = deeper
    raise ValueError("an item contains itself")
