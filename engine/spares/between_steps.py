"""Stocks between two steps of the curve.

A budget seldom lands on a step, and with few items the best use of the remainder can be a quite different stock. So
find the efficient stocks near the step for each family at the margin, and combine them as a knapsack.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.spares.curve import Curve
from engine.spares.problem import Problem

_MOST_FAMILIES = 24
_LARGEST_FAMILY = 600
_ALL_SWAPS_UP_TO = 30
_WORK_PER_FAMILY = 1_500_000
_WORK_IN_ALL = 8_000_000
_MOST_ROUNDS = 30
_MOST_COMBINATIONS = 3000


def _efficient(cost: Floats, value: Floats) -> Ints:
    """Positions of the options that no cheaper one beats, cheapest first."""
    order = np.lexsort((value, cost))
    return order[value[order] < np.append(np.inf, np.minimum.accumulate(value[order])[:-1])]


def _moves(part: Problem) -> Ints:
    """Points by moves: one more, one fewer, or one here for one there."""
    count = len(part.price)
    linked = part.network.waits_for.toarray() > 0
    source, target = np.nonzero(~np.eye(count, dtype=bool) & (linked | linked.T | (count <= _ALL_SWAPS_UP_TO)))
    single = np.eye(count, dtype=np.int64)
    return np.concatenate([single, -single, single[:, target] - single[:, source]], axis=1)


def _near_frontier(part: Problem, seeds: Ints, rate: float, room: float, work: int) -> tuple[Ints, Floats, Floats]:
    """Pareto local search: try every move from every efficient stock whose value plus cost is within `room` of the best."""
    moves, stocks = _moves(part), np.unique(seeds, axis=1)
    cost, value = part.cost(stocks), part.value(stocks)
    tried = np.zeros(len(cost), dtype=bool)
    for _ in range(_MOST_ROUNDS):
        excess = value + rate * cost - (value + rate * cost).min()
        front = _efficient(cost, value)
        rest = np.setdiff1d(np.arange(len(cost)), front)
        # The runners-up are followed too: the way from one efficient stock to the next can lead through them.
        keep = np.append(front, rest[_efficient(cost[rest], value[rest])])
        keep = keep[np.argsort(excess[keep], kind="stable")]
        stocks, cost, value, tried, excess = stocks[:, keep], cost[keep], value[keep], tried[keep], excess[keep]
        fresh = np.flatnonzero(~tried & (excess <= 2 * room))[: max(work // 4 // moves.size, 1)]
        if not len(fresh) or work <= 0:
            break
        tried[fresh] = True
        near = (stocks[:, fresh, None] + moves[:, None, :]).reshape(len(stocks), -1)
        near = near[:, (near >= part.floor[:, None]).all(axis=0) & (part.unplaced(near) <= 0).all(axis=0)]
        marks = np.random.default_rng(0).integers(1, 2**40, len(stocks))
        mark, first = np.unique(marks @ near, return_index=True)
        near = near[:, first[~np.isin(mark, marks @ stocks)]]
        work -= near.size
        stocks, tried = np.append(stocks, near, axis=1), np.append(tried, np.zeros(near.shape[1], dtype=bool))
        cost, value = np.append(cost, part.cost(near)), np.append(value, part.value(near))
    front = _efficient(cost, value)
    return stocks[:, front], cost[front], value[front]


class Neighbourhood:
    """Efficient whole stocks around a step, cheapest first. `known` is a good one already found."""

    def __init__(self, problem: Problem, curve: Curve, step: int, known: Ints, spend: float) -> None:
        self._base, self._choices = curve.stock(step), []
        rate = float(curve.rate[min(step + 1, len(curve.rate) - 1)])
        # Any better stock has a value plus cost below the known one's, so no family strays further than this.
        room = max(float(problem.value(known)) - curve.value[step] + rate * (spend - curve.investment[step]), 0.0)
        room = 1.05 * room + 1e-9 * curve.value[step]
        families = self._at_the_margin(problem, curve, step, known, rate)
        self.cost, self.value = curve.investment[step : step + 1], curve.value[step : step + 1]
        for family in families:
            points = np.flatnonzero(problem.family == family)
            part, here = problem.part(points), self._base[points]
            seeds = np.column_stack([here, known[points], self._along(curve, points, family)])
            stocks, cost, value = _near_frontier(
                part, seeds, rate, room, min(_WORK_PER_FAMILY, _WORK_IN_ALL // len(families))
            )
            costs = (self.cost[:, None] + cost - part.cost(here)).ravel()
            values = (self.value[:, None] + value - part.value(here)).ravel()
            keep = _efficient(costs, values)
            excess = values[keep] + rate * costs[keep]
            keep = keep[excess <= excess.min() + room]
            keep = keep[:: -(-len(keep) // _MOST_COMBINATIONS)]
            self.cost, self.value = costs[keep], values[keep]
            self._choices.append((points, stocks, *np.divmod(keep, len(cost))))

    def _at_the_margin(self, problem: Problem, curve: Curve, step: int, known: Ints, rate: float) -> Ints:
        """Families whose next or last step is nearest to breaking even."""
        sizes = np.bincount(problem.family)
        distance = np.full(len(sizes), np.inf)
        np.minimum.at(distance, curve.family[1:], np.abs(curve.rate[1:] - rate) * np.diff(curve.investment))
        distance[problem.family[known != self._base]] = 0
        nearest = np.argsort(distance, kind="stable")
        return nearest[sizes[nearest] <= _LARGEST_FAMILY][:_MOST_FAMILIES]

    @staticmethod
    def _along(curve: Curve, points: Ints, family: int) -> Ints:
        """The family's stock after each of its steps."""
        steps = np.flatnonzero(curve.family == family)
        lines = np.flatnonzero(curve.family[curve.line_step] == family)
        changes = np.zeros((len(points), len(steps) + 1), dtype=np.int64)
        changes[:, 0] = curve.start[points]
        changes[
            np.searchsorted(points, curve.line_point[lines]), np.searchsorted(steps, curve.line_step[lines]) + 1
        ] = curve.line_units[lines]
        return changes.cumsum(axis=1)

    def stocks(self, which: Ints) -> Ints:
        """Points by these combinations."""
        stock = np.repeat(self._base[:, None], len(which), axis=1)
        for points, options, earlier, option in reversed(self._choices):
            stock[points] = options[:, option[which]]
            which = earlier[which]
        return stock
