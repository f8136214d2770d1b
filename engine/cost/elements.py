"""The eleven cost elements of MTR-3057 (sections 2.1 and 3.1), one function each."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.cost import per_removal
from engine.cost.charges import Charge, Ledger, lasting, lump
from engine.cost.discounting import Timing
from engine.cost.recorded import RecordedCosts, recorded_costs
from engine.cost.sub_items import Finds, sub_item_units
from engine.demand import Installations
from engine.fleet import Items, RepairLevel
from engine.support_plan import SupportPlan
from engine.units import MONTHS_PER_YEAR

Element = Callable[[SupportPlan], list[Charge]]
EQUIPMENT, STUDENTS = "equipment", ("students at the bases", "students at the depot")
"""Kinds of asset."""


def _monthly(rows: Installations | Finds, amount: Floats) -> Charge:
    return Charge(Timing.YEARLY, amount * MONTHS_PER_YEAR, rows.item, rows.system, rows.site)


def hardware(plan: SupportPlan) -> list[Charge]:
    installed = plan.demand.installations
    cost = installed.units * plan.fleet.items.unit_price[installed.item]
    return [Charge(Timing.UP_FRONT, cost, installed.item, installed.system, installed.site)]


def initial_spares(plan: SupportPlan) -> list[Charge]:
    points = plan.demand.points
    cost = plan.stock * plan.fleet.items.unit_price[points.item]
    return [Charge(Timing.UP_FRONT, cost, item=points.item, site=points.site)]


def bench_sets(plan: SupportPlan) -> list[Charge]:
    parts = plan.fleet.bench_parts
    cost = parts.quantity * plan.fleet.items.unit_price[parts.item]
    key = parts.item * len(plan.fleet.sites) + parts.site
    return [
        lasting(
            Charge(Timing.UP_FRONT, cost, item=parts.item, site=parts.site),
            "bench sets",
            parts.quantity,
            key,
            "item",
            "site",
        ),
        Charge(Timing.YEARLY, cost * parts.upkeep_fraction, item=parts.item, site=parts.site),
    ]


def _scheduled(plan: SupportPlan, swaps: bool = False) -> Floats | float:
    """By installation: a month's scheduled removals that have no recorded cost of their own.

    With `swaps`, only those whose tasks state no labour.
    """
    installed, tasks = plan.demand.installations, plan.fleet.tasks
    if tasks is None or (planned := installed.scheduled) is None:
        return 0.0
    counted = np.isnan(tasks.labour_hours[planned.task]) | (not swaps)
    rest = 1 - plan.scheduled_cost.trust[installed.item] if plan.scheduled_cost else 1
    return sum_by(planned.row, planned.per_month * counted, len(installed.item)) * rest


def _modelled_removals(plan: SupportPlan) -> Floats:
    installed = plan.demand.installations
    return installed.removals_per_month + _scheduled(plan) if installed.scheduled else installed.removals_per_month


def _scheduled_as_recorded(plan: SupportPlan, discarded: bool) -> list[Charge]:
    installed, recorded = plan.demand.installations, plan.scheduled_cost
    if recorded is None:
        return []
    cost = recorded.trust * recorded.mean * ((plan.demand.split.level == RepairLevel.DISCARD) == discarded)
    return [
        _monthly(installed, (installed.all_removals_per_month - installed.removals_per_month) * cost[installed.item])
    ]


def of_tasks(plan: SupportPlan, labour: bool, rows: Ints, times: Floats, timing: Timing, start: Floats) -> list[Charge]:
    """The stated labour, or else the material, of doing those rows of the plan's work so many times."""
    work, tasks, deployed = plan.work, plan.fleet.tasks, plan.fleet.deployments
    assert work is not None and tasks is not None
    task, deployment = work.task[rows], work.deployment[rows]
    item, system, site = tasks.item[task], deployed.system[deployment], deployed.site[deployment]
    wages = np.nan_to_num(tasks.labour_hours[task]) * plan.fleet.sites.hourly_rate[site]
    cost, of_item = times * (wages if labour else tasks.material_cost[task]), item >= 0
    if plan.scheduled_cost:
        cost *= 1 - plan.scheduled_cost.trust[item] * tasks.replaces[task]
    return [
        Charge(timing, cost[of_item], item[of_item], system[of_item], site[of_item], start[of_item]),
        Charge(timing, cost[~of_item], None, system[~of_item], site[~of_item], start[~of_item]),
    ]


def _of_tasks(plan: SupportPlan, labour: bool) -> list[Charge]:
    if (work := plan.work) is None:
        return []
    times = work.per_month * work.evenly * MONTHS_PER_YEAR
    return of_tasks(plan, labour, np.arange(len(times)), times, Timing.YEARLY, times * 0)


def _recorded(plan: SupportPlan, rows: Installations | Finds) -> RecordedCosts:
    """In a month."""
    if isinstance(rows, Finds):
        removals = rows.failures_per_month * (1 - plan.fleet.items.in_place_fraction[rows.item])
        each = recorded_costs(plan.fleet, rows.split, rows.item, rows.shop, rows.shop)
    else:
        removals = _modelled_removals(plan)
        each = recorded_costs(plan.fleet, plan.demand.split, rows.item, rows.site, plan.demand.shop[rows.site])
    swaps = removals if isinstance(rows, Finds) else rows.removals_per_month + _scheduled(plan, swaps=True)
    return RecordedCosts(swaps * each.swap, removals * each.repair, removals * each.parts)


def off_equipment_repair(plan: SupportPlan) -> list[Charge]:
    fleet, split, upkeep, installed = (
        plan.fleet,
        plan.demand.split,
        plan.parameters.maintenance,
        plan.demand.installations,
    )
    item, shop = installed.item, plan.demand.shop[installed.site]
    labour = per_removal.shop_labour(fleet, split, upkeep, item, shop)
    bought = per_removal.bought_in(fleet, split, upkeep, item, installed.site, shop)
    if fleet.recorded is None:
        return [_monthly(installed, _modelled_removals(plan) * (labour + bought)), *_scheduled_as_recorded(plan, False)]
    cost = labour * plan.modelled.labour[item] + bought * plan.modelled.bought_in[item]
    return [
        _monthly(installed, _modelled_removals(plan) * cost + _recorded(plan, installed).repair),
        *_scheduled_as_recorded(plan, False),
    ]


def replacements(plan: SupportPlan) -> list[Charge]:
    """The report puts all that a sub-item's removal costs here, its shop labour and shipping too."""
    fleet, upkeep, installed, modelled = (
        plan.fleet,
        plan.parameters.maintenance,
        plan.demand.installations,
        plan.modelled,
    )
    material, removed = fleet.items.repair_material_cost, 1 - fleet.items.in_place_fraction
    cost = per_removal.replacement_cost(fleet, plan.demand.split, upkeep, material) * modelled.parts
    charges = [_monthly(installed, installed.removals_per_month * cost[installed.item]), *_of_tasks(plan, labour=False)]
    if installed.scheduled:
        cost = per_removal.replacement_cost(fleet, plan.demand.split.when_scheduled, upkeep, material) * modelled.parts
        charges += [_monthly(installed, _scheduled(plan) * cost[installed.item]), *_scheduled_as_recorded(plan, True)]
    for found in plan.finds:
        item, shop, charged = found.item, found.shop, found.charged
        parts = (per_removal.replacement_cost(fleet, found.split, upkeep, material) * modelled.parts)[item]
        labour = per_removal.shop_labour(fleet, found.split, upkeep, item, shop) * modelled.labour[item]
        bought = per_removal.bought_in(fleet, found.split, upkeep, item, shop, shop) * modelled.bought_in[item]
        cost = charged.parts * parts + charged.labour * labour + charged.bought_in * bought
        charges.append(_monthly(found, cost * removed[item]))
    if fleet.recorded:
        charges.append(_monthly(installed, _recorded(plan, installed).parts))
        charges += [_monthly(found, (each := _recorded(plan, found)).parts + each.repair) for found in plan.finds]
    return charges


def _service_hours_per_month(items: Items, item: Ints, operating_hours_per_month: Floats) -> Floats:
    """Of one unit."""
    by_calendar = ratio(items.scheduled_hours, items.scheduled_interval_months)
    return by_calendar[item] + items.preventive_labour_ratio[item] * operating_hours_per_month


def on_equipment_repair(plan: SupportPlan) -> list[Charge]:
    fleet, installed = plan.fleet, plan.demand.installations
    items, deployed, rate = fleet.items, fleet.deployments, fleet.sites.hourly_rate
    swap_hours = items.remove_replace_hours * plan.modelled.labour
    hands_on = items.in_place_fraction * items.in_place_hours + (1 - items.in_place_fraction) * swap_hours
    service = _service_hours_per_month(items, installed.item, deployed.operating_hours_per_month[installed.deployment])
    hours = installed.failures_per_month * hands_on[installed.item] + installed.units * service
    if installed.scheduled:
        hours += _scheduled(plan, swaps=True) * swap_hours[installed.item]
    charges = [_monthly(installed, hours * rate[installed.site]), *_of_tasks(plan, labour=True)]
    charges += [_monthly(each, each.swaps_charged * hands_on[each.item] * rate[each.shop]) for each in plan.finds]
    if fleet.recorded:
        everywhere: tuple[Installations | Finds, ...] = (installed, *plan.finds)
        charges += [_monthly(rows, _recorded(plan, rows).swap) for rows in everywhere]
    if plan.finds:
        item, deployment, units = sub_item_units(fleet)
        hours = units * _service_hours_per_month(items, item, deployed.operating_hours_per_month[deployment])
        site = deployed.site[deployment]
        charges.append(
            Charge(Timing.YEARLY, hours * MONTHS_PER_YEAR * rate[site], item, deployed.system[deployment], site)
        )
    return charges


def support_equipment(plan: SupportPlan) -> list[Charge]:
    needs = plan.workload.equipment
    cost = needs.quantity * needs.unit_price
    key = needs.equipment * len(plan.fleet.sites) + needs.site
    return [
        lasting(
            Charge(Timing.UP_FRONT, cost, site=needs.site),
            EQUIPMENT,
            needs.quantity.astype(float),
            key,
            "equipment",
            "site",
        ),
        Charge(Timing.YEARLY, cost * plan.fleet.equipment.upkeep_fraction[needs.equipment], site=needs.site),
    ]


def initial_training(plan: SupportPlan) -> list[Charge]:
    training, (at_bases, at_the_depot) = plan.parameters.training, plan.taught
    technicians = plan.workload.shops.technicians
    at_depot = technicians[plan.fleet.sites.depot]
    students = at_bases * (technicians.sum() - at_depot), at_the_depot * at_depot
    each = plan.fleet.items.training_weeks * (training.course_cost_per_week + training.student_pay_per_week)
    return [
        lasting(lump(Timing.UP_FRONT, training.equipment_cost + training.operator_initial_cost), "school", 1),
        *(
            lasting(Charge(Timing.UP_FRONT, count * each, item=np.arange(len(each))), kind, count)
            for kind, count in zip(STUDENTS, students, strict=True)
        ),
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
    return stock_lines_and_orders(plan) + holding(plan)


def holding(plan: SupportPlan) -> list[Charge]:
    """On the spares owned on average, which are fewer than the stock by those that wait to make up a batch."""
    points, rate = plan.demand.points, plan.parameters.spares.holding_rate
    if not rate:
        return []
    owned = plan.stock - (plan.order_quantity - 1) / 2
    return [
        Charge(Timing.YEARLY, rate * owned * plan.fleet.items.unit_price[points.item], points.item, site=points.site)
    ]


def stock_lines_and_orders(plan: SupportPlan) -> list[Charge]:
    inventory, points, split = plan.parameters.inventory, plan.demand.points, plan.demand.split
    assemblies = plan.fleet.items.new_assemblies * (split.base + split.own_depot > 0)
    used = points.installed_units > 0
    in_fleet = sum_by(points.item, used, len(assemblies)) > 0
    lines_held = used * (1 + points.at_shop * (assemblies * (split.base > 0))[points.item])
    charges = [
        Charge(Timing.YEARLY, in_fleet * (1 + assemblies) * inventory.item_cost_per_year, np.arange(len(assemblies))),
        Charge(Timing.YEARLY, lines_held * inventory.site_cost_per_year, item=points.item, site=points.site),
    ]
    if cost := plan.parameters.spares.order_cost:
        orders = points.condemned_per_month * MONTHS_PER_YEAR / plan.order_quantity
        charges.append(Charge(Timing.YEARLY, orders * cost, item=points.item, site=points.site))
    return charges


def technical_data(plan: SupportPlan) -> list[Charge]:
    data, fleet = plan.parameters.technical_data, plan.fleet
    kit = fleet.equipment
    users, supported = (
        sum_by(kit.use_equipment, each[kit.use_item], len(kit)) for each in (np.ones(len(fleet.items)), plan.supported)
    )
    equipment_pages = kit.tech_data_pages @ ((supported > 0) | (users == 0))
    item_pages = fleet.items.tech_data_pages * plan.supported
    system_pages = fleet.systems.tech_data_pages * (fleet.deployed | plan.parameters.study.charge_unused_items)
    pages = {
        "general pages": lump(Timing.UP_FRONT, data.fleet_pages + equipment_pages),
        "items' pages": Charge(Timing.UP_FRONT, item_pages, item=np.arange(len(fleet.items))),
        "systems' pages": Charge(Timing.UP_FRONT, system_pages, system=np.arange(len(fleet.systems))),
    }
    writing, upkeep = data.cost_per_page + data.reproduction_per_page, data.upkeep_per_page_year
    return [
        *(lasting(replace(each, amount=each.amount * writing), kind, each.amount) for kind, each in pages.items()),
        *(replace(each, timing=Timing.AFTER_FIRST_YEAR, amount=each.amount * upkeep) for each in pages.values()),
    ]


ELEMENTS: tuple[Element, ...] = (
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


def price(plan: SupportPlan, elements: Sequence[Element] = ELEMENTS) -> Ledger:
    """For a fleet that is bought new and never changes."""
    return {element.__name__: element(plan) for element in elements}
