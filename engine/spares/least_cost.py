"""The stock for which its own price and the price of down time are least together."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats, Ints
from engine.spares.curve import Curve, build_curve
from engine.spares.exchange import exchange
from engine.spares.greedy import place_owned
from engine.spares.network import evaluate_network
from engine.spares.optimiser import Optimiser
from engine.spares.problem import PENNY_SHARE, Problem

_PASSES, _REWEIGHTINGS = 2, 6
_STEPS_TRIED, _CELLS = (5, 40), 400_000
_PAST_BREAK_EVEN = 4
"""A backorder stops at most one system, so no step pays that is far past the rate at which it would break even."""


class LeastCost:
    def __init__(self, optimiser: Optimiser, down_price: Floats, budget: float | None) -> None:
        """`down_price` is by deployment: of one system down for the whole life, in units of money spent on spares."""
        self._optimiser, self._down_price, self._budget = optimiser, down_price, budget
        self._scale = float(down_price.max(initial=0)) or 1.0

    def total(self, stock: Ints) -> Floats:
        lost = (self._down_price * self._optimiser.exposure.systems) @ (1 - self._availability(stock))
        return self._optimiser.problem.cost(stock) + lost

    def _availability(self, stock: Ints) -> Floats:
        optimiser = self._optimiser
        return optimiser.exposure.availability(evaluate_network(optimiser.problem.network, stock))

    def worth(self, stock: Ints) -> Floats:
        """By deployment: what a backorder there costs. A system that is already down loses nothing by another."""
        return self._down_price * self._availability(stock)

    def choose(self) -> Ints:
        optimiser = self._optimiser
        optimiser.require_possible(self._budget)
        worth, options = self._down_price * optimiser.exposure.ceiling, []
        for _ in range(_PASSES):
            options.append(self._best_on(optimiser.weighted(worth / self._scale)))
            worth = self.worth(options[-1])
        stock = min(options, key=lambda each: float(self.total(each)))
        if not optimiser.meets(stock):
            options = [optimiser.choose(None), *self._within_minimums(stock, worth / self._scale)]
            optimiser.require_affordable(options[0], self._budget)
            options = [each for each in options if self._affordable(each) and optimiser.meets(each)]
            stock = min(options, key=lambda each: float(self.total(each)))
        if not optimiser.exchanges:
            return stock
        slack = optimiser.slack_within(self._budget)
        return place_owned(optimiser.problem, exchange(optimiser.problem, stock, slack, self.total))[:, 0]

    def _affordable(self, stock: Ints) -> bool:
        return self._budget is None or float(self._optimiser.problem.cost(stock)) <= self._budget * (1 + PENNY_SHARE)

    def _curve(self, problem: Problem) -> Curve:
        optimiser, last = self._optimiser, 1 / (_PAST_BREAK_EVEN * self._scale)
        return optimiser.long_enough(problem, build_curve(problem, optimiser.goal), lambda each: each.grid[-1] <= last)

    def _best_on(self, problem: Problem) -> Ints:
        """Narrow in on the best step. Availability is a product, so the total can dip more than once along the curve."""
        curve = self._curve(problem)
        first, last = 0, len(curve.rate) - 1 if self._budget is None else max(curve.last_within(self._budget), 0)
        count, most = int(np.clip(_CELLS // len(problem.price), *_STEPS_TRIED)), last
        while True:
            steps = np.unique(np.linspace(first, last, count).round().astype(np.int64))
            best = int(self.total(np.column_stack([*map(curve.stock, steps)])).argmin())
            if len(steps) > last - first:
                break
            first, last = steps[max(best - 1, 0)], steps[min(best + 1, len(steps) - 1)]
        options = [curve.stock(steps[best])]
        if self._budget is not None and steps[best] == most:
            options.append(self._optimiser.spend(problem, curve, self._budget, thorough=True))
        return min(options, key=lambda each: float(self.total(each)))

    def _within_minimums(self, stock: Ints, worth: Floats) -> Iterator[Ints]:
        """Stocks that meet the targets, with a backorder dearer wherever one is missed."""
        optimiser = self._optimiser
        priority = np.full(optimiser.targets.count, 0.5)
        for attempt in range(_REWEIGHTINGS):
            priority = optimiser.reprioritise(priority, stock, attempt)
            problem = optimiser.weighted(worth + 1e-4 * priority.max(), priority, stock)
            curve, step = optimiser.reach(problem, self._curve(problem))
            yield optimiser.shave(problem, curve, step)
            yield (stock := curve.stock(max(step, int(np.count_nonzero(curve.rate * self._scale >= 1)) - 1)))
