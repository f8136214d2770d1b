"""Good stocks for items that share sub-items, or whose worth is not in proportion to their backorders.

Parents are stocked given the waits that their sub-items cause; sub-items are stocked given what a wait costs their
parents; and so on in turn. That can settle in a local optimum, so it starts from both ends and keeps every stock seen.
"""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats, Ints
from engine.spares.backorders import deviation
from engine.spares.greedy import place_owned
from engine.spares.network import evaluate_network, marginal_weights
from engine.spares.problem import Problem
from engine.spares.tree_search import Trees, best_stock

_ROUNDS = 3
_PLENTY = 4.0
"""Standard deviations of sub-item stock to start from."""


def candidate_stocks(problem: Problem, rates: Floats) -> Iterator[Ints]:
    """Points by `rates`, which are the weighted backorders that a unit of money is worth."""
    network = problem.network
    depth_rank = network.stage // 3
    layers = [np.flatnonzero(depth_rank == rank) for rank in np.unique(depth_rank)[::-1]]
    is_sub_item = np.isin(problem.item, problem.item[network.sub_item_shares.indices])
    plenty = (
        np.ceil(network.load + _PLENTY * deviation(network.load, network.own_excess)).astype(np.int64) * is_sub_item
    )
    stock = np.repeat(np.stack([plenty, plenty * 0], axis=1) + problem.floor[:, None], len(rates), axis=1)
    rates = np.tile(rates, 2)
    moving = np.arange(len(rates))
    for _ in range(_ROUNDS):
        before = stock[:, moving]
        after = before.copy()
        for points in (*layers, *layers[:1]):
            after[points] = _respond(problem, after, points, rates[moving])
            if problem.owned.any():
                after = place_owned(problem, after)
            yield after.copy()
        stock[:, moving] = after
        moving = moving[(after != before).any(axis=0)]
        if not len(moving):
            return


def _respond(problem: Problem, stock: Ints, points: Ints, rates: Floats) -> Ints:
    """The best stock at these points, with all others as they are. Each column is searched as a tree of its own."""
    network, columns = problem.network, len(rates)
    state = evaluate_network(network, stock)
    weight = problem.weights_near(state)
    _, through_parents = marginal_weights(network, state, weight, problem.fill_weight)
    owed = state.backorders
    mean, excess, swing = network.waits_for_sub_items(points).pipeline(
        network, owed.mean, owed.excess, state.backorder_swing
    )
    trees = Trees(
        supplier=(
            np.searchsorted(points, network.supplier[points]) + len(points) * np.arange(columns)[:, None]
        ).ravel(),
        share=np.tile(network.supplier_share[points], columns),
        mean=mean.T.ravel(),
        excess=np.maximum(excess - network.own_lack[points, None], -mean).T.ravel(),
        swing=swing.T.ravel(),
        lumps=np.tile(network.lumps[points], columns),
        weight=(weight + through_parents)[points].T.ravel(),
        unit_cost=np.outer(rates, problem.price[points]).ravel(),
        fill_weight=np.tile(problem.fill_weights[points], columns),
        batch=np.tile(problem.batch[points], columns),
    )
    return np.maximum(best_stock(trees, 1, 1.0).stock.reshape(columns, -1), problem.floor[points]).T
