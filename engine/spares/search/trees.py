"""Each item's best stock across the sites, at given prices."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio, sum_by, take_in_order
from engine.cores import side_by_side
from engine.spares.problem import Problem
from engine.spares.search.kernel import LONGEST_DEVIATION, LONGEST_SPREAD, POINT, search_trees

QUICK_LEVELS, ALL_LEVELS = 5, 64
"""How many stocks a depot or hub tries before it narrows in: while the prices still move, and for a bound or a curve."""
_WORK, _FEWEST_LEVELS = 5e9, 10
"""Stock points times rates times levels squared, which takes a few seconds at worst."""
_VARIANCE_ALLOWANCE = 2.0
"""A supplier's backorders widen the pipelines below as well as lengthening them, which can cost as much again."""
_HALVINGS, _CHEAPEST = 6, -16.0
"""The search for the price at which an owned stock is just enough: its steps, and the log of the least share of the real price."""
_CELLS_A_PIECE, _MOST_PIECES = 5_000, 64
"""Stock points times rates that are worth handing to another core; and enough pieces to keep all the cores busy to the end."""


class Best(NamedTuple):
    """By columns of prices."""

    stock: Ints
    """By point."""
    least: Floats
    """By item: the weighted backorders, and the cost of the stock."""
    skipped: Floats
    """By item, for all columns: the spares that trying every level might have saved."""


@dataclass(frozen=True)
class Trees:
    """Some whole items of a problem. Their waits for sub-items are taken as given."""

    problem: Problem
    points: Ints

    @cached_property
    def item(self) -> Ints:
        """Renumbered from 0."""
        item = self.problem.item[self.points]
        return np.cumsum(np.diff(item, prepend=item[:1]) > 0)

    @cached_property
    def _supplier(self) -> Ints:
        return np.searchsorted(self.points, self.problem.network.supplier[self.points])

    @cached_property
    def roots(self) -> Ints:
        return np.flatnonzero(self._supplier == np.arange(len(self.points)))

    @cached_property
    def _first(self) -> Ints:
        return np.flatnonzero(np.diff(self.item, prepend=-1))

    def by_item(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self._first, dtype=np.result_type(values, np.int64))

    @cached_property
    def _fixed(self) -> np.ndarray:
        problem, network, points = self.problem, self.problem.network, self.points
        rows = np.zeros(len(points), dtype=POINT)
        rows["share"], rows["lumps"] = network.supplier_share[points], network.lumps[points]
        rows["lack"], rows["floor"], rows["batch"] = (
            network.own_lack[points],
            problem.floor[points],
            problem.batch[points],
        )
        rows["batch"] = np.minimum(rows["batch"], rows["floor"] + 1)
        supplied = np.flatnonzero(self._supplier != np.arange(len(points)))
        supplied = supplied[np.argsort(self._supplier[supplied], kind="stable")]
        supplier, rows["below"], rows["beside"] = self._supplier[supplied], -1, -1
        is_first = np.diff(supplier, prepend=-1) > 0
        rows["below"][supplier[is_first]] = supplied[is_first]
        rows["beside"][supplied[:-1]] = np.where(is_first[1:], -1, supplied[1:])
        return rows

    @cached_property
    def is_scheduled(self) -> Bools:
        """By item, like the next."""
        even = self.problem.network.evenness
        return self.by_item(even.share[self.points]) > 0 if even else np.zeros(len(self.roots), dtype=bool)

    @cached_property
    def is_approximate(self) -> Bools:
        """The kernel may not give the network model's own figures, even with no waits for sub-items."""
        network, points = self.problem.network, self.points
        load, swing = self.by_item(network.load[points]), self.by_item(network.own_swing[points])
        lumps = np.maximum.reduceat(network.lumps[points], self._first)
        batch = self.problem.batch[points[self.roots]]
        # A supplier's stock adds no variance to the pipelines below it, but its batch does.
        variance = load * (1 + lumps) + swing**2 + batch**2
        is_long = (variance > LONGEST_DEVIATION**2) | (lumps + ratio(swing**2, load) > LONGEST_SPREAD / 4)
        return is_long | self.is_scheduled

    def affordable_levels(self, columns: int) -> int:
        """As many as can be tried at so many rates. The work grows with their square, and only long pipelines use them all."""
        return int(np.clip(np.sqrt(_WORK / max(len(self.points) * columns, 1)), _FEWEST_LEVELS, ALL_LEVELS))

    def rows(self, pipeline: tuple[Floats, Floats, Floats], weight: Floats, fill_weight: Floats | float) -> np.ndarray:
        """The kernel's points. `pipeline` is the mean, excess and swing if no supplier is ever short."""
        # As bytes, since numpy copies records one field at a time.
        rows = self._fixed.view(np.uint8).copy().view(POINT)
        rows["mean"], rows["excess"], rows["swing"] = pipeline
        rows["weight"], rows["fill_weight"] = weight, fill_weight
        share = self.problem.network.supplier_share[self.points]
        reach = own = weight + fill_weight
        for _ in ("hubs", "depots"):
            reach = own + _VARIANCE_ALLOWANCE * sum_by(self._supplier, share * reach, len(rows))
        rows["reach"] = reach
        return rows

    def at_list_price(self, rows: np.ndarray, rates: Floats, levels: int, waits: int = 0) -> Best:
        """A spare costs its price times each of these falling rates. Nothing is taken as owned."""
        stock: np.ndarray = np.zeros((len(rows), len(rates)), dtype=np.int32)
        costs = np.outer(self.problem.price[self.points[self.roots]], rates)
        return Best(stock, self._search(rows, self.roots, costs, levels, waits, stock), self.by_item(rows["skipped"]))

    def _search(self, rows: np.ndarray, roots: Ints, costs: Floats, levels: int, waits: int, stock: Ints) -> Floats:
        """`search_trees`, which returns `least`. No two trees share a point, so any may be searched at once."""
        least, cells = np.empty(costs.shape), costs.size * len(rows) // max(len(self.roots), 1)
        ends = np.linspace(0, len(roots), int(np.clip(cells // _CELLS_A_PIECE, 1, _MOST_PIECES)) + 1).astype(int)
        side_by_side(
            lambda part: search_trees(rows, roots[part], costs[part], levels, waits, stock, least[part]),
            [slice(*each) for each in pairwise(ends)],
        )
        return least

    def best(self, rows: np.ndarray, rate: float, levels: int, waits: int = 0) -> Best:
        """At one rate, with owned units free. `least` is then a lower bound, and is the stock's own if it buys any.

        An item that owns more than it would buy is searched again at lower prices, until it just uses what it owns:
        the cost of n units, price × max(n - owned, 0), is at least θ × (n - owned) for any θ from 0 to the price.
        """
        stock, least, _ = self.at_list_price(rows, np.array([rate]), levels, waits)
        price, owned = rate * self.problem.price[self.points[self.roots]], self.by_item(self.problem.owned[self.points])
        least[:, 0] -= price * owned
        rich = np.flatnonzero(self.by_item(stock[:, 0]) < owned)
        if len(rich):
            trial, over = stock.copy(), stock.copy()
            fits, too_low = np.zeros(len(rich)), np.ones(len(rich))
            for _ in range(_HALVINGS):
                # Most prices need fall only a little, so those are told apart most finely.
                middle = (fits + too_low) / 2
                costs = price[rich] * np.exp(_CHEAPEST * middle**3)
                found = self._search(rows, self.roots[rich], costs[:, None], levels, waits, trial)
                least[rich, 0] = np.maximum(least[rich, 0], found[:, 0] - costs * owned[rich])
                unused = owned - self.by_item(trial[:, 0])
                np.copyto(stock, trial, where=unused[self.item, None] >= 0)
                np.copyto(over, trial, where=unused[self.item, None] < 0)
                fits, too_low = np.where(unused[rich] >= 0, [middle, too_low], [fits, middle])
                rich, fits, too_low = (each[unused[rich] != 0] for each in (rich, fits, too_low))
                if not len(rich):
                    break
            # The last few go where the next lower price would have put them, and those of no use stay where they are.
            for room in (over[:, 0], self.problem.owned[self.points]):
                left = np.maximum(owned - self.by_item(stock[:, 0]), 0)
                stock[:, 0] += take_in_order(self.item, np.maximum(room - stock[:, 0], 0), left).astype(np.int32)
        return Best(stock, least, self.by_item(rows["skipped"]))
