"""Removals and operating hours month by month."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.reliability.rates import Evidence


@dataclass(frozen=True)
class History:
    """Two sparse tables: removals by item and month, and hours by kind of system and month."""

    item: Ints
    removal_month: Ints
    removals: Floats
    system: Ints
    hours_month: Ints
    hours: Floats
    item_count: int
    system_count: int
    coverage: Ints
    """By item."""

    def evidence(self, weight: Callable[[Ints], Floats | Bools] = np.ones_like) -> Evidence:
        """The totals, with each month weighted alike in both."""
        return Evidence(
            removals=sum_by(self.item, self.removals * weight(self.removal_month), self.item_count),
            system_hours=sum_by(self.system, self.hours * weight(self.hours_month), self.system_count),
            coverage=self.coverage,
        )

    def before(self, month: int, half_life_months: float | None) -> Evidence:
        """The earlier months. With a half-life, the latest of them counts in full and older ones for less."""
        latest = max(self.hours_month[self.hours_month < month].tolist(), default=month)

        def weight(months: Ints) -> Floats:
            return (months < month) * 0.5 ** (np.maximum(latest - months, 0) / (half_life_months or np.inf))

        return self.evidence(weight)

    def between(self, start: int, end: int) -> Evidence:
        """From month `start` up to, but without, month `end`."""
        return self.evidence(lambda months: (months >= start) & (months < end))

    def to_date(self, half_life_months: float | None) -> Evidence:
        return self.before(int(self.hours_month.max(initial=0)) + 1, half_life_months)
