"""Single units and money, followed event by event through systems, shops, hubs and the depot (units.md)."""

import random
from bisect import bisect
from collections import Counter, deque
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import simpy

from tests.laws.judge.batches import order_quantities
from tests.laws.judge.field_data import at_true_rates
from tests.laws.judge.figures import DEPOT, HOURS_PER_YEAR, SCRAPPED, SHOP
from tests.laws.judge.learned import Shares
from tests.laws.judge.sample import Sample
from tests.laws.judge.spread import lump_size, mean_lump, true_rates
from tests.laws.judge.systems import System
from tests.laws.judge.walk import Walk

BATCHES = 40
_LEAST_BATCH_YEARS = 2
"""Longer than any unit is away, so that batches are nearly independent and one is enough to warm up."""


def simulate(figures, stock, failures, seed):
    """About that many failures and scheduled removals in systems. `stock` is by item and site."""
    rate = sum(failures + scheduled for *_, failures, scheduled in figures.streams)
    batch_hours = max(failures / rate / BATCHES, _LEAST_BATCH_YEARS * HOURS_PER_YEAR)
    history = History(figures, stock, seed)
    factors = true_rates(figures, history.dice, BATCHES)
    worlds = [at_true_rates(figures, each) for each in factors] if factors else [figures] * BATCHES
    _warm_up, *batches = (history.run_for(batch_hours, world) for world in (figures, *worlds))
    return Sample(batches, batch_hours * BATCHES)


class Unit(NamedTuple):
    """A failed unit."""

    item: str
    site: str
    """Where it comes out."""
    luck: dict
    """Units that fail in one lump share it, and it settles all that becomes of them."""
    origin: tuple
    """The kind of system and the site where it, or what it is inside, failed."""
    inside: bool = False
    damage: float = 1
    """The product of the factors of the repairs above it."""
    above: Shares = Shares()
    """What the records of the items above it leave to be charged."""
    task: dict | None = None
    """What took it off, if it has not failed."""
    real: bool = True


class Shelf:
    def __init__(self, history, item, site, units):
        self._history, self._name, self._units, self._queue = history, (item, site), units, deque()

    def take(self):
        """An event that comes when this demand is met, with the hours that it waited."""
        met = self._history.clock.event()
        if self._units:
            self._units -= 1
            return met.succeed(0)
        self._queue.append((met, self._history.clock.now))
        return met

    def put(self):
        if not self._queue:
            self._units += 1
            return
        met, asked = self._queue.popleft()
        met.succeed(self._history.clock.now - asked)
        self._history.totals["waiting hours", *self._name] += met.value


class Nowhere:
    """The shelf for a failure of an empty position, which is paid for as planned and cannot happen."""

    def __init__(self, clock):
        self._clock = clock

    def take(self):
        return self._clock.event().succeed(0)

    def put(self):
        pass


class History:
    def __init__(self, figures, stock, seed):
        self.figures, self.clock, self.dice = figures, simpy.Environment(), random.Random(seed)
        self.totals = Counter()
        self.shelves = {
            (item, site): Shelf(self, item, site, stock.get((item, site), 0))
            for item in figures.items
            for site in figures.sites
        }
        self.systems = {
            (row["system_id"], row["site_id"]): [System(self, row) for _ in range(row["quantity"])]
            for row in figures.fleet.tables["deployments"]
        }
        self.services, self.phases, self.nowhere = list(figures.service_streams()), {}, Nowhere(self.clock)
        self.scheduled_job = cache(figures.scheduled_job)
        self.standing = cache(lambda *fit: (figures.positions(*fit), figures.chance_of_stopping(*fit)))
        self.batch, self.to_order = order_quantities(figures, stock, Walk(figures).totals), Counter()
        for row, task, units, rate in figures.task_streams():
            for system in self.systems[row["system_id"], row["site_id"]]:
                self.clock.process(self.routine(system, row, task, units, rate))

    def run_for(self, hours, figures):
        self.totals, self.figures = Counter(), figures
        for row, item, rate in figures.failure_streams():
            unit = Unit(item, row["site_id"], None, (row["system_id"], row["site_id"]))
            self.clock.process(self.failures(unit, rate, self.clock.now + hours))
        for row, item, rate, task in figures.scheduled_streams():
            unit = Unit(item, row["site_id"], None, (row["system_id"], row["site_id"]), task=task)
            self.clock.process(self.replacements(unit, rate, self.clock.now + hours))
        self.clock.run(self.clock.now + hours)
        for systems in self.systems.values():
            for system in systems:
                system.count(0)
        for row, item, share in self.services:
            # Servicing is by the calendar and takes no down time, so it needs no events.
            unit = Unit(item, row["site_id"], None, (row["system_id"], row["site_id"]))
            self.pay("on_equipment_repair", unit, share * hours * self.figures.hourly_rate(unit.site))
        return Counter({key: total / hours for key, total in self.totals.items()})

    def pay(self, element, unit, money):
        self.totals["money", element, unit.item, *unit.origin] += money * (
            self.scheduled_job(unit.item)[2] if unit.task else 1
        )

    def paid(self, unit):
        return self.figures.job(unit.item).modelled.within(unit.above, self.figures.left_as_run(unit.item))

    def pay_for_repair(self, unit, money):
        self.pay("replacements" if unit.inside else "off_equipment_repair", unit, money * unit.damage)

    def draw(self, unit, question):
        if question not in unit.luck:
            unit.luck[question] = self.dice.random()
        return unit.luck[question]

    def failures(self, first, rate, until):
        lumpiness = self.figures.lumpiness(first.item)
        while self.clock.now + (gap := self.dice.expovariate(rate / mean_lump(lumpiness))) < until:
            yield self.clock.timeout(gap)
            unit = first._replace(luck={})
            for _ in range(lump_size(self.dice, lumpiness)):
                self.strike(unit)

    def replacements(self, first, rate, until):
        """Evenly spaced, if they are levelled. The part of a gap that is left at the end of a batch is carried into the next."""
        key, start = (first.item, first.origin), self.clock.now
        phase = self.phases.get(key) or self.dice.random()
        while start + phase / rate < until:
            yield self.clock.timeout(max(start + phase / rate - self.clock.now, 0))
            self.strike(first._replace(luck={}))
            phase += 1 if self.figures.setting("spares.level_scheduled_removals") else self.dice.expovariate(1)
        self.phases[key] = phase - (until - start) * rate

    def routine(self, system, row, task, units, rate):
        yield self.clock.timeout(self.dice.random() / rate)
        while True:
            self.do(
                task, system, Unit(task.get("item_id"), row["site_id"], None, (row["system_id"], row["site_id"])), units
            )
            yield self.clock.timeout(1 / rate)

    def do(self, task, system, unit, units):
        for element, money in self.figures.task_payments(task, unit.site):
            self.pay(element, unit, money * units)
        if task.get("down_hours"):
            self.clock.process(system.in_for(task["down_hours"] * units))

    def strike(self, unit):
        """A failure, or a scheduled removal, at any one position of any one system."""
        figures, system, item = self.figures, self.dice.choice(self.systems[unit.origin]), unit.item
        (units, needed), chance = self.standing(item, unit.origin[0])
        stops = self.draw(unit, "critical") < chance
        position = self.dice.randrange(units) if needed < units else None
        unit = unit._replace(real=not (stops and (item, position) in system.empty))
        spare = self.mend_or_swap(unit)
        hours = figures.hands_on_hours(item, unit.origin[0], in_place=not spare)
        if unit.task:
            element, money, _ = self.scheduled_job(item)
            self.pay(element, unit._replace(task=None), money)
            self.do(unit.task, system, unit, 1)
            if stops and needed == units and "down_hours" not in unit.task:
                self.clock.process(system.in_for(hours))
            hours *= needed < units and "down_hours" not in unit.task
        if stops and unit.real:
            place = (item, position, units - needed)
            system.count(+1) if position is None else system.lose(*place)
            self.clock.process(self.stoppage(system, spare, hours, place))

    def stoppage(self, system, spare, hours, place):
        if spare:
            yield spare
        yield self.clock.timeout(hours)
        system.count(-1) if place[1] is None else system.regain(*place)

    def shelf(self, unit, site):
        return self.shelves[unit.item, site] if unit.real else self.nowhere

    def away(self, unit, hours):
        self.totals["unreal hours",] += 0 if unit.real else hours
        return self.clock.timeout(hours)

    def mend_or_swap(self, unit):
        """The event of its spare's coming, or None if it is mended in place."""
        figures, item, site = self.figures, unit.item, unit.site
        paid, rate = self.paid(unit), figures.hourly_rate(site)
        if not unit.task and self.draw(unit, "in place") < figures.cell(item, "in_place_fraction"):
            share = unit.above.labour if figures.left_as_run(item).labour == 1 else 1
            self.pay("on_equipment_repair", unit, figures.cell(item, "in_place_hours") * rate * share)
            return None
        swapped = "labour_hours" not in (unit.task or ())
        self.pay("on_equipment_repair", unit, figures.cell(item, "remove_replace_hours") * rate * paid.labour * swapped)
        for element, money in figures.recorded_payments(item, site, unit.inside, swapped):
            self.pay(element, unit, money)
        self.totals["swap hours", figures.shop_of(site)] += figures.swap_workload(item)
        self.totals["removals", item, site] += 1
        fates = figures.fates(item, site)
        fate = list(fates)[bisect(list(accumulate(fates.values()))[:-1], self.draw(unit, "fate"))]
        self.pay_for_repair(unit, figures.shipping_cost(item, site, fate) * paid.bought_in)
        if site == figures.depot:
            self.clock.process(self.restock_depot(unit, fate))
        else:
            self.clock.process(self.restock_base(unit, fate))
            if figures.shop_of(site) != site:
                self.clock.process(self.restock_satellite(unit, fate))
        return self.shelf(unit, site).take()

    def restock_satellite(self, unit, fate):
        _, last_leg = self.figures.base_hours(unit.item, unit.site, fate)
        yield self.shelf(unit, self.figures.shop_of(unit.site)).take()
        yield self.away(unit, last_leg)
        self.shelf(unit, unit.site).put()

    def restock_base(self, unit, fate):
        shop = self.figures.shop_of(unit.site)
        if fate == SHOP:
            yield from self.repair(unit, shop)
        else:
            self.clock.process(self.restock_depot(unit, fate))
            yield self.shelf(unit, self.figures.depot).take()
        hours, _ = self.figures.base_hours(unit.item, unit.site, fate)
        yield self.away(unit, hours)
        self.shelf(unit, shop).put()

    def restock_depot(self, unit, fate):
        figures = self.figures
        if fate == SCRAPPED:
            self.pay("replacements", unit, figures.price(unit.item) * unit.damage * self.paid(unit).parts)
        elif fate == DEPOT and figures.has_vendor(unit.item):
            self.pay_for_repair(unit, figures.vendor_price(unit.item) * self.paid(unit).bought_in)
        else:
            yield from self.repair(unit, figures.depot)
        arriving = 1
        if fate == SCRAPPED and unit.real:
            self.to_order[unit.item] += 1
            if self.to_order[unit.item] < self.batch[unit.item]:
                return
            arriving = self.to_order.pop(unit.item)
        yield self.away(unit, figures.depot_hours(unit.item, fate))
        for _ in range(arriving):
            self.shelf(unit, figures.depot).put()

    def repair(self, unit, shop):
        """Pays for it, and waits for the sub-items that it needs."""
        figures, item, paid = self.figures, unit.item, self.paid(unit)
        self.totals["repair hours", item, shop] += figures.repair_workload(item, shop)
        self.pay_for_repair(unit, figures.shop_hours(item, shop) * figures.hourly_rate(shop) * paid.labour)
        if not unit.task and self.draw(unit, "sound") < figures.chance_sound(item):
            return
        damage = unit.damage * figures.damage_factor(shop)
        self.pay("replacements", unit, figures.material_cost(item) * damage * paid.parts)
        if unit.task:
            return
        if "inside" not in unit.luck:
            unit.luck["inside"] = list(self.failed_inside(item))
        bunches = [
            [
                self.mend_or_swap(Unit(inner, shop, luck, unit.origin, True, damage, paid, None, unit.real))
                for _ in range(size)
            ]
            for inner, size, luck in unit.luck["inside"]
        ]
        waits = []
        for bunch in filter(all, bunches):
            waits.append(max((yield self.clock.all_of(bunch)).values()))
        self.totals["overlapping hours",] += sum(waits) - max(waits, default=0)

    def failed_inside(self, item):
        """Marks 1 apart along the shares laid end to end: the right means, and at most one bunch if they sum to 1 or less."""
        mark = self.dice.random()
        for inner, share in self.figures.rates.shares(item).items():
            bunching = self.figures.bunching(item, inner)
            while mark < share / mean_lump(bunching):
                yield inner, lump_size(self.dice, bunching), {}
                mark += 1
            mark -= share / mean_lump(bunching)
