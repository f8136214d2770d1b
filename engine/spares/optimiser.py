"""The best stock for a budget, or the cheapest that meets the availability targets."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio, sum_by
from engine.availability.network import Exposure
from engine.spares.between_steps import Neighbourhood
from engine.spares.curve import Curve, build_curve
from engine.spares.exchange import MOST_POINTS, exchange
from engine.spares.greedy import fill, place_owned, trim
from engine.spares.network import evaluate_network
from engine.spares.problem import PENNY_SHARE, Problem
from engine.spares.targets import BudgetTooSmall, Group, Targets, UnreachableTarget

_CLOSE_ENOUGH = 1e-3
_EXTENSIONS = 4
_REWEIGHTINGS, _REWEIGHTINGS_BEFORE_EXCHANGE = 12, 4
_TRIAL_CELLS = 1_000_000


class Optimiser:
    def __init__(self, problem: Problem, exposure: Exposure, targets: Targets, goal: float) -> None:
        """`goal` is the backorders to which the curve runs, unless a budget or target needs it longer."""
        self.problem, self.exposure, self.targets, self._goal = problem, exposure, targets, goal

    @cached_property
    def curve(self) -> Curve:
        return build_curve(self.problem, self._goal)

    def choose(self, budget: float | None) -> Ints:
        self._require_reachable()
        if budget is None:
            return self._cheapest()
        self.curve = self._long_enough(self.problem, self.curve, lambda curve: curve.investment[-1] >= budget)
        stock = self._spend(self.problem, self.curve, budget, thorough=True)
        return stock if self._meets(stock) else self._spend_within_minimums(stock, budget)

    def _reached(self, stock: Ints) -> Floats:
        return self.targets.members @ self.exposure.availability(
            evaluate_network(self.problem.network, stock).backorders
        )

    def _meets(self, stock: Ints) -> Bools:
        return np.asarray((self.targets.minimum <= self._reached(stock).T).all(axis=-1))

    def _slack(self, stocks: Ints) -> Floats:
        return self._reached(stocks) - self.targets.minimum[:, None]

    def _ceilings(self) -> Floats:
        return self.targets.members @ self.exposure.ceiling

    def _require_reachable(self) -> None:
        for at in np.flatnonzero(self._ceilings() < self.targets.minimum):
            raise self._unreachable(int(at))

    def _unreachable(self, at: int) -> UnreachableTarget:
        share = self.targets.members[[at]].toarray()[0][self.exposure.deployment]
        by_item = np.bincount(self.problem.network.item[self.exposure.point], share * self.exposure.hands_on).astype(
            float
        )
        return UnreachableTarget(self.targets.groups[at], self.targets.minimum[at], self._ceilings()[at], by_item)

    def _long_enough(self, problem: Problem, curve: Curve, enough: Callable[[Curve], object]) -> Curve:
        for _ in range(_EXTENSIONS):
            if enough(curve):
                break
            self._goal /= 300
            curve = build_curve(problem, self._goal)
        return curve

    def _spend(self, problem: Problem, curve: Curve, budget: float, thorough: bool) -> Ints:
        step = max(curve.last_within(budget), 0)
        stock = fill(problem, curve.stock(step), budget)
        value = float(problem.value(stock))
        if not thorough or value <= curve.least_value(budget) * (1 + _CLOSE_ENOUGH):
            return stock
        near = Neighbourhood(problem, curve, step, stock, budget)
        affordable = np.flatnonzero(near.cost <= budget * (1 + PENNY_SHARE))[-1:]
        options = [stock, *(fill(problem, each, budget) for each in near.stocks(affordable).T)]
        return min(options, key=lambda each: float(problem.value(each)))

    def _reach(self, problem: Problem, curve: Curve) -> tuple[Curve, int]:
        """The first step that meets the targets, on a curve extended to hold it."""
        curve = self._long_enough(problem, curve, lambda each: self._meets(each.stock(len(each.rate))))
        step = bisect_left(range(len(curve.rate)), True, key=lambda at: bool(self._meets(curve.stock(at))))
        if step == len(curve.rate):
            raise self._unreachable(int(np.argmin(self._reached(curve.stock(step)) - self.targets.minimum)))
        return curve, step

    def _cheapest(self) -> Ints:
        if not self.targets.groups:
            return self.curve.start
        self.curve, step = self._reach(self.problem, self.curve)
        first = best = (self.problem, self.curve, step)
        is_small = len(self.problem.price) <= MOST_POINTS
        if self.targets.groups != [Group()]:
            priority = np.ones(len(self.targets.groups))
            problem, curve = self.problem, self.curve
            for attempt in range(_REWEIGHTINGS_BEFORE_EXCHANGE if is_small else _REWEIGHTINGS):
                priority = self._reprioritise(priority, curve.stock(step), attempt)
                priority /= priority.max()
                problem = self._weighted(priority, 1e-4)
                curve, step = self._reach(problem, build_curve(problem, self._goal))
                if curve.investment[step] < best[1].investment[best[2]]:
                    best = (problem, curve, step)
        if not is_small:
            return self._shave(*best)
        starts = (self._shave(*each) for each in ([first] if best is first else [first, best]))
        options = [exchange(self.problem, start, self._slack) for start in starts]
        return place_owned(self.problem, min(options, key=lambda each: float(self.problem.cost(each))))[:, 0]

    def _shave(self, problem: Problem, curve: Curve, step: int) -> Ints:
        stock = trim(problem, curve.stock(step), self._meets)
        cost = float(problem.cost(stock))
        if step == 0 or cost <= curve.investment[step - 1] * (1 + _CLOSE_ENOUGH):
            return stock
        # Between the two steps, a stock passes at about the value of the one before the step or better.
        near = Neighbourhood(problem, curve, step - 1, curve.stock(step - 1), cost)
        cheaper = np.flatnonzero((near.cost < cost) & (near.value < curve.value[step - 1] * 1.1))
        options = near.stocks(cheaper[:: -(-len(cheaper) * len(stock) // _TRIAL_CELLS) or 1])
        passing = options[:, self._meets(options)]
        return trim(problem, passing[:, 0], self._meets) if passing.shape[1] else stock

    def _reprioritise(self, priority: Floats, stock: Ints, attempt: int) -> Floats:
        """Raise the priority of groups that wait more than their target allows, and lower the others', ever more gently."""
        ceiling = self._ceilings()
        strain = ratio(ceiling - self._reached(stock), ceiling - self.targets.minimum, 1.0)
        return np.clip(priority * np.clip(strain * 1.02, 0.1, 10) ** (1 / (1 + attempt / 3)), 1e-6, 1e6)

    def _weighted(self, priority: Floats, everyone: float) -> Problem:
        weight = everyone + (self.targets.members > 0).T @ priority
        shares = self.exposure.share * (self.exposure.systems * weight / weight.max())[self.exposure.deployment]
        return replace(self.problem, weight=sum_by(self.exposure.point, shares, len(self.problem.price)))

    def _spend_within_minimums(self, stock: Ints, budget: float) -> Ints:
        least = self._cheapest()
        if (needed := float(self.problem.cost(least))) > budget * (1 + PENNY_SHARE):
            raise BudgetTooSmall(needed)
        options, priority = [fill(self.problem, least, budget)], np.full(len(self.targets.groups), 0.5)
        for attempt in range(_REWEIGHTINGS):
            priority = self._reprioritise(priority, stock, attempt)
            problem = self._weighted(priority, 1.0)
            stock = self._spend(problem, build_curve(problem, self._goal), budget, thorough=False)
            if self._meets(stock):
                options.append(stock)
        return min(options, key=lambda each: float(self.problem.value(each)))
