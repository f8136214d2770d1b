"""The eleven cost elements of MTR-3057 (sections 2.1 and 3.1), one function each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.cost import per_removal
from engine.cost.charges import Charge, Ledger, lump
from engine.cost.discounting import Timing
from engine.cost.workload import Workload
from engine.demand import Demand
from engine.fleet import Fleet, RepairLevel
from engine.parameters import Parameters
from engine.units import MONTHS_PER_YEAR


@dataclass(frozen=True)
class SupportPlan:
    """Everything that the cost elements price."""

    fleet: Fleet
    parameters: Parameters
    demand: Demand
    load: Floats
    """By stock point, like `stock`: the mean number of units in repair or resupply."""
    stock: Ints
    workload: Workload
    material_cost: Floats

    def per_installation(self, timing: Timing, amount: Floats) -> list[Charge]:
        installed = self.demand.installations
        return [Charge(timing, amount, installed.item, installed.system, installed.site)]

    def per_removal(self, cost: Floats) -> list[Charge]:
        removals_per_year = self.demand.installations.removals_per_month * MONTHS_PER_YEAR
        return self.per_installation(Timing.YEARLY, removals_per_year * cost)


def hardware(plan: SupportPlan) -> list[Charge]:
    installed = plan.demand.installations
    return plan.per_installation(Timing.UP_FRONT, installed.units * plan.fleet.items.unit_price[installed.item])


def initial_spares(plan: SupportPlan) -> list[Charge]:
    points = plan.demand.points
    cost = plan.stock * plan.fleet.items.unit_price[points.item]
    return [Charge(Timing.UP_FRONT, cost, item=points.item, site=points.site)]


def bench_sets(plan: SupportPlan) -> list[Charge]:
    parts = plan.fleet.bench_parts
    cost = parts.quantity * plan.fleet.items.unit_price[parts.item]
    return [
        Charge(Timing.UP_FRONT, cost, item=parts.item, site=parts.site),
        Charge(Timing.YEARLY, cost * parts.upkeep_fraction, item=parts.item, site=parts.site),
    ]


def off_equipment_repair(plan: SupportPlan) -> list[Charge]:
    demand, upkeep = plan.demand, plan.parameters.maintenance
    item, site = demand.installations.item, demand.installations.site
    return plan.per_removal(per_removal.repair_cost(plan.fleet, demand.split, demand.shop, upkeep, item, site))


def replacements(plan: SupportPlan) -> list[Charge]:
    cost = per_removal.replacement_cost(plan.fleet, plan.demand.split, plan.parameters.maintenance, plan.material_cost)
    return plan.per_removal(cost[plan.demand.installations.item])


def on_equipment_repair(plan: SupportPlan) -> list[Charge]:
    installed, items = plan.demand.installations, plan.fleet.items
    hours_per_month = (
        installed.failures_per_month * (items.in_place_fraction * items.in_place_hours)[installed.item]
        + installed.units * ratio(items.scheduled_hours, items.scheduled_interval_months)[installed.item]
        + installed.removals_per_month * items.remove_replace_hours[installed.item]
    )
    rate = plan.fleet.sites.hourly_rate[installed.site]
    return plan.per_installation(Timing.YEARLY, hours_per_month * MONTHS_PER_YEAR * rate)


def support_equipment(plan: SupportPlan) -> list[Charge]:
    needs = plan.workload.equipment
    cost = needs.quantity * needs.unit_price
    return [
        Charge(Timing.UP_FRONT, cost, site=needs.site),
        Charge(Timing.YEARLY, cost * plan.fleet.equipment.upkeep_fraction[needs.equipment], site=needs.site),
    ]


def initial_training(plan: SupportPlan) -> list[Charge]:
    training, split = plan.parameters.training, plan.demand.split
    technicians = plan.workload.shops.technicians
    at_depot = technicians[plan.fleet.sites.depot]
    students = (split.base > 0) * (technicians.sum() - at_depot) + (split.level == RepairLevel.DEPOT) * at_depot
    cost = students * plan.fleet.items.training_weeks * (training.course_cost_per_week + training.student_pay_per_week)
    return [
        lump(Timing.UP_FRONT, training.equipment_cost + training.operator_initial_cost),
        Charge(Timing.UP_FRONT, cost, item=np.arange(len(cost))),
    ]


def recurring_training(plan: SupportPlan) -> list[Charge]:
    training, sites = plan.parameters.training, plan.fleet.sites
    site = np.arange(len(sites))
    course = np.where(site == sites.depot, training.depot_course_cost, training.base_course_cost)
    return [
        lump(Timing.AFTER_FIRST_YEAR, training.operator_yearly_cost),
        Charge(Timing.AFTER_FIRST_YEAR, plan.workload.shops.technicians * sites.turnover_rate * course, site=site),
    ]


def inventory_management(plan: SupportPlan) -> list[Charge]:
    inventory, points, split = plan.parameters.inventory, plan.demand.points, plan.demand.split
    assemblies = plan.fleet.items.new_assemblies * (split.condemned < 1)
    used = points.installed_units > 0
    in_fleet = sum_by(points.item, used, len(assemblies)) > 0
    lines_held = used * (1 + points.at_shop * (assemblies * (split.base > 0))[points.item])
    return [
        Charge(Timing.YEARLY, in_fleet * (1 + assemblies) * inventory.item_cost_per_year, np.arange(len(assemblies))),
        Charge(Timing.YEARLY, lines_held * inventory.site_cost_per_year, item=points.item, site=points.site),
    ]


def technical_data(plan: SupportPlan) -> list[Charge]:
    data, fleet = plan.parameters.technical_data, plan.fleet
    charges = []
    for timing, per_page in (
        (Timing.UP_FRONT, data.cost_per_page + data.reproduction_per_page),
        (Timing.AFTER_FIRST_YEAR, data.upkeep_per_page_year),
    ):
        charges += [
            lump(timing, (data.fleet_pages + fleet.equipment.tech_data_pages.sum()) * per_page),
            Charge(timing, fleet.items.tech_data_pages * per_page, item=np.arange(len(fleet.items))),
            Charge(timing, fleet.systems.tech_data_pages * per_page, system=np.arange(len(fleet.systems))),
        ]
    return charges


ELEMENTS: tuple[Callable[[SupportPlan], list[Charge]], ...] = (
    hardware,
    initial_spares,
    bench_sets,
    off_equipment_repair,
    replacements,
    on_equipment_repair,
    support_equipment,
    initial_training,
    recurring_training,
    inventory_management,
    technical_data,
)


def price(plan: SupportPlan) -> Ledger:
    return {element.__name__: element(plan) for element in ELEMENTS}
