"""What the spares optimiser minimises, and what it pays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engine.arrays import Floats, Ints
from engine.spares.network import Network, evaluate_network

PENNY_SHARE = 1e-12
"""Sums of prices may differ from a budget by this share through rounding alone."""


def summing(group: Ints, weight: Floats | None = None) -> sparse.csr_array:
    """A matrix that adds rows up by group."""
    values = np.ones(len(group)) if weight is None else weight
    return sparse.csr_array(
        (values, (group, np.arange(len(group)))), shape=(int(group.max(initial=-1)) + 1, len(group))
    )


@dataclass(frozen=True)
class Problem:
    """By stock point. Methods take stock by point, or points by alternatives."""

    network: Network
    weight: Floats
    """What a backorder there counts for: the share that holds up a system, times that system's priority."""
    price: Floats
    owned: Ints
    """Units already paid for. They may move to any of the item's other points."""

    @cached_property
    def item(self) -> Ints:
        """Items renumbered from 0."""
        return np.cumsum(np.diff(self.network.item, prepend=self.network.item[:1]) > 0)

    @cached_property
    def first_point(self) -> Ints:
        return np.flatnonzero(np.diff(self.item, prepend=-1))

    @cached_property
    def family(self) -> Ints:
        """Points whose stock bears on each other: an item, with all that it shares sub-items with."""
        parent, child = self.network.sub_item_shares.tocoo().coords
        count = len(self.first_point)
        links = sparse.coo_array((np.ones(len(parent)), (self.item[parent], self.item[child])), shape=(count, count))
        return connected_components(links, directed=False)[1].astype(np.int64)[self.item]

    def by_item(self, stock: Ints) -> Ints:
        return np.add.reduceat(stock, self.first_point, dtype=np.int64)

    def unplaced(self, stock: Ints) -> Ints:
        """By item: owned units that the stock leaves unused. Negative where it needs more."""
        return (self.by_item(self.owned) - self.by_item(stock).T).T

    def cost_by_item(self, stock: Ints) -> Floats:
        return (np.maximum(-self.unplaced(stock), 0).T * self.price[self.first_point]).T

    def cost(self, stock: Ints) -> Floats:
        return self.cost_by_item(stock).sum(axis=0)

    def value(self, stock: Ints) -> Floats:
        return self.weight @ evaluate_network(self.network, stock).backorders.mean

    def part(self, points: Ints) -> "Problem":
        return Problem(self.network.part(points), self.weight[points], self.price[points], self.owned[points])
