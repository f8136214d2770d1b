"""The cheapest channels and float that reach a readiness."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from engine.studies.readiness.queues import Plan, Support

Counts = tuple[int, ...]
"""Channels, then float, for each echelon in turn."""

_WORK = 400_000
_ROUNDING = 1e-9


def _with(counts: Counts, at: int, value: int) -> Counts:
    return (*counts[:at], value, *counts[at + 1 :])


def as_plan(counts: Counts) -> Plan:
    return tuple(zip(counts[::2], counts[1::2], strict=True))


class Planner:
    def __init__(self, support: Support, unit_costs: Sequence[float]) -> None:
        """`unit_costs` is in the order of `Counts`: what one more at every shop of that echelon costs."""
        self.support, self.unit_costs = support, unit_costs
        self.readiness = cache(lambda counts: support.readiness(as_plan(counts)))
        population = np.cumprod([each.reporting_ratio for each in support.echelons])
        self._effort = _WORK // (int(population[-1]) + 100)
        # Beyond these, more is of no use: every unit that could be away is covered many deviations over.
        hours = [
            each.repair_hours + each.parts_wait_hours + 2 * each.one_way_hours + each.admin_hours
            for each in support.echelons
        ]
        cycle = np.cumsum(hours[::-1])[::-1]
        away = support.arrivals_per_hour * (cycle + support.replacement_hours)
        means = np.column_stack([support.offered_load, away]).ravel()
        self.most = tuple(math.ceil(mean + 8 * math.sqrt(mean) + 6) if mean else 0 for mean in means)

    def cost(self, counts: Counts) -> float:
        return sum(count * each for count, each in zip(counts, self.unit_costs, strict=True))

    def cheapest(self, target: float) -> tuple[Counts, bool] | None:
        """The plan, and whether the search proved it the cheapest. None if no plan reaches the target."""
        if self.readiness(self.most) < target:
            return None
        # A shop with fewer channels could not keep up with the equipments that the target has running.
        fewest = tuple(
            count for load in self.support.offered_load for count in (math.ceil(load * target - _ROUNDING), 0)
        )
        self._target, self._fewest = target, fewest
        self._best = self._improved(self._trimmed(self._grown(fewest) or self.most))
        self._limit = self.readiness.cache_info().currsize + self._effort
        proven = self._search(())
        return self._best, proven

    def _grown(self, counts: Counts, frozen: int = -1, limit: float = math.inf) -> Counts | None:
        """Add whatever gains most for its cost, until the target is met."""
        while (now := self.readiness(counts)) < self._target:
            steps = [
                _with(counts, at, count + 1 + count // 16)
                for at, count in enumerate(counts)
                if at != frozen and count < self.most[at]
            ]
            steps = [each for each in steps if self.cost(each) < limit]
            if not steps:
                return None
            spent = self.cost(counts)
            counts = max(
                steps, key=lambda each: (min(self.readiness(each), self._target) - now) / (self.cost(each) - spent)
            )
        return counts

    def _trimmed(self, counts: Counts) -> Counts:
        for at in np.argsort(self.unit_costs)[::-1].tolist():
            while counts[at] > self._fewest[at] and self.readiness(_with(counts, at, counts[at] - 1)) >= self._target:
                counts = _with(counts, at, counts[at] - 1)
        return counts

    def _improved(self, counts: Counts) -> Counts:
        """Give up one of something, and make up for it with the others, for as long as that is cheaper."""
        for at, count in enumerate(counts):
            if count > self._fewest[at] and (
                other := self._grown(_with(counts, at, count - 1), at, self.cost(counts) * (1 - _ROUNDING))
            ):
                return self._improved(self._trimmed(other))
        return counts

    def _search(self, fixed: Counts) -> bool:
        """Branch and bound from the first echelon back. False if it ran out of effort."""
        rest = range(len(fixed), len(self._fewest))
        least = (*fixed, *self._fewest[len(fixed) :])
        room = self.cost(self._best) * (1 - _ROUNDING) - self.cost(least)
        if room < 0:
            return True
        # Readiness never falls when anything is added, so this hopeful plan bounds all that follow from `fixed`.
        hopeful = (*fixed, *(min(self._fewest[at] + int(room // self.unit_costs[at]), self.most[at]) for at in rest))
        if self.readiness(hopeful) < self._target:
            return True
        if self.readiness(least) >= self._target:
            self._best = least
            return True
        if self.readiness.cache_info().currsize > self._limit:
            return False
        return all(self._search((*fixed, count)) for count in range(least[len(fixed)], hopeful[len(fixed)] + 1))
