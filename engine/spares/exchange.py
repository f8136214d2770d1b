"""Make a stock that meets its targets cheaper, by exchanging a few spares of many items at once.

A search along the curve can end at a stock that costs more than the one it finds for a tighter target. Here each small
change to one item is evaluated alone, and an integer programme picks the cheapest set that should still meet the targets.
"""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, permutations

import numpy as np
from scipy.optimize import Bounds, LinearConstraint

from engine.arrays import Floats, Ints
from engine.solver import milp
from engine.spares.problem import Problem, summing

MOST_POINTS = 150
"""With more it is slow, and one spare is a small share of the cost."""
_MOST_CELLS = 300_000
_ROUNDS, _TRIES, _NODES = 12, 6, 200
_LEAST_SAVING = 1e-9

Slack = Callable[[Ints], Floats]
"""Targets by alternatives: how far each of these stocks is above each target."""
Cost = Callable[[Ints], Floats]
"""By alternative: what is to be made least."""


def _changes(points: list[int], held: Ints, size: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """The points of one item that gain a spare, and those that lose one."""
    for count in range(1, size + 1):
        for chosen in combinations_with_replacement(points, count):
            yield chosen, ()
            if all(held[point] >= chosen.count(point) for point in chosen):
                yield (), chosen
    if size > 1:
        yield from (((gains,), (loses,)) for gains, loses in permutations(points, 2) if held[loses])


def _moves(problem: Problem, stock: Ints) -> tuple[Ints, Ints]:
    """Points by moves, and each move's item. Pairs of spares are tried if there is time for them."""
    by_item = np.split(np.arange(len(stock)), problem.first_point[1:])
    size = 2 if 2 * len(stock) * sum(len(points) ** 2 for points in by_item) <= _MOST_CELLS else 1
    changes = [change for points in by_item for change in _changes(points.tolist(), stock - problem.floor, size)]
    moves = np.zeros((len(stock), len(changes)), dtype=np.int64)
    for at, (gain, lose) in enumerate(changes):
        np.add.at(moves[:, at], [*gain, *lose], [1] * len(gain) + [-1] * len(lose))
    return moves, problem.item[[(*gain, *lose)[0] for gain, lose in changes]]


def _cheaper(problem: Problem, stock: Ints, slack: Slack, cost_of: Cost) -> Ints | None:
    moves, item = _moves(problem, stock)
    options, cost, now = stock[:, None] + moves, float(cost_of(stock)), slack(stock[:, None])
    extra, effect = (cost_of(options) - cost) / cost, slack(options) - now
    # The solver is as content with a purchase that does nothing as without it.
    if not (helps := (extra < 0) | (effect > 0).any(axis=0)).any():
        return None
    moves, item, options, extra, effect = (
        moves[:, helps],
        item[helps],
        options[:, helps],
        extra[helps],
        effect[:, helps],
    )
    scale = np.maximum(np.abs(effect).max(axis=1, keepdims=True), np.finfo(float).tiny)
    effect, needed = effect / scale, -(now / scale)[:, 0]
    rules = [LinearConstraint(summing(item), ub=1)]
    for _ in range(_TRIES):
        found = milp(
            extra * 1e6,
            integrality=np.ones(len(item)),
            bounds=Bounds(0, 1),
            constraints=[*rules, LinearConstraint(effect, lb=needed)] if len(needed) else rules,
            options={"node_limit": _NODES, "presolve": False},
        )
        if found.x is None or extra @ (chosen := found.x > 0.5) > -_LEAST_SAVING:
            return None
        trial = stock + moves[:, chosen].sum(axis=1)
        shortfall = np.maximum(-slack(trial[:, None]), 0)
        if not shortfall.any() and cost_of(trial) < cost:
            return trial
        # An item and its sub-items do not quite add up, so that set is ruled out and the next must allow for the error.
        needed = np.where(
            shortfall[:, 0] > 0, np.maximum(needed, effect @ chosen + (shortfall / scale)[:, 0] / 2), needed
        )
        rules.append(LinearConstraint(np.where(chosen, 1, -1), ub=chosen.sum() - 1))
    alone = np.where((effect >= -(now / scale)).all(axis=0), extra, 0)
    return options[:, alone.argmin()] if alone.min() < -_LEAST_SAVING else None


def exchange(problem: Problem, stock: Ints, slack: Slack, cost_of: Cost | None = None) -> Ints:
    """With no `cost_of`, it is the stock's price."""
    cost_of = cost_of or problem.cost
    for _ in range(_ROUNDS):
        if not cost_of(stock) or (cheaper := _cheaper(problem, stock, slack, cost_of)) is None:
            break
        stock = cheaper
    return _better_placed(problem, stock, slack, cost_of)


def _better_placed(problem: Problem, stock: Ints, slack: Slack, cost_of: Cost) -> Ints:
    """Of the stocks that cost the same and are a move apart, the one with most in hand."""
    for _ in range(_ROUNDS):
        moves = _moves(problem, stock)[0]
        options = np.column_stack([stock, stock[:, None] + moves[:, moves.sum(axis=0) == 0]])
        above, cost = slack(options), cost_of(options)
        in_hand = np.where((above >= 0).all(axis=0) & (cost <= cost[0]), above.sum(axis=0), -np.inf)
        if not in_hand.max() > in_hand[0] + _LEAST_SAVING:
            break
        stock = options[:, in_hand.argmax()]
    return stock
