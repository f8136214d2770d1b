"""What one more backorder at a stock point adds at those that wait for it: the network model's first derivatives.

A point that has the share f of another's backorders gains f in its pipeline's mean, and f² of their excess. Its own
backorders then gain P(a demand waits) for each unit of mean, and P(pipeline = stock - 1) / 2 for each unit of excess.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Floats, ratio
from engine.spares.network import Network, NetworkState, column, share_that_waits


@dataclass(frozen=True)
class Slopes:
    """The properties are shaped like the stock."""

    network: Network
    state: NetworkState

    @cached_property
    def waiting(self) -> Floats:
        state = self.state
        return np.where(state.pipeline > 0, share_that_waits(self.network, state), state.backorders.empty)

    @cached_property
    def last_in_use(self) -> Floats:
        """P(pipeline = stock - 1): the share of the demands that take the last spare."""
        state, found = self.state, self.state.backorders
        last_step = state.pipeline + ratio(state.pipeline_excess, state.pipeline) * (state.stock - 1)
        return np.clip(ratio((found.empty - found.beyond) * state.stock, last_step), 0, 1 - found.empty)

    @cached_property
    def _spread(self) -> Floats:
        """The excess that comes with each backorder, besides its lump's."""
        found = self.state.backorders
        return np.maximum(ratio(found.excess, found.mean) - column(self.network.lumps, found.mean), 0)

    def worth(self, weight: Floats, fill_weight: Floats) -> tuple[Floats, Floats]:
        """What one more backorder at each point adds to a weighted total: in all, and by way of parents' repairs alone.

        `weight` is shaped like the stock. `fill_weight` is by point, on the chance that its shelf is empty.
        """
        total, unfilled = weight.copy(), self.last_in_use * column(fill_weight, weight)
        by_mean, by_excess = np.zeros((2, *weight.shape))
        for waits in reversed(self.network.stages):
            points = waits.points
            by_mean[points] = total[points] * self.waiting[points] + unfilled[points]
            by_excess[points] = total[points] * self.last_in_use[points] / 2
            total += waits.shares.T @ by_mean[points] + self._spread * (waits.squares.T @ by_excess[points])
        drawn = self.network.sub_item_shares
        return total, drawn.T @ by_mean + self._spread * (drawn.power(2).T @ by_excess)

    def knock_on(self, weight: sparse.csr_array, fill_weight: sparse.csr_array) -> sparse.csr_array:
        """For one stock and many totals, of which each point bears on few: what a backorder adds at the other points."""
        shares = self.network.waits_for.T.tocsr()
        waits, owes = shares.indices, np.repeat(np.arange(len(self.network)), np.diff(shares.indptr))
        gains = shares.data * (self.waiting[waits] + shares.data * self.last_in_use[waits] / 2 * self._spread[owes])
        passes = sparse.csr_array((gains, waits, shares.indptr), shape=shares.shape)
        found = reached = passes @ weight + shares @ fill_weight.multiply(self.last_in_use[:, None]).tocsr()
        while (reached := passes @ reached).nnz:
            found = found + reached
        return found
