"""Availability by the network model: a system is up when it waits for no spare and nobody is working on it.

Failures strike at the planned rate, each on any one of the systems that could have it. Parts are not moved between
systems, so a system is held up by each backorder with a chance equal to its share of that stock point's demand.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.demand import Demand
from engine.fleet import Fleet, Spread
from engine.spares.backorders import Backorders
from engine.spread import at_the_shelves
from engine.units import HOURS_PER_MONTH


@dataclass(frozen=True)
class Exposure:
    """By installation, and for one system."""

    deployment: Ints
    point: Ints
    share: Floats
    """Of the stock point's demand."""
    hands_on: Floats
    """Hours of swapping, mending and testing in each calendar hour."""
    systems: Floats
    """By deployment."""
    lumps: Floats | None = None
    """What lumps add to the excess of its backorders, for each of them, by falling on its deployment alone."""

    @cached_property
    def ceiling(self) -> Floats:
        """By deployment: availability with unlimited spares."""
        return np.exp(-sum_by(self.deployment, self.hands_on, len(self.systems)))

    @cached_property
    def _by_deployment(self) -> sparse.csr_array:
        rows = np.arange(len(self.point))
        return sparse.csr_array((np.ones(len(rows)), (self.deployment, rows)), shape=(len(self.systems), len(rows)))

    def waiting(self, backorders: Backorders) -> Floats:
        """Minus the log of the chance that no backorder of the item is this system's.

        That chance is the backorders' generating function at one less the share, taken as a negative binomial's.
        Backorders that come in bursts pile onto the same systems, and so ground fewer.
        """
        share = self.share.reshape(-1, *[1] * (backorders.mean.ndim - 1))
        burst = share * ratio(backorders.excess, backorders.mean)[self.point]
        if self.lumps is not None:
            burst = np.maximum(burst + self.lumps.reshape(share.shape), 0)
        return share * backorders.mean[self.point] * ratio(np.log1p(burst), burst, 1.0)

    def availability(self, backorders: Backorders) -> Floats:
        """By deployment."""
        return (np.exp(-(self._by_deployment @ self.waiting(backorders))).T * self.ceiling).T

    def average(self, backorders: Backorders) -> Floats:
        """Over all the fleet's systems."""
        return ratio(self.systems @ self.availability(backorders), self.systems.sum(), 1.0)


def removal_down_hours(fleet: Fleet, item: Ints, system: Ints) -> Floats:
    """Fetching, swapping and testing: all but any wait for a spare, where the removal stops its system."""
    hours = (fleet.items.remove_replace_hours + fleet.items.delivery_hours)[item] + fleet.systems.checkout_hours[system]
    if fleet.recorded is None:
        return hours
    # The recorded mean already counts the removals that stop nothing.
    down = fleet.recorded.down_hours
    return replace(down, mean=ratio(down.mean, fleet.items.critical_fraction)).in_place_of(hours, item)


def exposure(fleet: Fleet, demand: Demand) -> Exposure:
    installed, items = demand.installations, fleet.items
    systems = fleet.deployments.quantity[installed.deployment]
    critical = items.critical_fraction[installed.item]
    in_place = installed.failures_per_month - installed.removals_per_month
    hours_per_month = critical * (
        installed.removals_per_month * removal_down_hours(fleet, installed.item, installed.system)
        + in_place * (items.in_place_hours[installed.item] + fleet.systems.checkout_hours[installed.system])
    )
    wanted, spread = demand.points.demand_per_month[demand.installation_point], at_the_shelves(fleet)
    share = ratio(critical * installed.removals_per_month / systems, wanted)
    own = (fleet.spread or Spread.none(len(items))).variance_to_mean
    return Exposure(
        deployment=installed.deployment,
        point=demand.installation_point,
        share=share,
        hands_on=hours_per_month / systems / HOURS_PER_MONTH,
        systems=fleet.deployments.quantity,
        lumps=(own - 1)[installed.item] / systems - share * (spread.variance_to_mean - 1)[installed.item]
        if spread
        else None,
    )
