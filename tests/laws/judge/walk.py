"""The exact expectations, by following every branch that a failure can take. It needs no stock.

`totals` holds what one calendar hour adds to each, under the simulation's keys where both keep one.
"""

import math
from collections import Counter, defaultdict

from tests.laws.judge.figures import DEPOT, SCRAPPED, SHOP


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
            self._fail(item, row["site_id"], row, rate, "system", 1)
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

    def _fail(self, item, site, origin, rate, place, damage):
        """Returns the removals. `damage` is the product of the factors of the repairs above."""
        figures = self.figures
        mended = rate * figures.cell(item, "in_place_fraction")
        removed = rate - mended
        swap_hours = removed * figures.cell(item, "remove_replace_hours")
        hours = mended * figures.cell(item, "in_place_hours") + swap_hours
        self._pay("on_equipment_repair", item, origin, hours * figures.hourly_rate(site))
        self.totals["swap hours", figures.shop_of(site)] += swap_hours
        self.totals["removals", item, site] += removed
        self.totals["taken out", item, place] += removed
        element = "off_equipment_repair" if place == "system" else "replacements"
        for fate, chance in figures.fates(item, site).items():
            units = removed * chance
            self._pay(element, item, origin, units * damage * figures.shipping_cost(item, site, fate))
            self._resupply(item, site, fate, units)
            if fate == SCRAPPED:
                self._pay("replacements", item, origin, units * damage * figures.price(item))
            elif fate == DEPOT and figures.has_vendor(item):
                self._pay(element, item, origin, units * damage * figures.vendor_price(item))
            else:
                shop = figures.shop_of(site) if fate == SHOP else figures.depot
                self._repair(item, shop, origin, units, element, damage)
        return removed

    def _repair(self, item, shop, origin, units, element, damage):
        figures = self.figures
        hours = units * figures.shop_hours(item, shop)
        self.totals["repairs", item] += units
        self.totals["repair hours", item, shop] += hours
        self._pay(element, item, origin, hours * figures.hourly_rate(shop) * damage)
        faulty, damage = units * (1 - figures.chance_sound(item)), damage * figures.damage_factor(shop)
        self._pay("replacements", item, origin, faulty * figures.material_cost(item) * damage)
        place = "depot" if shop == figures.depot else "base"
        for inner, share in figures.rates.shares(item).items():
            self.waits_for[item, shop][inner, shop] += self._fail(inner, shop, origin, faulty * share, place, damage)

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
