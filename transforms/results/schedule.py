"""The tables of scheduled work and replacement ages of one scenario."""

from contextlib import suppress

import numpy as np
import polars as pl

from data_contracts import meters
from data_contracts.results.schedule import REPLACEMENT_AGES, SCHEDULED_WORK
from engine.arrays import Floats, stated_or, sum_by
from engine.cost.discounting import Timing, discounted_years, net_of, worth
from engine.schedule import replacement_age
from engine.schedule.trial import total_with
from engine.schedule.work import NoTimeLeft
from engine.support_plan import PipelineTooLarge
from engine.units import MONTHS_PER_YEAR
from engine.years.due_work import due_work
from transforms.frames import from_records
from transforms.results.solved import Solved

MOST_TRIED = 30


def scheduled_work(solved: Solved) -> pl.DataFrame:
    """Its yearly figures are averaged over the time that each kind of system is at its site."""
    frames = [rows for rows in map(_work_in_a_stage, solved.stages) if rows.height]
    if len(solved.outcome.life.stages) == 1 or not frames:
        return frames[0] if frames else from_records(SCHEDULED_WORK).select("task_id")
    place, rates = ["site_id", "system_id"], pl.col("^.*_per_year$")
    deployed = [(each.plan.fleet.deployments, each.years) for each in solved.outcome.life.stages]
    served = pl.concat(
        solved.frame(site=at.site, system=at.system, years=np.full(len(at), years)) for at, years in deployed
    )
    rows = pl.concat(frames).join(served.group_by(place).agg(served=pl.sum("years")), on=place, maintain_order="left")
    return rows.group_by("task_id", *place, "item_id", maintain_order=True).agg(
        pl.first("task_name", "replaces"), (rates * pl.col("years") / pl.col("served")).sum(), pl.sum("cost")
    )


def _years_paid_for(solved: Solved, growth: float) -> Floats:
    """By row of the work: what a year of it at its steady rate must be multiplied by, to give its present value."""
    stage, work = solved.outcome.stage, solved.outcome.plan.work
    assert work is not None
    rate = net_of(solved.inputs.parameters.study.discount_rate, growth)
    years = work.evenly * discounted_years(stage.start, stage.end, rate)
    if due := due_work(stage, solved.outcome.life.timeline.cohorts):
        times = sum_by(due.work, due.times * worth(Timing.ONCE, due.when, 0, rate), len(years))
        years = years + times / (work.per_month * MONTHS_PER_YEAR)
    return years


def _work_in_a_stage(solved: Solved) -> pl.DataFrame:
    plan, study = solved.outcome.plan, solved.inputs.parameters.study
    work, tasks, deployed = plan.work, plan.fleet.tasks, plan.fleet.deployments
    if work is None or tasks is None:
        return from_records(SCHEDULED_WORK).select("task_id")
    item, site, replaces = tasks.item[work.task], deployed.site[work.deployment], tasks.replaces[work.task]
    times, hours = (
        work.per_month * MONTHS_PER_YEAR,
        stated_or(tasks.labour_hours[work.task], plan.swap_hours[item] * replaces),
    )
    listed = solved.tables["scheduled_tasks"][tasks.row[work.task]]
    each = hours * plan.fleet.sites.hourly_rate[site] * _years_paid_for(solved, study.labour_escalation)
    each += tasks.material_cost[work.task] * _years_paid_for(solved, study.parts_escalation)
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
        cost=times * each,
        years=times * 0 + solved.outcome.stage.years,
    )


def _savings(solved: Solved, found: replacement_age.ReplacementAges) -> Floats:
    """The fleet is costed again for those that promise most. NaN for the others that promise anything."""
    life, promised = solved.outcome.life, found.cost_now - found.cost_at_best
    saving, now = np.where(promised > 0, np.nan, 0), life.cost_to_go + life.lost_service
    for at in np.argsort(-promised, kind="stable")[: min(MOST_TRIED, np.count_nonzero(promised > 0))]:
        item = int(found.item[at])
        with suppress(NoTimeLeft, PipelineTooLarge):
            saving[at] = now - total_with(life, item, solved.inputs.rates.meter[item], found.best_age[at])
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
