"""What one removal of each item takes by the stated figures alone, on the same footing as a record of it."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio, sum_by
from engine.cost import per_removal
from engine.fates import RepairSplit
from engine.fleet import Fleet, RepairLevel, item_depths
from engine.schedule.work import removal_down_hours
from engine.support_plan import SupportPlan


@dataclass(frozen=True)
class StatedJobs:
    """By item, averaged over the places where it comes out."""

    labour_hours: Floats
    labour_cost: Floats
    parts_cost: Floats
    bought_in: Floats
    down_hours: Floats
    swap_hours: Floats
    swap_rate: Floats
    shop_rate: Floats

    def cost_of(self, hours: Floats) -> Floats:
        """Of a job's recorded hours."""
        return hours * self.shop_rate + np.minimum(hours, self.swap_hours) * (self.swap_rate - self.shop_rate)

    @property
    def cost(self) -> Floats:
        return self.labour_cost + self.parts_cost + self.bought_in


def stated_jobs(plan: SupportPlan, has_hours: Bools, has_parts: Bools, has_cost: Bools) -> StatedJobs:
    """Each figure takes in the sub-items that have no records of that kind. `plan` must use none."""
    fleet, demand, upkeep = plan.fleet, plan.demand, plan.parameters.maintenance
    items, sites, installed, count = fleet.items, fleet.sites, demand.installations, len(fleet.items)
    by_the_hour = replace(fleet, sites=replace(sites, hourly_rate=np.ones(len(sites))))

    def totals(split: RepairSplit, item: Ints, site: Ints, shop: Ints, removals: Floats, charged: Floats) -> Floats:
        def labour(priced: Fleet) -> Floats:
            swap = items.remove_replace_hours[item] * priced.sites.hourly_rate[site]
            return removals * swap + charged * per_removal.shop_labour(priced, split, upkeep, item, shop)

        parts = charged * per_removal.replacement_cost(fleet, split, upkeep, items.repair_material_cost)[item]
        bought = charged * per_removal.bought_in(fleet, split, upkeep, item, site, shop)
        worked_at = np.where(((split.level == RepairLevel.DEPOT) & ~split.by_vendor)[item], sites.depot, shop)
        rate = sites.hourly_rate[np.where(split.level[item] == RepairLevel.DISCARD, site, worked_at)]
        columns = (
            labour(by_the_hour),
            labour(fleet),
            parts,
            bought,
            removals * sites.hourly_rate[site],
            removals * rate,
            removals,
        )
        return np.array([sum_by(item, each, count) for each in columns])

    flow = installed.removals_per_month
    summed = totals(demand.split, installed.item, installed.site, demand.shop[installed.site], flow, flow)
    for found in plan.finds:
        removed = 1 - items.in_place_fraction[found.item]
        flows = found.failures_per_month * removed, found.charged.parts * removed
        summed += totals(found.split, found.item, found.shop, found.shop, *flows)
    hours, labour_cost, parts_cost, bought_in, swap_rate, shop_rate = ratio(summed[:-1], summed[-1])

    links = fleet.sub_items
    used = ratio(sum_by(demand.needs.link, demand.needs.per_month, len(links.parent)), summed[-1][links.parent])

    def with_sub_items(own: Floats, has_records: Bools) -> Floats:
        whole = own
        for _ in range(item_depths(links.parent, links.child, count).max(initial=0)):
            whole = own + sum_by(links.parent, used * (whole * ~has_records)[links.child], count)
        return whole

    down = sum_by(installed.item, flow * removal_down_hours(fleet, installed.item, installed.system), count)
    return StatedJobs(
        labour_hours=with_sub_items(hours, has_hours | has_cost),
        labour_cost=with_sub_items(labour_cost, has_hours | has_cost),
        parts_cost=with_sub_items(parts_cost, has_parts | has_cost),
        bought_in=with_sub_items(bought_in, has_cost),
        down_hours=ratio(down, sum_by(installed.item, flow, count)) * items.critical_fraction,
        swap_hours=items.remove_replace_hours,
        swap_rate=swap_rate,
        shop_rate=shop_rate,
    )
