"""The stock that the optimiser must hold, whatever else would buy more availability."""

import numpy as np

from engine.arrays import Bools, Floats, Ints, smallest_that, sum_by
from engine.spares.network import Network, NetworkState, evaluate_network, pipelines
from engine.spares.problem import Problem

ENOUGH = (0.99, 0.999, 0.9999)
"""Fill rates. Owned units above the first of these that keeps the targets do next to no good on a shelf."""
_BEHIND = (0.0, 0.5, 0.75, 0.9, 0.97)
"""The fill rates to try at the shelves that those of a non-critical item wait for."""


def for_batches(network: Network) -> Ints:
    """A reorder point of -1, the least that there is, orders when a demand finds nothing."""
    return np.zeros(len(network), dtype=np.int64) if network.batch is None else network.batch - 1


def with_non_critical(problem: Problem, non_critical: Bools, fill_rate: float) -> Ints:
    """The problem's floor, raised to the cheapest found that gives each of those points the fill rate."""
    if not fill_rate or not non_critical.any():
        return problem.floor
    points = np.flatnonzero(np.isin(problem.family, problem.family[non_critical]))
    part, own = problem.part(points), non_critical[points]
    behind = own * 1.0
    for waits in reversed(part.network.stages):
        behind += waits.shares.T @ behind[waits.points]
    wanted = np.where(own[:, None], fill_rate, np.outer(behind > 0, _BEHIND))
    options, family = filling(part.network, part.floor, wanted), np.unique(part.family, return_inverse=True)[1]
    costs = np.array([sum_by(family, each * part.price, family.max() + 1) for each in options.T])
    floor = problem.floor.copy()
    floor[points] = options[np.arange(len(points)), costs.argmin(axis=0)[family]]
    return floor


def filling(network: Network, least: Ints, wanted: Floats, most: Ints | None = None) -> Ints:
    """Points by alternatives: the smallest stocks with these fill rates. Each stage is settled before those that wait for it."""
    stock = np.repeat(least[:, None], wanted.shape[1], axis=1)
    for waits in network.stages:
        row, column = np.nonzero(wanted[waits.points])
        if len(row):
            cells = waits.points[row], column
            stock[cells] = _smallest(network, evaluate_network(network, stock), cells, wanted[cells])
            stock = stock if most is None else np.minimum(stock, most[:, None])
    return stock


def _smallest(network: Network, state: NetworkState, cells: tuple[Ints, Ints], wanted: Floats) -> Ints:
    found, widening, narrowing = pipelines(network, state)

    def fills(stock: Ints, which: Ints) -> Bools:
        at = cells[0][which], cells[1][which]
        some = found[at]
        return 1 - some.unfilled(stock, some.owed(stock), widening[at], narrowing[at]) >= wanted[which]

    return smallest_that(fills, state.stock[cells])
