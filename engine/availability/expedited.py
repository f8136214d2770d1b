"""The report's availability routine (MTR-3057 sections 2.3 and 3.3, appendix C)."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, ratio, sum_by
from engine.availability.network import Exposure
from engine.demand import Demand
from engine.fleet import Fleet
from engine.parameters import Maintenance
from engine.schedule.work import removal_down_hours
from engine.units import HOURS_PER_MONTH


@dataclass(frozen=True)
class ExpeditedAvailability:
    """By deployment."""

    mtbd_hours: Floats
    """Infinite for a system that never fails."""
    mean_down_time_hours: Floats
    availability: Floats


def replacement_hours(fleet: Fleet, demand: Demand, upkeep: Maintenance, short: Floats) -> Floats:
    """Mean wait at each stock point once it has run out (TRANS), given every point's backorder probability."""
    points, split = demand.points, demand.split
    shop_hours = (fleet.items.repair_hours * upkeep.base_time_factor)[points.item]
    base_wait = np.where(points.at_shop, shop_hours, upkeep.hub_expedited_hours + short[points.supplier] * shop_hours)
    return (
        split.base[points.item] * base_wait
        + (split.depot * fleet.items.repair_hours * upkeep.depot_time_factor)[points.item] * short[points.depot_point]
        + (split.depot + split.condemned)[points.item] * fleet.sites.expedited_ship_hours[points.site]
    )


def expedited_availability(
    fleet: Fleet, demand: Demand, upkeep: Maintenance, short: Floats, exposure: Exposure
) -> ExpeditedAvailability:
    """Scheduled work and redundancy, which the report has not, come in as factors."""
    installed, deployed = demand.installations, fleet.deployments
    wait_hours = short * replacement_hours(fleet, demand, upkeep, short)
    down_hours = removal_down_hours(fleet, installed.item, installed.system) + wait_hours[demand.installation_point]
    stopping = installed.failures_per_month * fleet.stops_system[installed.fit]
    failures = sum_by(installed.deployment, stopping, len(deployed))
    down = ratio(sum_by(installed.deployment, stopping * down_hours, len(deployed)), failures)
    mtbd = ratio(HOURS_PER_MONTH * deployed.quantity, failures, np.inf)
    up = (1 - exposure.scheduled) / (1 + down / mtbd)
    if spare := exposure.redundancy:
        out = installed.failures_per_month * fleet.stops_position[installed.fit] * down_hours / installed.units
        stopped = replace(spare, hands_on=out[spare.installation] / HOURS_PER_MONTH).while_worked_on
        up *= np.exp(-sum_by(installed.deployment[spare.installation], stopped, len(deployed)))
    return ExpeditedAvailability(mtbd, down, up)
