"""Simulate failures, repairs and shipments, as a check on the network model. It uses none of that model's formulas.

Every stock point reorders one for one and serves first come, first served. So with s spares, its nth demand is met
by its (n - s)th arrival, and a whole history follows from sorting: no event loop is needed. Times are in hours.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints, matches, runs, sum_by
from engine.demand import install
from engine.fleet import Fleet, RepairLevel, Stock, item_depths
from engine.parameters import Parameters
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
    HUB_REPAIR = 3
    """A base-level repair, as the hub sees it when it comes from another base."""


class _Echelon(IntEnum):
    SATELLITE = 0
    SHOP = 1
    DEPOT = 2


@dataclass
class _Demands:
    """Requests for a serviceable unit, each with a failed one to hand in."""

    item: Ints
    site: Ints
    time: Floats
    fate: Ints
    owner: Ints
    """Which of the requester's own rows each is for."""
    met: Floats = field(default_factory=lambda: np.zeros(0))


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
        cycle = upkeep.depot_cycle_days + 2 * damage * max(
            upkeep.base_repair_days, upkeep.hub_cycle_days, *fleet.sites.order_ship_days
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

        requests = self.request(
            item[removed], installed.site[row[removed]], time[removed], self.fates(item[removed]), removed
        )
        self.play()
        up_again = time + fleet.items.in_place_hours[item]
        for each in requests:
            up_again[each.owner] = each.met + (fleet.items.delivery_hours + fleet.items.remove_replace_hours)[each.item]
        up_again += fleet.systems.checkout_hours[installed.system][row]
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

    def fates(self, item: Ints) -> Ints:
        level, draw = self.simulation.level[item], self.rng.random(len(item))
        worn, beyond = self.upkeep.wearout_fraction, self.upkeep.beyond_base_fraction
        scrap = (level == RepairLevel.DISCARD) | (draw < worn)
        return np.where(scrap, _Fate.SCRAP, (level == RepairLevel.DEPOT) | (draw < worn + beyond))

    def request(self, item: Ints, site: Ints, time: Floats, fate: Ints, owner: Ints) -> list[_Demands]:
        stage, requests = self.depth[item] * len(_Echelon) + self.echelon[site], []
        for each in np.flatnonzero(np.bincount(stage)).tolist():
            rows = np.flatnonzero(stage == each)
            requests.append(_Demands(item[rows], site[rows], time[rows], fate[rows], owner[rows]))
            self.queues[each].append(requests[-1])
        return requests

    def play(self) -> None:
        """Demands set off further demands, stage by stage. Then their answers come back in the opposite order."""
        stages = []
        while self.queues:
            stage = min(self.queues)
            batches = self.queues.pop(stage)
            item, site, time, fate = (
                np.concatenate([getattr(each, name) for each in batches]) for name in ("item", "site", "time", "fate")
            )
            delay, waits = self.pass_on(_Echelon(stage % len(_Echelon)), item, site, time, fate)
            stages.append((batches, item * len(self.fleet.sites) + site, time, delay, waits))
        for batches, point, time, delay, waits in reversed(stages):
            ready = time.copy()
            for each in waits:
                np.maximum.at(ready, each.owner, each.met)
            met = self.serve(point, time, ready + delay)
            for batch, part in zip(
                batches, np.split(met, np.cumsum([len(each.time) for each in batches])), strict=False
            ):
                batch.met = part

    def pass_on(
        self, echelon: _Echelon, item: Ints, site: Ints, time: Floats, fate: Ints
    ) -> tuple[Floats, list[_Demands]]:
        """How long each replacement takes once nothing holds it up, and the requests that might."""
        upkeep, rows = self.upkeep, np.arange(len(item))
        if echelon is _Echelon.DEPOT:
            buying = (
                self.fleet.items.lead_time_days[item]
                * (fate == _Fate.SCRAP)
                * self.simulation.parameters.spares.purchase_lead_times
            )
            days = upkeep.depot_cycle_days * (self.simulation.level[item] != RepairLevel.DISCARD) + buying
            return days * HOURS_PER_DAY, self.draw_sub_items(item, site, time, rows[fate != _Fate.SCRAP])
        shipping = self.fleet.sites.order_ship_days[site] * np.where(fate == _Fate.SCRAP, 1, upkeep.depot_damage_factor)
        by_hub, mended = upkeep.hub_cycle_days * upkeep.hub_damage_factor, fate == _Fate.BASE_REPAIR
        if echelon is _Echelon.SATELLITE:
            waits = self.request(item, self.shop[site], time, np.where(mended, _Fate.HUB_REPAIR, fate), rows)
            return np.where(mended, by_hub, shipping) * HOURS_PER_DAY, waits
        days = np.where(
            mended,
            upkeep.base_repair_days * upkeep.base_damage_factor,
            np.where(fate == _Fate.HUB_REPAIR, by_hub, shipping),
        )
        here = mended | (fate == _Fate.HUB_REPAIR)
        sent = rows[~here]
        waits = self.request(item[sent], np.full(len(sent), self.fleet.sites.depot), time[sent], fate[sent], sent)
        return days * HOURS_PER_DAY, waits + self.draw_sub_items(item, site, time, rows[here])

    def draw_sub_items(self, item: Ints, site: Ints, time: Floats, repaired: Ints) -> list[_Demands]:
        """One draw a repair, laid against its sub-items' shares end to end: one faulty sub-item, if they sum to one."""
        links = self.fleet.sub_items
        if not len(links.parent):
            return []
        which, link = matches(item[repaired], links.parent, len(self.fleet.items))
        order = np.argsort(links.parent, kind="stable")
        upper = np.empty(len(order))
        upper[order] = np.cumsum(links.removals_per_repair[order])
        mark = upper[link] + self.rng.random(len(repaired))[which]
        pair, _ = runs((np.floor(mark) - np.floor(mark - links.removals_per_repair[link])).astype(np.int64))
        owner, child = repaired[which[pair]], links.child[link[pair]]
        return self.request(child, site[owner], time[owner], self.fates(child), owner)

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
