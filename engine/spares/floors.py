"""The stock that the optimiser must hold, whatever else would buy more availability."""

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.spares.network import Network, evaluate_network, share_that_waits
from engine.spares.problem import Problem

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
    options, family = _filling(part.network, part.floor, wanted), np.unique(part.family, return_inverse=True)[1]
    costs = np.array([sum_by(family, each * part.price, family.max() + 1) for each in options.T])
    floor = problem.floor.copy()
    floor[points] = options[np.arange(len(points)), costs.argmin(axis=0)[family]]
    return floor


def _filling(network: Network, least: Ints, wanted: Floats) -> Ints:
    """Points by alternatives: the smallest stocks with these fill rates. Each stage is settled before those that wait for it."""
    stock = np.repeat(least[:, None], wanted.shape[1], axis=1)

    def fills(points: Ints, trial: Ints) -> Bools:
        stock[points] = trial
        return 1 - share_that_waits(network, evaluate_network(network, stock))[points] >= wanted[points]

    for points in (waits.points for waits in network.stages):
        short, enough, step = stock[points] - 1, stock[points], 1
        while not (passes := fills(points, enough)).all():
            short, enough, step = np.where(passes, short, enough), enough + step * ~passes, step * 2
        while (enough - short > 1).any():
            middle = (short + enough + 1) // 2
            passes = fills(points, middle)
            short, enough = np.where(passes, short, middle), np.where(passes, middle, enough)
        stock[points] = enough
    return stock
