"""The work that reaches each repair shop, and the people and equipment it takes (MTR-3057 2.1.7 and 2.1.8)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, ratio, round_up, sum_by
from engine.cost.recorded import swap_and_shop_hours
from engine.demand import Demand
from engine.fleet import Equipment, Fleet, Recorded
from engine.parameters import Maintenance


@dataclass(frozen=True)
class Shops:
    """By site."""

    has_shop: Bools
    hours_per_month: Floats
    """ERPSB, ERPSD."""
    utilisation: Floats
    """Of a one-person shop (NPERB, NPERD)."""
    technicians: Floats
    """NMT, NMTD."""


@dataclass(frozen=True)
class EquipmentNeeds:
    """One row for each kind of support equipment at each site that has work for it."""

    equipment: Ints
    site: Ints
    hours_per_month: Floats
    """ERHAB, ERHAD."""
    utilisation: Floats
    """Of one unit."""
    quantity: Ints
    """NAPB, NAPD."""
    unit_price: Floats


@dataclass(frozen=True)
class Workload:
    repair_hours_per_month: Floats
    """By stock point (ERHB, ERHD)."""
    hands_on_hours_per_month: Floats
    """By stock point: removing and replacing."""
    shops: Shops
    equipment: EquipmentNeeds


def available_hours(fleet: Fleet, upkeep: Maintenance) -> Floats:
    """Working hours a month of one technician or one piece of equipment at each site (BAA, DAA)."""
    hours = np.full(len(fleet.sites), float(upkeep.base_shop_hours_per_month))
    hours[fleet.sites.depot] = upkeep.depot_shop_hours_per_month
    return hours


def break_prices(equipment: Equipment, quantity: Floats) -> Floats:
    """Unit price of each kind of equipment when `quantity` are bought: the highest break reached sets it for all."""
    reached = np.where(
        quantity[equipment.break_equipment] >= equipment.break_min_quantity, equipment.break_min_quantity, -2.0
    )
    highest = np.full(len(equipment), -1.0)
    np.maximum.at(highest, equipment.break_equipment, reached)
    applies = reached == highest[equipment.break_equipment]
    price = equipment.unit_price.copy()
    price[equipment.break_equipment[applies]] = equipment.break_unit_price[applies]
    return price


def workload(fleet: Fleet, demand: Demand, upkeep: Maintenance) -> Workload:
    points, sites = demand.points, fleet.sites
    time_factor = np.where(
        points.at_depot,
        upkeep.depot_time_factor * upkeep.depot_damage_factor,
        upkeep.base_time_factor * upkeep.shop_damage_factor,
    )
    per_repair, per_swap = (
        fleet.items.repair_hours[points.item] * time_factor,
        fleet.items.remove_replace_hours[points.item],
    )
    if fleet.recorded:
        jobs = fleet.recorded.at_levels(fleet.items, demand.split.level)
        (swap, in_shop), trust = swap_and_shop_hours(fleet, jobs), jobs.labour_hours.trust
        per_repair = Recorded(ratio(in_shop, 1 - demand.split.condemned), trust).in_place_of(per_repair, points.item)
        per_swap = Recorded(swap, trust).in_place_of(per_swap, points.item)
    repair_hours, swap_hours = demand.own_repairs_per_month * per_repair, points.removals_per_month * per_swap

    hours = sum_by(demand.shop[points.site], repair_hours + swap_hours, len(sites))
    available = available_hours(fleet, upkeep)
    has_shop = demand.shop == np.arange(len(sites))
    technicians = np.maximum(sites.min_technicians, round_up(hours / available)) * has_shop
    return Workload(
        repair_hours,
        swap_hours,
        Shops(has_shop, hours, hours / available, technicians),
        _equipment_needs(fleet, demand, repair_hours, available),
    )


def _equipment_needs(fleet: Fleet, demand: Demand, repair_hours: Floats, available: Floats) -> EquipmentNeeds:
    kinds, points, item_count = fleet.equipment, demand.points, len(fleet.items)
    uses = sparse.csr_array(
        (np.ones(len(kinds.use_item)), (kinds.use_equipment, kinds.use_item)), shape=(len(kinds), item_count)
    )
    work = sparse.csr_array((repair_hours, (points.item, points.site)), shape=(item_count, len(fleet.sites)))
    hours = (uses @ work).sorted_indices().tocoo()
    equipment, site = hours.row.astype(np.int64), hours.col.astype(np.int64)
    utilisation = hours.data / available[site]
    quantity = round_up(utilisation) * ~(kinds.special[equipment] & fleet.sites.has_special_equipment_substitute[site])
    prices = break_prices(kinds, sum_by(equipment, quantity, len(kinds)))
    return EquipmentNeeds(equipment, site, hours.data, utilisation, quantity, prices[equipment])
