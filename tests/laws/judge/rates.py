"""How often items fail, in systems and inside their parents (reliability.md; units.md, "Sub-items")."""

from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

from tests.laws.fleets.fleet import METERS
from tests.laws.judge import schedule


class Correction(NamedTuple):
    factor: float = 1
    coverage: str = "none"
    repairs: float = 1
    """How many times as often as predicted it is repaired. That may follow its parents' factors as well as its own."""


def predicted(fleet, item, environment):
    """By meter: the failures for each hour, km or cycle."""
    factors = {row["environment"]: row["reliability_factor"] for row in fleet.tables["environments"]}
    there = {(row["item_id"], row["environment"]): row for row in fleet.tables["item_reliability"]}
    row, rates = there.get((item, environment), fleet.items[item]), Counter()
    for meter in METERS:
        if meter.mtbf in row:
            return Counter({meter: factors.get(environment, 1) / row[meter.mtbf]})
    for each, count in fleet.contents(item).items():
        rates.update({meter: count * rate for meter, rate in predicted(fleet, each, environment).items()})
    return rates


class Rates:
    """`usual` holds the baseline's figures with the levels in `items`, which fix the shares in every scenario."""

    def __init__(self, usual, corrections):
        self._usual, self._fleet = usual, usual.fleet
        self._corrections = defaultdict(Correction, corrections)
        self._rows = range(len(self._fleet.tables["deployments"]))
        for name in ("shares", "_monthly", "_watched", "concentration", "at_risk", "_shortening"):
            setattr(self, name, cache(getattr(self, name)))

    def in_system(self, item, deployment):
        """One unit's failures in a month, were there no life limit."""
        return self._monthly(item, self._fleet.tables["deployments"].index(deployment)) * self._shortening(item)

    def _unlimited(self, item):
        return [(row, self._monthly(item, at)) for at, row in enumerate(self._fleet.tables["deployments"])]

    def _shortening(self, item):
        return schedule.for_failures_times(
            self._fleet.as_logged(), item, self._unlimited(item), self._corrections[item].factor
        )

    def at_risk(self, item):
        """The share of its predicted failures in systems that the log's limits leave, in today's fleet."""
        if item in self._fleet.at_risk or not schedule.is_limited(self._fleet, item):
            return self._fleet.at_risk.get(item, 1)
        rates = self._unlimited(item)
        whole = sum(row["quantity"] * self._fleet.contents(row["system_id"]).get(item, 0) * rate for row, rate in rates)
        return schedule.in_all(self._fleet.as_logged(), item, rates) / whole if whole else 1

    def _monthly(self, item, at):
        row = self._fleet.tables["deployments"][at]
        environment = self._usual.systems[row["system_id"]].get("environment")
        return sum(rate * row[meter.planned] for meter, rate in predicted(self._fleet, item, environment).items())

    def predicted_removals(self, item, places):
        """In a month, at those places."""
        failures = sum(
            self._watched(item, at)[place] * self._monthly(item, at) for at in self._rows for place in places
        )
        return failures * (1 - self._usual.cell(item, "in_place_fraction"))

    def _watched(self, item, at):
        """By place: the units in a deployment whose failures would be found there."""
        row = self._fleet.tables["deployments"][at]
        units = Counter(
            system=row["quantity"] * self._fleet.contents(row["system_id"]).get(item, 0) * self.at_risk(item)
        )
        for parent in self._fleet.items:
            if quantity := self._fleet.contents(parent).get(item):
                for place, opened in self._opened(parent, at).items():
                    units[place] += opened * quantity * self.concentration(parent)
        return units

    def _opened(self, parent, at):
        """By place: the units whose failures would lead to their being opened there."""
        watched = self._watched(parent, at)
        out = self._usual.chances_of_opening(parent, self._fleet.bases[0])
        within = self._usual.chances_of_opening(parent, self._usual.depot)
        at_bases = watched["system"] + watched["base"]
        return {"base": at_bases * out["base"], "depot": at_bases * out["depot"] + watched["depot"] * within["depot"]}

    def concentration(self, parent):
        """All failed sub-items are in the parents that are faulty."""
        if parent in self._fleet.concentration:
            return self._fleet.concentration[parent]
        faulty, own, inside = 1 - self._usual.chance_sound(parent), 0, 0
        for at, units in enumerate(self._units(parent)):
            own += units * self._monthly(parent, at)
            inside += units * sum(n * self._monthly(each, at) for each, n in self._fleet.contents(parent).items())
        return min(1 / faulty, max(own / inside, 1)) if faulty and inside else 1

    def _units(self, item):
        rows = self._fleet.tables["deployments"]
        return [row["quantity"] * units_within(self._fleet, row["system_id"])[item] for row in rows]

    def shares(self, parent):
        """By sub-item: how many the repair of one faulty parent finds failed."""
        shares, weights = {}, [sum(self._opened(parent, at).values()) for at in self._rows]
        weights = weights if any(weights) else self._units(parent)

        def rate(item):
            return sum(weight * self._monthly(item, at) for at, weight in enumerate(weights))

        for item, quantity in self._fleet.contents(parent).items():
            shares[item] = quantity * self.concentration(parent) * rate(item) / rate(parent)
            if self._corrections[item].coverage in ("base_shops", "all"):
                # It fails at its own corrected rate, however often its parent is repaired.
                shares[item] *= self._corrections[item].factor / self._corrections[parent].repairs
        return shares


def units_within(fleet, parent):
    """By item: the units in one `parent`, at any depth."""
    units = Counter()
    for item, quantity in fleet.contents(parent).items():
        units[item] += quantity
        for inner, count in units_within(fleet, item).items():
            units[inner] += quantity * count
    return units
