"""The exact expectations, by following every branch that a failure can take. It needs no stock.

`totals` holds what one calendar hour adds to each, under the simulation's keys where both keep one.
"""

import math
from collections import Counter, defaultdict

from tests.laws.judge.figures import DEPOT, SCRAPPED, SHOP
from tests.laws.judge.learned import Shares
from tests.laws.judge.spread import mean_lump


class Walk:
    def __init__(self, figures):
        self.figures = figures
        self.totals = Counter()
        self.units_away = Counter()
        """By shelf, which is an item and a site: the mean units on their way to it, were there no waiting."""
        self.waits_for = defaultdict(Counter)
        """By shelf, then by another: how many units an hour must wait there before they go on."""
        self.from_systems, self.stopping = Counter(), defaultdict(Counter)
        """Removals an hour from systems, by shelf; and by deployment and item, those that stop one system."""
        self.can_stop, self.scheduled_shares = set(), Counter()
        """The shelves whose items can stop a system there; and by deployment, the share of the calendar that tasks take."""
        self._hands_on, self._charged = defaultdict(Counter), 1
        for row, item, hours in figures.service_streams():
            self._pay("on_equipment_repair", item, row, hours * figures.hourly_rate(row["site_id"]))
        for row, item, rate in figures.failure_streams():
            self._fail(item, row["site_id"], row, rate, "system", 1, Shares())
            self._stop(item, row, rate)
        for row, task, units, rate in figures.task_streams():
            self._do(task, row, row["quantity"] * units * rate, task.get("down_hours", 0))
        for row, item, rate, task in figures.scheduled_streams():
            self._replace(item, row, rate, task)

    def ceilings(self):
        """By site and system."""
        found = {}
        for (site, system), by_item in self._hands_on.items():
            found[site, system] = 1 - self.scheduled_shares[site, system]
            for item, hours in by_item.items():
                units, needed = self.figures.positions(item, system)
                fit = 1 / (1 + hours / units)
                enough = sum(
                    math.comb(units, up) * fit**up * (1 - fit) ** (units - up) for up in range(needed, units + 1)
                )
                found[site, system] *= enough if needed < units else math.exp(-hours)
        return found

    def _stop(self, item, row, rate):
        figures, site, system = self.figures, row["site_id"], row["system_id"]
        in_place = figures.cell(item, "in_place_fraction")
        stopping = rate * figures.chance_of_stopping(item, system) / row["quantity"]
        hours = in_place * figures.hands_on_hours(item, system, True) + (1 - in_place) * figures.hands_on_hours(
            item, system, False
        )
        if len(set(figures.positions(item, system))) == 1:
            # One system's part of a lump is a lump too, and its swaps overlap.
            hours /= mean_lump(1 + (figures.lumpiness(item) - 1) / row["quantity"])
        self._hands_on[site, system][item] += stopping * hours
        self.from_systems[item, site] += rate * (1 - in_place)
        self.can_stop |= {(item, site)} if stopping else set()
        if len(set(figures.positions(item, system))) == 1:
            self.stopping[site, system][item] += stopping * (1 - in_place)

    def _do(self, task, row, rate, down_hours):
        for element, money in self.figures.task_payments(task, row["site_id"]):
            self._pay(element, task.get("item_id"), row, rate * money)
        self.scheduled_shares[row["site_id"], row["system_id"]] += rate * down_hours / row["quantity"]

    def _replace(self, item, row, rate, task):
        figures, site, system = self.figures, row["site_id"], row["system_id"]
        units, needed = figures.positions(item, system)
        swap = figures.hands_on_hours(item, system, False) * figures.chance_of_stopping(item, system)
        element, money, self._charged = figures.scheduled_job(item)
        self._do(task, row, rate, task.get("down_hours", swap * (needed == units)))
        if needed < units and "down_hours" not in task:
            self._hands_on[site, system][item] += rate * swap / row["quantity"]
        self.from_systems[item, site] += rate
        self._fail(item, site, row, rate, "system", 1, Shares(), task)
        self._charged = 1
        self._pay(element, item, row, rate * money)

    def _pay(self, element, item, origin, money):
        self.totals["money", element, item, origin["system_id"], origin["site_id"]] += money * self._charged

    def _fail(self, item, site, origin, rate, place, damage, above, task=None):
        """Returns the removals. `damage` is the product of the factors of the repairs above, whose records leave `above`."""
        figures, own, as_run = self.figures, self.figures.job(item).modelled, self.figures.left_as_run(item)
        paid, mended = own.within(above, as_run), 0 if task else rate * figures.cell(item, "in_place_fraction")
        removed, swapped = rate - mended, "labour_hours" not in (task or ())
        hours = mended * figures.cell(item, "in_place_hours") * (above.labour if as_run.labour == 1 else 1)
        hours += removed * figures.cell(item, "remove_replace_hours") * paid.labour * swapped
        self._pay("on_equipment_repair", item, origin, hours * figures.hourly_rate(site))
        for element, money in figures.recorded_payments(item, site, place != "system", swapped):
            self._pay(element, item, origin, removed * money)
        self.totals["swap hours", figures.shop_of(site)] += removed * figures.swap_workload(item)
        self.totals["removals", item, site] += removed
        self.totals["taken out", item, place] += 0 if task else removed
        element = "off_equipment_repair" if place == "system" else "replacements"
        for fate, chance in figures.fates(item, site).items():
            units = removed * chance
            self._pay(element, item, origin, units * damage * figures.shipping_cost(item, site, fate) * paid.bought_in)
            self._resupply(item, site, fate, units)
            if fate == SCRAPPED:
                self.totals["bought", item] += units
                self._pay("replacements", item, origin, units * damage * figures.price(item) * paid.parts)
            elif fate == DEPOT and figures.has_vendor(item):
                self._pay(element, item, origin, units * damage * figures.vendor_price(item) * paid.bought_in)
            else:
                shop = figures.shop_of(site) if fate == SHOP else figures.depot
                self._repair(item, shop, origin, units, element, damage, paid, task)
        return removed

    def _repair(self, item, shop, origin, units, element, damage, paid, task):
        figures = self.figures
        self.totals["repairs", item] += 0 if task else units
        self.totals["repair hours", item, shop] += units * figures.repair_workload(item, shop)
        labour = figures.shop_hours(item, shop) * figures.hourly_rate(shop)
        self._pay(element, item, origin, units * labour * damage * paid.labour)
        faulty, damage = units * (1 if task else 1 - figures.chance_sound(item)), damage * figures.damage_factor(shop)
        self._pay("replacements", item, origin, faulty * figures.material_cost(item) * damage * paid.parts)
        place = "depot" if shop == figures.depot else "base"
        for inner, share in () if task else figures.rates.shares(item).items():
            removed = self._fail(inner, shop, origin, faulty * share, place, damage, paid)
            self.totals["found in", item, inner] += removed
            self.waits_for[item, shop][inner, shop] += removed / mean_lump(figures.bunching(item, inner))

    def _resupply(self, item, site, fate, units):
        figures, shop = self.figures, self.figures.shop_of(site)
        legs = {}
        if site != figures.depot:
            to_shop, last_leg = figures.base_hours(item, site, fate)
            legs = {site: to_shop} if shop == site else {site: last_leg, shop: to_shop}
        if fate != SHOP:
            legs[figures.depot] = figures.depot_hours(item, fate)
        for here, supplier in zip(legs, [*list(legs)[1:], None], strict=True):
            self.totals["demands", item, here] += units
            self.units_away[item, here] += units * legs[here]
            if supplier:
                self.waits_for[item, here][item, supplier] += units
