"""The best stocks at a falling series of rates, from which the curve is ranked. A rate is the backorders that money is worth."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.progress import report
from engine.spares.network import evaluate_network
from engine.spares.owned import place_owned
from engine.spares.problem import Problem, summing
from engine.spares.search.multipliers import backorders_left
from engine.spares.search.pricing import Pricing
from engine.spares.search.trees import Trees

_GRID_CELLS, _GRID = 1_000_000, (48, 600)
"""Stock points times rates, and the limits on the rates, for items that stand alone. One pass serves all their rates."""
_SWEPT_CELLS, _SWEPT = 300_000, (8, 48)
"""The same for the others, which need a sweep for each."""
_CELLS_AT_ONCE = 700_000
"""About half a gigabyte of the network model's arrays."""
_BY_RATE = 0.3
"""The sweeps are spread this much by the log of the rate, and for the rest by the money that is spent."""


@dataclass(frozen=True)
class Frontier:
    """Of some whole families."""

    points: Ints
    rates: Floats
    stock: Ints
    """Points by rates. The first column buys nothing."""
    buyer: Ints
    """By point. Each family's shared sub-items are one buyer, and they come first. Then each block is one."""
    families: int
    gain: Floats
    outlay: Floats
    """Buyers by rates, like `gain`: of going on to the next, once the shared sub-items have."""
    last_value: float

    def in_pieces(self, problem: Problem, buyer: int, place: int, pieces: int) -> tuple[Ints, Ints, Floats, Floats]:
        """One step, taken a little at a time: its points, their stocks by piece, and each piece's gain and outlay."""
        own = self.buyer == buyer
        if buyer < self.families:
            bears, stock = problem.family[self.points] == problem.family[self.points[own][0]], self.stock[:, place]
        else:
            items = np.bincount(problem.item[self.points[own]], minlength=len(problem.first_point)) > 0
            bears, stock = problem.kinship.with_sub_items(items)[problem.item[self.points]], self.stock[:, place + 1]
        before, after = self.stock[own, place, None], self.stock[own, place + 1, None]
        # The points take their turns, or all those that gain one spare would do so in the same piece.
        turn = (np.arange(len(before))[:, None] + 0.5) / len(before)
        stocks = np.repeat(stock[bears, None].astype(np.int64), pieces + 1, axis=1)
        stocks[own[bears]] = before + np.floor((after - before) * np.linspace(0, 1, pieces + 1) + turn)
        part = problem.part(self.points[bears])
        # Halfway through a move an owned unit may be nowhere, so such a piece waits for the next.
        is_whole = np.asarray((part.unplaced(stocks) <= 0).all(axis=0))
        is_whole[-1] = True
        stocks = stocks[:, np.maximum.accumulate(np.arange(pieces + 1) * is_whole)]
        return self.points[own], stocks[own[bears]], -np.diff(part.value(stocks)), np.diff(part.cost(stocks))


def _grid(problem: Problem, goal: float) -> Floats:
    """Rates from one at which nothing pays, down to one that leaves about `goal` backorders."""
    paid = (problem.price > 0) & (problem.network.load > 0)
    top = 1.001 * max(problem.weight.max(initial=0), 1.0) / problem.price[paid].min(initial=1e15)
    trials = np.geomspace(top * 1e-30, top / 100, 60)
    bottom = np.exp(np.interp(np.log(goal), np.log(backorders_left(problem, trials) + 1e-300), np.log(trials)))
    return np.geomspace(top, bottom, int(np.clip(_GRID_CELLS // max(len(paid), 1), *_GRID)))


def frontiers(problem: Problem, goal: float) -> tuple[list[Frontier], Floats, Floats]:
    """With the grid of rates, and `Curve.floor`."""
    report("Drawing the spares curve")
    network, grid, trees = problem.network, _grid(problem, goal), Trees(problem, np.arange(len(problem.price)))
    # With sub-items that are free and never short, every item stands alone. That is exact for an item with no
    # sub-items, and for the others it is a floor.
    rows = trees.rows((network.load, network.own_excess, network.own_swing), problem.weight, 0.0)
    stock, least, skipped = trees.at_list_price(rows, grid, trees.affordable_levels(len(grid)))
    price, units = problem.price[problem.first_point], problem.by_item(stock)
    value = np.maximum(least - np.outer(price, grid) * units, 0)
    floor = least - np.outer(price * (problem.by_item(problem.owned) + skipped), grid)
    # The search takes scheduled removals as less even than they are, so its values bound nothing.
    floor *= ~trees.is_scheduled[:, None]
    floor = np.maximum(np.maximum.accumulate(floor[:, ::-1], axis=1)[:, ::-1], 0).sum(axis=0)

    alone = problem.stands_alone
    for points in _in_parts(problem, np.flatnonzero(alone & trees.is_approximate[problem.item]), len(grid)):
        part = problem.part(points)
        value[problem.item[points[part.first_point]]] = _values(part, stock[points], part.item)
    if problem.owned[alone].any():
        _start_from_owned(problem, np.flatnonzero(alone), stock, value)
    own, points = alone[problem.first_point], np.flatnonzero(alone)
    outlay = (
        np.diff(problem.cost_by_item(stock)[own]) if problem.owned.any() else np.diff(units[own]) * price[own, None]
    )
    buyer = (np.cumsum(own) - 1)[problem.item[points]]
    found = [Frontier(points, grid, stock[points], buyer, 0, -np.diff(value[own]), outlay, value[own, -1].sum())]
    if len(points := np.flatnonzero(~alone)):
        spent = np.maximum.accumulate(price[~own] @ units[~own])
        along = _BY_RATE * np.linspace(0, 1, len(grid)) + (1 - _BY_RATE) * (spent - spent[0]) / max(np.ptp(spent), 1e-9)
        marks = np.linspace(0, along[-1], int(np.clip(_SWEPT_CELLS // len(points), *_SWEPT)))
        found.append(_swept(problem.part(points), points, np.exp(np.interp(marks, along, np.log(grid)))))
    return found, grid, floor


def _in_parts(problem: Problem, points: Ints, columns: int) -> list[Ints]:
    """Whole items, so many at a time that their alternatives fit in memory."""
    part = (np.searchsorted(points, problem.first_point[problem.item[points]]) * columns) // _CELLS_AT_ONCE
    return np.split(points, np.flatnonzero(np.diff(part)) + 1) if len(points) else []


def _batches(columns: int, points: int) -> list[Ints]:
    return np.array_split(np.arange(columns), min(-(-columns * points // _CELLS_AT_ONCE), columns))


def _values(problem: Problem, stock: Ints, group: Ints) -> Floats:
    """Groups by alternatives."""
    adding, stocks = summing(group), (stock[:, each].astype(np.int64) for each in _batches(stock.shape[1], len(stock)))
    return np.hstack([adding @ problem.values(evaluate_network(problem.network, each)) for each in stocks])


def _start_from_owned(problem: Problem, points: Ints, stock: Ints, value: Floats) -> None:
    """Replace each item's stocks that are smaller than what it owns by the best placing of what it owns."""
    part = problem.part(points)
    fits = np.logical_and.accumulate(part.unplaced(stock[points]) >= 0, axis=1)
    largest = stock[points, np.maximum(fits.sum(axis=1) - 1, 0)[part.item]]
    placed = place_owned(part, largest)[:, None]
    placed_value, items = _values(part, placed, part.item), problem.item[points[part.first_point]]
    fits |= value[items] >= placed_value
    stock[points] = np.where(fits[part.item], placed, stock[points])
    value[items] = np.where(fits, placed_value, value[items])


def _candidates(problem: Problem, rates: Floats) -> Iterator[tuple[Ints, Floats]]:
    """Points by alternatives: stocks, and their weighted backorders."""
    pricing, nothing = Pricing(problem), place_owned(problem, problem.floor)[:, None]
    yield nothing, problem.values(evaluate_network(problem.network, nothing))
    for done, batch in enumerate(batches := _batches(len(rates), len(nothing))):
        report("Drawing the spares curve", done, len(batches))
        yield from ((each.stock, problem.values(each)) for each in pricing.candidates(problem, rates[batch]))


def _swept(problem: Problem, points: Ints, rates: Floats) -> Frontier:
    """At each rate, each family takes the best of all the stocks that any sweep gave it."""
    family, first = problem.family, problem.first_point
    add_values, add_costs = summing(family), summing(family[first])
    stock: np.ndarray = np.zeros((len(family), len(rates)), dtype=np.int32)
    values = np.zeros(stock.shape)
    least, unavoidable = (
        np.full((add_values.shape[0], len(rates)), np.inf),
        add_costs @ problem.cost_by_item(problem.floor),
    )
    for options, owed in _candidates(problem, rates):
        value, cost = add_values @ owed, add_costs @ problem.cost_by_item(options)
        totals = value[:, :, None] + cost[:, :, None] * rates
        totals[:, :, 0] = np.where(cost > unavoidable[:, None], np.inf, value)
        best, better = totals.argmin(axis=1)[family], (totals.min(axis=1) < least)[family]
        least = np.minimum(least, totals.min(axis=1))
        np.copyto(stock, np.take_along_axis(options, best, 1), where=better, casting="unsafe")
        np.copyto(values, np.take_along_axis(owed, best, 1), where=better)

    is_shared, families = problem.kinship.is_shared[problem.item], len(least)
    block = problem.kinship.block[problem.item]
    buyer, by_block = np.where(is_shared, family, families + block), summing(block) @ values
    halfway = by_block[:, :-1]
    if is_shared.any():
        halfway = _values(problem, np.where(is_shared[:, None], stock[:, 1:], stock[:, :-1]), block)
    family_of_block = np.zeros(len(by_block), dtype=np.int64)
    family_of_block[block] = family
    gain = np.vstack([summing(family_of_block) @ (by_block[:, :-1] - halfway), halfway - by_block[:, 1:]])
    outlay = np.zeros(gain.shape)
    np.add.at(outlay, buyer[first], np.diff(problem.cost_by_item(stock)))
    return Frontier(points, rates, stock, buyer, families, gain, outlay, float(values[:, -1].sum()))
