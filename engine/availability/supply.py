"""Follow removed units through shelves, shops, hubs and the depot. It uses none of the network model's formulas.

Every stock point gets back one unit for each demand, and serves first come, first served. So with s spares, its nth demand is met
by its (n - s)th arrival, and a whole history follows from sorting: no event loop is needed. Times are in hours.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from engine.arrays import Bools, Floats, Ints, matches, runs
from engine.fates import Fate, repair_split
from engine.fleet import Fleet, Stock, item_depths
from engine.parameters import Parameters
from engine.spread import in_effect, mean_lump
from engine.turnaround import Legs
from engine.units import HOURS_PER_DAY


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
    lump: Ints
    """Units that failed together share this number, and go the same way."""
    planned: Bools
    """It has not failed, so no sub-item has."""
    real: Bools
    """One that is not takes the same draws, and never reaches a shelf."""
    met: Floats = field(default_factory=lambda: np.zeros(0))

    def __getitem__(self, rows: Ints) -> "_Demands":
        return _Demands(**{name: getattr(self, name)[rows] for name in _ASKED})

    @staticmethod
    def joined(batches: list["_Demands"]) -> "_Demands":
        """As one batch, whose rows own themselves."""
        columns = {name: np.concatenate([getattr(each, name) for each in batches]) for name in _ASKED}
        return replace(_Demands(**columns), owner=np.arange(len(columns["item"])))


_ASKED = ("item", "site", "origin", "time", "fate", "owner", "lump", "planned", "real")


def lump_sizes(rng: np.random.Generator, variance_to_mean: Floats) -> Ints:
    sizes, lumpy = np.ones(len(variance_to_mean), dtype=np.int64), variance_to_mean > 1
    sizes[lumpy] = rng.logseries(1 - 1 / variance_to_mean[lumpy])
    return sizes


class Supply:
    """One history. `stock` is sorted by item and site."""

    def __init__(
        self, fleet: Fleet, parameters: Parameters, level: Ints, stock: Stock, rng: np.random.Generator
    ) -> None:
        self.fleet, self.parameters, self.upkeep, self.stock, self.rng = (
            fleet,
            parameters,
            parameters.maintenance,
            stock,
            rng,
        )
        sites = self.fleet.sites
        own = np.arange(len(sites))
        self.shop = sites.hub if self.upkeep.centralised else own
        self.echelon = np.where(
            own == sites.depot, _Echelon.DEPOT, np.where(self.shop == own, _Echelon.SHOP, _Echelon.SATELLITE)
        )
        self.depth = item_depths(self.fleet.sub_items.parent, self.fleet.sub_items.child, len(self.fleet.items))
        self.split = repair_split(self.fleet.items, level, self.upkeep)
        self.legs = Legs(self.fleet, parameters, level)
        self.batch = np.nan_to_num(fleet.items.order_quantity, nan=1).clip(1).astype(np.int64)
        self.queues: dict[int, list[_Demands]] = defaultdict(list)
        self.lumps_so_far = 0

    def waits(self, item: Ints, site: Ints, time: Floats, lump: Ints, planned: Bools, real: Bools) -> Floats:
        """The hours that each of these removals waits for its spare."""
        self.lumps_so_far = int(lump.max(initial=0)) + 1
        requests, met = self.remove(item, site, time, np.arange(len(item)), lump, planned, real), np.empty(len(item))
        self.start_batches()
        self.play()
        for each in requests:
            met[each.owner] = each.met
        return met - time

    def start_batches(self) -> None:
        """The history starts anywhere in each item's cycle of orders."""
        if len(batched := np.flatnonzero(self.batch > 1)):
            item = np.repeat(batched, self.rng.integers(self.batch[batched]))
            depot, none, real = item * 0 + self.fleet.sites.depot, item * 0, item >= 0
            self.request(_Demands(item, depot, depot, np.zeros(len(item)), none + Fate.SCRAP, none, none, real, real))

    def until_ordered(self, asked: _Demands) -> Floats:
        """The days that each scrapped unit waits for the rest of its batch."""
        days, rows = np.zeros(len(asked.item)), np.flatnonzero((asked.fate == Fate.SCRAP) & asked.real)
        rows = rows[self.batch[asked.item[rows]] > 1]
        rows = rows[np.lexsort((asked.time[rows], asked.item[rows]))]
        item, time = asked.item[rows], asked.time[rows]
        first, after = np.searchsorted(item, item), np.searchsorted(item, item, side="right")
        last = first + ((np.arange(len(rows)) - first) // self.batch[item] + 1) * self.batch[item] - 1
        ordered = np.where(last < after, time[np.minimum(last, after - 1)], asked.time.max())
        days[rows] = (ordered - time) / HOURS_PER_DAY
        return days

    def draw(self, lump: Ints) -> Floats:
        """Uniform, and the same for all the units of a lump."""
        if self.fleet.spread is None:
            return self.rng.random(len(lump))
        lumps, which = np.unique(lump, return_inverse=True)
        return self.rng.random(len(lumps))[which]

    def happens(self, chance: Floats, lump: Ints) -> Bools:
        """What is certain takes no draw, so a fleet's histories do not depend on features that it does not use."""
        return chance >= 1 if (chance >= 1).all() else self.draw(lump) < chance

    def remove(
        self, item: Ints, site: Ints, time: Floats, owner: Ints, lump: Ints, planned: Bools, real: Bools
    ) -> list[_Demands]:
        """Settle each unit's fate, and ask the site's shelf for another."""
        draw, scrap = self.draw(lump), self.split.condemned[item]
        fate = np.where(draw < scrap, Fate.SCRAP, draw < scrap + self.split.depot[item])
        return self.request(_Demands(item, site, site, time, fate, owner, lump, planned, real))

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
                (
                    batches,
                    asked.item * len(self.fleet.sites) + asked.site,
                    asked.time,
                    asked.real,
                    days * HOURS_PER_DAY,
                    waits,
                )
            )
        for batches, point, time, real, delay, waits in reversed(stages):
            ready = time.copy()
            for each in waits:
                np.maximum.at(ready, each.owner, each.met)
            met, rows = time.copy(), slice(None) if real.all() else np.flatnonzero(real)
            met[rows] = self.serve(point[rows], time[rows], (ready + delay)[rows])
            for batch, part in zip(
                batches, np.split(met, np.cumsum([len(each.time) for each in batches])), strict=False
            ):
                batch.met = part

    def pass_on(self, echelon: _Echelon, asked: _Demands) -> tuple[Floats, list[_Demands]]:
        """The days that each replacement takes once nothing holds it up, and the requests that might."""
        item, fate = asked.item, asked.fate
        if echelon is _Echelon.DEPOT:
            opened = asked[np.flatnonzero((fate != Fate.SCRAP) & ~self.split.by_vendor[item])]
            return self.legs.at_depot(item, fate) + self.until_ordered(asked), self.draw_sub_items(opened)
        if echelon is _Echelon.SATELLITE:
            return self.legs.at_satellite(asked.origin, fate), self.request(replace(asked, site=self.shop[asked.site]))
        sent = asked[np.flatnonzero(fate != Fate.BASE_REPAIR)]
        waits = self.request(replace(sent, site=np.full(len(sent.site), self.fleet.sites.depot)))
        waits += self.draw_sub_items(asked[np.flatnonzero(fate == Fate.BASE_REPAIR)])
        return self.legs.at_shop(item, asked.origin, fate), waits

    def draw_sub_items(self, arrived: _Demands) -> list[_Demands]:
        """One draw a repair, laid against its sub-items' shares end to end: one faulty sub-item, if they sum to one."""
        links, items = self.fleet.sub_items, self.fleet.items
        if not len(links.parent):
            return []
        faulty = arrived[np.flatnonzero(self.happens(self.split.faulty[arrived.item], arrived.lump) & ~arrived.planned)]
        which, link = matches(faulty.item, links.parent, len(items))
        removed = links.failures_per_repair * (1 - items.in_place_fraction[links.child])
        if self.fleet.spread:
            bunching = in_effect(self.fleet.spread, links).bunching
            removed = removed / mean_lump(bunching)
        order = np.argsort(links.parent, kind="stable")
        upper = np.empty(len(order))
        upper[order] = np.cumsum(removed[order])
        mark = upper[link] + self.draw(faulty.lump)[which]
        pair, _ = runs((np.floor(mark) - np.floor(mark - removed[link])).astype(np.int64))
        lump = pair
        if self.fleet.spread:
            _, first, lump = np.unique(
                faulty.lump[which[pair]] * len(removed) + link[pair], return_index=True, return_inverse=True
            )
            units = lump_sizes(self.rng, bunching[link[pair[first]]])[lump]
            pair, lump = np.repeat(pair, units), np.repeat(lump + self.lumps_so_far, units)
            self.lumps_so_far += len(first)
        parent = faulty[which[pair]]
        return self.remove(
            links.child[link[pair]], parent.site, parent.time, parent.owner, lump, parent.planned, parent.real
        )

    def serve(self, point: Ints, time: Floats, arrival: Floats) -> Floats:
        """When each demand is met, given when the replacement that each set off arrives."""
        stock, site_count = self.stock, len(self.fleet.sites)
        slot = np.searchsorted(stock.item * site_count + stock.site, point)
        # Each stock point gets its own stretch of one time line, so that one sort orders them all.
        offset = slot * (arrival.max(initial=0) + 1)
        order = np.argsort(offset + time)
        arrivals, slot, offset = np.sort(offset + arrival), slot[order], offset[order]
        giver = np.arange(len(time)) - stock.quantity[slot]
        from_shelf = (giver < 0) | (slot[np.maximum(giver, 0)] != slot)
        met = np.empty(len(time))
        met[order] = np.where(from_shelf, 0.0, arrivals[np.maximum(giver, 0)] - offset)
        return np.maximum(met, time)
