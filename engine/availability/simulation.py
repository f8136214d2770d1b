"""Simulate failures and the down time that they cause, as a check on the network model. Times are in hours."""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats, Ints, runs, sum_by
from engine.availability.positions import Positions
from engine.availability.supply import Supply, lump_sizes
from engine.demand import Installations, install
from engine.fleet import Fleet, Stock, item_depths
from engine.no_answer import NoAnswer
from engine.parameters import Parameters
from engine.schedule.work import calendar_shares, removal_down_hours, scheduled_work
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
_MOST_PASSES, _SETTLED = 12, 0.005
"""A history is played again until under this share of the failures that were ruled out change."""


class TooManyFailures(NoAnswer):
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
        installed = install(self.fleet)
        scheduled = installed.scheduled.per_month.sum() if installed.scheduled else 0
        per_hour = (installed.failures_per_month.sum() + scheduled) / HOURS_PER_MONTH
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
        due, when = scheduled_times(rng, installed, end, self.parameters)
        planned, lump = np.arange(len(row) + len(due)) >= len(row), np.append(lump, len(lump) + np.arange(len(due)))
        time, row = np.append(time, when), np.append(row, due)
        item, system, fit = installed.item[row], installed.system[row], installed.fit[row]
        removed = np.flatnonzero((supply.draw(lump) >= items.in_place_fraction[item]) | planned)
        hands_on = items.in_place_hours[item] + fleet.systems.checkout_hours[system]
        hands_on[removed] = removal_down_hours(fleet, item[removed], system[removed])
        if fleet.tasks and installed.scheduled:
            # Hours that stop the whole system are in the scheduled share.
            as_any_swap = np.zeros(len(installed.item), dtype=bool)
            as_any_swap[installed.scheduled.row] = np.isnan(fleet.tasks.down_hours[installed.scheduled.task])
            hands_on *= ~planned | (as_any_swap[row] & (fleet.stops_position[fit] > 0))

        def back(played: Supply, real: Bools) -> Floats:
            hours, at = hands_on.copy(), removed
            hours[at] += played.waits(item[at], installed.site[row[at]], time[at], lump[at], planned[at], real[at])
            return time + hours

        dice, real, sizes = deepcopy(rng), np.ones(len(row), dtype=bool), fleet.deployments.quantity
        up_again = back(supply, real)
        stops = supply.happens((fleet.stops_system + fleet.stops_position)[fit], lump)
        deployment = installed.deployment[row]
        which = (np.cumsum(sizes) - sizes)[deployment] + np.floor(rng.random(len(row)) * sizes[deployment])
        if len(spare := np.flatnonzero(stops & (fleet.stops_position[fit] > 0))):
            positions = Positions(rng, fleet, fit[spare], which[spare], time[spare])
            for _ in range(_MOST_PASSES):
                before, real[spare] = real[spare], positions.were_fitted(up_again[spare])
                if np.count_nonzero(before != real[spare]) <= _SETTLED * np.count_nonzero(~real):
                    break
                up_again = back(Supply(fleet, self.parameters, self.level, self.stock, deepcopy(dice)), real)
            stops[spare] = False
            stopped = positions.stoppages(up_again[spare], real[spare])
            spells = [np.append(each[stops], more) for each, more in zip((which, time, up_again), stopped, strict=True)]
        else:
            spells = [which[stops], time[stops], up_again[stops]]
        start, finish = np.clip(spells[1:], warm_up, end)
        down = _down_hours(sizes, spells[0], start, finish, end) / (observed * np.maximum(sizes, 1))
        work = scheduled_work(fleet, installed)
        return (1 - down) * (1 - sum_by(work.deployment, calendar_shares(fleet, work), len(sizes)) if work else 1)

    def replications(self, numbers: range) -> Floats:
        return np.array([self.replicate(number) for number in numbers])


def confidence_interval(replications: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean over the first axis and its Student interval; NaN bounds from one replication."""
    count, mean = len(replications), replications.mean(axis=0)
    if count < 2:
        return mean, mean * np.nan, mean * np.nan
    margin = special.stdtrit(count - 1, (1 + CONFIDENCE) / 2) * replications.std(axis=0, ddof=1) / np.sqrt(count)
    return mean, np.maximum(mean - margin, 0), np.minimum(mean + margin, 1)


def scheduled_times(
    rng: np.random.Generator, installed: Installations, hours: float, parameters: Parameters
) -> tuple[Ints, Floats]:
    """The installation and time of each scheduled removal."""
    if (planned := installed.scheduled) is None:
        return installed.item[:0], np.zeros(0)
    per_hour, phase = planned.per_month / HOURS_PER_MONTH, rng.random(len(planned.row))
    if not parameters.spares.level_scheduled_removals:
        row = np.repeat(planned.row, rng.poisson(per_hour * hours))
        return row, rng.random(len(row)) * hours
    stream, nth = runs(np.ceil(per_hour * hours - phase).astype(np.int64))
    return planned.row[stream], (nth + phase[stream]) / per_hour[stream]


def _down_hours(sizes: Floats, system: Floats, start: Floats, finish: Floats, end: float) -> Floats:
    """By deployment. Its systems are numbered on from the last one's, and spells that overlap on a system count once."""
    # The hours covered by a set of spells do not depend on which start goes with which finish.
    start, finish = np.sort(system * (end + 1) + start), np.sort(system * (end + 1) + finish)
    start[1:] = np.maximum(start[1:], finish[:-1])
    return sum_by(np.searchsorted(np.cumsum(sizes), np.sort(system), side="right"), finish - start, len(sizes))
