"""What each family's alternatives cost on their own, and what they ask of the equipment and people that all share."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, looked_up, matches, ratio, round_up, sum_by
from engine.cost import elements
from engine.cost.charges import Asset, cost_by_item
from engine.cost.discounting import Timing, worth
from engine.cost.escalation import escalated
from engine.cost.workload import available_hours, break_prices
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.progress import report
from engine.repair.alternatives import Alternatives
from engine.support_plan import SupportPlan
from engine.years import spares_bill
from engine.years.last_orders import outlook
from engine.years.life import Life
from engine.years.stages import Stage
from engine.years.stocking import rule_plans
from engine.years.timeline import Timeline

SparesCost = Callable[[SupportPlan], Floats]
"""By item: what the spares that a plan needs are counted as costing, if not the report's rule's."""

_OWN_ELEMENTS = (elements.off_equipment_repair, elements.replacements, elements.stock_lines_and_orders)
_SUB_ITEM_ELEMENTS = (elements.on_equipment_repair,)
"""Where a parent is repaired, if at all, decides who swaps its sub-items; and the level decides whether records apply."""


class OutOfTime(Exception):
    pass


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
    owned_units: Floats
    """In each row of `equipment_load`, like the next. They need only their upkeep."""
    owned_price: Floats
    years_kept_up: Floats
    """By kind of equipment, discounted."""
    years_staffed: Floats
    """By site, likewise, from year 2."""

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
        return 1 + self.fleet.equipment.upkeep_fraction * self.years_kept_up

    @cached_property
    def retraining_cost(self) -> Floats:
        """By site, for one technician."""
        training, years = self.parameters.training, self.years_staffed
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

    def paid_for(self, load: Floats, rows: Ints | slice = slice(None)) -> float:
        """The price of the owned equipment that the load in those rows uses."""
        return float(np.minimum(round_up(load), self.owned_units[rows]) @ self.owned_price[rows])

    def totals(self, chosen: Ints) -> tuple[Floats, Floats, Floats]:
        """Equipment load, shop load and training weeks, given one option for each family."""
        taken = np.bincount(chosen, minlength=len(self.family)).astype(float)
        return self.equipment_load @ taken, self.shop_load @ taken, self.weeks @ taken

    def cost(self, chosen: Ints) -> float:
        """The part of the cost to go that repair levels bear on."""
        load, shop_load, weeks = self.totals(chosen)
        units = sum_by(self.equipment, round_up(load), len(self.fleet.equipment))
        return float(self.own_cost[chosen].sum()) + self.shared_cost(units, shop_load, weeks) - self.paid_for(load)

    def only(self, kept: Ints) -> "Options":
        """These sorted options, among which is one of every family."""
        by_option = {name: getattr(self, name)[kept] for name in ("family", "alternative", "own_cost")}
        return replace(
            self,
            **by_option,
            **{name: getattr(self, name)[:, kept] for name in ("weeks", "shop_load", "equipment_load")},
        )

    def cheapest(self, cost: Floats) -> Ints:
        """Each family's first option of the least cost."""
        return np.lexsort((cost, self.family))[self.first]


def _own_costs(timeline: Timeline, plans: Sequence[SupportPlan], spares_cost: SparesCost | None) -> Floats:
    """By item. Owned stock is free, and what the report's rule would not keep of it is used up."""
    fleet, (study, spares) = timeline.fleet, (plans[0].parameters.study, plans[0].parameters.spares)
    has_records = bool(fleet.recorded or fleet.recorded_scheduled)
    priced = _OWN_ELEMENTS + _SUB_ITEM_ELEMENTS * (has_records or any(plan.finds for plan in plans))
    if spares_cost is None:
        priced += (elements.holding,)
    stages, ledgers = [], []
    for stretch, plan in zip(timeline.stretches, plans, strict=True):
        kept = np.minimum(plan.units, timeline.owned) if spares.policy == "current" else plan.units
        stages.append(Stage(stretch.start, stretch.end, plan, kept))
        found = escalated(plan, priced).items()
        ledgers.append({name: [each.during(stretch.start, stretch.end) for each in its] for name, its in found})
    stores = Life(timeline, tuple(stages), outlook(timeline, plans)).stores
    bill = [
        *spares_bill.used_up(stages, stores, ledgers),
        *spares_bill.last_orders(stages[0], stores, timeline.last_orders),
    ]
    if spares_cost is None:
        bill += [*spares_bill.stock_bought(stages, stores, None), *spares_bill.holding_of_surplus(stages, stores)]
    own = np.sum([cost_by_item(each, study, len(fleet.items)) for each in (*ledgers, {"spares": bill})], axis=0)
    if spares_cost is None:
        return np.asarray(own)
    rises = np.diff(np.maximum.accumulate([own * 0, *map(spares_cost, plans)]), axis=0)
    return np.asarray(
        own + worth(Timing.UP_FRONT, np.array([each.start for each in stages]), 0, study.discount_rate) @ rises
    )


def _loads(plan: SupportPlan, owner: Ints, count: int) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Sites by options, and each kind of equipment at each site by options. `owner` is each item's option, or -1."""
    kinds, sites, points, work = plan.fleet.equipment, plan.fleet.sites, plan.demand.points, plan.workload
    hours, owner = available_hours(plan.fleet, plan.parameters.maintenance), owner[points.item]
    shop, ours = plan.demand.shop[points.site], owner >= 0
    labour = (work.repair_hours_per_month + work.hands_on_hours_per_month) / hours[shop]
    busy = np.flatnonzero(ours & (work.repair_hours_per_month > 0))
    which, use = matches(points.item[busy], kinds.use_item, len(plan.fleet.items))
    point, kind = busy[which], kinds.use_equipment[use]
    bought = ~(kinds.special[kind] & sites.has_special_equipment_substitute[points.site[point]])
    point, kind, site = point[bought], kind[bought], points.site[point[bought]]
    kit = work.repair_hours_per_month[point] / hours[site], (kind * len(sites) + site, owner[point])
    return (
        sparse.csr_array((labour[ours], (shop[ours], owner[ours])), shape=(len(sites), count)),
        sparse.csr_array(kit, shape=(len(kinds) * len(sites), count)),
    )


def _drawn_from_shared(plans: Sequence[SupportPlan], cost: Floats, is_shared: Bools) -> Floats:
    """By item: its share of the costs of the shared items that its repairs draw on, and of theirs in turn."""
    count = len(cost)
    wanted, drawn = np.zeros(count), sparse.csr_array((count, count))
    for plan in plans:
        points, needs = plan.demand.points, plan.demand.needs
        wanted += plan.removals_per_month
        cells = points.item[needs.parent_point], points.item[needs.child_point]
        drawn += sparse.csr_array((needs.per_month, cells), shape=drawn.shape)
    found, passed = np.zeros(count), cost
    while (passed := drawn @ ratio(passed * is_shared, wanted)).any():
        found += passed
    return found


def _units_owned(asset: Asset, count: int) -> Floats:
    return looked_up(asset.key, asset.units, np.arange(count))


def price_options(
    timeline: Timeline,
    parameters: Parameters,
    alternatives: Alternatives,
    levels: Ints,
    valid: Bools,
    spares_cost: SparesCost | None,
    deadline: float = np.inf,
) -> Options:
    """One plan prices one alternative of every family. A family bears any change in the shared items that it draws on.

    Each option asks for the people and equipment of its busiest stretch. It raises `OutOfTime` at the deadline.
    """
    fleet, (families, width), count, family = timeline.fleet, valid.shape, int(valid.sum()), alternatives.family
    option = np.where(valid, np.cumsum(valid).reshape(valid.shape) - 1, -1)
    (own, drawn), weeks, peaks = np.zeros((2, *valid.shape)), np.zeros((2, *valid.shape)), []
    had, sites = timeline.owned_assets, len(fleet.sites)
    staffed, in_use = (
        np.zeros((len(timeline.stretches), kinds * sites), dtype=bool) for kinds in (1, len(fleet.equipment))
    )
    for column in range(width):
        if time.monotonic() > deadline:
            raise OutOfTime
        report("Pricing repair levels", column, width)
        plans = rule_plans(timeline, levels[:, column], parameters)
        own[:, column] = sum_by(family, cost := _own_costs(timeline, plans, spares_cost), families)
        if alternatives.is_shared.any():
            drawn[:, column] = sum_by(family, _drawn_from_shared(plans, cost, alternatives.is_shared), families)
        for row, taught in enumerate(np.any([plan.taught for plan in plans], axis=0)):
            is_new = _units_owned(had[elements.STUDENTS[row]], len(family)) == 0 if had else True
            weeks[row, :, column] = sum_by(family, taught * is_new * fleet.items.training_weeks, families)
        loads = list(zip(*(_loads(plan, option[family, column], count) for plan in plans), strict=True))
        for is_busy, by_stretch in zip((staffed, in_use), loads, strict=True):
            is_busy |= [each.sum(axis=1) > 0 for each in by_stretch]
        peaks.append([reduce(lambda one, other: one.maximum(other), each) for each in loads])

    shop_load, kit_load = (reduce(add, each) for each in zip(*peaks, strict=True))
    places = np.flatnonzero(np.diff(kit_load.indptr))
    owned, price = np.zeros(len(places)), fleet.equipment.unit_price
    if had:
        kit = had[elements.EQUIPMENT]
        owned = looked_up(kit.key, kit.units, places)
        price = break_prices(fleet.equipment, sum_by(kit.key // sites, kit.units, len(price)))
    fewest = np.max([plan.fleet.sites.min_technicians * plan.workload.shops.has_shop for plan in plans], axis=0)
    spans, rate = np.array([(each.start, each.end) for each in timeline.stretches]).T, parameters.study.discount_rate
    years, kinds = worth(Timing.YEARLY, spans[0], spans[1], rate) @ in_use[:, places], len(fleet.equipment)
    kept_up = ratio(sum_by(places // sites, years, kinds), np.bincount(places // sites, minlength=kinds))
    staffed |= [each.fleet.sites.min_technicians > 0 for each in timeline.stretches]
    owners, alternative = np.nonzero(valid)
    loaded = shop_load.tocsc(), kit_load[places].tocsc(), places // sites
    return Options(
        fleet,
        parameters,
        owners,
        alternative,
        (own + drawn - drawn[:, -1:])[valid],
        weeks[:, valid],
        *loaded,
        fewest,
        owned,
        price[places // sites],
        kept_up,
        worth(Timing.AFTER_FIRST_YEAR, spans[0], spans[1], rate) @ staffed,
    )
