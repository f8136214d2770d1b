"""When tasks come due, and what the ones that replace an item do to its failures."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, matches, ratio, sum_by
from engine.fleet import Deployments, Fleet, Tasks
from engine.schedule.wear import under_limit

NO_TASK = -1
_NUDGE = 1e-5
_NEWTON_STEPS, _LONGEST_STEP, _CLOSE_ENOUGH = 40, 2.0, 1e-11


def due(tasks: Tasks, deployed: Deployments) -> tuple[Ints, Ints, Floats]:
    """For each task in each deployment: the two, and how often in a month the first of its intervals runs out."""
    kinds = int(max(tasks.system.max(initial=0), deployed.system.max(initial=0))) + 1
    deployment, task = matches(deployed.system, tasks.system, kinds)
    by_use = deployed.use_per_month[:, deployment] * tasks.per_use[:, task]
    return deployment, task, np.maximum(tasks.per_month[task], by_use.max(axis=0))


@dataclass(frozen=True)
class Limits:
    """One row for each installation of an item that has a life limit anywhere."""

    deployment: Ints
    fit: Ints
    item: Ints
    system: Ints
    units: Floats
    use: Floats
    """Meters by rows: of one unit, in a month."""
    task: Ints
    """The one that comes due first, or `NO_TASK`. It starts the others' clocks again."""
    months: Floats
    shape: Floats
    removed: Floats
    """The share of its failures that take the unit off. A life ends with those alone."""

    def rates(self, unlimited: Floats) -> tuple[Floats, Floats]:
        """A month's failures and scheduled removals, given how often one unit would fail in a month with no limit."""
        removals, scheduled = under_limit(unlimited * self.removed, self.months, self.shape)
        failures = np.where(self.removed > 0, ratio(removals, self.removed), unlimited)
        return self.units * failures, self.units * scheduled

    def failures(self, unlimited: Floats, count: int) -> Floats:
        """By item."""
        return sum_by(self.item, self.rates(unlimited)[0], count)

    def displaced(self, unlimited: Floats, count: int) -> Floats:
        """The scheduled removals that would go if the item's failures doubled, were they to go in a straight line."""
        (failures, scheduled), (more, fewer) = self.rates(unlimited), self.rates(unlimited * (1 + _NUDGE))
        rise = ratio(sum_by(self.item, more - failures, count), sum_by(self.item, failures, count))
        return ratio(scheduled - fewer, rise[self.item])

    def shortening(self, unlimited: Floats, wanted: Floats) -> Floats:
        """By item: the factor on `unlimited` that leaves `wanted` failures. It is NaN where none can, or there is no limit."""
        count = len(wanted)
        solvable, log_factor = (self.failures(unlimited, count) > 0) & (wanted > 0), np.zeros(count)
        for _ in range(_NEWTON_STEPS):
            now, more = (self.failures(unlimited * np.exp(log_factor + each)[self.item], count) for each in (0, _NUDGE))
            step = ratio(np.log(np.where(solvable, ratio(wanted, now, 1.0), 1)), np.log(ratio(more, now, 1.0)) / _NUDGE)
            log_factor += np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
            if np.abs(step).max(initial=0) < _CLOSE_ENOUGH:
                break
        return np.where(solvable, np.exp(log_factor), np.nan)


def life_limits(
    tasks: Tasks | None, deployed: Deployments, fits: tuple[Ints, Ints, Floats], shape: Floats, in_place: Floats
) -> Limits | None:
    """`fits` are the system, item and quantity of each. The last two arguments are by item."""
    if tasks is None or not tasks.replaces.any():
        return None
    (fit_system, fit_item, quantity), count = fits, len(shape)
    limited = np.flatnonzero(np.isin(fit_item, tasks.item[tasks.replaces]))
    kinds = int(max(fit_system.max(), deployed.system.max(initial=0))) + 1
    deployment, which = matches(deployed.system, fit_system[limited], kinds)
    live = deployed.quantity[deployment] > 0
    deployment, fit = deployment[live], limited[which[live]]
    item = fit_item[fit]

    where, task, per_month = due(tasks, deployed)
    soonest = np.flatnonzero(tasks.replaces[task] & (per_month > 0))
    soonest = soonest[np.argsort(-per_month[soonest], kind="stable")]
    _, row, first = np.intersect1d(
        deployment * count + item, (where * count + tasks.item[task])[soonest], return_indices=True
    )
    governing, months = np.full(len(item), NO_TASK), np.full(len(item), np.inf)
    governing[row], months[row] = task[soonest[first]], 1 / per_month[soonest[first]]
    return Limits(
        deployment=deployment,
        fit=fit,
        item=item,
        system=fit_system[fit],
        units=deployed.quantity[deployment] * quantity[fit],
        use=deployed.use_per_month[:, deployment],
        task=governing,
        months=months,
        shape=np.nan_to_num(shape, nan=1.0)[item],
        removed=1 - in_place[item],
    )


def limits_of(fleet: Fleet) -> tuple[Limits, Floats] | None:
    """With each row's monthly failures of one unit, were there no limit."""
    fits, items = fleet.fits, fleet.items
    limits = life_limits(
        fleet.tasks,
        fleet.deployments,
        (fits.system, fits.item, fits.quantity),
        items.weibull_shape,
        items.in_place_fraction,
    )
    return None if limits is None else (limits, (limits.use * fits.failures_per_use[:, limits.fit]).sum(axis=0))


def for_failures_times(fleet: Fleet, factor: Floats) -> Floats:
    """By item: what its rate with no limit must be multiplied by, for the failures that it has to change by `factor`."""
    if (found := limits_of(fleet)) is None:
        return factor
    limits, unlimited = found
    shortening = limits.shortening(unlimited, factor * limits.failures(unlimited, len(factor)))
    return np.where(np.isnan(shortening), factor, shortening)
