"""How often items fail, in systems and inside their parents (reliability.md; units.md, "Sub-items")."""

from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple


class Correction(NamedTuple):
    factor: float = 1
    coverage: str = "none"
    repairs: float = 1
    """How many times as often as predicted it is repaired. That may follow its parents' factors as well as its own."""


class Rates:
    def __init__(self, fleet, corrections):
        self._fleet, self._items = fleet, fleet.items
        self._corrections = defaultdict(Correction, corrections)
        self._environment = {row["system_id"]: row.get("environment") for row in fleet.tables["systems"]}
        self._hours = defaultdict(Counter)
        """By item and environment: a month's hours of all its units, at any depth."""
        for row in fleet.tables["deployments"]:
            hours, environment = row["quantity"] * row["operating_hours_per_month"], self._environment[row["system_id"]]
            for item, quantity in units_within(fleet, row["system_id"]).items():
                self._hours[item][environment] += quantity * hours
        self.shares = cache(self._shares)

    def predicted(self, item, environment):
        """Failures for each operating hour."""
        factors = {row["environment"]: row["reliability_factor"] for row in self._fleet.tables["environments"]}
        there = {(row["item_id"], row["environment"]): row for row in self._fleet.tables["item_reliability"]}
        if mtbf_hours := there.get((item, environment), self._items[item]).get("mtbf_hours"):
            return factors.get(environment, 1) / mtbf_hours
        return sum(count * self.predicted(each, environment) for each, count in self._fleet.contents(item).items())

    def in_system(self, item, system):
        return self.predicted(item, self._environment[system]) * self._corrections[item].factor

    def _shares(self, parent):
        """By sub-item: how many the repair of one faulty parent finds failed."""
        shares, hours = {}, self._hours[parent]
        for item, quantity in self._fleet.contents(parent).items():
            shares[item] = quantity * self._predicted_in(item, hours) / self._predicted_in(parent, hours)
            if self._corrections[item].coverage in ("base_shops", "all"):
                # It fails at its own corrected rate, however often its parent is repaired.
                shares[item] *= self._corrections[item].factor / self._corrections[parent].repairs
        return shares

    def _predicted_in(self, item, hours):
        return sum(each * self.predicted(item, environment) for environment, each in hours.items())


def units_within(fleet, parent):
    """By item: the units in one `parent`, at any depth."""
    units = Counter()
    for item, quantity in fleet.contents(parent).items():
        units[item] += quantity
        for inner, count in units_within(fleet, item).items():
            units[inner] += quantity * count
    return units
