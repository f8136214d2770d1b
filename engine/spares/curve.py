"""The efficient stocks from no investment upward, as a ranked list of purchases.

It is the optimiser's pricing step, at ever higher prices of a backorder (Sherbrooke, chapter 3). What each block buys
from one price to the next is a step, and the steps are ranked by the backorders that they remove for the money.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, ratio
from engine.spares.frontier import Frontier, frontiers
from engine.spares.problem import PENNY_SHARE, Problem

_LARGEST_STEP, _SMALLEST_BUDGET = 0.01, 0.1
"""A budget may fall just short of a step. So one is cut in pieces if it is more than the first share of all that is spent by
then, or of the second share of the whole curve's cost."""
_ROUNDING = 1e-13
"""Of the backorders with no stock: those that are left are found by subtracting from these."""
_UNITS_A_PIECE, _MOST_PIECES = 3, 32
"""A step of few spares is left whole, since they are chosen together."""
_CUTTING_WORK, _OVERHEAD, _FEWEST_CUTS = 3_000_000, 20_000, 8
"""The steps that are cut are the largest, and as many as this work allows: each counts as the stock points and an overhead."""


@dataclass(frozen=True)
class Curve:
    """Step 0 is the start, the least that must be held. Each later step costs more and leaves fewer backorders."""

    start: Ints
    line_step: Ints
    line_point: Ints
    line_units: Ints
    """The lines of the buy list, sorted by step."""
    investment: Floats
    value: Floats
    """By step, like `investment`: the weighted backorders once it is taken."""
    rate: Floats
    """By step: the backorders that it removes for each unit of money."""
    grid: Floats
    floor: Floats
    """For each rate on the grid: no stock has less weighted backorders plus rate times cost."""

    def stock(self, step: int) -> Ints:
        lines = slice(np.searchsorted(self.line_step, step, side="right"))
        added = np.bincount(self.line_point[lines], self.line_units[lines], len(self.start))
        return self.start + added.astype(np.int64)

    def last_within(self, budget: float) -> int:
        return int(np.searchsorted(self.investment, budget * (1 + PENNY_SHARE), side="right")) - 1

    def first_within(self, value: float) -> int:
        """The first step with so few weighted backorders, or else the last."""
        return min(int(np.searchsorted(-self.value, -value * (1 + 1e-9))), len(self.value) - 1)

    def least_value(self, budget: float) -> float:
        """No stock within the budget has fewer weighted backorders."""
        return max(float((self.floor - self.grid * budget).max()), 0.0)

    def least_investment(self, value: float) -> float:
        """No cheaper stock has so few weighted backorders."""
        return max(float(((self.floor - value - _ROUNDING * self.value[0]) / self.grid).max()), 0.0)


class _Steps(NamedTuple):
    rate: Floats
    gain: Floats
    outlay: Floats
    line_step: Ints
    line_point: Ints
    line_units: Ints


def _steps(problem: Problem, frontier: Frontier, whole: float) -> _Steps:
    """In an order that is safe among equal rates: a family's shared sub-items come before the blocks that count on them.

    `whole` is what all the frontiers' steps cost.
    """
    stock, rates = frontier.stock, frontier.rates
    point, column = np.nonzero(stock[:, 1:] != stock[:, :-1])
    moved = np.zeros(frontier.gain.shape, dtype=bool)
    moved[frontier.buyer[point], column] = True
    place, buyer = np.nonzero(moved.T)
    number = np.zeros(moved.shape, dtype=np.int64)
    number[buyer, place] = np.arange(len(buyer))
    step, units = (
        number[frontier.buyer[point], column],
        (stock[point, column + 1] - stock[point, column]).astype(np.int64),
    )
    gain, outlay = frontier.gain[buyer, place], frontier.outlay[buyer, place]
    is_free_to_wait = (outlay > 0) & (buyer >= frontier.families)
    rate = np.clip(np.where(is_free_to_wait, ratio(gain, outlay), np.inf), rates[place + 1], rates[place])

    size = ratio(outlay, _LARGEST_STEP * np.maximum(np.cumsum(outlay), _SMALLEST_BUDGET * whole))
    size = np.minimum(size, np.bincount(step, units, len(buyer)) / _UNITS_A_PIECE)
    large = np.argsort(-size, kind="stable")[: max(_CUTTING_WORK // (len(problem.price) + _OVERHEAD), _FEWEST_CUTS)]
    pieces = np.ones(len(buyer), dtype=np.int64)
    pieces[large] = np.clip(np.ceil(size[large]), 1, _MOST_PIECES)
    first, whole_step = np.cumsum(pieces) - pieces, pieces[step] == 1
    rate, gain, outlay = (np.repeat(each, pieces) for each in (rate, gain, outlay))
    lines = [(first[step[whole_step]], frontier.points[point[whole_step]], units[whole_step])]
    for at in np.flatnonzero(pieces > 1):
        own = slice(first[at], first[at] + pieces[at])
        points, stocks, gain[own], outlay[own] = frontier.in_pieces(problem, buyer[at], place[at], pieces[at])
        row, piece = np.nonzero(added := np.diff(stocks))
        lines.append((first[at] + piece, points[row], added[row, piece]))
    return _Steps(rate, gain, outlay, *map(np.concatenate, zip(*lines, strict=True)))


def _efficient(investment: Floats, value: Floats) -> Bools:
    """By step: no other is both as cheap and as good. The start always stands.

    >>> _efficient(np.array([0, 5, 4, 6, 7.0]), np.array([9, 6, 5, 5.5, 2])).tolist()
    [True, False, True, False, True]
    """
    kept = value < np.append(np.inf, np.minimum.accumulate(value)[:-1])
    later = np.minimum.accumulate(np.where(kept, investment, np.inf)[::-1])[::-1]
    kept[1:] &= investment[1:] < np.append(later[2:], np.inf)[: len(kept) - 1]
    return kept


def build_curve(problem: Problem, goal: float) -> Curve:
    """`goal` is roughly the weighted backorders at which the curve may end."""
    parts, grid, floor = frontiers(problem, goal)
    whole = sum(each.outlay.sum() for each in parts)
    start, lists = problem.floor.copy(), [_steps(problem, each, whole) for each in parts]
    for each in parts:
        start[each.points] = each.stock[:, 0]
    offsets = np.cumsum([0, *(len(each.rate) for each in lists)])
    lists = [each._replace(line_step=each.line_step + offset) for each, offset in zip(lists, offsets, strict=False)]
    steps = _Steps(*map(np.concatenate, zip(*lists, strict=True)))

    order = np.argsort(-steps.rate, kind="stable")
    investment = np.append(0, np.cumsum(steps.outlay[order])) + float(problem.cost(start))
    # Summed from the far end, where the backorders are too few to survive a subtraction.
    value = np.append(np.cumsum(steps.gain[order][::-1])[::-1], 0) + sum(each.last_value for each in parts)
    # A step that does no good by itself is taken together with the next that does.
    kept = np.flatnonzero(_efficient(investment, value))
    joins = np.empty(len(order), dtype=np.int64)
    joins[order] = np.searchsorted(kept, np.arange(1, len(order) + 1))
    cells = joins[steps.line_step], steps.line_point
    lines = sparse.csr_array((steps.line_units, cells), shape=(len(kept) + 1, len(start)))[: len(kept)]
    lines.eliminate_zeros()
    return Curve(
        start=start,
        line_step=np.repeat(np.arange(len(kept)), np.diff(lines.indptr)),
        line_point=lines.indices.astype(np.int64),
        line_units=lines.data,
        investment=investment[kept],
        value=np.maximum(value[kept], 0),
        rate=np.append(grid[0], steps.rate[order])[kept],
        grid=grid,
        floor=floor,
    )
