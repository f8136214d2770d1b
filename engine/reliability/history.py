"""Removals and use over time, and what the fleet was made of meanwhile."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.reliability.design import Design, Service
from engine.reliability.rates import Evidence

UNDATED = np.iinfo(np.int32).min
"""The month of totals that give none."""
Weight = Callable[[Ints], Floats | Bools]
"""What each month counts for."""


def between(start: int, end: int) -> Weight:
    """From month `start` up to, but without, month `end`."""
    return lambda months: (months >= start) & (months < end)


@dataclass(frozen=True)
class Step:
    """The shortest time that a log can tell apart: a month, unless it holds totals of longer periods."""

    months: int = 1
    first: int = 0
    """A month in which one starts."""

    def start_of(self, month: Ints) -> Ints:
        return month - (month - self.first) % self.months


@dataclass(frozen=True)
class Era:
    """A time in which no item's sub-items changed."""

    design: Design
    first: Ints
    """By fit: the first stretch of that time in which it was fitted."""
    after: Ints
    """The stretch after its last."""


@dataclass(frozen=True)
class Counts:
    """A sparse table of items by months."""

    item: Ints
    month: Ints
    amount: Floats

    def total(self, weight: Weight, item_count: int) -> Floats:
        return sum_by(self.item, self.amount * weight(self.month), item_count)

    def times(self, weight: Weight) -> "Counts":
        return replace(self, amount=self.amount * weight(self.month))


@dataclass(frozen=True)
class History:
    """Time is cut into stretches: at the start of each month, and wherever the structure changes."""

    removals: Counts
    use: Floats
    """Stretches by systems by meters."""
    month: Ints
    """By stretch."""
    eras: tuple[Era, ...]
    planned: Service
    stated: Counts
    """For an item whose records state their own exposure, in place of `use`: how many planned months it comes to."""
    coverage: Ints
    """By item."""
    step: Step = Step()

    @cached_property
    def months(self) -> Ints:
        """Those in which any use is known."""
        stated = self.stated.month[(self.stated.amount > 0) & (self.stated.month != UNDATED)]
        return np.union1d(self.month[self.use.any(axis=(1, 2))], stated)

    @cached_property
    def states_its_exposure(self) -> Bools:
        return np.bincount(self.stated.item, minlength=len(self.coverage)) > 0

    def fitted_use(self, weight: Weight = np.ones_like) -> Iterator[tuple[Design, Floats]]:
        """For each era: items by conditions, of the units fitted directly."""
        so_far = np.zeros((len(self.use) + 1, *self.use.shape[1:]))
        np.cumsum(self.use * weight(self.month)[:, None, None], axis=0, out=so_far[1:])
        for era in self.eras:
            system = era.design.fit_system
            yield era.design, era.design.fitted_use((so_far[era.after, system] - so_far[era.first, system]).T)

    def service(self, weight: Weight) -> Service:
        first, *later = (design.service(fitted) for design, fitted in self.fitted_use(weight))
        service = sum(later, start=first)
        if not len(self.stated.item):
            return service
        stated = self.planned.times(self.stated.total(weight, len(self.coverage)))
        return service.times(np.where(self.states_its_exposure, 0.0, 1.0)) + stated

    def evidence(self, weight: Weight = np.ones_like) -> Evidence:
        """The totals, with each month weighted alike in removals and in use."""
        return Evidence(self.removals.total(weight, len(self.coverage)), self.service(weight), self.coverage)

    def before(self, month: int) -> "History":
        """As it stood when that month began. Totals with no date may be of any time, and are left out."""
        known = between(UNDATED + 1, month)
        use = self.use * known(self.month)[:, None, None]
        return replace(self, removals=self.removals.times(known), stated=self.stated.times(known), use=use)

    def to_date(self, half_life_months: float | None) -> Evidence:
        """With a half-life, the latest month counts in full and older ones for less."""
        if half_life_months is None:
            return self.evidence()
        latest = int(self.months.max(initial=0))
        return self.evidence(
            lambda months: np.where(months == UNDATED, 1, 0.5 ** (np.maximum(latest - months, 0) / half_life_months))
        )
