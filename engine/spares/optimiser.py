"""The best stock for a budget, or the cheapest that meets the targets."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio
from engine.availability.network import Exposure, Service
from engine.spares.between_steps import Neighbourhood
from engine.spares.curve import Curve, build_curve
from engine.spares.exchange import MOST_POINTS, Slack, exchange
from engine.spares.greedy import fill, place_owned, trim
from engine.spares.network import evaluate_network
from engine.spares.problem import PENNY_SHARE, Problem
from engine.spares.targets import BudgetTooSmall, Group, Targets, UnreachableFillRate, UnreachableTarget

_CLOSE_ENOUGH = 1e-3
_EXTENSIONS = 4
_REWEIGHTINGS, _FEW_REWEIGHTINGS = 12, 4
_TRIAL_CELLS = 1_000_000


class Optimiser:
    def __init__(
        self, problem: Problem, exposure: Exposure, targets: Targets, goal: float, thorough: bool = True
    ) -> None:
        """`goal` is the backorders to which the curve runs, unless a budget or target needs it longer.

        Unless it is `thorough`, it exchanges no spares, and weighs the minimums fewer times.
        """
        self.problem, self.exposure, self.targets, self.goal = problem, exposure, targets, goal
        self.thorough, self.exchanges = thorough, thorough and len(problem.price) <= MOST_POINTS

    def at_prices(self, factor: Floats) -> "Optimiser":
        """`factor` is by stock point."""
        problem = replace(self.problem, price=self.problem.price * factor)
        return Optimiser(problem, self.exposure, self.targets, self.goal, self.thorough)

    def spend_freely(self, budget: float) -> Ints:
        """With no regard to the targets, nor to a floor that the budget cannot pay for."""
        problem = self.problem
        if problem.cost(problem.floor) > budget:
            problem = replace(problem, floor=np.minimum(problem.floor, problem.owned))
        none = Targets([], self.targets.members[:0], self.targets.minimum[:0])
        return Optimiser(problem, self.exposure, none, self.goal, self.thorough).choose(budget)

    @cached_property
    def curve(self) -> Curve:
        return build_curve(self.problem, self.goal)

    def choose(self, budget: float | None) -> Ints:
        self.require_possible(budget)
        if budget is None:
            return self._cheapest()
        self.curve = self.long_enough(self.problem, self.curve, lambda curve: curve.investment[-1] >= budget)
        stock = self.spend(self.problem, self.curve, budget, thorough=True)
        stock = stock if self.meets(stock) else self._spend_within_minimums(stock, budget)
        if self.problem.redundancy is None or not self.exchanges:
            return stock
        # Backorders and stopped systems are only roughly alike, so the last word goes to the availability itself.
        stock = exchange(self.problem, stock, self.slack_within(budget), self._down_time)
        return place_owned(self.problem, stock)[:, 0]

    def service(self, stock: Ints) -> Service:
        return self.exposure.service(self.problem.network, evaluate_network(self.problem.network, stock))

    def _down_time(self, stock: Ints) -> Floats:
        return 1 - self.exposure.average(evaluate_network(self.problem.network, stock))

    def _reached(self, stock: Ints) -> Floats:
        if self.targets.fill_rate:
            return self.targets.reached(self.service(stock))
        return self.targets.members @ self.exposure.availability(evaluate_network(self.problem.network, stock))

    def meets(self, stock: Ints) -> Bools:
        return np.asarray((self.targets.wanted <= self._reached(stock).T).all(axis=-1))

    def slack_within(self, budget: float | None) -> Slack:
        def slack(stocks: Ints) -> Floats:
            above = (
                self._reached(stocks) - self.targets.wanted[:, None]
                if self.targets.count
                else np.zeros((0, stocks.shape[1]))
            )
            return (
                above if budget is None else np.vstack([above, budget * (1 + PENNY_SHARE) - self.problem.cost(stocks)])
            )

        return slack

    def _ceilings(self) -> Floats:
        return self.targets.reached(Service(self.exposure.ceiling, np.ones(())))

    def require_possible(self, budget: float | None) -> None:
        for at in np.flatnonzero(self._ceilings() < self.targets.wanted):
            raise self._unreachable(int(at))
        self.require_affordable(self.problem.floor, budget)

    def require_affordable(self, stock: Ints, budget: float | None) -> None:
        if budget is not None and (needed := float(self.problem.cost(stock))) > budget * (1 + PENNY_SHARE):
            raise BudgetTooSmall(needed)

    def _unreachable(self, at: int) -> UnreachableTarget | UnreachableFillRate:
        if at == len(self.targets.groups):
            return UnreachableFillRate()
        members = self.targets.members[[at]].toarray()[0]
        share = members[self.exposure.deployment]
        by_item = np.bincount(self.problem.network.item[self.exposure.point], share * self.exposure.hands_on).astype(
            float
        )
        scheduled = float(members @ self.exposure.scheduled)
        return UnreachableTarget(
            self.targets.groups[at], self.targets.minimum[at], self._ceilings()[at], by_item, scheduled
        )

    def long_enough(self, problem: Problem, curve: Curve, enough: Callable[[Curve], object]) -> Curve:
        for _ in range(_EXTENSIONS):
            if enough(curve):
                break
            self.goal /= 300
            curve = build_curve(problem, self.goal)
        return curve

    def spend(self, problem: Problem, curve: Curve, budget: float, thorough: bool) -> Ints:
        step = max(curve.last_within(budget), 0)
        stock = fill(problem, curve.stock(step), budget)
        value = float(problem.value(stock))
        if not thorough or value <= curve.least_value(budget) * (1 + _CLOSE_ENOUGH):
            return stock
        near = Neighbourhood(problem, curve, step, stock, budget)
        affordable = np.flatnonzero(near.cost <= budget * (1 + PENNY_SHARE))[-1:]
        options = [stock, *(fill(problem, each, budget) for each in near.stocks(affordable).T)]
        return min(options, key=lambda each: float(problem.value(each)))

    def reach(self, problem: Problem, curve: Curve) -> tuple[Curve, int]:
        """The first step that meets the targets, on a curve extended to hold it."""
        curve = self.long_enough(problem, curve, lambda each: self.meets(each.stock(len(each.rate))))
        step = bisect_left(range(len(curve.rate)), True, key=lambda at: bool(self.meets(curve.stock(at))))
        if step == len(curve.rate):
            raise self._unreachable(int(np.argmin(self._reached(curve.stock(step)) - self.targets.wanted)))
        return curve, step

    def _cheapest(self) -> Ints:
        if not self.targets.count:
            return self.curve.start
        if self.targets.fill_rate:
            # The plain curve may never stock a shelf that stops few systems.
            problem = self.weighted(1.0, np.eye(self.targets.count)[-1], self.problem.floor)
            curve, step = self.reach(problem, build_curve(problem, self.goal))
        else:
            self.curve, step = self.reach(self.problem, self.curve)
            problem, curve = self.problem, self.curve
        tried = [(problem, curve, step)]
        if self.targets.groups != [Group()] or self.targets.fill_rate:
            priority, usual = np.ones(self.targets.count), curve.stock(step)
            for attempt in range(_REWEIGHTINGS if self.thorough and not self.exchanges else _FEW_REWEIGHTINGS):
                priority = self.reprioritise(priority, curve.stock(step), attempt)
                priority /= priority.max()
                problem = self.weighted(1e-4, priority, usual)
                curve, step = self.reach(problem, build_curve(problem, self.goal))
                tried.append((problem, curve, step))
        best = min(tried, key=lambda each: each[1].investment[each[2]])
        if not self.exchanges:
            return self.shave(*best)
        chosen = tried[:1] if best is tried[0] else [tried[0], best]
        starts = [self.shave(*each) for each in chosen]
        if self.targets.fill_rate:
            # A fill rate has many local optima, so one start holds the same spares all at the front.
            starts += [each for each in map(self._forward, starts) if self.meets(each)]
        starts = list({each.tobytes(): each for each in starts}.values())
        options = [exchange(self.problem, start, self.slack_within(None)) for start in starts]
        return place_owned(self.problem, min(options, key=lambda each: float(self.problem.cost(each))))[:, 0]

    def _forward(self, stock: Ints) -> Ints:
        """As many of each item on the shelves that systems draw on, and none elsewhere; trimmed if that meets the targets."""
        problem = self.problem
        front = np.where(self.exposure.drawn > 0, stock + problem.by_item(stock)[problem.item] + 1, problem.floor)
        return trim(problem, front, self.meets) if self.meets(front) else stock

    def shave(self, problem: Problem, curve: Curve, step: int) -> Ints:
        stock = trim(problem, curve.stock(step), self.meets)
        cost = float(problem.cost(stock))
        if step == 0 or cost <= curve.investment[step - 1] * (1 + _CLOSE_ENOUGH):
            return stock
        # Between the two steps, a stock passes at about the value of the one before the step or better.
        near = Neighbourhood(problem, curve, step - 1, curve.stock(step - 1), cost)
        cheaper = np.flatnonzero((near.cost < cost) & (near.value < curve.value[step - 1] * 1.1))
        options = near.stocks(cheaper[:: -(-len(cheaper) * len(stock) // _TRIAL_CELLS) or 1])
        passing = options[:, self.meets(options)]
        return trim(problem, passing[:, 0], self.meets) if passing.shape[1] else stock

    def reprioritise(self, priority: Floats, stock: Ints, attempt: int) -> Floats:
        """Raise the priority of groups that wait more than their target allows, and lower the others', ever more gently."""
        ceiling = self._ceilings()
        strain = ratio(ceiling - self._reached(stock), ceiling - self.targets.wanted, 1.0)
        return np.clip(priority * np.clip(strain * 1.02, 0.1, 10) ** (1 / (1 + attempt / 3)), 1e-6, 1e6)

    def weighted(self, everyone: Floats | float, priority: Floats | None = None, usual: Ints | None = None) -> Problem:
        """With a weight on each deployment's backorders, and each target's priority on top.

        At the stock `usual`, the demands that are not filled count for as much as all the backorders, at equal priority.
        """
        weight, fill = np.zeros(len(self.exposure.systems)) + everyone, 0.0
        if priority is not None:
            weight += (self.targets.members > 0).T @ priority[: len(self.targets.groups)]
            fill = float(priority[-1]) if self.targets.fill_rate else 0.0
        # Weights that stand for money keep their scale.
        scale = max(weight.max(), fill) if isinstance(everyone, float) else 1.0
        problem = self.problem.by_deployment(self.exposure, weight / scale)
        if not fill or usual is None:
            return problem
        owed = self.exposure.drawn > 0
        backorders = evaluate_network(problem.network, usual).backorders.mean @ owed
        each = ratio(backorders, 1 - self.service(usual).fill_rate, 1.0)
        return replace(problem, fill_weight=self.exposure.drawn * each * fill / scale)

    def _spend_within_minimums(self, stock: Ints, budget: float) -> Ints:
        least = self._cheapest()
        self.require_affordable(least, budget)
        options, priority = [fill(self.problem, least, budget)], np.full(self.targets.count, 0.5)
        for attempt in range(_REWEIGHTINGS):
            priority = self.reprioritise(priority, stock, attempt)
            problem = self.weighted(1.0, priority, least)
            stock = self.spend(problem, build_curve(problem, self.goal), budget, thorough=False)
            if self.meets(stock):
                options.append(stock)
        return min(options, key=lambda each: float(self.problem.value(each)))
