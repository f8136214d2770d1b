"""The tables of scheduled work and replacement ages of one scenario."""

from contextlib import suppress

import numpy as np
import polars as pl

from data_contracts import meters
from data_contracts.results.schedule import REPLACEMENT_AGES, SCHEDULED_WORK
from engine.arrays import Floats, stated_or
from engine.cost.discounting import Timing, present_value_factor
from engine.schedule import replacement_age
from engine.schedule.trial import total_with, with_limit
from engine.schedule.work import NoTimeLeft
from engine.support_plan import PipelineTooLarge
from engine.units import MONTHS_PER_YEAR
from transforms.frames import from_records
from transforms.results.solved import Solved

MOST_TRIED = 30


def scheduled_work(solved: Solved) -> pl.DataFrame:
    plan = solved.outcome.plan
    work, tasks, deployed = plan.work, plan.fleet.tasks, plan.fleet.deployments
    if work is None or tasks is None:
        return from_records(SCHEDULED_WORK).select("task_id")
    item, site, replaces = tasks.item[work.task], deployed.site[work.deployment], tasks.replaces[work.task]
    times, hours = (
        work.per_month * MONTHS_PER_YEAR,
        stated_or(tasks.labour_hours[work.task], plan.swap_hours[item] * replaces),
    )
    listed = solved.tables["scheduled_tasks"][tasks.row[work.task]]
    each = hours * plan.fleet.sites.hourly_rate[site] + tasks.material_cost[work.task]
    if recorded := plan.scheduled_cost:
        each *= 1 - recorded.trust[item] * replaces
    return solved.frame(
        task_id=listed["task_id"],
        task_name=listed["name"],
        site=site,
        system=deployed.system[work.deployment],
        item=pl.Series(item).replace(-1, None),
        replaces=replaces,
        times_per_year=times,
        labour_hours_per_year=times * hours,
        down_hours_per_year=times * work.down_hours,
        cost=times * each * present_value_factor(Timing.YEARLY, plan.parameters.study),
    )


def _savings(solved: Solved, found: replacement_age.ReplacementAges) -> Floats:
    """The fleet is costed again for those that promise most. NaN for the others that promise anything."""
    plan, promised = solved.outcome.plan, found.cost_now - found.cost_at_best
    saving, now = np.where(promised > 0, np.nan, 0), solved.cost + solved.outcome.lost_service.sum()
    for at in np.argsort(-promised, kind="stable")[: min(MOST_TRIED, np.count_nonzero(promised > 0))]:
        item = int(found.item[at])
        with suppress(NoTimeLeft, PipelineTooLarge):
            fleet = with_limit(plan, item, solved.inputs.rates.meter[item], found.best_age[at])
            saving[at] = now - total_with(plan, fleet, item)
    return saving


def replacement_ages(solved: Solved) -> pl.DataFrame:
    shape, meter = solved.inputs.fleet.items.weibull_shape, solved.inputs.rates.meter
    if np.isnan(shape).all():
        return from_records(REPLACEMENT_AGES).select("advice")
    found = replacement_age.replacement_ages(solved.outcome, meter)
    saving = _savings(solved, found)
    advice = np.where((saving <= 0) & (found.cost_now > found.cost_at_best), 2, np.isfinite(found.best_age))
    return solved.frame(
        item=found.item,
        advice=pl.Series(["run_to_failure", "replace", "keep_as_is"]).gather(advice),
        meter=pl.Series(meters.NAMES).gather(meter[found.item]),
        best_age=found.best_age,
        current_age=found.current_age,
        saving=np.maximum(saving, 0),
        weibull_shape=shape[found.item],
        mean_life=found.mean_life,
        planned_cost=found.planned_cost,
        failure_cost=found.failure_cost,
        use_between_removals=found.use / found.removals_at_best,
        yearly_cost_now=found.cost_now * MONTHS_PER_YEAR,
        yearly_cost_at_best=found.cost_at_best * MONTHS_PER_YEAR,
        yearly_cost_to_failure=found.cost_to_failure * MONTHS_PER_YEAR,
    )
