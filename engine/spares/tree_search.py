"""The best stock for each item's support tree, at every price of a backorder on a grid.

At a given price, a base that supplies nobody buys spares until the next removes too few backorders to pay. For a
depot or hub, every stock worth holding is tried, each with the best answer below it. All prices share one pass,
because a spare that pays at one price pays at every higher one.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, matches, ratio, runs, sum_by
from engine.spares.backorders import LOW_DEVIATIONS, backorders, deviation, following, ladder

_MOST_LEVELS = 48
_FEWEST_LEVELS = 10
_WORK_PER_CHUNK = 400_000
_WORK_IN_ALL = 60_000_000
_FREE = 1e-12
_FILL_PER_BACKORDER = 8.0
"""Over the pipeline, a bound on the demands that a spare fills for each backorder that it removes."""


@dataclass(frozen=True)
class Trees:
    """By point. A tree's points are adjacent, and its root names itself as supplier."""

    supplier: Ints
    share: Floats
    mean: Floats
    """The pipeline when the supplier is never short."""
    excess: Floats
    swing: Floats
    lumps: Floats
    """These are as in the network model."""
    weight: Floats
    """What a backorder there counts for."""
    unit_cost: Floats
    """What a spare costs, in weighted backorders, in the grid's first column."""
    fill_weight: Floats
    """What the chance of an empty shelf counts for."""
    batch: Ints
    """Only a root's is above 1. Its levels here leave out the `batch - 1` units that it must hold."""


@dataclass(frozen=True)
class TreeStock:
    stock: Ints
    """Points by columns."""
    roots: Ints
    least: Floats
    """Trees by columns: weighted backorders plus the cost of the stock."""
    slack: Floats
    """By tree: how many units the best stock might save, where a long pipeline was searched in strides."""


def best_stock(trees: Trees, columns: int, decay: float) -> TreeStock:
    """A spare's cost is multiplied by `decay` from each column to the next."""
    count = len(trees.supplier)
    root = trees.supplier[trees.supplier]
    roots, first = np.unique(root, return_index=True)
    has_hub = sum_by(root, root != trees.supplier, count)[roots] > 0
    levels = np.minimum(
        4 + 7 * np.sqrt(sum_by(root, trees.mean + trees.lumps * trees.mean + trees.swing**2, count)[roots]),
        _MOST_LEVELS,
    )
    sizes = np.diff(first, append=count)
    most = _MOST_LEVELS
    while (
        work := sizes * np.minimum(levels, most) * np.where(has_hub, np.minimum(levels, most) / 2, 1)
    ).sum() > _WORK_IN_ALL:
        if most <= _FEWEST_LEVELS:
            break
        most = max(most * 3 // 4, _FEWEST_LEVELS)
    effort = np.cumsum(work * np.where(has_hub, 1 + columns / 20, 1) + sizes * columns / 4)
    starts = np.append(first[np.unique(effort // _WORK_PER_CHUNK, return_index=True)[1]], count)

    stock, least, slack = np.zeros((count, columns), dtype=np.int32), [np.zeros((0, columns))], np.zeros(count)
    scale = np.power(decay, np.arange(columns), dtype=float)
    for start, end in pairwise(starts):
        chunk = {field.name: getattr(trees, field.name)[start:end] for field in fields(Trees)}
        search = _Search(Trees(**chunk | {"supplier": chunk["supplier"] - start}), scale, most)
        least.append(search.solve(stock[start:end]))
        slack[start:end] = search.skipped
    found, held = np.concatenate(least), (trees.batch - 1)[roots]
    if held.any():
        stock[roots] += held[:, None].astype(np.int32)
        found += np.outer(held * trees.unit_cost[roots], scale)
    return TreeStock(stock, roots, found, sum_by(root, slack, count)[roots])  # type: ignore[arg-type]


@dataclass(frozen=True)
class _Cases:
    """Points, each under one state of the points above it."""

    point: Ints
    mean: Floats
    excess: Floats
    swing: Floats

    def __getitem__(self, rows: Ints | Bools) -> "_Cases":
        return _Cases(self.point[rows], self.mean[rows], self.excess[rows], self.swing[rows])


def _with_fill(row: Ints, units: Floats, gain: Floats, worth: Floats, weight: Floats) -> tuple[Ints, Floats, Floats]:
    """The rungs, with what each adds to the fill rate. The first few add little, so they are bought together or not at all."""
    order = np.argsort(row, kind="stable")
    row, units, beyond, worth = row[order], units[order], (gain / units)[order], worth[order]
    is_first = np.diff(row, prepend=-1) > 0
    worth = worth + weight[row] * (np.where(is_first, 1, np.roll(beyond, 1)) - beyond)
    start = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
    so_far, held = ((total := np.cumsum(each)) - (total - each)[start] for each in (worth, units))
    best = np.zeros(len(weight))
    np.maximum.at(best, row, so_far / held)
    pooled = np.zeros(len(weight))
    np.maximum.at(pooled, row, held * (so_far / held >= best[row]))
    return row, units, np.where(held <= pooled[row], best[row] * units, worth)


class _Search:
    def __init__(self, trees: Trees, scale: Floats, most_levels: int) -> None:
        self.trees, self.scale, self.most_levels = trees, scale, most_levels
        self.count = len(trees.supplier)
        self.is_root = trees.supplier == np.arange(self.count)
        self.supplied = np.flatnonzero(~self.is_root)
        self.supplies = np.bincount(trees.supplier[self.supplied], minlength=self.count) > 0
        self.unit_cost = np.maximum(trees.unit_cost, _FREE / scale[-1] * (trees.unit_cost == 0))
        self.skipped = np.zeros(self.count)
        self.has_spread = bool(trees.swing.any() or trees.lumps.any())
        self.has_batches, self.fills = bool((trees.batch > 1).any()), bool(trees.fill_weight.any())
        self.most_weight = trees.weight + trees.fill_weight * _FILL_PER_BACKORDER / np.clip(trees.mean, 1e-3, 1)

    @cached_property
    def reach(self) -> Floats:
        """The most that a backorder at each point can count for: if everything below it is always short."""
        reach = self.most_weight
        for _ in range(2):
            reach = self.most_weight + sum_by(self.trees.supplier, self.trees.share * reach, self.count)
        return reach

    def solve(self, stock: np.ndarray) -> Floats:
        roots = np.flatnonzero(self.is_root)
        cases = _Cases(roots, self.trees.mean[roots], self.trees.excess[roots], self.trees.swing[roots])
        least, level = self.best(cases)
        self.assign(stock, cases, level, np.ones(level.shape, dtype=bool))
        return least

    def rungs(self, cases: _Cases, weight: Floats) -> tuple[Ints, Floats, Floats]:
        return ladder(cases.mean, cases.excess, ratio(self.unit_cost * self.scale[-1], weight, np.inf)[cases.point])

    def levels(self, cases: _Cases) -> tuple[Ints, Ints]:
        """The case and stock of every level worth trying, starting with none."""
        row, units, _ = self.rungs(cases, self.reach)
        highest = sum_by(row, units, len(cases.point)).astype(np.int64)
        lowest = np.clip(
            cases.mean - LOW_DEVIATIONS * deviation(cases.mean, cases.excess) - (self.trees.batch - 1)[cases.point],
            1,
            np.maximum(highest, 1),
        ).astype(np.int64)
        stride = -((lowest - highest - 1) // self.most_levels) + (highest == 0)
        np.maximum.at(self.skipped, cases.point, stride - 1)
        case, place = runs(np.where(highest > 0, (highest - lowest + stride - 1) // stride + 2, 1))
        return case, np.where(place > 0, lowest[case] + (place - 1) * stride[case], 0)

    def below(self, cases: _Cases, level: Ints) -> tuple[Floats, Ints, _Cases]:
        """Weighted backorders at these stock levels; and for each point that they supply, its supplier's case and its own."""
        trees, batch = self.trees, self.trees.batch[cases.point] if self.has_batches else None
        level = level if batch is None else level + batch - 1
        owed = backorders(level, cases.mean, cases.excess, batch)
        above, which = matches(cases.point, trees.supplier[self.supplied], self.count)
        point = self.supplied[which]
        share = trees.share[point]
        mean, excess = trees.mean[point] + share * owed.mean[above], trees.excess[point] + share**2 * owed.excess[above]
        swing = trees.swing[point]
        if self.has_spread:
            passed = share * (cases.swing * following(level, cases.mean, cases.excess, owed, batch))[above]
            excess += share * (1 - share) * trees.lumps[point] * owed.mean[above] + 2 * swing * passed
            swing = swing + passed
        value = trees.weight[cases.point] * owed.mean + trees.fill_weight[cases.point] * owed.empty * (cases.mean > 0)
        return value, above, _Cases(point, mean, excess, swing)

    def purchases(self, cases: _Cases, group: Ints) -> tuple[Ints, Floats, Floats]:
        """For points that supply nobody: each rung's cell in a table of groups by columns, its units and its worth."""
        row, units, gain = self.rungs(cases, self.most_weight)
        worth, columns = gain * self.trees.weight[cases.point][row], len(self.scale)
        if self.fills:
            row, units, worth = _with_fill(row, units, gain, worth, self.trees.fill_weight[cases.point])
            pays = worth > units * self.unit_cost[cases.point][row] * self.scale[-1]
            row, units, worth = row[pays], units[pays], worth[pays]
        if columns == 1:
            return group[row], units, worth
        steps = np.log(worth / (units * self.unit_cost[cases.point][row])) / np.log(self.scale[1])
        return group[row] * columns + np.clip(steps + 1, 0, columns - 1).astype(np.int64), units, worth

    def running(self, cell: Ints, values: Floats, groups: int) -> Floats:
        return sum_by(cell, values, groups * len(self.scale)).reshape(groups, -1).cumsum(axis=1)

    def best(self, cases: _Cases) -> tuple[Floats, Ints]:
        """Cases by columns: the least total for the point and all below it, and the point's own stock there."""
        case, level = self.levels(cases)
        tried, count, weight = cases[case], len(case), self.trees.weight
        owed, above, lower = self.below(tried, level)
        inner = self.supplies[lower.point]
        ends, end_above = (lower[~inner], above[~inner]) if inner.any() else (lower, above)
        cell, units, worth = self.purchases(ends, end_above)

        total = self.running(cell, units, count)
        total += level[:, None]
        total *= self.unit_cost[tried.point][:, None] * self.scale
        total -= self.running(cell, worth, count)
        with_none = weight[ends.point] * ends.mean + self.trees.fill_weight[ends.point] * (ends.mean > 0)
        total += (owed + sum_by(end_above, with_none, count))[:, None]
        if hubs := int(inner.sum()):
            adding = sparse.csr_array((np.ones(hubs), (above[inner], np.arange(hubs))), shape=(count, hubs))
            total += adding @ self.best(lower[inner])[0]

        first = np.flatnonzero(level == 0)
        least = np.minimum.reduceat(total, first)
        return least, np.minimum.reduceat(np.where(total <= least[case], level[:, None], np.iinfo(np.int64).max), first)

    def assign(self, stock: np.ndarray, cases: _Cases, level: Ints, applies: Bools) -> None:
        """Write each case's levels into the columns where it applies, and go on to the points that it supplies."""
        row, column = np.nonzero(applies)
        chosen = level[row, column]
        stock[cases.point[row], column] = chosen
        span = int(level.max(initial=0)) + 1
        states, state = np.unique(row * span + chosen, return_inverse=True)
        _, above, lower = self.below(cases[states // span], states % span)
        inner = self.supplies[lower.point]

        ends = np.flatnonzero(~inner)
        cell, units, _ = self.purchases(lower[ends], np.arange(len(ends)))
        if len(ends):
            end, use = matches(above[ends], state, len(states))
            stock[lower.point[ends][end], column[use]] = self.running(cell, units, len(ends))[end, column[use]]
        if inner.any():
            holds = np.zeros((len(states), len(self.scale)), dtype=bool)
            holds[state, column] = True
            self.assign(stock, lower[inner], self.best(lower[inner])[1], holds[above[inner]])
