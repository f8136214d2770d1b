"""VARI-METRIC (Sherbrooke, 1986) on the support tree, with sub-items to any depth.

A stock point's pipeline is the units on their way to it, which are Poisson, plus its share of the backorders at each
point that it waits for: its supplier, and the sub-items that its repairs need.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.demand import Demand
from engine.fleet import Fleet, item_depths
from engine.spares.backorders import Backorders, backorders


@dataclass(frozen=True)
class Network:
    """By stock point, sorted by item."""

    item: Ints
    load: Floats
    supplier: Ints
    supplier_share: Floats
    """Its share of the supplier's demand, and so of its backorders; zero at the depot."""
    sub_item_shares: sparse.csr_array
    """Points by points: the same for the sub-items that its repairs draw."""
    system_share: Floats
    """The share of its demand that holds up a system."""
    stage: Ints
    """A point waits only for points of earlier stages."""

    def __len__(self) -> int:
        return len(self.item)

    @cached_property
    def waits_for(self) -> sparse.csr_array:
        points = np.arange(len(self))
        shares = sparse.csr_array((self.supplier_share, (points, self.supplier)), shape=self.sub_item_shares.shape)
        return shares + self.sub_item_shares

    @cached_property
    def stages(self) -> list[tuple[Ints, sparse.csr_array, sparse.csr_array]]:
        """Each stage's points, with their shares and squared shares of every point's backorders."""
        groups = (np.flatnonzero(self.stage == stage) for stage in np.unique(self.stage))
        return [(points, shares := self.waits_for[points], shares.power(2)) for points in groups]

    def part(self, points: Ints) -> "Network":
        """These points alone. They must be sorted and include their suppliers; sub-items left out are never short."""
        return Network(
            item=self.item[points],
            load=self.load[points],
            supplier=np.searchsorted(points, self.supplier[points]),
            supplier_share=self.supplier_share[points],
            sub_item_shares=self.sub_item_shares[points][:, points],
            system_share=self.system_share[points],
            stage=self.stage[points],
        )


@dataclass(frozen=True)
class NetworkState:
    """Shaped like the stock that was evaluated."""

    pipeline: Floats
    pipeline_excess: Floats
    backorders: Backorders


def build_network(fleet: Fleet, demand: Demand, load: Floats) -> Network:
    points, needs = demand.points, demand.needs
    wanted, count = points.demand_per_month, len(points)
    orders = np.where(points.at_shop, wanted * (1 - demand.split.base[points.item]), wanted) * ~points.at_depot
    installed = demand.installations
    stopping = installed.removals_per_month * fleet.items.critical_fraction[installed.item]
    from_systems = sum_by(demand.installation_point, stopping, count)
    depth = item_depths(fleet.sub_items.parent, fleet.sub_items.child, len(fleet.items))
    shares = needs.per_month / wanted[needs.child_point]
    return Network(
        item=points.item,
        load=load,
        supplier=points.supplier,
        supplier_share=ratio(orders, wanted[points.supplier]),
        sub_item_shares=sparse.csr_array((shares, (needs.parent_point, needs.child_point)), shape=(count, count)),
        system_share=ratio(from_systems, wanted),
        stage=3 * (depth.max() - depth)[points.item] + np.where(points.at_depot, 0, np.where(points.at_shop, 1, 2)),
    )


def evaluate_network(network: Network, stock: Ints) -> NetworkState:
    """`stock` is by point, or points by any number of alternatives."""
    load = network.load.reshape(-1, *[1] * (stock.ndim - 1))
    mean, excess, owed, owed_excess, beyond, empty = np.zeros((6, *stock.shape))
    for points, shares, squares in network.stages:
        # A share f of backorders B has variance f(1-f)E[B] + f^2 Var[B]: its mean, plus f^2 of B's excess.
        mean[points] = away = load[points] + shares @ owed
        excess[points] = spread = squares @ owed_excess
        found = backorders(stock[points], away, spread)
        owed[points], owed_excess[points], beyond[points], empty[points] = (
            found.mean,
            found.excess,
            found.beyond,
            found.empty,
        )
    return NetworkState(mean, excess, Backorders(owed, owed_excess, beyond, empty))


def marginal_weights(network: Network, stock: Ints, state: NetworkState, weight: Floats) -> tuple[Floats, Floats]:
    """What one more backorder at each point adds to the weighted total: in all, and by way of parents' repairs alone."""
    found = state.backorders
    spread = ratio(found.excess, found.mean)
    last_step = state.pipeline + ratio(state.pipeline_excess, state.pipeline) * (stock - 1)
    just_below = np.minimum(ratio((found.empty - found.beyond) * stock, last_step), 1 - found.empty)
    total = np.zeros(stock.shape) + weight.reshape(-1, *[1] * (stock.ndim - 1))
    by_mean, by_excess = np.zeros((2, *stock.shape))
    for points, shares, squares in reversed(network.stages):
        by_mean[points] = total[points] * found.empty[points]
        by_excess[points] = total[points] * just_below[points] / 2
        total += shares.T @ by_mean[points] + spread * (squares.T @ by_excess[points])
    drawn = network.sub_item_shares
    return total, drawn.T @ by_mean + spread * (drawn.power(2).T @ by_excess)
