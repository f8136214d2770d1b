"""The product's figures beside the simulation's, each with the gap that is allowed.

Costs and removals are exact in the product, so only sampling error is allowed. Waiting is VARI-METRIC's approximation:
it fits two moments, takes shortages as independent, and lets every demand on a shelf wait alike.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from tests.laws.judge.figures import DEPOT, HOURS_PER_MONTH, HOURS_PER_YEAR, SCRAPPED
from tests.laws.judge.life_cycle import fixed_costs, present_value
from tests.laws.judge.simulation import simulate
from tests.laws.judge.walk import Walk
from tests.laws.trials import figures_for

FAILURES = 15_000
APPROXIMATION = 0.05
"""Allowed in availability, as a share of the time that systems wait; and in backorders, as a share of the pipeline."""


class Gap(NamedTuple):
    what: tuple
    product: float
    simulated: float
    standard_error: float
    allowed: float


def too_wide(gaps):
    return [
        gap for gap in gaps if not abs(gap.product - gap.simulated) <= gap.allowed + 1e-9 * (1 + abs(gap.simulated))
    ]


class Comparison:
    def __init__(self, fleet, published, failures=FAILURES, figures=None):
        self.published, self.figures = published, figures or figures_for(fleet, published)
        self.sample = simulate(self.figures, published.stock(), failures, fleet.seed)
        self._walk, self._means = Walk(self.figures), self.sample.means()
        self.overlap = self._means["overlapping hours",]
        """Where a repair needs several sub-items it waits for the last, but the network model adds the waits up. So it
        has this many more units away, each of which can stop at most one system."""
        self.unreal = self._means["unreal hours",]
        """Likewise the units that the shelves' figures have away for failures of empty positions."""

    def costs(self):
        """In all, by element and by item."""
        stated, fixed, keys = Counter(), Counter(), defaultdict(list)
        for row in self.published.steady_costs():
            stated.update(dict.fromkeys(_groups(row["element"], row["item_id"]), row["cost"]))
        for charge, money in fixed_costs(self.figures, self.published.stock(), self._workloads()).items():
            fixed.update(dict.fromkeys(_groups(*charge), money))
        for key in sorted((key for key in self._walk.totals.keys() | self._means.keys() if key[0] == "money"), key=str):
            for group in _groups(*key[1:3]):
                keys[group].append(key)
        life = present_value(self.figures) * HOURS_PER_YEAR
        for group in dict.fromkeys([*stated, *fixed, *keys]):
            dearest = max((self._dearest_event(key[2]) for key in keys[group] if key[2]), default=0)
            mean, error, margin = self.sample.estimate(dict.fromkeys(keys[group], life), dearest * life)
            yield Gap(group, stated[group], fixed[group] + mean, error, margin)

    def _dearest_event(self, item):
        figures = self.figures
        labour = figures.shop_hours(item, figures.depot) * figures.hourly_rate(figures.depot)
        repair = figures.vendor_price(item) if figures.has_vendor(item) else labour
        chances = figures.fates(item, figures.fleet.bases[0])
        return max(figures.price(item) if chances.get(SCRAPPED) else 0, repair if chances.get(DEPOT) else 0)

    def _workloads(self):
        """People and equipment come whole, so noise at a boundary would buy one more.

        A workload that the simulation cannot tell from the walk's is therefore taken at the walk's.
        """
        settled = Counter(self._means)
        for key, exact in self._walk.totals.items():
            if key[0] == "bought":
                settled[key] = exact
            if key[0] in ("repair hours", "swap hours"):
                job = self.figures.shop_hours(*key[1:]) if key[0] == "repair hours" else self._longest_swap()
                mean, _, margin = self.sample.estimate({key: 1}, job)
                settled[key] = exact if abs(mean - exact) <= margin else mean
        return settled

    def _longest_swap(self):
        return max(self.figures.cell(item, "remove_replace_hours") for item in self.figures.items)

    def removals(self):
        """A year's, by item."""
        for item, stated in self.published.column("repair_levels", "removals_per_year", "item_id").items():
            weights = {("removals", item, site): HOURS_PER_YEAR for site in self.figures.sites}
            yield Gap(("removals", item), stated, *self.sample.estimate(weights, HOURS_PER_YEAR))

    def backorders(self):
        """The hours waited at each shelf in one hour."""
        for row in self.published.rows("spares"):
            shelf = row["item_id"], row["site_id"]
            demand = row["demand_per_month"] / HOURS_PER_MONTH
            one_wait = row["network_pipeline"] / demand if demand else 0
            mean, error, margin = self.sample.estimate({("waiting hours", *shelf): 1}, one_wait)
            allowed = margin + APPROXIMATION * row["network_pipeline"] + self.overlap + self.unreal
            yield Gap(("backorders", *shelf), row["network_backorders"], mean, error, allowed)

    def availabilities(self):
        """By site and system, and then over the fleet."""
        rows = self.published.rows("availability")
        for row in rows:
            yield self._availability(("availability", row["site_id"], row["system_id"]), row["availability"], [row])
        yield self._availability(("availability",), self.published.summary()["availability"], rows)

    def _availability(self, what, stated, rows):
        systems = sum(row["quantity"] for row in rows)
        down, error, margin = self.down_time(rows)
        waiting = max(0, down - sum((1 - row["availability_ceiling"]) * row["quantity"] for row in rows) / systems)
        return Gap(
            what, stated, 1 - down, error, margin + APPROXIMATION * waiting + (self.overlap + self.unreal) / systems
        )

    def down_time(self, rows):
        """The share of the calendar, over the systems in those rows of `availability`."""
        systems = sum(row["quantity"] for row in rows)
        weights = {("down", row["site_id"], row["system_id"]): row["quantity"] / systems for row in rows}
        # A shortage too rare to be seen stops one system, for about a month.
        return self.sample.estimate(weights, HOURS_PER_MONTH / systems)


def _groups(element, item):
    return [("cost",), ("cost", element), ("cost of item", item)]
