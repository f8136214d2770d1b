"""Each item's cheapest repair level, with the item taken alone."""

import numpy as np

from engine.arrays import Ints, matches, sum_by
from engine.cost.charges import cost_by_item
from engine.cost.discounting import Timing, present_value_factor
from engine.cost.elements import price
from engine.cost.workload import available_hours
from engine.fleet import Fleet, RepairLevel
from engine.parameters import Parameters
from engine.support_plan import plan_support

CHOICES = (RepairLevel.BASE, RepairLevel.DEPOT, RepairLevel.DISCARD)


def item_by_item_levels(fleet: Fleet, parameters: Parameters) -> Ints:
    """Fixed levels stand. Each other item pays for its own costs and for its hours on the support equipment."""
    given = fleet.items.repair_level
    free = given == RepairLevel.AUTO
    if not free.any():
        return given
    kinds, count = fleet.equipment, len(given)
    owning = kinds.unit_price * (1 + kinds.upkeep_fraction * present_value_factor(Timing.YEARLY, parameters.study))
    costs = []
    for level in CHOICES:
        plan = plan_support(fleet, np.where(free, level, given), parameters)
        points = plan.demand.points
        busy = plan.workload.repair_hours_per_month / available_hours(fleet, parameters.maintenance)[points.site]
        point, use = matches(points.item, kinds.use_item, count)
        equipment = sum_by(points.item[point], busy[point] * owning[kinds.use_equipment[use]], count)
        costs.append(cost_by_item(price(plan), parameters.study, count) + equipment)
    return np.where(free, np.argmin(costs, axis=0), given)
