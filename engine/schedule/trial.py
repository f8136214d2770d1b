"""The fleet costed again with one item's life limit changed."""

from dataclasses import fields, replace
from functools import partial

import numpy as np

from engine.arrays import round_up
from engine.fleet import Fleet, Meter, Tasks
from engine.support_plan import SupportPlan
from engine.variants import revalue
from engine.years.life import Life
from engine.years.stages import Stage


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


def total_with(life: Life, item: int, meter: int, age: float) -> float:
    """The cost to go and lost service. An optimiser's stock is tried as it is, and with the longer pipelines filled."""
    parameters, pairs = life.shown.plan.parameters, zip(life.timeline.stretches, life.stages, strict=True)
    stretches = tuple(replace(one, fleet=with_limit(its.plan, item, meter, age)) for one, its in pairs)
    tried = [revalue(replace(life.timeline, stretches=stretches), parameters, life.stages)]
    if parameters.spares.optimises:
        tried.append(replace(tried[0], stages=tuple(map(partial(_filled, item), life.stages, tried[0].stages))))
    return min(each.cost_to_go + each.lost_service for each in tried)


def _filled(item: int, before: Stage, after: Stage) -> Stage:
    plan = after.plan
    longer = plan.network_load - plan.from_points_of(before.plan, before.plan.network_load)
    fuller = replace(plan, stock=plan.stock + round_up(np.maximum(longer, 0)) * (plan.demand.points.item == item))
    return replace(after, plan=fuller, kept=after.kept + fuller.units - plan.units)
