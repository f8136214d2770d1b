"""VARI-METRIC (Sherbrooke, 1986) on the support tree, with sub-items to any depth.

A stock point's pipeline is the units on their way to it, plus its share of the backorders at each point that it waits
for: its supplier, and the sub-items that its repairs need. Lumps widen all of those. Doubt about a rate moves them
together, so the part of each that is due to it, its swing, is added up before it is squared.
Scheduled removals narrow them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.demand import Demand
from engine.fleet import Fleet, item_depths
from engine.spares.backorders import Backorders, Pipelines, backorders, following
from engine.spares.evenness import Evenness, in_whole_units
from engine.spread import at_the_shelves, mean_lump

_ECHELONS = 3


@dataclass(frozen=True)
class NetworkSpread:
    """By stock point."""

    lumps: Floats
    """Its demand's variance-to-mean ratio, less 1."""
    deviation: Floats
    """The standard deviation of its true rate over the estimate."""
    sub_item_swings: sparse.csr_array
    """`sub_item_shares`, times the correlation of the two items' rates."""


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
    spread: NetworkSpread | None = None
    evenness: Evenness | None = None
    batch: Ints | None = None
    """How many it orders at a time."""

    def __len__(self) -> int:
        return len(self.item)

    def afresh(self) -> "Network":
        """The same, without the matrices that evaluating it leaves behind. They are three times its own size."""
        return replace(self)

    def _with_suppliers(self, sub_items: sparse.csr_array) -> sparse.csr_array:
        cells = np.arange(len(self)), self.supplier
        return sparse.csr_array((self.supplier_share, cells), shape=sub_items.shape) + sub_items

    @cached_property
    def waits_for(self) -> sparse.csr_array:
        return self._with_suppliers(self.sub_item_shares)

    @cached_property
    def stages(self) -> list["Waits"]:
        swings = self._with_suppliers(self.spread.sub_item_swings) if self.spread else None
        groups = (np.flatnonzero(self.stage == stage) for stage in np.unique(self.stage))
        return [Waits(points, self.waits_for[points], None if swings is None else swings[points]) for points in groups]

    @cached_property
    def layers(self) -> dict[int, "Waits"]:
        """The levels of indenture, deepest first, with their waits for sub-items alone."""
        layer = self.stage // _ECHELONS
        return {int(each): self.waits_for_sub_items(np.flatnonzero(layer == each)) for each in np.unique(layer)}

    def waits_for_sub_items(self, points: Ints) -> "Waits":
        return Waits(points, self.sub_item_shares[points], self.spread.sub_item_swings[points] if self.spread else None)

    @property
    def lumps(self) -> Floats:
        return self.spread.lumps if self.spread else np.zeros(len(self))

    @cached_property
    def own_swing(self) -> Floats:
        """If it never waits for another point, like the next."""
        return self.load * (self.spread.deviation if self.spread else 0)

    @cached_property
    def own_lack(self) -> Floats:
        return self.evenness.lack(self.load) if self.evenness else self.load * 0

    @cached_property
    def own_excess(self) -> Floats:
        return self.load * self.lumps + self.own_swing**2 - self.own_lack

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
            spread=self.spread
            and NetworkSpread(
                self.spread.lumps[points], self.spread.deviation[points], self.spread.sub_item_swings[points][:, points]
            ),
            evenness=self.evenness and self.evenness.part(points),
            batch=None if self.batch is None else self.batch[points],
        )


@dataclass(frozen=True)
class Waits:
    """Some stock points, with their shares of every point's backorders."""

    points: Ints
    shares: sparse.csr_array
    swings: sparse.csr_array | None

    @cached_property
    def squares(self) -> sparse.csr_array:
        return self.shares.power(2)

    @cached_property
    def _swing_squares(self) -> sparse.csr_array:
        assert self.swings is not None
        return self.swings.power(2)

    def pipeline(
        self, network: Network, owed: Floats, owed_excess: Floats, owed_swing: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The mean, excess and swing at these points, given those of every point's backorders."""
        mean = column(network.load[self.points], owed) + self.shares @ owed
        if self.swings is None:
            # A share f of backorders B has variance f(1-f)E[B] + f^2 Var[B]: its mean, plus f^2 of B's excess.
            return mean, self.squares @ owed_excess, np.zeros(mean.shape)
        # A lump belongs to one of the waiting points, and is not thinned by being shared out.
        lumps = column(network.lumps, owed)
        swing = column(network.own_swing[self.points], owed) + self.swings @ owed_swing
        rest = self.squares @ (owed_excess - lumps * owed) - self._swing_squares @ owed_swing**2
        least = np.minimum(self.squares @ owed_excess, 0)
        return mean, np.maximum(lumps[self.points] * mean + swing**2 + rest, least), swing

    def unsupplied(
        self, network: Network, owed: Floats, owed_excess: Floats, owed_swing: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The same, less what their own scheduled removals take from the excess."""
        mean, excess, swing = self.pipeline(network, owed, owed_excess, owed_swing)
        return mean, np.maximum(excess - column(network.own_lack[self.points], owed), -mean), swing


def column(values: np.ndarray, like: np.ndarray) -> np.ndarray:
    return values.reshape(-1, *[1] * (like.ndim - 1))


@dataclass(frozen=True)
class NetworkState:
    """Shaped like the stock that was evaluated."""

    stock: Ints
    pipeline: Floats
    pipeline_excess: Floats
    swing: Floats
    steady: Floats | None
    """The variance that the pipeline lacks for its scheduled removals, before they are made whole."""
    backorders: Backorders
    backorder_swing: Floats

    def alternative(self, at: int) -> "NetworkState":
        mean, excess, swing = (each[:, at] for each in (self.pipeline, self.pipeline_excess, self.swing))
        owed = Backorders(*(each[:, at] for each in vars(self.backorders).values()))
        steady = None if self.steady is None else self.steady[:, at]
        return NetworkState(self.stock[:, at], mean, excess, swing, steady, owed, self.backorder_swing[:, at])


def build_network(
    fleet: Fleet, demand: Demand, load: Floats, evenness: Evenness | None = None, batch: Ints | None = None
) -> Network:
    points, needs = demand.points, demand.needs
    wanted, count = points.demand_per_month, len(points)
    orders = np.where(points.at_shop, wanted * (1 - demand.split.base[points.item]), wanted) * ~points.at_depot
    installed = demand.installations
    stopping = installed.all_removals_per_month * fleet.stops_system[installed.fit]
    from_systems = sum_by(demand.installation_point, stopping, count)
    depth = item_depths(fleet.sub_items.parent, fleet.sub_items.child, len(fleet.items))
    shares, cells, spread = needs.per_month / wanted[needs.child_point], (needs.parent_point, needs.child_point), None
    if shelves := at_the_shelves(fleet, demand):
        found, variance_to_mean = shelves
        # A repair that takes a bunch of a sub-item waits for them once.
        shares = shares / mean_lump(found.bunching)[needs.link]
        swings = sparse.csr_array((shares * found.correlation[needs.link], cells), shape=(count, count))
        spread = NetworkSpread(*of_failures(variance_to_mean, found.doubt[points.item], evenness), swings)
    return Network(
        item=points.item,
        load=load,
        supplier=points.supplier,
        supplier_share=ratio(orders, wanted[points.supplier]),
        sub_item_shares=sparse.csr_array((shares, cells), shape=(count, count)),
        system_share=ratio(from_systems, wanted),
        stage=_ECHELONS * (depth.max() - depth)[points.item]
        + np.where(points.at_depot, 0, np.where(points.at_shop, 1, 2)),
        spread=spread,
        evenness=evenness,
        batch=batch,
    )


def of_failures(variance_to_mean: Floats, doubt: Floats, evenness: Evenness | None) -> tuple[Floats, Floats]:
    """By stock point: `NetworkSpread.lumps` and `deviation`, which scheduled removals have no part in."""
    lumps, deviation = variance_to_mean - 1, np.sqrt(doubt)
    return (lumps * (1 - evenness.share), deviation * evenness.response) if evenness else (lumps, deviation)


Restock = Callable[[Ints, tuple[Floats, Floats, Floats]], Ints]
"""The stock for one of `Network.layers`, given the mean, excess and swing of its pipelines if no supplier is short."""


def evaluate_network(network: Network, stock: Ints, restock: Restock | None = None) -> NetworkState:
    """`stock` is by point, or points by any number of alternatives. `restock` fills it in, sub-items first."""
    mean, excess, swing, owed, owed_excess, owed_swing, beyond, empty = np.zeros((8, *stock.shape))
    even = network.evenness and _Steadiness(network, network.evenness, stock.shape)
    to_stock = dict(network.layers) if restock else {}
    for waits in network.stages:
        if restock and (layer := to_stock.pop(network.stage[waits.points[0]] // _ECHELONS, None)):
            stock[layer.points] = restock(layer.points, layer.unsupplied(network, owed, owed_excess, owed_swing))
        points, held, lack = waits.points, stock[waits.points], None
        batch = None if network.batch is None else column(network.batch[points], stock)
        away, spread, swung = waits.pipeline(
            network, owed, owed_excess - even.owed_whole if even else owed_excess, owed_swing
        )
        if even:
            spread, lack = even.narrow(waits, owed, away, spread)
        found = backorders(held, away, spread, batch, lack)
        mean[points], excess[points], owed[points], owed_excess[points] = away, spread, found.mean, found.excess
        beyond[points], empty[points] = found.beyond, found.empty
        if network.spread or even:
            slope = following(held, away, spread, found, batch)
            swing[points], owed_swing[points] = swung, swung * slope
        if even:
            even.pass_on(points, slope, ratio(found.mean, away))
    found = Backorders(owed, owed_excess, beyond, empty)
    return NetworkState(stock, mean, excess, swing, even.steady if even else None, found, owed_swing)


class _Steadiness:
    """What scheduled removals take from each variance, as the stages are worked through."""

    def __init__(self, network: Network, evenness: Evenness, shape: tuple[int, ...]) -> None:
        self._network, self._evenness = network, evenness
        self.steady, self._whole, self._owed_steady, self.owed_whole = np.zeros((4, *shape))
        """The last is the variance that comes of counting in whole units. It is not passed on: each point has its own."""

    def narrow(self, waits: Waits, owed: Floats, mean: Floats, excess: Floats) -> tuple[Floats, Floats]:
        """The excess at these points, and how much is lacking from it."""
        network, even, points = self._network, self._evenness, waits.points
        share = network.supplier_share[points]
        own = column(even.steady_orders[points] * share * (1 - share), owed) * owed[network.supplier[points]]
        own += column((network.load * even.steady)[points], owed)
        self.steady[points] = steady = own + waits.squares @ self._owed_steady
        lack = in_whole_units(steady, column(even.streams[points], owed))
        self._whole[points] = steady - lack
        return np.maximum(excess - own + steady - lack, -mean), lack

    def pass_on(self, points: Ints, slope: Floats, owed_share: Floats) -> None:
        self._owed_steady[points] = self.steady[points] * np.minimum(slope**2, owed_share)
        self.owed_whole[points] = np.minimum(slope**2 * self._whole[points], self._owed_steady[points])


def pipelines(network: Network, state: NetworkState) -> tuple[Pipelines, Floats, Floats]:
    """With what one more unit in each adds to its excess, and to its lack."""
    stock, (widening, narrowing), lack = state.stock, np.zeros((2, *state.stock.shape)), None
    if network.spread:
        widening = column(network.lumps, stock) + 2 * column(network.spread.deviation**2, stock) * state.pipeline
    if network.evenness and state.steady is not None:
        streams = column(network.evenness.streams, stock)
        lack = in_whole_units(state.steady, streams)
        narrowing = 2 * (ratio(state.steady, streams) % 1) * ratio(state.steady, state.pipeline)
    batch = None if network.batch is None else column(network.batch, stock)
    return Pipelines(state.pipeline, state.pipeline_excess, batch, lack), widening, narrowing


def share_that_waits(network: Network, state: NetworkState) -> Floats:
    """Of the units asked for at each point."""
    if not (network.spread or network.evenness):
        return state.backorders.empty * (state.pipeline > 0)
    found, widening, narrowing = pipelines(network, state)
    return found.unfilled(state.stock, state.backorders, widening, narrowing)
