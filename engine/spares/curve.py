"""The efficient stocks from no investment upward, as a ranked list of purchases."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import blake2b
from itertools import chain

import numpy as np
from scipy import optimize

from engine.arrays import Floats, Ints, ratio
from engine.spares.greedy import place_owned
from engine.spares.network import evaluate_network
from engine.spares.problem import PENNY_SHARE, Problem, summing
from engine.spares.sub_item_search import candidate_stocks
from engine.spares.tree_search import Trees, best_stock

_GRID_CELLS = 1_000_000
_COLUMNS = (48, 600)
_SHARED_CELLS = 8_000
_SHARED_COLUMNS = (12, 48)


@dataclass(frozen=True)
class Curve:
    """Step 0 is the start, the least that must be held. Each later step changes one family's stock, and may move some."""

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
    family: Ints
    grid: Floats
    floor: Floats
    """For each rate on the grid: no stock has less weighted backorders plus rate times cost."""

    def stock(self, step: int) -> Ints:
        lines = slice(np.searchsorted(self.line_step, step, side="right"))
        added = np.bincount(self.line_point[lines], self.line_units[lines], len(self.start))
        return self.start + added.astype(np.int64)

    def last_within(self, budget: float) -> int:
        return int(np.searchsorted(self.investment, budget * (1 + PENNY_SHARE), side="right")) - 1

    def least_value(self, budget: float) -> float:
        """No stock within the budget has fewer weighted backorders."""
        return max(float((self.floor - self.grid * budget).max()), 0.0)

    def least_investment(self, value: float) -> float:
        """No cheaper stock has so few weighted backorders."""
        return max(float(((self.floor - value) / self.grid).max()), 0.0)


def _grid(problem: Problem, goal: float) -> Floats:
    """Rates from one at which nothing pays, down to one that leaves about `goal` backorders."""
    load, price = problem.network.load, problem.price
    owed_when_short = 1 + np.sqrt(load) / 2 + ratio(problem.network.own_excess, load)
    paid = (price > 0) & (load > 0)
    most = (
        problem.weight if problem.fill_weight is None else problem.weight + problem.fill_weight / np.clip(load, 1e-3, 1)
    )
    top = 1.001 * max(most.max(initial=0), 1.0) / price[paid].min(initial=1e15)

    def left_over(log_rate: float) -> float:
        # A point that stops buying at this rate is short about as often as the rate times the price.
        return float(np.minimum(load, np.exp(log_rate) * price * owed_when_short).sum()) - goal

    span = np.log(top) - 70, np.log(top / 100)
    bottom = optimize.brentq(left_over, *span, xtol=0.01) if left_over(span[0]) < 0 < left_over(span[1]) else span[1]
    return np.geomspace(top, np.exp(bottom), int(np.clip(_GRID_CELLS // max(len(load), 1), *_COLUMNS)))


def build_curve(problem: Problem, goal: float) -> Curve:
    """`goal` is roughly the weighted backorders at which the curve may end."""
    grid = _grid(problem, goal)
    # With sub-items that are free and never short, every item stands alone. That is exact for an item with no
    # sub-items, and for the others it is a floor.
    alone = best_stock(_trees(problem, grid[0]), len(grid), grid[1] / grid[0])
    stock, unit_cost = alone.stock, np.outer(problem.price[problem.first_point], grid)
    item_value = np.maximum(alone.least - unit_cost * problem.by_item(stock), 0)
    floor = alone.least - unit_cost * (problem.by_item(problem.owned) + alone.slack)[:, None]
    if even := problem.network.evenness:
        # The search takes scheduled removals as less even than they are, so its values bound nothing.
        floor *= (summing(problem.item) @ even.share == 0)[:, None]
    floor = np.maximum(np.maximum.accumulate(floor[:, ::-1], axis=1)[:, ::-1], 0).sum(axis=0)

    item_family = problem.family[problem.first_point]
    value = summing(item_family) @ item_value
    shared = ~problem.is_plain
    if shared.any():
        points = np.flatnonzero(shared)
        rates = np.geomspace(grid[0], grid[-1], int(np.clip(_SHARED_CELLS // len(points), *_SHARED_COLUMNS)))
        stock[points], value[np.unique(problem.family[points])] = _shared_stocks(problem.part(points), grid, rates)
    if problem.owned[~shared].any():
        _start_from_owned(problem, np.flatnonzero(~shared), stock, value)
    return _rank(problem, stock, value, summing(item_family) @ problem.cost_by_item(stock), grid, floor)


def _each_once(batches: Iterable[Ints]) -> Iterator[Ints]:
    """Batches of points by alternatives, less the alternatives that came before."""
    seen: set[bytes] = set()
    for batch in batches:
        fresh = []
        for at, stock in enumerate(batch.T):
            if (mark := blake2b(stock.tobytes()).digest()) not in seen:
                seen.add(mark)
                fresh.append(at)
        if fresh:
            yield batch[:, fresh]


def _shared_stocks(problem: Problem, grid: Floats, rates: Floats) -> tuple[Ints, Floats]:
    """For each family and rate of the grid, the best of the candidates sought at `rates`. The first column buys nothing."""
    family = np.unique(problem.family, return_inverse=True)[1]
    add_values, add_costs = summing(family), summing(family[problem.first_point])
    stock = np.zeros((len(family), len(grid)), dtype=np.int64)
    value, least = np.full((2, add_values.shape[0], len(grid)), np.inf)
    nothing = place_owned(problem, problem.floor)
    unavoidable = add_costs @ problem.cost_by_item(nothing)
    for options in _each_once(chain([nothing], candidate_stocks(problem, rates))):
        values = add_values @ problem.values(evaluate_network(problem.network, options))
        costs = add_costs @ problem.cost_by_item(options)
        totals = values[:, :, None] + costs[:, :, None] * grid
        totals[:, :, 0] = np.where(costs > unavoidable, np.inf, values)
        best = totals.argmin(axis=1)
        better = totals.min(axis=1) < least
        least = np.minimum(least, totals.min(axis=1))
        value = np.where(better, np.take_along_axis(values, best, 1), value)
        stock = np.where(better[family], np.take_along_axis(options, best[family], 1), stock)
    return stock, value


def _start_from_owned(problem: Problem, points: Ints, stock: Ints, value: Floats) -> None:
    """Replace each item's stocks that are smaller than what it owns by the best placing of what it owns."""
    part = problem.part(points)
    fits = np.logical_and.accumulate(part.unplaced(stock[points]) >= 0, axis=1)
    largest = stock[points, np.maximum(fits.sum(axis=1) - 1, 0)[part.item]]
    placed = place_owned(part, largest)
    placed_value = summing(part.item) @ part.values(evaluate_network(part.network, placed))
    families = problem.family[points[part.first_point]]
    fits |= value[families] >= placed_value
    stock[points] = np.where(fits[part.item], placed, stock[points])
    value[families] = np.where(fits, placed_value, value[families])


def _rank(problem: Problem, stock: Ints, value: Floats, cost: Floats, grid: Floats, floor: Floats) -> Curve:
    """Merge every family's steps along the grid, best value for money first."""
    point, column = np.nonzero(stock[:, 1:] != stock[:, :-1])
    moved = np.zeros((len(value), len(grid) - 1), dtype=bool)
    moved[problem.family[point], column] = True
    gain, outlay = -np.diff(value), np.diff(cost)
    # A family's steps must keep their order, which rounding or owned stock could otherwise upset.
    rate = np.minimum.accumulate(np.where(moved & (outlay > 0), ratio(gain, outlay), grid[0]), axis=1)
    family, place = np.nonzero(moved)
    order = np.argsort(-rate[family, place], kind="stable")
    family, place = family[order], place[order]
    step_of = np.zeros(moved.shape, dtype=np.int64)
    step_of[family, place] = np.arange(1, len(order) + 1)
    step = step_of[problem.family[point], column]
    lines = np.argsort(step, kind="stable")
    remaining = np.append(np.cumsum(gain[family, place][::-1])[::-1], 0)
    return Curve(
        start=stock[:, 0].astype(np.int64),
        line_step=step[lines],
        line_point=point[lines],
        line_units=(stock[point, column + 1] - stock[point, column])[lines].astype(np.int64),
        investment=np.append(0, np.cumsum(outlay[family, place])) + cost[:, 0].sum(),
        value=remaining + value[:, -1].sum(),
        rate=np.append(grid[0], rate[family, place]),
        family=np.append(-1, family),
        grid=grid,
        floor=floor,
    )


def cost_at_rate(problem: Problem, rate: float) -> Floats:
    """By item: the best stock's price, plus its backorders at what `rate` says that they are worth."""
    stock = best_stock(_trees(problem, rate), 1, 1.0).stock.astype(np.int64)
    shared = np.flatnonzero(~problem.is_plain)
    if len(shared):
        stock[shared] = _shared_stocks(problem.part(shared), np.full(2, rate), np.array([rate]))[0][:, 1:]
    stock = place_owned(problem, stock)
    owed = summing(problem.item) @ problem.values(evaluate_network(problem.network, stock))
    return (problem.cost_by_item(stock) + owed / rate)[:, 0]


def _trees(problem: Problem, rate: float) -> Trees:
    network = problem.network
    pipeline = network.load, network.own_excess, network.own_swing, network.lumps
    costs = problem.weight, rate * problem.price
    return Trees(network.supplier, network.supplier_share, *pipeline, *costs, problem.fill_weights, problem.batch)
