"""The fleet's life, cut into stretches in which nothing changes. Time is in years from `study.as_of`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.cost.charges import Asset, Charge
from engine.demand import install
from engine.fleet import Deployments, Fleet, Spread

INSTANT = 1e-9
"""A moment: what happens on a last day is put this far before its end, so that it stays in its year."""


@dataclass(frozen=True)
class Stretch:
    start: float
    end: float
    fleet: Fleet


@dataclass(frozen=True)
class Cohorts:
    """Systems that come and go together, within the life."""

    site: Ints
    system: Ints
    quantity: Floats
    use_per_month: Floats
    """Meters by cohorts: of one system."""
    start: Floats
    end: Floats
    born: Floats
    """When they were new; NaN if that is not known."""
    bought: Floats
    """Those that join the fleet at `start`. The others have moved from another cohort."""
    to_buy: Floats
    """The part of those that is not yet owned."""
    retired: Floats
    """Those that leave the fleet at `end`."""
    past_use: Floats | None = None
    """`use_per_month` before today, if a scenario makes that differ."""

    @classmethod
    def new(cls, deployed: Deployments, life_years: float) -> "Cohorts":
        """Bought at the outset, and kept."""
        count, none = deployed.quantity, np.zeros(len(deployed))
        where = deployed.site, deployed.system
        return cls(*where, count, deployed.use_per_month, none, none + life_years, none + np.nan, count, count, count)

    def years_within(self, start: Floats | float, end: Floats | float) -> Floats:
        return np.maximum(np.minimum(self.end, end) - np.maximum(self.start, start), 0)


@dataclass(frozen=True)
class Pick:
    """One stretch, standing for itself and its neighbours."""

    at: int
    start: float
    end: float


@dataclass(frozen=True)
class Timeline:
    stretches: tuple[Stretch, ...]
    """In order. There is none for a time with no systems."""
    cohorts: Cohorts
    life_years: float
    shown: int = 0
    """The stretch that stands for the fleet in the tables that have no time."""
    owned_assets: Mapping[str, Asset] = field(default_factory=dict)
    other_costs: tuple[Charge, ...] = ()
    other_costs_to_go: tuple[Charge, ...] = ()
    last_order: Floats | None = None
    """By item: when it can last be bought, if any has such a day before the end of the life. The others' is infinite."""
    spread: Spread | None = None
    """What a last order must allow for."""

    @classmethod
    def steady(cls, fleet: Fleet, life_years: float) -> "Timeline":
        return cls((Stretch(0.0, life_years, fleet),), Cohorts.new(fleet.deployments, life_years), life_years)

    @property
    def fleet(self) -> Fleet:
        return self.stretches[self.shown].fleet

    @property
    def changes(self) -> bool:
        return self.stretches[0].end - self.stretches[0].start < self.life_years

    @property
    def in_service(self) -> bool:
        return bool((self.cohorts.to_buy < self.cohorts.bought).any())

    @property
    def last_orders(self) -> Floats:
        return np.full(len(self.fleet.items), np.inf) if self.last_order is None else self.last_order

    @cached_property
    def in_use(self) -> Bools:
        """By item, at any time."""
        return np.any([each.fleet.in_use for each in self.stretches], axis=0)

    @cached_property
    def owned(self) -> Floats:
        """By item: the units in stock today, if the fleet ever uses it."""
        stock = self.fleet.stock
        return sum_by(stock.item, stock.quantity, len(self.in_use)) * self.in_use

    def each_fleet(self, change: Callable[[Fleet], Fleet]) -> "Timeline":
        return replace(self, stretches=tuple(replace(each, fleet=change(each.fleet)) for each in self.stretches))

    def outlined(self, picks: Sequence[Pick]) -> "Timeline":
        if len(picks) == len(self.stretches):
            return self
        stretches = tuple(Stretch(each.start, each.end, self.stretches[each.at].fleet) for each in picks)
        return replace(self, stretches=stretches, shown=0)

    def outline(self, most: int) -> list[Pick]:
        """At most so many stretches to stand for all, where the fleet must be costed very many times.

        Neighbours are joined where the value of the items removed differs least.
        """
        if len(self.stretches) <= most:
            return [Pick(at, each.start, each.end) for at, each in enumerate(self.stretches)]
        years = np.array([each.end - each.start for each in self.stretches])
        loads = np.array([_value_removed(each.fleet) for each in self.stretches])

        def distances(group: list[int]) -> Floats:
            return abs(loads[group] - np.average(loads[group], axis=0, weights=years[group])).sum(axis=1)

        def error(group: list[int]) -> float:
            return float(distances(group) @ years[group])

        groups = [[at] for at in range(len(years))]
        while len(groups) > most:
            pairs = pairwise(groups)
            at = int(np.argmin([error(one + other) - error(one) - error(other) for one, other in pairs]))
            groups[at : at + 2] = [groups[at] + groups[at + 1]]
        starts = (self.stretches[group[0]].start for group in groups)
        return [
            Pick(group[int(distances(group).argmin())], start, start + float(years[group].sum()))
            for group, start in zip(groups, starts, strict=True)
        ]


def _value_removed(fleet: Fleet) -> Floats:
    installed = install(fleet)
    return sum_by(installed.item, installed.all_removals_per_month, len(fleet.items)) * fleet.items.unit_price
