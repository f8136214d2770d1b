"""Availability by the network model: a system is up when it waits for no spare and nobody is working on it.

Failures strike at the planned rate, each on any one of the systems that could have it. Parts are not moved between
systems, so a system is held up by each backorder with a chance equal to its share of that stock point's demand.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.availability.redundancy import Redundancy
from engine.demand import Demand, Installations
from engine.fleet import Fleet, Spread
from engine.schedule.work import calendar_shares, removal_down_hours, scheduled_work
from engine.spares.backorders import Backorders
from engine.spares.network import Network, NetworkState, share_that_waits
from engine.spread import at_the_shelves
from engine.units import HOURS_PER_MONTH

_ALWAYS = 1 - 1e-9


class Service(NamedTuple):
    """What a stock gives."""

    availability: Floats
    """By deployment."""
    fill_rate: Floats
    """The share of the removals from systems that find a spare on the shelf."""


@dataclass(frozen=True)
class Exposure:
    """By installation, and for one system."""

    deployment: Ints
    point: Ints
    share: Floats
    """Of the stock point's demand, that stops it by itself."""
    hands_on: Floats
    """Hours of swapping, mending and testing after failures, in each calendar hour."""
    systems: Floats
    """By deployment, like the next."""
    scheduled: Floats
    """The share of the calendar that scheduled work takes."""
    drawn: Floats
    """By stock point: its share of all the removals from systems."""
    lumps: Floats | None = None
    """What lumps add to the excess of its backorders, for each of them, by falling on its deployment alone."""
    redundancy: Redundancy | None = None
    uneven: Ints | None = None
    """The installations whose backorders are far from a negative binomial's: with lumps, or scheduled removals."""

    @cached_property
    def ceiling(self) -> Floats:
        """By deployment: availability with unlimited spares."""
        return (1 - self.scheduled) * np.exp(-sum_by(self.deployment, self.hands_on, len(self.systems)))

    @cached_property
    def _by_deployment(self) -> sparse.csr_array:
        rows = np.arange(len(self.point))
        return sparse.csr_array((np.ones(len(rows)), (self.deployment, rows)), shape=(len(self.systems), len(rows)))

    def waiting(self, state: NetworkState) -> Floats:
        """Minus the log of the chance that no backorder of the item is this system's.

        That chance is the backorders' generating function at one less the share, taken as a negative binomial's.
        Backorders that come in bursts pile onto the same systems, and so ground fewer.
        """
        owed = state.backorders
        share = self.share.reshape(-1, *[1] * (owed.mean.ndim - 1))
        burst = share * ratio(owed.excess, owed.mean)[self.point]
        if self.lumps is not None:
            burst = np.maximum(burst + self.lumps.reshape(share.shape), np.minimum(burst, 0))
        burst = np.maximum(burst, 1e-12 - 1)
        waiting = share * owed.mean[self.point] * ratio(np.log1p(burst), burst, 1.0)
        if self.uneven is not None:
            waiting[self.uneven] += self._beyond_two_moments(owed, self.uneven, share[self.uneven], burst[self.uneven])
        if self.redundancy:
            waiting[self.redundancy.installation] = self.redundancy.waiting(state)
        return waiting

    def _beyond_two_moments(self, owed: Backorders, rows: Ints, share: Floats, burst: Floats) -> Floats:
        """The error is known for a system that has a shelf to itself, and falls as the cube of its share."""
        mean, excess, beyond = (each[self.point[rows]] for each in (owed.mean, owed.excess, owed.beyond))
        whole = np.maximum(ratio(excess, mean), 1e-12 - 1)
        taken = mean * ratio(np.log1p(whole), whole, 1.0)
        error = np.clip(-np.log1p(-np.minimum(beyond, _ALWAYS)) - taken, -taken / 2, taken / 2) * (beyond < _ALWAYS)
        return share * np.clip(ratio(burst, whole), 0, 1) ** 2 * error

    def per_backorder(self, state: NetworkState) -> Floats:
        """`waiting` over the backorders, for one stock. It is 0 where there is redundancy."""
        plain = replace(self, redundancy=None).waiting(state)
        return np.where(plain > 0, ratio(plain, state.backorders.mean[self.point]), self.share)

    def total_waiting(self, state: NetworkState) -> Floats:
        """By deployment, like the next."""
        return self._by_deployment @ self.waiting(state)

    def availability(self, state: NetworkState) -> Floats:
        return (np.exp(-self.total_waiting(state)).T * self.ceiling).T

    def at(self, points: Ints) -> "Exposure":
        """Only the installations at these sorted points, which are renumbered. Its `ceiling` means nothing."""
        rows = np.flatnonzero(np.isin(self.point, points))
        redundancy = self.redundancy and self.redundancy.at(points)[0]
        if redundancy and len(redundancy.point):
            redundancy = replace(redundancy, installation=np.searchsorted(rows, redundancy.installation))
        return replace(
            self,
            deployment=self.deployment[rows],
            point=np.searchsorted(points, self.point[rows]),
            share=self.share[rows],
            hands_on=self.hands_on[rows],
            drawn=self.drawn[points],
            lumps=None if self.lumps is None else self.lumps[rows],
            redundancy=redundancy if redundancy and len(redundancy.point) else None,
            uneven=None if self.uneven is None else np.flatnonzero(np.isin(rows, self.uneven)),
        )

    def mean(self, availability: Floats) -> Floats:
        """Over all the fleet's systems."""
        return ratio(self.systems @ availability, self.systems.sum(), 1.0)

    def average(self, state: NetworkState) -> Floats:
        return self.mean(self.availability(state))

    def service(self, network: Network, state: NetworkState) -> Service:
        return Service(self.availability(state), 1 - self.drawn @ share_that_waits(network, state))


def exposure(fleet: Fleet, demand: Demand) -> Exposure:
    installed, items, deployed = demand.installations, fleet.items, fleet.deployments
    systems, point = deployed.quantity[installed.deployment], demand.installation_point
    swap_hours, removals = removal_down_hours(fleet, installed.item, installed.system), installed.all_removals_per_month
    hours = installed.removals_per_month * swap_hours + (
        installed.failures_per_month - installed.removals_per_month
    ) * (items.in_place_hours[installed.item] + fleet.systems.checkout_hours[installed.system])
    stops, share = fleet.stops_system[installed.fit], ratio(removals / systems, demand.points.demand_per_month[point])
    hands_on, redundancy = stops * hours / systems / HOURS_PER_MONTH, None
    if fleet.spread:
        # The units of a lump are swapped side by side where they fall on one system.
        bunched = (fleet.spread.variance_to_mean - 1)[installed.item] / systems
        hands_on *= ratio(np.log1p(bunched), bunched, 1.0)
    if fleet.stops_position.any() and fleet.stops_position[installed.fit].any():
        if fleet.tasks and (planned := installed.scheduled):
            as_any_swap = np.isnan(fleet.tasks.down_hours[planned.task])
            hours[planned.row] += planned.per_month * swap_hours[planned.row] * as_any_swap
        redundancy = _redundancy(fleet, demand, share, hours)
        hands_on[redundancy.installation] = redundancy.while_worked_on
    work = scheduled_work(fleet, installed)
    return Exposure(
        deployment=installed.deployment,
        point=point,
        share=stops * share,
        hands_on=hands_on,
        systems=deployed.quantity,
        scheduled=sum_by(work.deployment, calendar_shares(fleet, work), len(deployed))
        if work
        else deployed.quantity * 0,
        drawn=ratio(sum_by(point, removals, len(demand.points)), removals.sum()),
        lumps=_lumps(fleet, demand, stops * share)[1] if at_the_shelves(fleet, demand) else None,
        redundancy=redundancy,
        uneven=_uneven(fleet, installed),
    )


def _uneven(fleet: Fleet, installed: Installations) -> Ints | None:
    is_uneven = np.zeros(len(fleet.items), dtype=bool) if fleet.spread is None else fleet.spread.variance_to_mean > 1
    if planned := installed.scheduled:
        is_uneven[installed.item[planned.row[planned.per_month > 0]]] = True
    return np.flatnonzero(is_uneven[installed.item]) if is_uneven.any() else None


def _lumps(fleet: Fleet, demand: Demand, share: Floats) -> tuple[Floats, Floats]:
    """By installation: its own variance-to-mean ratio less 1, and `Exposure.lumps`. Scheduled removals come singly."""
    installed, shelves = demand.installations, at_the_shelves(fleet, demand)
    own = (fleet.spread or Spread.none(len(fleet.items))).variance_to_mean[installed.item] - 1
    shelf = shelves[1][demand.installation_point] - 1 if shelves else own
    if demand.scheduled is not None:
        own = own * ratio(installed.removals_per_month, installed.all_removals_per_month)
        shelf = shelf * (1 - ratio(demand.scheduled[0], demand.points.demand_per_month))[demand.installation_point]
    return own, own / fleet.deployments.quantity[installed.deployment] - share * shelf


def _redundancy(fleet: Fleet, demand: Demand, share: Floats, hours_per_month: Floats) -> Redundancy:
    """The last two are by installation, for all its removals and failures."""
    installed, fits, count = demand.installations, fleet.fits, len(demand.points)
    stops = fleet.stops_position[installed.fit]
    rows, (own_lumps, lumps) = np.flatnonzero(stops), _lumps(fleet, demand, stops * share)
    fit, point, units = installed.fit[rows], demand.installation_point[rows], installed.units[rows]
    each, hands_on = (
        (stops * share)[rows] / fits.quantity[fit],
        (stops * hours_per_month)[rows] / units / HOURS_PER_MONTH,
    )
    exposed = each / (1 + hands_on)
    return Redundancy(
        installation=rows,
        point=point,
        systems=units / fits.quantity[fit],
        positions=fits.quantity[fit],
        spare=np.rint(fits.quantity - fleet.needed)[fit].astype(np.int64),
        share=each,
        hands_on=hands_on,
        whole=1 - sum_by(point, units * (each - exposed), count)[point],
        crowding=sum_by(point, units * exposed**2, count)[point],
        variance_to_mean=1 + own_lumps[rows],
        lumps=lumps[rows],
    )
