"""Scheduled tasks, life limits and wear-out (schedule.md). Rates are for a month."""

import math
from functools import cache

from scipy import integrate, optimize

from tests.laws.fleets.fleet import METERS

EVERY = dict(zip(METERS, ("every_hours", "every_km", "every_cycles"), strict=True))


def times_due(task, deployment, pace=1):
    by_use = (deployment[meter.planned] * pace / task[column] for meter, column in EVERY.items() if column in task)
    return max([1 / task.get("every_months", math.inf), *by_use])


def tasks_of(fleet, system, item, replaces):
    return [
        task
        for task in fleet.tables["scheduled_tasks"]
        if task.get("item_id") == item
        and task.get("system_id", system) == system
        and task.get("replaces", False) == replaces
    ]


def first_limit(fleet, item, deployment, pace=1):
    """The task that takes it off first, or None."""
    tasks = tasks_of(fleet, deployment["system_id"], item, True)
    return max(tasks, key=lambda task: times_due(task, deployment, pace), default=None)


def is_limited(fleet, item):
    return any(task.get("replaces") and task["item_id"] == item for task in fleet.tables["scheduled_tasks"])


@cache
def renewals(mean_life, limit, shape):
    """One position's removals after a failure, and at the limit."""
    scale = mean_life / math.gamma(1 + 1 / shape)

    def survives(age):
        return math.exp(-((age / scale) ** shape))

    between = integrate.quad(survives, 0, min(limit, scale * 40 ** (1 / shape)), epsabs=0, epsrel=1e-11)[0]
    return -math.expm1(-((limit / scale) ** shape)) / between, survives(limit) / between


def under_limit(fleet, item, deployment, unlimited, pace=1):
    """One unit's failures and scheduled removals, if with no limit it would fail so often."""
    task, row = first_limit(fleet, item, deployment, pace), fleet.items[item]
    if task is None:
        return unlimited, 0
    removed = 1 - row.get("in_place_fraction", 0)
    removals, scheduled = renewals(
        1 / (unlimited * removed), 1 / times_due(task, deployment, pace), row.get("weibull_shape", 1)
    )
    return removals / removed, scheduled


def in_all(fleet, item, unlimited, pace=1, factor=1):
    """The fleet's failures. `unlimited` gives each deployment with one unit's rate."""
    return sum(
        row["quantity"]
        * fleet.contents(row["system_id"]).get(item, 0)
        * under_limit(fleet, item, row, rate * factor, pace)[0]
        for row, rate in unlimited
        if item in fleet.contents(row["system_id"])
    )


def for_failures_times(fleet, item, unlimited, factor, pace=1):
    """The factor on its rate with no limit that changes the failures that it has by `factor`."""
    wanted = factor * in_all(fleet, item, unlimited, pace) if is_limited(fleet, item) else 0
    if not wanted or factor == 1:
        return factor
    return math.exp(
        optimize.brentq(lambda at: in_all(fleet, item, unlimited, pace, math.exp(at)) - wanted, -40, 12, xtol=1e-13)
    )
