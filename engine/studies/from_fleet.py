"""What the fleet that stands beside a study can tell it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, matches, ratio, round_up, sum_by
from engine.cost.workload import available_hours, break_prices
from engine.life_cycle import Outcome
from engine.support_plan import SupportPlan
from engine.units import HOURS_PER_MONTH, MONTHS_PER_YEAR


@dataclass(frozen=True)
class Population:
    """Some of the fleet's systems, seen as so many of one average equipment."""

    sites: int
    equipments: float
    operating_fraction: float
    unit_price: float
    failures_per_hour: float
    """Of one equipment, in an operating hour."""
    stoppages_per_hour: float
    """The failures that put it down."""
    parts_wait_hours: float
    """The mean wait for a spare in one of those."""


def population(outcome: Outcome, kinds: Bools) -> Population:
    """`kinds` is by kind of system."""
    fleet, installed, exposure = outcome.plan.fleet, outcome.plan.demand.installations, outcome.exposure
    deployed, items, ours = fleet.deployments, fleet.items, kinds[installed.system]
    count = deployed.quantity * kinds[deployed.system]
    hours_per_month = count @ deployed.operating_hours_per_month
    stoppages_per_month = ours @ (installed.failures_per_month * fleet.stops_system[installed.fit])
    failed = ratio(installed.removals_per_month, installed.all_removals_per_month)
    waiting = ours @ (
        count[exposure.deployment] * failed * exposure.share * outcome.network.backorders.mean[exposure.point]
    )
    return Population(
        sites=len(np.unique(deployed.site[count > 0])),
        equipments=float(count.sum()),
        operating_fraction=float(ratio(hours_per_month, count.sum() * HOURS_PER_MONTH)),
        unit_price=float(ratio(ours @ (installed.units * items.unit_price[installed.item]), count.sum())),
        failures_per_hour=float(ratio(ours @ installed.failures_per_month, hours_per_month)),
        stoppages_per_hour=float(ratio(stoppages_per_month, hours_per_month)),
        # Little's law: the number waiting, over the rate at which they come.
        parts_wait_hours=float(ratio(waiting * HOURS_PER_MONTH, stoppages_per_month)),
    )


def _by_item_and_site(plan: SupportPlan, item: Ints, site: Ints, values: Floats) -> Floats:
    """Sums of values by stock point, for these items. An item of -1 is outside the fleet, and has none."""
    shape = (len(plan.fleet.items) + 1, len(plan.fleet.sites))
    return sparse.csr_array((values, (plan.demand.points.item, site)), shape=shape)[item].toarray()


def shop_shares(plan: SupportPlan, item: Ints) -> Floats:
    """Items by sites: where each would be repaired locally. One with no removals is spread as the systems are."""
    points, shop, deployed = plan.demand.points, plan.demand.shop, plan.fleet.deployments
    removals = _by_item_and_site(plan, item, shop[points.site], points.removals_per_month)
    systems = sum_by(shop[deployed.site], deployed.quantity, len(shop))
    work = np.where(removals.any(axis=1, keepdims=True), removals, systems)
    return ratio(work, work.sum(axis=1, keepdims=True))


def local_testers(plan: SupportPlan, item: Ints, repair_hours_per_year: Floats) -> tuple[Floats, Floats]:
    """What the support equipment for each item's local repair costs at all shops, and the item's share of that.

    The share is by hours, among the items that the fleet's plan puts on the same equipment in the same shop.
    """
    fleet, upkeep, needs, kit = plan.fleet, plan.parameters.maintenance, plan.workload.equipment, plan.fleet.equipment
    planned_hours, planned_units = np.zeros((2, len(kit), len(fleet.sites)))
    planned_hours[needs.equipment, needs.site] = needs.hours_per_month
    planned_units[needs.equipment, needs.site] = needs.quantity
    listed = np.flatnonzero(item >= 0)
    at, use = matches(item[listed], kit.use_item, len(fleet.items))
    row, kind = listed[at], kit.use_equipment[use]

    shop_hours = repair_hours_per_year / MONTHS_PER_YEAR * upkeep.base_time_factor * upkeep.shop_damage_factor
    own = shop_shares(plan, item[row]) * shop_hours[row, None]
    already = _by_item_and_site(plan, item[row], plan.demand.points.site, plan.workload.repair_hours_per_month)
    together = own + np.maximum(planned_hours[kind] - already, 0)
    needed = (own > 0) & ~(kit.special[kind, None] & fleet.sites.has_special_equipment_substitute)
    units = round_up(together / available_hours(fleet, upkeep)) * needed
    orders = np.maximum(units, planned_units[kind]).sum(axis=1)
    prices = [break_prices(kit, np.full(len(kit), order))[each] for each, order in zip(kind, orders, strict=True)]
    cost = units * np.array(prices)[:, None]
    whole = sum_by(row, cost.sum(axis=1), len(item))
    return whole, ratio(sum_by(row, (cost * ratio(own, together)).sum(axis=1), len(item)), whole, 1.0)
