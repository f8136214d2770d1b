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
        self._hands_on = Counter()
        for row, item, hours in figures.service_streams():
            self._pay("on_equipment_repair", item, row, hours * figures.hourly_rate(row["site_id"]))
        for row, item, rate in figures.failure_streams():
            self._fail(item, row["site_id"], row, rate, "system", 1, Shares())
            self._stop(item, row, rate)

    def ceilings(self):
        """By site and system."""
        return {deployment: math.exp(-hours) for deployment, hours in self._hands_on.items()}

    def _stop(self, item, row, rate):
        figures, site, system = self.figures, row["site_id"], row["system_id"]
        in_place = figures.cell(item, "in_place_fraction")
        stopping = rate * figures.cell(item, "critical_fraction", 1) / row["quantity"]
        self._hands_on[site, system] += stopping * in_place * figures.hands_on_hours(item, system, True)
        self._hands_on[site, system] += stopping * (1 - in_place) * figures.hands_on_hours(item, system, False)
        self.from_systems[item, site] += rate * (1 - in_place)
        self.stopping[site, system][item] += stopping * (1 - in_place)

    def _pay(self, element, item, origin, money):
        self.totals["money", element, item, origin["system_id"], origin["site_id"]] += money

    def _fail(self, item, site, origin, rate, place, damage, above):
        """Returns the removals. `damage` is the product of the factors of the repairs above, whose records leave `above`."""
        figures, own = self.figures, self.figures.job(item).modelled
        paid, mended = own.within(above), rate * figures.cell(item, "in_place_fraction")
        removed = rate - mended
        hours = mended * figures.cell(item, "in_place_hours") * (above.labour if own.labour == 1 else 1)
        hours += removed * figures.cell(item, "remove_replace_hours") * paid.labour
        self._pay("on_equipment_repair", item, origin, hours * figures.hourly_rate(site))
        for element, money in figures.recorded_payments(item, site, place != "system"):
            self._pay(element, item, origin, removed * money)
        self.totals["swap hours", figures.shop_of(site)] += removed * figures.swap_workload(item)
        self.totals["removals", item, site] += removed
        self.totals["taken out", item, place] += removed
        element = "off_equipment_repair" if place == "system" else "replacements"
        for fate, chance in figures.fates(item, site).items():
            units = removed * chance
            self._pay(element, item, origin, units * damage * figures.shipping_cost(item, site, fate) * paid.bought_in)
            self._resupply(item, site, fate, units)
            if fate == SCRAPPED:
                self._pay("replacements", item, origin, units * damage * figures.price(item) * paid.parts)
            elif fate == DEPOT and figures.has_vendor(item):
                self._pay(element, item, origin, units * damage * figures.vendor_price(item) * paid.bought_in)
            else:
                shop = figures.shop_of(site) if fate == SHOP else figures.depot
                self._repair(item, shop, origin, units, element, damage, paid)
        return removed

    def _repair(self, item, shop, origin, units, element, damage, paid):
        figures = self.figures
        self.totals["repairs", item] += units
        self.totals["repair hours", item, shop] += units * figures.repair_workload(item, shop)
        labour = figures.shop_hours(item, shop) * figures.hourly_rate(shop)
        self._pay(element, item, origin, units * labour * damage * paid.labour)
        faulty, damage = units * (1 - figures.chance_sound(item)), damage * figures.damage_factor(shop)
        self._pay("replacements", item, origin, faulty * figures.material_cost(item) * damage * paid.parts)
        place = "depot" if shop == figures.depot else "base"
        for inner, share in figures.rates.shares(item).items():
            removed = self._fail(inner, shop, origin, faulty * share, place, damage, paid)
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
