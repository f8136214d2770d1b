"""Repair, or discard modules of which size? The fourteen steps of RADC-TDR-63-140 section IV."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.studies.module_size import task_times
from engine.studies.orla import poisson_stock

ECHELONS = ("organisational", "field", "depot", "factory")
_AT_EACH_SITE = ("organisational", "field")
WEEKS_PER_YEAR = 52


@dataclass(frozen=True)
class Package:
    """A row of `packaging_levels`."""

    level: str
    parts: int
    types: float
    unit_price: float | None
    mounting: str
    alternative: bool


@dataclass(frozen=True)
class Action:
    """A row of `maintenance_plan`."""

    echelon: str
    replaces: Package
    test_method: str
    test_level: str | None
    alignment: bool
    repair_cycle_days: float


@dataclass(frozen=True)
class Programme:
    """Each field is the `module_size` setting of the same name."""

    sites: float
    equipment_per_site: float
    hours_per_week: float
    failures_per_million_hours: float
    spares_confidence: float
    parts_per_repair: float
    uses_per_part_type: float
    new_part_fraction: float
    field_cost_per_hour: float
    depot_cost_per_hour: float
    factory_hourly_rate: float
    factory_use_factor: float
    factory_price_ratio: float
    line_item_entry_cost: float
    line_item_cost_per_year: float
    repair_listing_cost_per_year: float
    handling_cost_per_repair: float


@dataclass(frozen=True)
class EchelonCost:
    echelon: str
    action: str
    task_hours: float = 0.0
    man_hours: float = 0.0
    maintenance: float = 0.0
    spares: float = 0.0
    supply: float = 0.0
    """Non-technical manpower, at the depot alone."""

    @property
    def total(self) -> float:
        return self.maintenance + self.spares + self.supply


@dataclass(frozen=True)
class Equipment:
    packages: Sequence[Package]
    """From the whole equipment down to the part."""
    plan: Sequence[Action]
    """For the repairable design, from the front back."""
    programme: Programme
    life_years: float

    @property
    def failures_per_site_week(self) -> float:
        given = self.programme
        return given.failures_per_million_hours / 1e6 * given.equipment_per_site * given.hours_per_week

    @property
    def repairs(self) -> float:
        """Over the life, at all sites (step 5c)."""
        return self.failures_per_site_week * self.programme.sites * self.life_years * WEEKS_PER_YEAR

    def designs(self) -> dict[int | None, list[EchelonCost]]:
        """By parts in the discarded module, with None for the repairable design.

        As in step 14, the organisational echelon is left out when its work is the same in every design.
        """
        modules = [each for each in self.packages[1:] if each.parts > 1 and each.unit_price is not None]
        first = self.plan[0]
        same = (
            first.echelon == "organisational"
            and len(self.plan) > 1
            and all(each.parts <= first.replaces.parts for each in modules)
        )
        costs = {
            module.parts if module else None: list(self._echelons(module, same))
            for module in (None, *reversed(modules))
        }
        return {size: rows[same:] for size, rows in costs.items()}

    def _echelons(self, module: Package | None, verified_behind: bool) -> Iterator[EchelonCost]:
        faulty, depot_repairs, smallest = self.packages[0], None, self.packages[0]
        rows = {}
        for place, action in enumerate(self.plan):
            if module and faulty.parts <= module.parts:
                # The front line's swap is the same as ever, so the next echelon confirms the fault and holds the spares.
                if place == 1 and verified_behind:
                    hours = task_times.checkout_hours(module.level)
                    rows[action.echelon] = self._work(
                        action, "verify and discard", hours, self._discards(action, module)
                    )
                break
            taken = module if module and module.parts >= action.replaces.parts else action.replaces
            tested = action.test_level or faulty.level
            hours = task_times.task_hours(
                tested, taken.level, action.test_method, taken.mounting, faulty.level, action.alignment
            )
            rows[action.echelon] = self._work(
                action, f"replace {taken.level}", hours, self._spares(action, taken, taken is module)
            )
            depot_repairs = faulty if action.echelon == "depot" else depot_repairs
            faulty = smallest = taken
        depot = rows.get("depot", EchelonCost("depot", "supply only"))
        rows["depot"] = replace(depot, supply=self._supply(module, smallest, depot_repairs))
        return (rows[echelon] for echelon in ECHELONS if echelon in rows)

    def _work(self, action: Action, what: str, hours: float, spares: float) -> EchelonCost:
        """Steps 5, 9 and 13."""
        given, man_hours = self.programme, task_times.man_hours(hours)
        factory = given.factory_hourly_rate * given.factory_use_factor * given.factory_price_ratio
        rate = {"depot": given.depot_cost_per_hour, "factory": factory}.get(action.echelon, given.field_cost_per_hour)
        return EchelonCost(action.echelon, what, hours, man_hours, self.repairs * man_hours * rate, spares)

    def _stores(self, action: Action) -> float:
        return self.programme.sites if action.echelon in _AT_EACH_SITE else 1

    def _spares(self, action: Action, taken: Package, discarded: bool) -> float:
        """Steps 6, 7 and 10."""
        whole, stores = self.packages[0], self._stores(action)
        if taken.parts == 1:
            return self.repairs * self.programme.parts_per_repair / whole.parts * (whole.unit_price or 0)
        if discarded or action is self.plan[-1]:
            return self._discards(action, taken)
        away = self.failures_per_site_week * self.programme.sites / stores / taken.types * action.repair_cycle_days / 7
        return (
            float(poisson_stock(np.array(away), self.programme.spares_confidence))
            * stores
            * taken.types
            * (taken.unit_price or 0)
        )

    def _discards(self, action: Action, module: Package) -> float:
        """Steps 8 and 11: a lifetime's use of each type at each store, rounded up."""
        stores = self._stores(action)
        return (
            max(math.ceil(self.repairs / stores / module.types - 1e-9), 1)
            * stores
            * module.types
            * (module.unit_price or 0)
        )

    def _supply(self, module: Package | None, smallest: Package, depot_repairs: Package | None) -> float:
        """Step 12."""
        given, largest = self.programme, max(self.plan[0].replaces.parts, module.parts if module else 0)
        stocked = [each for each in self.packages if max(smallest.parts, 2) <= each.parts <= largest]
        lines = sum(each.types for each in stocked if each is module or not each.alternative)
        if smallest.parts == 1:
            lines += self.packages[0].parts / given.uses_per_part_type * given.new_part_fraction
        cost = lines * (given.line_item_entry_cost + self.life_years * given.line_item_cost_per_year)
        if depot_repairs:
            cost += (
                depot_repairs.types * self.life_years * given.repair_listing_cost_per_year
                + self.repairs * given.handling_cost_per_repair
            )
        return cost
