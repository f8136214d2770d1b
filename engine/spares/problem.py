"""What the spares optimiser minimises, and what it pays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, ratio, sum_by
from engine.availability.network import Exposure
from engine.availability.redundancy import Redundancy
from engine.kinship import Kinship
from engine.spares.network import Network, NetworkState, evaluate_network

PENNY_SHARE = 1e-12
"""Sums of prices may differ from a budget by this share through rounding alone."""
_MOST_WEIGHT = 100.0
"""It only guards against the rounding of two tiny numbers."""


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
    floor: Ints
    """The least that it may hold."""
    fill_weight: Floats | None = None
    """What the chance of an empty shelf counts for."""
    redundancy: Redundancy | None = None
    redundant_weight: Floats | None = None
    """By its row: the systems, times their priority. They count as they are stopped, and not as backorders."""

    @cached_property
    def item(self) -> Ints:
        """Items renumbered from 0."""
        return np.cumsum(np.diff(self.network.item, prepend=self.network.item[:1]) > 0)

    @cached_property
    def first_point(self) -> Ints:
        return np.flatnonzero(np.diff(self.item, prepend=-1))

    @cached_property
    def kinship(self) -> Kinship:
        parent, child = self.network.sub_item_shares.tocoo().coords
        return Kinship(self.item[parent], self.item[child], len(self.first_point))

    @cached_property
    def family(self) -> Ints:
        """Points whose stock bears on each other: an item, with all that it shares sub-items with."""
        return self.kinship.family[self.item]

    def by_item(self, stock: Ints) -> Ints:
        # The product would first widen a narrow array, which for a large fleet's grid of rates is 400 MB.
        if stock.ndim == 1 or stock.dtype == np.int32:
            return np.add.reduceat(stock, self.first_point, dtype=np.int64)
        return np.asarray(self._adding @ stock)

    @cached_property
    def _adding(self) -> sparse.csr_array:
        """Many times quicker than `reduceat` on columns of alternatives."""
        count = len(self.item)
        ends = np.append(self.first_point, count)
        return sparse.csr_array((np.ones(count, np.int64), np.arange(count), ends), shape=(len(ends) - 1, count))

    def unplaced(self, stock: Ints) -> Ints:
        """By item: owned units that the stock leaves unused. Negative where it needs more."""
        return (self.by_item(self.owned) - self.by_item(stock).T).T

    def cost_by_item(self, stock: Ints) -> Floats:
        return (np.maximum(-self.unplaced(stock), 0).T * self.price[self.first_point]).T

    def cost(self, stock: Ints) -> Floats:
        return self.cost_by_item(stock).sum(axis=0)

    def value(self, stock: Ints) -> Floats:
        return self.values(evaluate_network(self.network, stock)).sum(axis=0)

    def values(self, state: NetworkState) -> Floats:
        """By point."""
        found = (state.backorders.mean.T * self.weight).T
        if self.fill_weight is not None:
            found += ((state.backorders.empty * (state.pipeline > 0)).T * self.fill_weight).T
        return found + self._stopped(state) if self.redundancy else found

    def _stopped(self, state: NetworkState, more: int = 0) -> Floats:
        assert self.redundancy is not None
        rows = np.arange(len(self.redundancy.point))
        adding = sparse.csr_array(
            (self.redundant_weight, (self.redundancy.point, rows)), shape=(len(self.price), len(rows))
        )
        return adding @ self.redundancy.waiting(state, more)

    def weights_near(self, state: NetworkState) -> Floats:
        """Shaped like the stock: what a backorder counts for, between one spare fewer and one more."""
        weight = (np.zeros(state.stock.shape).T + self.weight).T
        if self.redundancy is None:
            return weight
        assert self.redundant_weight is not None
        most = _MOST_WEIGHT * self.redundant_weight.max()
        owed = state.backorders.beyond + state.backorders.empty * (state.stock > 0)
        return weight + np.clip(ratio(self._stopped(state, -1) - self._stopped(state, 1), owed), 0, most)

    @property
    def fill_weights(self) -> Floats:
        return np.zeros(len(self.price)) if self.fill_weight is None else self.fill_weight

    @property
    def batch(self) -> Ints:
        return np.ones(len(self.price), dtype=np.int64) if self.network.batch is None else self.network.batch

    @cached_property
    def stands_alone(self) -> Bools:
        """By point: its family is one item, whose backorders count in proportion to their number."""
        alone = np.bincount(self.kinship.family) == 1
        if self.redundancy:
            alone[self.family[self.redundancy.point]] = False
        return alone[self.family]

    def scaled(self, factor: float) -> "Problem":
        """With every backorder counted so many times."""
        redundant = None if self.redundant_weight is None else self.redundant_weight * factor
        return replace(self, weight=self.weight * factor, redundant_weight=redundant)

    def by_deployment(self, exposure: Exposure, worth: Floats, state: NetworkState | None = None) -> "Problem":
        """With each deployment's waiting (`Exposure.waiting`) worth so much, and backorders as bunched as in that state."""
        each = worth[exposure.deployment]
        share = exposure.share if state is None else exposure.per_backorder(state)
        weight = sum_by(exposure.point, share * each, len(self.price))
        return replace(
            self, weight=weight, redundant_weight=each[self.redundancy.installation] if self.redundancy else None
        )

    def part(self, points: Ints) -> "Problem":
        own = self.weight[points], self.price[points], self.owned[points], self.floor[points]
        part = Problem(self.network.part(points), *own, None if self.fill_weight is None else self.fill_weight[points])
        if self.redundancy is None or self.redundant_weight is None:
            return part
        redundancy, rows = self.redundancy.at(points)
        return replace(part, redundancy=redundancy, redundant_weight=self.redundant_weight[rows]) if len(rows) else part
