"""Where to put the units that are already paid for."""

import numpy as np

from engine.arrays import Floats, Ints, take_in_order
from engine.spares.backorders import lot_size
from engine.spares.network import evaluate_network
from engine.spares.problem import Problem
from engine.spares.slopes import Slopes

NEGLIGIBLE_BACKORDERS = 1e-9
_WORK, _ROUNDS = 30_000_000, (8, 400)
"""Stock points evaluated in all, which is about half a minute; and the limits on the rounds that that gives."""


def _gains(problem: Problem, stock: Ints) -> tuple[Floats, Ints]:
    """By point: what one more spare would take off the weighted backorders, and how many would at about that rate."""
    state = evaluate_network(problem.network, stock)
    weight, _ = Slopes(problem.network, state).worth(problem.weights_near(state), problem.fill_weights)
    return weight * state.backorders.beyond, lot_size(stock, state.pipeline, state.pipeline_excess)


def _best_point_of_each_item(problem: Problem, merit: Floats) -> Ints:
    best = np.maximum.reduceat(merit, problem.first_point)[problem.item]
    return np.minimum.reduceat(np.where(merit >= best, np.arange(len(merit)), len(merit)), problem.first_point)


def place_owned(problem: Problem, stock: Ints) -> Ints:
    """Put owned units that the stock leaves unused where they do most good. Those that do none stay where they are."""
    stock = stock.astype(np.int64)
    part, points = problem, np.arange(len(stock))
    for _ in range(int(np.clip(_WORK // max(len(stock), 1), *_ROUNDS))):
        spare = np.maximum(part.unplaced(stock[points]), 0)
        if not spare.any():
            break
        # Only the families that still have units to place need be evaluated.
        busy = np.isin(part.family, part.family[part.first_point][spare > 0])
        spare = spare[busy[part.first_point]]
        part, points = (part, points) if busy.all() else (part.part(np.flatnonzero(busy)), points[busy])
        gain, lot = _gains(part, stock[points])
        point = _best_point_of_each_item(part, gain)
        units = np.minimum(lot[point], spare) * (gain[point] > NEGLIGIBLE_BACKORDERS)
        if not units.any():
            break
        stock[points[point]] += units
    return stock + take_in_order(problem.item, np.maximum(problem.owned - stock, 0), problem.unplaced(stock))
