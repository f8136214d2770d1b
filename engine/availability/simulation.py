"""Simulate failures, repairs and shipments, as a check on the network model. It uses none of that model's formulas.

Every stock point reorders one for one and serves first come, first served. So with s spares, its nth demand is met
by its (n - s)th arrival, and a whole history follows from sorting: no event loop is needed. Times are in hours.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats, Ints, matches, runs, sum_by
from engine.demand import install
from engine.fates import repair_split
from engine.fleet import Fleet, RepairLevel, Stock, item_depths
from engine.parameters import Parameters
from engine.turnaround import turnaround
from engine.units import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_YEAR

CONFIDENCE = 0.95
MOST_FAILURES = 20_000_000
"""In one replication, warm-up included."""
_USUAL_FAILURES = 300_000
_USUAL_YEARS = (1.0, 500.0)


class TooManyFailures(Exception):
    def __init__(self, failures: float) -> None:
        super().__init__(failures)
        self.failures = failures


class _Fate(IntEnum):
    BASE_REPAIR = 0
    DEPOT_REPAIR = 1
    SCRAP = 2


class _Echelon(IntEnum):
    SATELLITE = 0
    SHOP = 1
    DEPOT = 2


@dataclass
class _Demands:
    """Requests for a serviceable unit, each with a failed one to hand in."""

    item: Ints
    site: Ints
    origin: Ints
    """The site where the failed unit came out."""
    time: Floats
    fate: Ints
    owner: Ints
    """Which of the requester's own rows each is for."""
    met: Floats = field(default_factory=lambda: np.zeros(0))

    def __getitem__(self, rows: Ints) -> "_Demands":
        return _Demands(**{name: getattr(self, name)[rows] for name in _ASKED})

    @staticmethod
    def joined(batches: list["_Demands"]) -> "_Demands":
        """As one batch, whose rows own themselves."""
        columns = {name: np.concatenate([getattr(each, name) for each in batches]) for name in _ASKED}
        return replace(_Demands(**columns), owner=np.arange(len(columns["item"])))


_ASKED = ("item", "site", "origin", "time", "fate", "owner")


@dataclass(frozen=True)
class Simulation:
    fleet: Fleet
    parameters: Parameters
    level: Ints
    stock: Stock
    """Sorted by item and site."""

    def hours(self) -> tuple[float, float]:
        """The warm-up, which outlasts the longest chain of waits, and the time observed after it."""
        fleet, upkeep = self.fleet, self.parameters.maintenance
        damage = max(upkeep.base_damage_factor, upkeep.hub_damage_factor, upkeep.depot_damage_factor)
        times = turnaround(fleet, upkeep)
        cycle = times.depot_days.max() + 2 * damage * max(
            times.base_days.max(), times.hub_days.max(), *fleet.sites.order_ship_days
        )
        layers = 1 + item_depths(fleet.sub_items.parent, fleet.sub_items.child, len(fleet.items)).max()
        warm_up = HOURS_PER_DAY * (layers * cycle + fleet.items.lead_time_days.max() + 7)
        per_hour = install(fleet).failures_per_month.sum() / HOURS_PER_MONTH
        usual = np.clip(_USUAL_FAILURES / max(per_hour * HOURS_PER_YEAR, 1), *_USUAL_YEARS)
        observed = (self.parameters.simulation.years or usual) * HOURS_PER_YEAR
        if (failures := per_hour * (warm_up + observed)) > MOST_FAILURES:
            raise TooManyFailures(failures)
        return float(warm_up), float(observed)

    def replicate(self, number: int) -> Floats:
        """By deployment: the share of time that its systems were up. The seed and the number fix the result."""
        seed = np.random.SeedSequence(self.parameters.simulation.seed, spawn_key=(number,))
        return _Replication(self, np.random.default_rng(seed)).availability()

    def replications(self, numbers: range) -> Floats:
        return np.array([self.replicate(number) for number in numbers])


def confidence_interval(replications: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean over the first axis and its Student interval; NaN bounds from one replication."""
    count, mean = len(replications), replications.mean(axis=0)
    if count < 2:
        return mean, mean * np.nan, mean * np.nan
    margin = special.stdtrit(count - 1, (1 + CONFIDENCE) / 2) * replications.std(axis=0, ddof=1) / np.sqrt(count)
    return mean, np.maximum(mean - margin, 0), np.minimum(mean + margin, 1)


class _Replication:
    def __init__(self, simulation: Simulation, rng: np.random.Generator) -> None:
        self.simulation, self.rng = simulation, rng
        self.fleet, self.upkeep = simulation.fleet, simulation.parameters.maintenance
        sites = self.fleet.sites
        own = np.arange(len(sites))
        self.shop = sites.hub if self.upkeep.centralised else own
        self.echelon = np.where(
            own == sites.depot, _Echelon.DEPOT, np.where(self.shop == own, _Echelon.SHOP, _Echelon.SATELLITE)
        )
        self.depth = item_depths(self.fleet.sub_items.parent, self.fleet.sub_items.child, len(self.fleet.items))
        self.split = repair_split(self.fleet.items, simulation.level, self.upkeep)
        self.times = turnaround(self.fleet, self.upkeep)
        self.queues: dict[int, list[_Demands]] = defaultdict(list)

    def availability(self) -> Floats:
        fleet, installed = self.fleet, install(self.fleet)
        warm_up, observed = self.simulation.hours()
        end = warm_up + observed
        row = np.repeat(
            np.arange(len(installed.item)), self.rng.poisson(installed.failures_per_month * end / HOURS_PER_MONTH)
        )
        time, item = self.rng.random(len(row)) * end, installed.item[row]
        removed = np.flatnonzero(self.rng.random(len(row)) >= fleet.items.in_place_fraction[item])

        requests = self.remove(item[removed], installed.site[row[removed]], time[removed], removed)
        self.play()
        up_again = time + fleet.items.in_place_hours[item]
        for each in requests:
            up_again[each.owner] = each.met + (fleet.items.delivery_hours + fleet.items.remove_replace_hours)[each.item]
        up_again += fleet.systems.checkout_hours[installed.system][row]
        up_again = np.where(self.happens(fleet.items.critical_fraction[item]), up_again, time)
        down = self.down_hours(
            installed.deployment[row], np.clip(time, warm_up, end), np.clip(up_again, warm_up, end), end
        )
        return 1 - down / (observed * np.maximum(fleet.deployments.quantity, 1))

    def down_hours(self, deployment: Ints, start: Floats, finish: Floats, end: float) -> Floats:
        """Each failure is on one of the deployment's systems, and faults that overlap on a system count once."""
        sizes = self.fleet.deployments.quantity
        system = (np.cumsum(sizes) - sizes)[deployment] + np.floor(self.rng.random(len(start)) * sizes[deployment])
        # The hours covered by a set of spells do not depend on which start goes with which finish.
        start, finish = np.sort(system * (end + 1) + start), np.sort(system * (end + 1) + finish)
        start[1:] = np.maximum(start[1:], finish[:-1])
        counts = np.bincount(deployment, minlength=len(sizes))
        return sum_by(np.repeat(np.arange(len(sizes)), counts), finish - start, len(sizes))

    def happens(self, chance: Floats) -> Bools:
        """What is certain takes no draw, so a fleet's histories do not depend on features that it does not use."""
        return chance >= 1 if (chance >= 1).all() else self.rng.random(len(chance)) < chance

    def remove(self, item: Ints, site: Ints, time: Floats, owner: Ints) -> list[_Demands]:
        """Settle each unit's fate, and ask the site's shelf for another."""
        draw, scrap = self.rng.random(len(item)), self.split.condemned[item]
        fate = np.where(draw < scrap, _Fate.SCRAP, draw < scrap + self.split.depot[item])
        return self.request(_Demands(item, site, site, time, fate, owner))

    def request(self, asked: _Demands) -> list[_Demands]:
        stage, requests = self.depth[asked.item] * len(_Echelon) + self.echelon[asked.site], []
        for each in np.flatnonzero(np.bincount(stage)).tolist():
            requests.append(asked[np.flatnonzero(stage == each)])
            self.queues[each].append(requests[-1])
        return requests

    def play(self) -> None:
        """Demands set off further demands, stage by stage. Then their answers come back in the opposite order."""
        stages = []
        while self.queues:
            stage = min(self.queues)
            batches = self.queues.pop(stage)
            asked = _Demands.joined(batches)
            days, waits = self.pass_on(_Echelon(stage % len(_Echelon)), asked)
            stages.append(
                (batches, asked.item * len(self.fleet.sites) + asked.site, asked.time, days * HOURS_PER_DAY, waits)
            )
        for batches, point, time, delay, waits in reversed(stages):
            ready = time.copy()
            for each in waits:
                np.maximum.at(ready, each.owner, each.met)
            met = self.serve(point, time, ready + delay)
            for batch, part in zip(
                batches, np.split(met, np.cumsum([len(each.time) for each in batches])), strict=False
            ):
                batch.met = part

    def pass_on(self, echelon: _Echelon, asked: _Demands) -> tuple[Floats, list[_Demands]]:
        """The days that each replacement takes once nothing holds it up, and the requests that might."""
        upkeep, times, item = self.upkeep, self.times, asked.item
        scrapped, mended = asked.fate == _Fate.SCRAP, asked.fate == _Fate.BASE_REPAIR
        if echelon is _Echelon.DEPOT:
            buying = (
                self.fleet.items.lead_time_days[item] * scrapped * self.simulation.parameters.spares.purchase_lead_times
            )
            days = times.depot_days[item] * (self.simulation.level[item] != RepairLevel.DISCARD) + buying
            return days, self.draw_sub_items(asked[np.flatnonzero(~scrapped & ~self.split.by_vendor[item])])
        factor = np.where(mended, upkeep.hub_damage_factor, np.where(scrapped, 1, upkeep.depot_damage_factor))
        last_leg = factor * np.where(mended, times.transit_days, times.last_leg_days[asked.origin])
        if echelon is _Echelon.SATELLITE:
            return last_leg, self.request(replace(asked, site=self.shop[asked.site]))
        whole = factor * np.where(mended, times.hub_days[item], self.fleet.sites.order_ship_days[asked.origin])
        own = np.where(mended, times.base_days[item] * upkeep.base_damage_factor, whole)
        sent = asked[np.flatnonzero(~mended)]
        waits = self.request(replace(sent, site=np.full(len(sent.site), self.fleet.sites.depot)))
        waits += self.draw_sub_items(asked[np.flatnonzero(mended)])
        return np.where(asked.origin == asked.site, own, whole - last_leg), waits

    def draw_sub_items(self, arrived: _Demands) -> list[_Demands]:
        """One draw a repair, laid against its sub-items' shares end to end: one faulty sub-item, if they sum to one."""
        links, items = self.fleet.sub_items, self.fleet.items
        if not len(links.parent):
            return []
        faulty = arrived[np.flatnonzero(self.happens(self.split.faulty[arrived.item]))]
        which, link = matches(faulty.item, links.parent, len(items))
        removed = links.failures_per_repair * (1 - items.in_place_fraction[links.child])
        order = np.argsort(links.parent, kind="stable")
        upper = np.empty(len(order))
        upper[order] = np.cumsum(removed[order])
        mark = upper[link] + self.rng.random(len(faulty.item))[which]
        pair, _ = runs((np.floor(mark) - np.floor(mark - removed[link])).astype(np.int64))
        parent = faulty[which[pair]]
        return self.remove(links.child[link[pair]], parent.site, parent.time, parent.owner)

    def serve(self, point: Ints, time: Floats, arrival: Floats) -> Floats:
        """When each demand is met, given when the replacement that each set off arrives."""
        stock, site_count = self.simulation.stock, len(self.fleet.sites)
        slot = np.searchsorted(stock.item * site_count + stock.site, point)
        # Each stock point gets its own stretch of one time line, so that one sort orders them all.
        offset = slot * (arrival.max() + 1)
        order = np.argsort(offset + time)
        arrivals, slot, offset = np.sort(offset + arrival), slot[order], offset[order]
        giver = np.arange(len(time)) - stock.quantity[slot]
        from_shelf = (giver < 0) | (slot[np.maximum(giver, 0)] != slot)
        met = np.empty(len(time))
        met[order] = np.where(from_shelf, 0.0, arrivals[np.maximum(giver, 0)] - offset)
        return np.maximum(met, time)
