"""Simulate failures and the down time that they cause, as a check on the network model. Times are in hours."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints, sum_by
from engine.availability.network import removal_down_hours
from engine.availability.supply import Supply, lump_sizes
from engine.demand import install
from engine.fleet import Fleet, Stock, item_depths
from engine.parameters import Parameters
from engine.spread import at_true_rates, mean_lump
from engine.turnaround import turnaround
from engine.uncertainty.doubts import Gammas
from engine.units import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_YEAR

CONFIDENCE = 0.95
MOST_FAILURES = 20_000_000
"""In one replication, warm-up included."""
_USUAL_FAILURES = 300_000
_USUAL_YEARS = (1.0, 500.0)
_MOST_SPELLS, _WARM_UPS_IN_A_SPELL = 20, 2


class TooManyFailures(Exception):
    def __init__(self, failures: float) -> None:
        super().__init__(failures)
        self.failures = failures


@dataclass(frozen=True)
class Simulation:
    fleet: Fleet
    parameters: Parameters
    level: Ints
    stock: Stock
    """Sorted by item and site."""

    @property
    def warm_up(self) -> float:
        """It outlasts the longest chain of waits."""
        fleet, upkeep = self.fleet, self.parameters.maintenance
        damage = max(upkeep.base_damage_factor, upkeep.hub_damage_factor, upkeep.depot_damage_factor)
        times = turnaround(fleet, upkeep)
        cycle = times.depot_days.max() + 2 * damage * max(
            times.base_days.max(), times.hub_days.max(), *fleet.sites.order_ship_days
        )
        layers = 1 + item_depths(fleet.sub_items.parent, fleet.sub_items.child, len(fleet.items)).max()
        return float(HOURS_PER_DAY * (layers * cycle + fleet.items.lead_time_days.max() + 7))

    def hours(self) -> tuple[float, float]:
        """The warm-up, and the time observed after it."""
        warm_up = self.warm_up
        per_hour = install(self.fleet).failures_per_month.sum() / HOURS_PER_MONTH
        usual = np.clip(_USUAL_FAILURES / max(per_hour * HOURS_PER_YEAR, 1), *_USUAL_YEARS)
        observed = (self.parameters.simulation.years or usual) * HOURS_PER_YEAR
        if (failures := per_hour * (warm_up + observed)) > MOST_FAILURES:
            raise TooManyFailures(failures)
        return warm_up, float(observed)

    def replicate(self, number: int) -> Floats:
        """By deployment: the share of time that its systems were up. The seed and the number fix the result."""
        seed = np.random.SeedSequence(self.parameters.simulation.seed, spawn_key=(number,))
        rng, spread, (warm_up, observed) = np.random.default_rng(seed), self.fleet.spread, self.hours()
        if spread is None or not spread.doubt.any():
            return self._spell(self.fleet, rng, warm_up, observed)
        # Each spell has its own true rates, one from each equally likely slice of every item's distribution.
        spells = int(np.clip(observed // (_WARM_UPS_IN_A_SPELL * warm_up), 1, _MOST_SPELLS))
        slices = rng.permuted(np.tile(np.arange(spells)[:, None], len(spread.doubt)), axis=0)
        rates = Gammas.with_variance(spread.doubt).quantile((slices + rng.random(slices.shape)) / spells)
        return np.mean(
            [self._spell(at_true_rates(self.fleet, each), rng, warm_up, observed / spells) for each in rates], axis=0
        )

    def _spell(self, fleet: Fleet, rng: np.random.Generator, warm_up: float, observed: float) -> Floats:
        items, installed, end = fleet.items, install(fleet), warm_up + observed
        supply = Supply(fleet, self.parameters, self.level, self.stock, rng)
        lumpiness = fleet.spread.variance_to_mean[installed.item] if fleet.spread else np.ones(len(installed.item))
        lumps = rng.poisson(installed.failures_per_month * end / HOURS_PER_MONTH / mean_lump(lumpiness))
        row = np.repeat(np.arange(len(lumps)), lumps)
        lump = np.repeat(np.arange(len(row)), lump_sizes(rng, lumpiness[row]))
        time, row = (rng.random(len(row)) * end)[lump], row[lump]
        item, system = installed.item[row], installed.system[row]
        removed = np.flatnonzero(supply.draw(lump) >= items.in_place_fraction[item])

        hours = items.in_place_hours[item] + fleet.systems.checkout_hours[system]
        hours[removed] = supply.waits(item[removed], installed.site[row[removed]], time[removed], lump[removed])
        hours[removed] += removal_down_hours(fleet, item[removed], system[removed])
        up_again = time + hours * supply.happens(items.critical_fraction[item], lump)
        start, finish, sizes = np.clip(time, warm_up, end), np.clip(up_again, warm_up, end), fleet.deployments.quantity
        return 1 - _down_hours(rng, sizes, installed.deployment[row], start, finish, end) / (
            observed * np.maximum(sizes, 1)
        )

    def replications(self, numbers: range) -> Floats:
        return np.array([self.replicate(number) for number in numbers])


def confidence_interval(replications: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean over the first axis and its Student interval; NaN bounds from one replication."""
    count, mean = len(replications), replications.mean(axis=0)
    if count < 2:
        return mean, mean * np.nan, mean * np.nan
    margin = special.stdtrit(count - 1, (1 + CONFIDENCE) / 2) * replications.std(axis=0, ddof=1) / np.sqrt(count)
    return mean, np.maximum(mean - margin, 0), np.minimum(mean + margin, 1)


def _down_hours(
    rng: np.random.Generator, sizes: Floats, deployment: Ints, start: Floats, finish: Floats, end: float
) -> Floats:
    """Each failure is on one of the deployment's systems, and faults that overlap on a system count once."""
    system = (np.cumsum(sizes) - sizes)[deployment] + np.floor(rng.random(len(start)) * sizes[deployment])
    # The hours covered by a set of spells do not depend on which start goes with which finish.
    start, finish = np.sort(system * (end + 1) + start), np.sort(system * (end + 1) + finish)
    start[1:] = np.maximum(start[1:], finish[:-1])
    counts = np.bincount(deployment, minlength=len(sizes))
    return sum_by(np.repeat(np.arange(len(sizes)), counts), finish - start, len(sizes))
