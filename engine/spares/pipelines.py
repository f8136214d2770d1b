"""How many units are away from each stock point, and how much expediting hurries them."""

import numpy as np

from engine.arrays import Floats, ratio
from engine.demand import Demand
from engine.fleet import Fleet, RepairLevel
from engine.parameters import Maintenance, Parameters
from engine.units import DAYS_PER_MONTH, HOURS_PER_DAY


def pipeline_loads(fleet: Fleet, demand: Demand, parameters: Parameters) -> Floats:
    """Mean units in repair or resupply, if no supplier is ever short (MTR-3057 sections 2.2.2 and 3.2.1, AB, AD)."""
    points, split, upkeep = demand.points, demand.split, parameters.maintenance
    item = points.item
    ordered = (split.depot * upkeep.depot_damage_factor + split.condemned)[item]
    own_shop = points.removals_per_month * points.at_shop
    repair_days = own_shop * (upkeep.base_repair_days * upkeep.base_damage_factor) + (
        points.demand_per_month - own_shop
    ) * (upkeep.hub_cycle_days * upkeep.hub_damage_factor)
    base = split.base[item] * repair_days + points.demand_per_month * ordered * fleet.sites.order_ship_days[points.site]

    depot = points.demand_per_month * upkeep.depot_cycle_days * (split.level != RepairLevel.DISCARD)[item]
    if parameters.spares.purchase_lead_times:
        depot += points.condemned_per_month * fleet.items.lead_time_days[item]
    return np.where(points.at_depot, depot, base) / DAYS_PER_MONTH


def expediting_factors(fleet: Fleet, demand: Demand, upkeep: Maintenance) -> Floats:
    """Routine over expedited resupply time, at least 1, and 1 at the depot (sections 2.2.2.4 and 3.2.1.3, EXF)."""
    points, items, sites = demand.points, fleet.items, fleet.sites
    item, site = points.item, points.site
    base = demand.split.base[item]
    own_share = ratio(points.removals_per_month, points.demand_per_month, 1.0) * points.at_shop
    cycle_days = own_share * upkeep.base_repair_days + (1 - own_share) * upkeep.hub_cycle_days
    routine_hours = HOURS_PER_DAY * (base * cycle_days + (1 - base) * sites.order_ship_days[site])
    expedited_hours = (
        items.delivery_hours[item]
        + base * (items.repair_hours[item] * upkeep.base_time_factor + ~points.at_shop * upkeep.hub_expedited_hours)
        + (1 - base) * sites.expedited_ship_hours[site]
    )
    return np.where(points.at_depot, 1.0, np.maximum(ratio(routine_hours, expedited_hours, np.inf), 1.0))
