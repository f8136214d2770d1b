"""What one removal costs in labour, shipping, material and replacements (MTR-3057 sections 2.1.4 and 2.1.5)."""

import numpy as np

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.demand import Demand
from engine.fates import RepairSplit
from engine.fleet import Fleet, item_depths
from engine.parameters import Maintenance


def shop_labour(fleet: Fleet, split: RepairSplit, upkeep: Maintenance, item: Ints, shop: Ints) -> Floats:
    """HPF at each shop's rate, for a removal whose base-level repairs are made at `shop`."""
    items, sites = fleet.items, fleet.sites
    base_hours = split.base * items.repair_hours * upkeep.base_time_factor * upkeep.shop_damage_factor
    depot_hours = split.own_depot * items.repair_hours * upkeep.depot_time_factor * upkeep.depot_damage_factor
    return base_hours[item] * sites.hourly_rate[shop] + (depot_hours * sites.hourly_rate[sites.depot])[item]


def bought_in(fleet: Fleet, split: RepairSplit, upkeep: Maintenance, item: Ints, site: Ints, shop: Ints) -> Floats:
    """A vendor's price, and shipping (RTF, or RTFC from a base with no shop), for a removal at `site`."""
    items, sites = fleet.items, fleet.sites
    trips = np.where(shop == site, (2 * split.depot + split.condemned)[item], 2.0)
    cost_per_kg = sites.shipping_cost_per_kg * sites.packed_weight_ratio * upkeep.shop_damage_factor
    cost_per_kg[sites.depot] = 0
    return (split.depot * np.nan_to_num(items.depot_repair_price))[item] + trips * items.weight_kg[item] * cost_per_kg[
        shop
    ]


def repair_cost(fleet: Fleet, split: RepairSplit, upkeep: Maintenance, item: Ints, site: Ints, shop: Ints) -> Floats:
    return shop_labour(fleet, split, upkeep, item, shop) + bought_in(fleet, split, upkeep, item, site, shop)


def _repairs_paid_for(split: RepairSplit, upkeep: Maintenance) -> tuple[Floats, Floats]:
    """By item: the repairs that use material, for each removal, at a base and at the depot."""
    at_base, at_depot = split.base * upkeep.shop_damage_factor, split.own_depot * upkeep.depot_damage_factor
    return at_base * split.faulty, at_depot * split.faulty


def replacement_cost(fleet: Fleet, split: RepairSplit, upkeep: Maintenance, material_cost: Floats) -> Floats:
    """By item: new units for those scrapped, and material for those repaired."""
    at_base, at_depot = _repairs_paid_for(split, upkeep)
    return split.condemned * fleet.items.unit_price + (at_base + at_depot) * material_cost


def whole_material_costs(fleet: Fleet, demand: Demand, upkeep: Maintenance) -> Floats:
    """By item (ASEC): the material of one repair, and all that the sub-items taken out in it cost.

    It is an average for people to read. The cost elements charge each sub-item for itself.
    """
    items, links, split = fleet.items, fleet.sub_items, demand.split
    in_shop = at_depot = items.repair_material_cost
    if not len(links.parent):
        return in_shop
    installed = demand.installations
    work = sum_by(demand.shop[installed.site], installed.removals_per_month, len(fleet.sites))
    removed = links.failures_per_repair * (1 - items.in_place_fraction[links.child])

    def handling(fates: RepairSplit, site: int) -> Floats:
        there = np.full(len(links.child), site)
        return repair_cost(fleet, fates, upkeep, links.child, there, there)

    def with_sub_items(fates: RepairSplit, handled: Floats | float) -> Floats:
        by_base, by_depot = _repairs_paid_for(fates, upkeep)
        parts = fates.condemned * items.unit_price + by_base * in_shop + by_depot * at_depot
        return items.repair_material_cost + sum_by(links.parent, removed * (handled + parts[links.child]), len(items))

    by_shops = sum(handling(split, int(site)) * work[site] / work.sum() for site in np.flatnonzero(work))
    by_the_depot = handling(split.at_the_depot, fleet.sites.depot)
    for _ in range(item_depths(links.parent, links.child, len(items)).max()):
        in_shop, at_depot = with_sub_items(split, by_shops), with_sub_items(split.at_the_depot, by_the_depot)
    return in_shop + (at_depot - in_shop) * ratio(split.own_depot, split.base + split.own_depot)
