"""The fleet costed again with one item's life limit changed."""

from dataclasses import fields, replace

import numpy as np

from engine.arrays import round_up, sum_by
from engine.cost.lost_service import lost_service
from engine.fleet import Fleet, Meter, Stock, Tasks
from engine.support_plan import SupportPlan, plan_support
from engine.variants import revalue


def with_limit(plan: SupportPlan, item: int, meter: int, age: float) -> Fleet:
    """In every system, with the labour, material and down time of the task that replaces it there today, if any."""
    fleet, planned = plan.fleet, plan.demand.installations.scheduled
    fits = np.flatnonzero((fleet.fits.item == item) & np.isfinite(age))
    system, none = fleet.fits.system[fits], np.zeros(len(fits))
    work = {"labour_hours": none + np.nan, "down_hours": none + np.nan, "material_cost": none.copy()}
    old = fleet.tasks
    if old and planned:
        for task in planned.task[old.item[planned.task] == item]:
            for name, values in work.items():
                values[system == old.system[task]] = getattr(old, name)[task]
    per_use = np.outer(np.arange(len(Meter)) == meter, none + 1 / age)
    new = Tasks(system * 0, system, system * 0 + item, fleet.fits.quantity[fits], none == 0, none, per_use, **work)
    if old is None:
        return replace(fleet, tasks=new)
    kept = ~(old.replaces & (old.item == item))
    both = (
        np.concatenate([getattr(old, each.name)[..., kept], getattr(new, each.name)], axis=-1) for each in fields(Tasks)
    )
    return replace(fleet, tasks=Tasks(*both))


def total_with(plan: SupportPlan, fleet: Fleet, item: int) -> float:
    """The life-cycle cost and lost service. An optimiser's stock is tried as it is, and with the longer pipelines filled."""
    parameters, level, stocks = plan.parameters, plan.demand.split.level, [plan.held]
    if parameters.spares.optimises:
        after = plan_support(fleet, level, parameters)
        points, count = after.demand.points, len(fleet.sites)
        longer = sum_by(points.site, after.network_load * (points.item == item), count)
        held = plan.held
        more = round_up(np.maximum(longer[held.site] - plan.network_load, 0)) * (held.item == item)
        stocks.append(Stock(held.item, held.site, held.quantity + more))
    tried = (revalue(fleet, parameters, level, each) for each in stocks)
    return min(
        each.cost + float(lost_service(fleet, parameters.study, each.service.availability).sum()) for each in tried
    )
