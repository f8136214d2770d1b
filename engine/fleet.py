"""A fleet as parallel arrays. Items, systems, sites and equipment are referred to by position.

The meaning, unit and MTR-3057 symbol of each field are those of the input column of the same name.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.units import DAYS_PER_MONTH, MONTHS_PER_YEAR


class RepairLevel(IntEnum):
    BASE = 0
    DEPOT = 1
    DISCARD = 2
    AUTO = 3


class Meter(IntEnum):
    """What use is counted in."""

    HOURS = 0
    KM = 1
    CYCLES = 2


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
    new_assemblies: Floats
    training_weeks: Floats
    tech_data_pages: Floats
    lead_time_days: Floats
    no_fault_found_fraction: Floats
    critical_fraction: Floats
    preventive_labour_ratio: Floats
    depot_repair_price: Floats
    """NaN where the fleet's own depot repairs it."""
    base_repair_days: Floats
    """NaN, as in the next three, where the setting of the same name applies."""
    depot_cycle_days: Floats
    beyond_base_fraction: Floats
    wearout_fraction: Floats
    turnaround_days: Floats
    """NaN, or the least that a route with no figure of its own can take."""
    weibull_shape: Floats
    order_quantity: Floats
    """NaN, like the last, where none is stated."""

    def __len__(self) -> int:
        return len(self.unit_price)

    @property
    def lead_time_years(self) -> Floats:
        return self.lead_time_days / DAYS_PER_MONTH / MONTHS_PER_YEAR

    def sent_to_a_vendor(self, level: Ints) -> Bools:
        """At those levels: whether all its repairs are bought for a flat price."""
        return (level == RepairLevel.DEPOT) & ~np.isnan(self.depot_repair_price)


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
    down_cost_per_hour: Floats

    def __len__(self) -> int:
        return len(self.checkout_hours)


@dataclass(frozen=True)
class Deployments:
    site: Ints
    system: Ints
    quantity: Floats
    use_per_month: Floats
    """Meters by deployments: of one system."""
    dated: Floats | None = None
    """The share of its systems whose age is known."""

    @property
    def operating_hours_per_month(self) -> Floats:
        return self.use_per_month[Meter.HOURS]

    def __len__(self) -> int:
        return len(self.site)


@dataclass(frozen=True)
class Fits:
    """Items fitted directly in systems."""

    system: Ints
    item: Ints
    quantity: Floats
    failures_per_use: Floats
    """Meters by fits: of one unit in this system's environment, after any correction by field data and with no life limit."""
    needed: Floats | None = None
    """How many must work; None if all must."""

    @property
    def meters(self) -> list[int]:
        """Those on which anything fails; at least one."""
        return np.flatnonzero(self.failures_per_use.any(axis=1)).tolist() or [Meter.HOURS]


@dataclass(frozen=True)
class SubItems:
    """Items inside other items."""

    parent: Ints
    child: Ints
    quantity: Floats
    failures_per_repair: Floats
    """Failed units of the child that the repair of one faulty parent finds, on average."""
    own_rate: Bools
    """The child's rate is known apart from the parent's. Otherwise it is a fixed share of the parent's."""
    weight: Floats
    """The share of all the child's failures that are found in this parent."""
    repair_weight: Floats
    """The same of the child's repairs, which find its own sub-items. Where a unit comes out decides if it is opened."""


@dataclass(frozen=True)
class Tasks:
    """One row for each scheduled task in each kind of system that has it."""

    row: Ints
    """In the user's table."""
    system: Ints
    item: Ints
    """Below zero for a task on the whole system."""
    units: Floats
    """That it is done to, in one system."""
    replaces: Bools
    per_month: Floats
    """One over its interval in months; zero with none."""
    per_use: Floats
    """Meters by rows: the same."""
    labour_hours: Floats
    down_hours: Floats
    """NaN, like the last, where none is stated. A replacement then takes those of any swap."""
    material_cost: Floats


@dataclass(frozen=True)
class Spread:
    """By item: how its failures differ from a Poisson process at a known rate."""

    variance_to_mean: Floats
    """They come in lumps of logarithmic size, so that the count in any time is negative binomial with this ratio."""
    doubt: Floats
    """The variance of the true rate over its estimate, which is gamma."""

    @staticmethod
    def none(count: int) -> "Spread":
        return Spread(np.ones(count), np.zeros(count))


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
class Recorded:
    """By item: a mean for one removal, and the share of the model's own figure that it replaces."""

    mean: Floats
    trust: Floats

    def in_place_of(self, modelled: Floats, item: Ints | slice = slice(None)) -> Floats:
        return modelled + self.trust[item] * (self.mean[item] - modelled)


@dataclass(frozen=True)
class RecordedJobs:
    """What the work on each item has really taken."""

    cost: Recorded
    labour_hours: Recorded
    parts_cost: Recorded
    down_hours: Recorded
    discarded: Bools
    by_vendor: Bools
    """Its records are of replacing it, of a vendor's repairs, or else of the fleet's own. They say nothing of another course."""
    superseded: Bools | bool = False
    """Its vendor has quoted anew."""

    def at_prices(self, factor: Floats | float) -> "RecordedJobs":
        cost, parts = (replace(each, mean=each.mean * factor) for each in (self.cost, self.parts_cost))
        return replace(self, cost=cost, parts_cost=parts)

    def at_levels(self, items: Items, level: Ints) -> "RecordedJobs":
        applies = (self.discarded == (level == RepairLevel.DISCARD)) & (self.by_vendor == items.sent_to_a_vendor(level))
        applies &= np.logical_not(self.superseded)
        cost, hours, parts = (
            replace(each, trust=each.trust * applies) for each in (self.cost, self.labour_hours, self.parts_cost)
        )
        return replace(self, cost=cost, labour_hours=hours, parts_cost=parts)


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
    spread: Spread | None = None
    recorded: RecordedJobs | None = None
    tasks: Tasks | None = None
    recorded_scheduled: RecordedJobs | None = None
    """Of scheduled removals, whose whole `cost` alone is known."""

    @property
    def needed(self) -> Floats:
        """By fit, like the next two."""
        return self.fits.quantity if self.fits.needed is None else self.fits.needed

    @cached_property
    def stops_system(self) -> Floats:
        """The share of its failures and removals that stop the system by themselves."""
        return self.items.critical_fraction[self.fits.item] * (self.needed >= self.fits.quantity)

    @cached_property
    def stops_position(self) -> Floats:
        """The share that put out one of more positions than are needed."""
        return self.items.critical_fraction[self.fits.item] * ((self.needed > 0) & (self.needed < self.fits.quantity))

    @cached_property
    def deployed(self) -> Bools:
        """By kind of system."""
        return sum_by(self.deployments.system, self.deployments.quantity, len(self.systems)) > 0

    @cached_property
    def in_use(self) -> Bools:
        """By item: whether a deployed system holds it, at any depth."""
        links, used = self.sub_items, np.zeros(len(self.items), dtype=bool)
        found = self.fits.item[self.deployed[self.fits.system]]
        while len(found):
            used[found] = True
            found = links.child[used[links.parent] & ~used[links.child]]
        return used

    def at_prices(self, item_factor: Floats | float, equipment_factor: Floats | float, task_factor: float) -> "Fleet":
        """An item's repair material, vendor's price and recorded costs move with its own price."""
        items, kit = self.items, self.equipment
        each_kind = np.broadcast_to(equipment_factor, len(kit))
        return replace(
            self,
            recorded=self.recorded and self.recorded.at_prices(item_factor),
            recorded_scheduled=self.recorded_scheduled and self.recorded_scheduled.at_prices(item_factor),
            tasks=self.tasks and replace(self.tasks, material_cost=self.tasks.material_cost * task_factor),
            items=replace(
                items,
                unit_price=items.unit_price * item_factor,
                repair_material_cost=items.repair_material_cost * item_factor,
                depot_repair_price=items.depot_repair_price * item_factor,
            ),
            equipment=replace(
                kit,
                unit_price=kit.unit_price * each_kind,
                break_unit_price=kit.break_unit_price * each_kind[kit.break_equipment],
            ),
        )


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
