"""Heavy scheduled work, in the years when it falls due."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, matches, runs
from engine.units import MONTHS_PER_YEAR
from engine.years.stages import Stage
from engine.years.timeline import INSTANT, Cohorts

_ROUNDING = 1e-12
"""What is due on the first day of a year must not slip into the one before."""


@dataclass(frozen=True)
class Due:
    """One row for each time that a task is done to a cohort."""

    work: Ints
    """A row of the plan's `work`."""
    times: Floats
    """Over all its systems and units."""
    when: Floats


def due_work(stage: Stage, cohorts: Cohorts) -> Due | None:
    """A task falls due at each whole interval from the day that its system was new."""
    work, fleet = stage.plan.work, stage.plan.fleet
    if work is None or fleet.tasks is None or not len(rows := np.flatnonzero(work.evenly < 1)):
        return None
    tasks, deployed, kinds = fleet.tasks, fleet.deployments, len(fleet.systems)
    dated = np.flatnonzero(~np.isnan(cohorts.born) & (cohorts.years_within(stage.start, stage.end) > 0))
    place = (deployed.site * kinds + deployed.system)[work.deployment[rows]]
    at, which = matches(place, (cohorts.site * kinds + cohorts.system)[dated], len(fleet.sites) * kinds)
    row, cohort = rows[at], dated[which]
    task, born = work.task[row], cohorts.born[cohort]
    per_year, until_today = (
        np.maximum(tasks.per_month[task], (use[:, cohort] * tasks.per_use[:, task]).max(axis=0)) * MONTHS_PER_YEAR
        for use in (cohorts.use_per_month, cohorts.use_per_month if cohorts.past_use is None else cohorts.past_use)
    )
    run_today = -born * np.where(born < 0, until_today, per_year)
    span = np.maximum(cohorts.start[cohort], stage.start), np.minimum(cohorts.end[cohort], stage.end)
    first, after = (np.maximum(np.ceil(run_today + time * per_year - INSTANT), 1).astype(np.int64) for time in span)
    each, nth = runs(after - first)
    when = (first[each] + nth - run_today[each]) / per_year[each]
    return Due(
        row[each], (cohorts.quantity[cohort] * tasks.units[task])[each], np.maximum(when + _ROUNDING, stage.start)
    )
