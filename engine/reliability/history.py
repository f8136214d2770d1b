"""Removals and use over time, and what the fleet was made of meanwhile."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.reliability.design import Design, Service
from engine.reliability.rates import Evidence

UNDATED = np.iinfo(np.int32).min
"""The month of totals that give none."""
Weight = Callable[[Ints], Floats | Bools]
"""What each month counts for."""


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

    def evidence(self, weight: Weight = np.ones_like) -> Evidence:
        """The totals, with each month weighted alike in removals and in use."""
        count = len(self.coverage)
        first, *later = (design.service(fitted) for design, fitted in self.fitted_use(weight))
        service = sum(later, start=first)
        if len(self.stated.item):
            service = service.times(np.where(self.states_its_exposure, 0.0, 1.0)) + self.planned.times(
                self.stated.total(weight, count)
            )
        return Evidence(self.removals.total(weight, count), service, self.coverage)

    def before(self, month: int, half_life_months: float | None, with_undated: bool = False) -> Evidence:
        """The earlier months. With a half-life, the latest of them counts in full and older ones for less."""
        latest = max(self.months[self.months < month].tolist(), default=month)

        def weight(months: Ints) -> Floats:
            fading = 0.5 ** (np.maximum(latest - months, 0) / (half_life_months or np.inf))
            return np.where(months == UNDATED, with_undated, (months < month) * fading)

        return self.evidence(weight)

    def between(self, start: int, end: int) -> Evidence:
        """From month `start` up to, but without, month `end`."""
        return self.evidence(lambda months: (months >= start) & (months < end))

    def to_date(self, half_life_months: float | None) -> Evidence:
        return self.before(int(self.months.max(initial=0)) + 1, half_life_months, with_undated=True)
