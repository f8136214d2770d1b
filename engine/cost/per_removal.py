"""What one removal costs in labour, shipping, material and replacements (MTR-3057 sections 2.1.4 and 2.1.5)."""

import numpy as np

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.demand import Demand, RepairSplit
from engine.fleet import Fleet, item_depths
from engine.parameters import Maintenance


def repair_cost(fleet: Fleet, split: RepairSplit, shop: Ints, upkeep: Maintenance, item: Ints, site: Ints) -> Floats:
    """Shop labour (HPF) and shipping (RTF, or RTFC from a base with no shop) for a removal of `item` at `site`."""
    items, sites, damage = fleet.items, fleet.sites, upkeep.shop_damage_factor
    base_hours = split.base * items.repair_hours * upkeep.base_time_factor * damage
    depot_hours = split.depot * items.repair_hours * upkeep.depot_time_factor * upkeep.depot_damage_factor
    at = shop[site]
    labour = base_hours[item] * sites.hourly_rate[at] + (depot_hours * sites.hourly_rate[sites.depot])[item]
    trips = np.where(at == site, (2 * split.depot + split.condemned)[item], 2.0)
    cost_per_kg = sites.shipping_cost_per_kg * sites.packed_weight_ratio * damage
    return labour + trips * items.weight_kg[item] * cost_per_kg[at]


def replacement_cost(fleet: Fleet, split: RepairSplit, upkeep: Maintenance, material_cost: Floats) -> Floats:
    """By item: new units for those scrapped, and material for those repaired."""
    repairs = split.base * upkeep.shop_damage_factor + split.depot * upkeep.depot_damage_factor
    return split.condemned * fleet.items.unit_price + repairs * material_cost


def sub_item_repair_cost(fleet: Fleet, demand: Demand, upkeep: Maintenance) -> Floats:
    """By item: labour and shipping for one removal from a parent, averaged over the shops by their workload."""
    installed, site_count = demand.installations, len(fleet.sites)
    work = sum_by(demand.shop[installed.site], installed.removals_per_month, site_count)
    children = np.unique(fleet.sub_items.child)
    cost = np.zeros(len(fleet.items))
    for site, share in zip(np.flatnonzero(work), ratio(work[work > 0], work.sum()), strict=True):
        at_site = np.full(len(children), site)
        cost[children] += share * repair_cost(fleet, demand.split, demand.shop, upkeep, children, at_site)
    return cost


def material_costs(fleet: Fleet, demand: Demand, upkeep: Maintenance) -> Floats:
    """By item (ASEC): as given, or else what its sub-items cost per repair, each at its own repair level.

    Sub-items' spares and support equipment are bought in elements 2 and 7, so they are left out here.
    """
    given, links = fleet.items.repair_material_cost, fleet.sub_items
    material = np.nan_to_num(given)
    if not len(links.parent):
        return material
    handling = sub_item_repair_cost(fleet, demand, upkeep)
    depth = item_depths(links.parent, links.child, len(given))
    for level in range(depth.max() - 1, -1, -1):
        per_removal = handling + replacement_cost(fleet, demand.split, upkeep, material)
        rolled_up = sum_by(links.parent, links.removals_per_repair * per_removal[links.child], len(given))
        material = np.where((depth == level) & np.isnan(given), rolled_up, material)
    return material
