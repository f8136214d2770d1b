"""MTR-3057's costs, sparing and availability as plain loops, for a fleet with a shop at every base and no sub-items."""

import math
from collections import defaultdict
from dataclasses import fields
from types import SimpleNamespace
from typing import Any

import numpy as np

from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.units import DAYS_PER_MONTH, HOURS_PER_MONTH


def _records(columns: Any) -> list[Any]:
    names = [field.name for field in fields(columns) if np.ndim(getattr(columns, field.name))]
    # Use and rates have a row for each meter, and only the first, in hours, counts here.
    rows = zip(*(np.atleast_2d(getattr(columns, name))[0].tolist() for name in names), strict=True)
    return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in rows]


def _poisson(count: int, load: float) -> float:
    return math.exp(count * math.log(load) - load - math.lgamma(count + 1))


def _spare(load: float, limit: float, speed_up: float) -> tuple[int, float]:
    """The rule's stock, and the chance of a backorder with expediting."""
    if load <= 0:
        return 0, 0.0
    stock, owed, head = 0, load, _poisson(0, load)
    while owed > limit or (stock == 0 and load / (1 + load) > 0.01):
        stock, owed = stock + 1, owed - (1 - head)
        head += _poisson(stock, load)
    term, tail, extra = _poisson(stock, load), 0.0, 0
    while term > 1e-12 * tail:
        extra += 1
        term *= load / (stock + extra * speed_up)
        tail += term
    return stock, tail / (head + tail)


def _shop_costs(
    fleet: Fleet, parameters: Parameters, items: list[Any], splits: list[Any], removals: dict[tuple[int, int], float]
) -> dict[str, float]:
    m, inventory, training, kit = parameters.maintenance, parameters.inventory, parameters.training, fleet.equipment
    sites, depot, needs = _records(fleet.sites), fleet.sites.depot, defaultdict(list)
    for at, kind in zip(kit.use_item.tolist(), kit.use_equipment.tolist(), strict=True):
        needs[at].append(kind)
    people, lines, busy = [0.0] * len(sites), 0.0, [[0.0] * len(sites) for _ in range(len(kit))]
    for (at, place), count in removals.items():
        item = items[at]
        base, sent, _ = splits[item.repair_level]
        here = (
            count * base * item.repair_hours * m.base_time_factor * m.base_damage_factor / m.base_shop_hours_per_month
        )
        there = (
            count
            * sent
            * item.repair_hours
            * m.depot_time_factor
            * m.depot_damage_factor
            / m.depot_shop_hours_per_month
        )
        people[place] += here + count * item.remove_replace_hours / m.base_shop_hours_per_month
        people[depot] += there
        for kind in needs[at]:
            busy[kind][place] += here
            busy[kind][depot] += there
        lines += 1 + item.new_assemblies * (base > 0)
    equipment = 0.0
    for kind, loads in enumerate(busy):
        units = sum(map(math.ceil, loads))
        price = kit.break_unit_price[kind] if units >= kit.break_min_quantity[kind] else kit.unit_price[kind]
        equipment += units * price * (1 + kit.upkeep_fraction[kind])
    courses = [training.depot_course_cost if at == depot else training.base_course_cost for at in range(len(sites))]
    staff = zip(sites, people, courses, strict=True)
    listed = sum(1 + item.new_assemblies * (splits[item.repair_level][2] < 1) for item in items)
    return {
        "support_equipment": equipment,
        "recurring_training": sum(
            max(site.min_technicians, math.ceil(load)) * site.turnover_rate * course for site, load, course in staff
        ),
        "inventory_management": listed * inventory.item_cost_per_year + lines * inventory.site_cost_per_year,
    }


def scalar_model(fleet: Fleet, parameters: Parameters) -> tuple[dict[str, float], list[float]]:
    """Eight cost elements, with yearly costs counted for one year, and each deployment's availability."""
    m, limit, depot = parameters.maintenance, parameters.spares.backorder_limit, fleet.sites.depot
    items, sites, deployments = map(_records, (fleet.items, fleet.sites, fleet.deployments))
    worn, beyond = m.wearout_fraction, m.beyond_base_fraction
    splits = [(1 - worn - beyond, beyond, worn), (0.0, 1 - worn, worn), (0.0, 0.0, 1.0)]
    fitted = defaultdict(list)
    for fit in _records(fleet.fits):
        fitted[fit.system].append(fit)

    cost: dict[str, float] = defaultdict(float)
    removals: dict[tuple[int, int], float] = defaultdict(float)
    fleet_removals = [0.0] * len(items)
    for each in deployments:
        site = sites[each.site]
        for fit in fitted[each.system]:
            item, units = items[fit.item], each.quantity * fit.quantity
            base, sent, scrapped = splits[item.repair_level]
            count = units * each.use_per_month * fit.failures_per_use
            removals[fit.item, each.site] += count
            fleet_removals[fit.item] += count
            rate = base * m.base_time_factor * m.base_damage_factor * site.hourly_rate
            rate += sent * m.depot_time_factor * m.depot_damage_factor * sites[depot].hourly_rate
            per_kg = site.shipping_cost_per_kg * site.packed_weight_ratio * m.base_damage_factor
            material = (base * m.base_damage_factor + sent * m.depot_damage_factor) * item.repair_material_cost
            cost["hardware"] += units * item.unit_price
            cost["off_equipment_repair"] += (
                12 * count * (item.repair_hours * rate + (2 * sent + scrapped) * item.weight_kg * per_kg)
            )
            cost["replacements"] += 12 * count * (scrapped * item.unit_price + material)
            cost["on_equipment_repair"] += 12 * count * item.remove_replace_hours * site.hourly_rate

    depot_short = []
    for item, count in zip(items, fleet_removals, strict=True):
        base, sent, scrapped = splits[item.repair_level]
        days = (1 - base) * m.depot_cycle_days * (scrapped < 1) + scrapped * item.lead_time_days
        stock, short = _spare(count * days / DAYS_PER_MONTH, limit, 1.0)
        cost["initial_spares"] += stock * item.unit_price
        depot_short.append(short)

    cost |= _shop_costs(fleet, parameters, items, splits, removals)
    wait = {}
    for (at, place), count in removals.items():
        item, site = items[at], sites[place]
        base, sent, scrapped = splits[item.repair_level]
        days = (
            base * m.base_repair_days * m.base_damage_factor
            + (sent * m.depot_damage_factor + scrapped) * site.order_ship_days
        )
        urgent = base * item.repair_hours * m.base_time_factor + (1 - base) * site.expedited_ship_hours
        routine = 24 * (base * m.base_repair_days + (1 - base) * site.order_ship_days)
        stock, short = _spare(count * days / DAYS_PER_MONTH, limit, max(routine / urgent, 1.0))
        cost["initial_spares"] += stock * item.unit_price
        wait[at, place] = short * (urgent + sent * depot_short[at] * item.repair_hours * m.depot_time_factor)

    availability = []
    for each in deployments:
        down = 0.0
        for fit in fitted[each.system]:
            count = fit.quantity * each.use_per_month * fit.failures_per_use
            down += count * (items[fit.item].remove_replace_hours + wait[fit.item, each.site])
        availability.append(1 / (1 + down / HOURS_PER_MONTH))
    return cost, availability
