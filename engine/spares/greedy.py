"""Add or remove spares at the margin."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio
from engine.spares.backorders import deviation
from engine.spares.moves import left_in_place
from engine.spares.network import evaluate_network, last_in_use, marginal_weights
from engine.spares.problem import PENNY_SHARE, Problem

BUDGET_TO_USE = 0.98
NEGLIGIBLE_BACKORDERS = 1e-9
_NEAR_THE_BEST = 0.8
_WORK = 30_000_000
_TRIALS = 24

Acceptable = Callable[[Ints], Bools]
"""Which of these alternatives (points by alternatives) meet every availability target."""


def _rounds(stock: Ints) -> range:
    return range(int(np.clip(_WORK // max(stock.size, 1), 8, 400)))


def _margins(problem: Problem, stock: Ints) -> tuple[Floats, Floats, Ints]:
    """By point: the gain from one more spare, the loss from one fewer, and how many can be changed at that rate."""
    state = evaluate_network(problem.network, stock)
    weight, _ = marginal_weights(problem.network, state, problem.weights_near(state), problem.fill_weight)
    owed, width = state.backorders, deviation(state.pipeline, state.pipeline_excess)
    lot = np.maximum(np.sqrt(state.pipeline) / 16, (state.pipeline - 4 * width - stock) / 2)
    gain, loss = weight * owed.beyond, weight * owed.empty
    if problem.fill_weight is not None:
        gain += (((owed.empty - owed.beyond) * (state.pipeline > 0)).T * problem.fill_weight).T
        loss += (last_in_use(state).T * problem.fill_weight).T
    return gain, loss, np.maximum(lot, 1).astype(np.int64)


def _best_point_of_each_item(problem: Problem, merit: Floats) -> Ints:
    best = np.maximum.reduceat(merit, problem.first_point)[problem.item]
    position = np.arange(len(merit)).reshape(-1, *[1] * (merit.ndim - 1))
    return np.minimum.reduceat(np.where(merit >= best, position, len(merit)), problem.first_point)


def place_owned(problem: Problem, stock: Ints) -> Ints:
    """Put owned units that the stock leaves unused where they do most good. Those that do none stay where they are."""
    stock = stock.astype(np.int64).reshape(len(stock), -1)
    part, points, columns = problem, np.arange(len(stock)), np.arange(stock.shape[1])
    for _ in _rounds(stock):
        spare = np.maximum(part.unplaced(stock[np.ix_(points, columns)]), 0)
        if not spare.any():
            break
        # Only the families and alternatives that still have units to place need be evaluated.
        busy = np.isin(part.family, part.family[part.first_point][spare.any(axis=1)])
        columns, spare = columns[spare.any(axis=0)], spare[np.ix_(busy[part.first_point], spare.any(axis=0))]
        part, points = (part, points) if busy.all() else (part.part(np.flatnonzero(busy)), points[busy])
        gain, _, lot = _margins(part, stock[np.ix_(points, columns)])
        point = _best_point_of_each_item(part, gain)
        useful = np.take_along_axis(gain, point, 0) > NEGLIGIBLE_BACKORDERS
        units = np.minimum(np.take_along_axis(lot, point, 0), spare) * useful
        if not units.any():
            break
        stock[points[point], columns] += units
    return stock + left_in_place(problem, stock)


def fill(problem: Problem, stock: Ints, budget: float) -> Ints:
    """Spend what is left of the budget on the spares that gain most for their price."""
    stock = stock.astype(np.int64)
    for _ in _rounds(stock):
        left = budget * (1 + PENNY_SHARE) - float(problem.cost(stock))
        gain, _, lot = _margins(problem, stock)
        must_spend = left > budget * (1 - BUDGET_TO_USE)
        worthwhile = (problem.price <= left) & (gain > (0 if must_spend else NEGLIGIBLE_BACKORDERS))
        merit = ratio(gain * worthwhile, problem.price)
        if not merit.any():
            break
        point = _best_point_of_each_item(problem, merit)
        point = point[merit[point] >= merit.max() * _NEAR_THE_BEST]
        point = point[np.argsort(-merit[point], kind="stable")]
        units = np.minimum(lot[point], left // problem.price[point]).astype(np.int64)
        stock[point] += units * (np.cumsum(units * problem.price[point]) <= left)
    return stock


def trim(problem: Problem, stock: Ints, acceptable: Acceptable) -> Ints:
    """Drop the spares that lose least for their price, for as long as the targets are still met."""
    stock = stock.astype(np.int64)
    trials = int(np.clip(_WORK // (100 * len(stock)), 2, _TRIALS))
    for _ in range(max(len(_rounds(stock)) // 4, 2)):
        _, loss, lot = _margins(problem, stock)
        bought = (stock > problem.floor) & (problem.unplaced(stock) < 0)[problem.item] & (problem.price > 0)
        points = np.flatnonzero(bought)
        merit = loss[points] / problem.price[points]
        # The cheapest losses are tried beside the best bargains, because they fit into the last of the slack.
        points = points[
            np.append(np.argsort(merit, kind="stable")[:trials], np.argsort(loss[points], kind="stable")[:trials])
        ]
        if not len(points):
            break
        options = np.repeat(stock[:, None], len(points) + 1, axis=1)
        options[points, np.arange(1, len(points) + 1)] -= 1
        options[points[0], 0] -= min(
            lot[points[0]], (stock - problem.floor)[points[0]], -problem.unplaced(stock)[problem.item[points[0]]]
        )
        passing = np.flatnonzero(acceptable(options))
        if not len(passing):
            break
        stock = options[:, passing[0]]
    return stock
