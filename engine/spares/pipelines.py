"""How many units are away from each stock point, and how much expediting hurries them."""

import numpy as np

from engine.arrays import Floats, ratio, sum_by
from engine.demand import Demand
from engine.fleet import Fleet, RepairLevel
from engine.parameters import Maintenance, Parameters
from engine.spares.evenness import Evenness
from engine.spares.network import of_failures
from engine.spread import in_effect
from engine.turnaround import turnaround
from engine.units import DAYS_PER_MONTH, HOURS_PER_DAY


def _ordered(demand: Demand, upkeep: Maintenance) -> Floats:
    """By stock point: the share of its demand that is ordered from the depot, with the damage factor."""
    return (demand.split.depot * upkeep.depot_damage_factor + demand.split.condemned)[demand.points.item]


def pipeline_loads(fleet: Fleet, demand: Demand, parameters: Parameters) -> Floats:
    """Mean units in repair or resupply, if no supplier is ever short (MTR-3057 sections 2.2.2 and 3.2.1, AB, AD)."""
    points, split, upkeep = demand.points, demand.split, parameters.maintenance
    item, times, wanted = points.item, turnaround(fleet, upkeep), points.demand_per_month
    own_shop = points.removals_per_month * points.at_shop
    base = (
        own_shop * (split.base * times.base_days * upkeep.base_damage_factor)[item]
        + (wanted - own_shop) * (split.base * times.hub_days * upkeep.hub_damage_factor)[item]
        + wanted * _ordered(demand, upkeep) * fleet.sites.order_ship_days[points.site]
    )
    depot = wanted * (times.depot_days * (split.level != RepairLevel.DISCARD))[item]
    if parameters.spares.purchase_lead_times:
        depot += points.condemned_per_month * fleet.items.lead_time_days[item]
    return np.where(points.at_depot, depot, base) / DAYS_PER_MONTH


def pipeline_excess(fleet: Fleet, demand: Demand, load: Floats, evenness: Evenness | None) -> Floats:
    """The variance of such a pipeline less its mean."""
    excess = -evenness.lack(load) if evenness else np.zeros(len(load))
    if fleet.spread is None:
        return excess
    spread, item = in_effect(fleet.spread, fleet.sub_items), demand.points.item
    lumps, deviation = of_failures(spread.variance_to_mean[item], spread.doubt[item], evenness)
    return excess + load * (lumps + deviation**2 * load)


def network_loads(fleet: Fleet, demand: Demand, parameters: Parameters) -> Floats:
    """The same with each unit counted once.

    The report stocks a satellite and its hub each for the whole trip. Here the satellite has the last leg, and the
    hub the rest.
    """
    points, upkeep = demand.points, parameters.maintenance
    whole = pipeline_loads(fleet, demand, parameters)
    at_satellite = ~(points.at_shop | points.at_depot)
    if not at_satellite.any():
        return whole
    times, base, ordered = turnaround(fleet, upkeep), demand.split.base[points.item], _ordered(demand, upkeep)
    per_day = points.removals_per_month / DAYS_PER_MONTH
    last_leg = per_day * (
        base * times.transit_days * upkeep.hub_damage_factor + ordered * times.last_leg_days[points.site]
    )
    own = per_day * (
        base * times.base_days[points.item] * upkeep.base_damage_factor
        + ordered * fleet.sites.order_ship_days[points.site]
    )
    for_satellites = sum_by(points.supplier, np.maximum(whole - last_leg, 0) * at_satellite, len(points))
    return np.select([at_satellite, points.at_shop], [last_leg, own + for_satellites], whole)


def expediting_factors(fleet: Fleet, demand: Demand, upkeep: Maintenance) -> Floats:
    """Routine over expedited resupply time, at least 1, and 1 at the depot (sections 2.2.2.4 and 3.2.1.3, EXF)."""
    points, items, sites = demand.points, fleet.items, fleet.sites
    item, site = points.item, points.site
    base, times = demand.split.base[item], turnaround(fleet, upkeep)
    own_share = ratio(points.removals_per_month, points.demand_per_month, 1.0) * points.at_shop
    cycle_days = own_share * times.base_days[item] + (1 - own_share) * times.hub_days[item]
    routine_hours = HOURS_PER_DAY * (base * cycle_days + (1 - base) * sites.order_ship_days[site])
    expedited_hours = (
        items.delivery_hours[item]
        + base * (items.repair_hours[item] * upkeep.base_time_factor + ~points.at_shop * upkeep.hub_expedited_hours)
        + (1 - base) * sites.expedited_ship_hours[site]
    )
    return np.where(points.at_depot, 1.0, np.maximum(ratio(routine_hours, expedited_hours, np.inf), 1.0))
