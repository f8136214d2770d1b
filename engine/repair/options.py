"""What each family's alternatives cost on their own, and what they ask of the equipment and people that all share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, matches, round_up, sum_by
from engine.cost import elements
from engine.cost.charges import cost_by_item
from engine.cost.discounting import Timing, present_value_factor
from engine.cost.workload import available_hours, break_prices
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.support_plan import SupportPlan, plan_support

SparesCost = Callable[[SupportPlan], Floats]
"""By item: what the spares that a plan needs are counted as costing."""

_OWN_ELEMENTS = (elements.off_equipment_repair, elements.replacements, elements.stock_lines_and_orders)
_SUB_ITEM_ELEMENTS = (elements.on_equipment_repair,)
"""Where a parent is repaired, if at all, decides who swaps its sub-items; and the level decides whether records apply."""


@dataclass(frozen=True)
class Options:
    """One entry for each alternative of each family, sorted by family."""

    fleet: Fleet
    parameters: Parameters
    family: Ints
    alternative: Ints
    own_cost: Floats
    weeks: Floats
    """Two rows: weeks of training for each technician at a base, and at the depot."""
    shop_load: sparse.csc_array
    """Sites by options, in technicians."""
    equipment_load: sparse.csc_array
    """Each kind of equipment at each site, by options, in units."""
    equipment: Ints
    """The kind in each row of `equipment_load`."""
    fewest_technicians: Floats

    @cached_property
    def first(self) -> Ints:
        """Each family's first option."""
        return np.flatnonzero(np.diff(self.family, prepend=-1))

    @cached_property
    def at_depot(self) -> Bools:
        return np.arange(len(self.fleet.sites)) == self.fleet.sites.depot

    @cached_property
    def owning_factor(self) -> Floats:
        """By kind of equipment: price and upkeep over the price."""
        return 1 + self.fleet.equipment.upkeep_fraction * present_value_factor(Timing.YEARLY, self.parameters.study)

    @cached_property
    def retraining_cost(self) -> Floats:
        """By site, for one technician."""
        training, years = self.parameters.training, present_value_factor(Timing.AFTER_FIRST_YEAR, self.parameters.study)
        return (
            self.fleet.sites.turnover_rate
            * np.where(self.at_depot, training.depot_course_cost, training.base_course_cost)
            * years
        )

    @property
    def week_cost(self) -> float:
        return self.parameters.training.course_cost_per_week + self.parameters.training.student_pay_per_week

    def technicians(self, shop_load: Floats) -> Floats:
        return np.maximum(self.fewest_technicians, round_up(shop_load))

    def students(self, technicians: Floats) -> Floats:
        return np.array([technicians[~self.at_depot].sum(), technicians[self.at_depot].sum()])

    def shared_cost(self, units: Floats, shop_load: Floats, weeks: Floats) -> float:
        """Elements 7, 8 and 9, given the units of each kind of equipment."""
        technicians = self.technicians(shop_load)
        kit = units @ (break_prices(self.fleet.equipment, units) * self.owning_factor)
        return float(kit + technicians @ self.retraining_cost + self.week_cost * weeks @ self.students(technicians))

    def totals(self, chosen: Ints) -> tuple[Floats, Floats, Floats]:
        """Equipment load, shop load and training weeks, given one option for each family."""
        taken = np.bincount(chosen, minlength=len(self.family)).astype(float)
        return self.equipment_load @ taken, self.shop_load @ taken, self.weeks @ taken

    def cost(self, chosen: Ints) -> float:
        """The part of the life-cycle cost that repair levels bear on."""
        load, shop_load, weeks = self.totals(chosen)
        units = sum_by(self.equipment, round_up(load), len(self.fleet.equipment))
        return float(self.own_cost[chosen].sum()) + self.shared_cost(units, shop_load, weeks)

    def cheapest(self, cost: Floats) -> Ints:
        """Each family's first option of the least cost."""
        return np.lexsort((cost, self.family))[self.first]


def price_options(
    fleet: Fleet, parameters: Parameters, family: Ints, levels: Ints, valid: Bools, spares_cost: SparesCost
) -> Options:
    """Families do not touch each other's own costs, so one plan prices one alternative of every family."""
    kinds, sites, (families, width) = fleet.equipment, fleet.sites, valid.shape
    hours = available_hours(fleet, parameters.maintenance)
    option = np.where(valid, np.cumsum(valid).reshape(valid.shape) - 1, -1)
    own, weeks, shop_parts, kit_parts = np.zeros(valid.shape), np.zeros((2, *valid.shape)), [], []
    for column in range(width):
        plan = plan_support(fleet, levels[:, column], parameters)
        points, work = plan.demand.points, plan.workload
        priced = _OWN_ELEMENTS + _SUB_ITEM_ELEMENTS * bool(plan.finds or fleet.recorded or fleet.recorded_scheduled)
        ledger = {element.__name__: element(plan) for element in priced}
        own[:, column] = sum_by(
            family, cost_by_item(ledger, parameters.study, len(family)) + spares_cost(plan), families
        )
        for row, taught in enumerate(plan.taught):
            weeks[row, :, column] = sum_by(family, taught * fleet.items.training_weeks, families)

        owner, shop = option[family[points.item], column], plan.demand.shop[points.site]
        labour = work.repair_hours_per_month + work.hands_on_hours_per_month
        shop_parts.append((labour[owner >= 0] / hours[shop[owner >= 0]], shop[owner >= 0], owner[owner >= 0]))
        busy = np.flatnonzero((owner >= 0) & (work.repair_hours_per_month > 0))
        which, use = matches(points.item[busy], kinds.use_item, len(family))
        point, kind = busy[which], kinds.use_equipment[use]
        bought = ~(kinds.special[kind] & sites.has_special_equipment_substitute[points.site[point]])
        point, kind, site = point[bought], kind[bought], points.site[point[bought]]
        kit_parts.append((work.repair_hours_per_month[point] / hours[site], kind * len(sites) + site, owner[point]))

    count = int(valid.sum())
    load, site, owner = map(np.concatenate, zip(*shop_parts, strict=True))
    shop_load = sparse.csc_array((load, (site, owner)), shape=(len(sites), count))
    load, place, owner = map(np.concatenate, zip(*kit_parts, strict=True))
    places, row_of = np.unique(place, return_inverse=True)
    kit_load = sparse.csc_array((load, (row_of, owner)), shape=(len(places), count))
    fewest = sites.min_technicians * plan.workload.shops.has_shop
    owners, alternative = np.nonzero(valid)
    return Options(
        fleet,
        parameters,
        owners,
        alternative,
        own[valid],
        weeks[:, valid],
        shop_load,
        kit_load,
        places // len(sites),
        fewest,
    )


def price_of_stock(plan: SupportPlan) -> Floats:
    """A `SparesCost`: the report's rule, or for the `current` policy the stock that is held whatever is chosen."""
    if plan.parameters.spares.policy == "current":
        plan = replace(plan, stock=plan.demand.owned)
    return cost_by_item(
        {"spares": elements.initial_spares(plan) + elements.holding(plan)}, plan.parameters.study, len(plan.fleet.items)
    )
