"""Step 1: the best stock when every backorder has a price, and no constraint ties one item to another.

A sub-item's backorder is priced at what it adds to its parents' (the slope of the network model, last time round). So a sweep
stocks the deepest sub-items first, and then each parent for the waits that they really leave.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.spares.network import NetworkState, evaluate_network
from engine.spares.problem import Problem, summing
from engine.spares.search.trees import QUICK_LEVELS, Trees
from engine.spares.slopes import Slopes

_SPARES_FOR_A_WAIT = 1.5
"""A first guess at the spares of a parent that one more unit in its pipeline calls for: itself, and half as much for safety."""
FEW_POINTS = 2_000
"""With no more stock points, nothing takes long enough to be worth leaving out."""
_STARTS = (1.0, 0.25, 4.0)
"""Factors on the first guess. Each may find another local best."""
_FIRST_TURNS, _LEAST_SHARE = 2.5, 1e-9
"""With a unit or two to spare, stopped systems go as the square or cube of the backorders. The least share keeps the log finite."""
_MEMORY = 0.5
"""The share of the last prices that is kept. A slope holds only near the stock that it was taken at, so a full step overshoots."""


def _redundant_systems(weighted: Problem) -> Floats:
    """A column, by point: their weight."""
    assert weighted.redundancy is not None and weighted.redundant_weight is not None
    return sum_by(weighted.redundancy.point, weighted.redundant_weight, len(weighted.price))[:, None]


def _share_stopped(weighted: Problem, weight: Floats) -> Floats:
    return np.maximum(ratio(weight - weighted.weight[:, None], _redundant_systems(weighted)), _LEAST_SHARE)


def _own_weight(weighted: Problem, share_stopped: Floats) -> Floats:
    return weighted.weight[:, None] + share_stopped * (_redundant_systems(weighted) if weighted.redundancy else 0)


@dataclass(frozen=True)
class Priced:
    """Points by rates, like the next two."""

    state: NetworkState
    redundant: Floats
    """The share of the redundant systems there that a backorder was taken to stop."""
    inherited: Floats
    """What it was taken to count for by way of the repairs of parents."""


@dataclass(frozen=True)
class Pricing:
    problem: Problem
    """Its weights do not matter."""

    @cached_property
    def trees(self) -> dict[int, Trees]:
        """By the first point of each layer."""
        return {each.points[0]: Trees(self.problem, each.points) for each in self.problem.network.layers.values()}

    @property
    def is_exact(self) -> bool:
        """One sweep is enough."""
        return not self.problem.network.sub_item_shares.nnz and not self.problem.redundancy

    def first_guess(self, weighted: Problem, rates: Floats, boldness: float = 1.0) -> tuple[Floats, Floats]:
        """`Priced.redundant` and `inherited`, before there is a stock to take slopes at."""
        network = weighted.network
        redundant = np.zeros((len(network), len(rates)))
        if weighted.redundancy:
            usual = evaluate_network(network, np.maximum(np.floor(network.load).astype(np.int64), weighted.floor))
            redundant += boldness * _share_stopped(weighted, weighted.weights_near(usual)[:, None])
        most = boldness * _SPARES_FOR_A_WAIT * np.outer(weighted.price, rates)
        total = _own_weight(weighted, redundant) + weighted.fill_weights[:, None]
        inherited = np.zeros(most.shape)
        for waits in reversed(network.stages):
            each = np.minimum(total[waits.points], most[waits.points])
            total += waits.shares.T @ each
            inherited += network.sub_item_shares[waits.points].T @ each
        return redundant, inherited

    def next_guess(self, weighted: Problem, last: Priced, turn: int = 0) -> tuple[Floats, Floats]:
        if self.is_exact:
            return last.redundant, last.inherited
        redundant = last.redundant
        if weighted.redundancy:
            # That share grows as a power of the backorders, so it is averaged in the log, and over ever more turns.
            step = 1 / (_FIRST_TURNS + turn / 2)
            redundant = redundant ** (1 - step) * _share_stopped(weighted, weighted.weights_near(last.state)) ** step
        inherited = Slopes(weighted.network, last.state).worth(_own_weight(weighted, redundant), weighted.fill_weights)[
            1
        ]
        return redundant, inherited + _MEMORY * (last.inherited - inherited)

    def sweep(self, weighted: Problem, rates: Floats, guess: tuple[Floats, Floats]) -> Priced:
        """`rates` are the weighted backorders that a unit of money is worth."""
        weight = _own_weight(weighted, guess[0]) + guess[1]

        def restock(points: Ints, pipeline: tuple[Floats, Floats, Floats]) -> Ints:
            trees, (mean, excess, swing), fill = self.trees[points[0]], pipeline, weighted.fill_weights[points]
            stock = np.empty(mean.shape, dtype=np.int64)
            for at, rate in enumerate(rates):
                rows = trees.rows((mean[:, at], excess[:, at], swing[:, at]), weight[points, at], fill)
                stock[:, at] = trees.best(rows, rate, QUICK_LEVELS).stock[:, 0]
            return stock

        return Priced(evaluate_network(weighted.network, np.zeros(weight.shape, dtype=np.int64), restock), *guess)

    def candidates(self, weighted: Problem, rates: Floats) -> Iterator[NetworkState]:
        """Two sweeps at each rate, from each start."""
        starts = _STARTS if len(weighted.price) <= FEW_POINTS and not self.is_exact else _STARTS[:1]
        redundant, inherited = zip(*(self.first_guess(weighted, rates, each) for each in starts), strict=True)
        rates = np.tile(rates, len(starts))
        first = self.sweep(weighted, rates, (np.hstack(redundant), np.hstack(inherited)))
        yield first.state
        if not self.is_exact:
            yield self.sweep(weighted, rates, self.next_guess(weighted, first)).state


def least_by_item(weighted: Problem) -> Floats:
    """The cost of each item's best stock, and of its waiting. The weights are in money."""
    adding, states = summing(weighted.item), Pricing(weighted).candidates(weighted, np.ones(1))
    totals = np.hstack([weighted.cost_by_item(each.stock) + adding @ weighted.values(each) for each in states])
    family = weighted.kinship.family
    return totals[np.arange(len(totals)), (summing(family) @ totals).argmin(axis=1)[family]]
