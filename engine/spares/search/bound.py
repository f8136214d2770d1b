"""Step 5: what no stock can beat.

For any prices, every stock s has cost(s) + priced waiting(s) ≥ L, the least Lagrangian. So one with no more priced
waiting than ours costs at least L - priced waiting(ours). To find L item by item, the tie between a parent and its sub-items is
relaxed too: a parent may take any wait y for them, from none to the wait with no spares, and is paid ν for each unit;
the sub-items pay ν for each unit of wait that they cause. At a real stock the payments cancel, so any ν gives a bound.
The variance that sub-items add is left out, which can only lower it.

That is loose where sub-items matter much. The `near` bound is tighter, and assumes more: that their waits bunch as they do
with our stock, and that a wait several times ours costs a parent no less for each unit.
"""

import numpy as np

from engine.arrays import Floats, ratio, sum_by
from engine.progress import report
from engine.spares.network import NetworkState, evaluate_network
from engine.spares.problem import Problem
from engine.spares.search.pricing import FEW_POINTS
from engine.spares.search.trees import ALL_LEVELS, QUICK_LEVELS, Trees
from engine.spares.slopes import Slopes

_SEEKING, _ROUNDS = 1_600_000, (4, 16)
"""Stock points times the rounds that seek ν, and the limits on those."""
_SAMPLING, _WAITS = 20_000, (4, 24)
"""The same for the waits that a point tries. The work grows with up to their cube."""
_NEAR_ENOUGH = 0.015
"""Of the cost. A large fleet seeks ν no further."""
_NEAR = 3.0
"""About what one spare fewer of every sub-item does to a wait."""
_FIRST_SHARE = 0.7
"""Of the slope at our stock. A parent's cost is concave in its wait, so the best ν is the slope of a chord, and lower."""
_FIRST_MOVE, _SLOWER = 0.2, 0.5
"""In the log of ν, and the factor on that move each time it turns round."""


def most_saving(weighted: Problem, state: NetworkState, near: bool = False) -> float:
    """How far any stock's cost plus priced waiting could lie below this stock's. The weights are in money."""
    network, count = weighted.network, len(weighted.price)
    trees, drawn, owed = Trees(weighted, np.arange(count)), network.sub_item_shares, state.backorders
    weight, fill_weight = weighted.weights_near(state), weighted.fill_weights
    wait = drawn @ owed.mean
    most_wait = drawn @ evaluate_network(network, weighted.floor).backorders.mean if drawn.nnz else wait
    wait_excess, wait_swing = network.lumps, np.zeros(count)
    if near:
        most_wait = np.minimum(most_wait, _NEAR * wait)
        waits_of_all = network.waits_for_sub_items(np.arange(count))
        _, excess, swing = waits_of_all.unsupplied(network, owed.mean, owed.excess, state.backorder_swing)
        wait_excess, wait_swing = (
            np.maximum(ratio(each, wait), 0) for each in (excess - network.own_excess, swing - network.own_swing)
        )
    own = fill_weight * owed.empty * (state.pipeline > 0)

    def saving(price: Floats, levels: int, waits: int) -> tuple[Floats, Floats, Floats]:
        """By item, at that ν; what skipped levels might add to it; and the wait that each point takes."""
        total = weight + drawn.T @ price
        rows = trees.rows((network.load, network.own_excess, network.own_swing), total, fill_weight)
        rows["most_wait"], rows["wait_price"] = most_wait, price
        rows["wait_excess"], rows["wait_swing"] = wait_excess, wait_swing
        best = trees.best(rows, 1.0, levels, waits)
        ours = weighted.cost_by_item(state.stock) + sum_by(
            weighted.item, total * owed.mean + own - price * wait, len(best.least)
        )
        return np.maximum(ours - best.least[:, 0], 0), best.skipped * weighted.price[weighted.first_point], rows["wait"]

    if not drawn.nnz:
        found, skipped, _ = saving(wait, ALL_LEVELS, 0)
        return float(found.sum() + skipped.sum())
    slopes, (rounds, waits) = (
        Slopes(network, state),
        (np.clip(_SEEKING // count, *_ROUNDS), int(np.clip(_SAMPLING // count, *_WAITS))),
    )
    price = _FIRST_SHARE * (slopes.worth(weight, fill_weight)[0] * slopes.waiting + fill_weight * slopes.last_in_use)
    best_price, least, move, last = price, np.inf, np.full(count, _FIRST_MOVE), np.zeros(count)
    for turn in range(rounds):
        report("Bounding the investment", turn, rounds)
        found, _, taken = saving(price, QUICK_LEVELS, max(waits // 6, 2))
        if found.sum() < least:
            best_price, least = price, found.sum()
        if count > FEW_POINTS and least < _NEAR_ENOUGH * weighted.cost(state.stock):
            break
        # A parent that takes more wait than its sub-items cause is paid too well for it.
        direction = np.sign(wait - taken)
        move *= np.where(direction * last < 0, _SLOWER, 1)
        price, last = price * np.exp(move * direction), direction
    (fine, skipped, _), (coarse, _, _) = (saving(best_price, ALL_LEVELS, each) for each in (waits // 2 * 2, waits // 2))
    # The error of sampling the waits falls with the square of their number, so this is about three times what is left of it.
    return float((fine + skipped + abs(fine - coarse)).sum())
