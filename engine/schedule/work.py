"""How often each scheduled task is done at each deployment, and the time that it takes."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, ratio, stated_or, sum_by
from engine.demand import Installations
from engine.fleet import Fleet
from engine.no_answer import NoAnswer
from engine.schedule.limits import due
from engine.units import HOURS_PER_MONTH

HEAVY_MONTHS = 12
"""A task with a longer interval does not come round every year."""


class NoTimeLeft(NoAnswer, ValueError):
    def __init__(self, task: int, system: int, share: float) -> None:
        super().__init__(task, system, share)
        self.task, self.system, self.share = task, system, share


@dataclass(frozen=True)
class Work:
    """One row for each task in each deployment."""

    task: Ints
    """A row of the fleet's `tasks`."""
    deployment: Ints
    per_month: Floats
    """Over all its systems and units."""
    down_hours: Floats
    """Each time."""
    evenly: Floats
    """The share that is paid for at a steady rate. The rest is heavy work on systems of known age, paid when it is due."""


def removal_down_hours(fleet: Fleet, item: Ints, system: Ints) -> Floats:
    """Fetching, swapping and testing: all but any wait for a spare, where the removal stops its system."""
    hours = (fleet.items.remove_replace_hours + fleet.items.delivery_hours)[item] + fleet.systems.checkout_hours[system]
    if fleet.recorded is None:
        return hours
    # The recorded mean already counts the removals that stop nothing.
    down = fleet.recorded.down_hours
    return replace(down, mean=ratio(down.mean, fleet.items.critical_fraction)).in_place_of(hours, item)


def scheduled_work(fleet: Fleet, installed: Installations) -> Work | None:
    if (tasks := fleet.tasks) is None:
        return None
    deployment, task, per_month = due(tasks, fleet.deployments)
    dated = fleet.deployments.dated
    evenly = 1 - (per_month * HEAVY_MONTHS < 1 - 1e-9) * (0.0 if dated is None else dated[deployment])
    per_month = per_month * tasks.units[task] * fleet.deployments.quantity[deployment] * ~tasks.replaces[task]
    rows = [(task, deployment, per_month, np.nan_to_num(tasks.down_hours[task]), evenly)]
    if planned := installed.scheduled:
        at = planned.row
        swap = (
            removal_down_hours(fleet, installed.item[at], installed.system[at]) * fleet.stops_system[installed.fit[at]]
        )
        hours = stated_or(tasks.down_hours[planned.task], swap)
        rows.append((planned.task, installed.deployment[at], planned.per_month, hours, np.ones(len(at))))
    task, deployment, per_month, hours, evenly = map(np.concatenate, zip(*rows, strict=True))
    done = per_month > 0
    return Work(task[done], deployment[done], per_month[done], hours[done], evenly[done])


def calendar_shares(fleet: Fleet, work: Work) -> Floats:
    """By row: of one system's calendar. Tasks are done one after another, so the shares add up."""
    shares = work.per_month * work.down_hours / fleet.deployments.quantity[work.deployment] / HOURS_PER_MONTH
    whole = sum_by(work.deployment, shares, len(fleet.deployments))
    if fleet.tasks and whole.max(initial=0) >= 1:
        worst = int((shares * (work.deployment == whole.argmax())).argmax())
        task = work.task[worst]
        raise NoTimeLeft(int(fleet.tasks.row[task]), int(fleet.tasks.system[task]), float(whole.max()))
    return shares
