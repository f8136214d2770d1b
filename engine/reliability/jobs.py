"""What the records of jobs say of a figure such as the cost or the turnaround, and how far to trust them over a stated one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio
from engine.reliability import fading
from engine.reliability.history import UNDATED

STATED_RECORDS = 4.0
"""How many records a stated figure is worth, until they contradict it."""
LONG_RUN_RECORDS = 2.0
"""How many recent records the mean of them all is worth."""
_CONTRADICTION = 2.0
"""In standard errors."""


@dataclass(frozen=True)
class Figure:
    """One figure's records, as items by months."""

    month: Ints
    total: Floats
    removals: Floats
    """Those that state it."""
    stated_half_life: float | None
    is_share: bool = False

    def before(self, month: int) -> "Figure":
        known = slice(*np.searchsorted(self.month, [UNDATED + 1, month]))
        return replace(self, month=self.month[known], total=self.total[:, known], removals=self.removals[:, known])

    @cached_property
    def records(self) -> Floats:
        return self.removals.sum(axis=1)

    @cached_property
    def mean(self) -> Floats:
        return ratio(self.total.sum(axis=1), self.records)

    @cached_property
    def half_life_months(self) -> float:
        """Unless it is stated, the longest whose forecasts of the next months' records were as good as any."""
        if self.stated_half_life or len(self.month) <= fading.HORIZON_MONTHS:
            return self.stated_half_life or np.inf
        tried, horizon = np.argsort(-self.records, kind="stable")[: fading.MOST_SCORED], fading.HORIZON_MONTHS
        total, removals = self.total[tried], self.removals[tried]
        sums, counts = (
            fading.running_totals(each, removals > 0, np.array(fading.HALF_LIVES)) for each in (total, removals)
        )
        forecast = _leaning(sums, counts, ratio(sums[0], counts[0]))[:, :, :-1]
        coming = fading.ahead(removals, horizon) * (counts[0, :, :-1] > 0)
        error = ratio(fading.ahead(total, horizon), coming) - forecast
        losses = coming * ratio(error, self._deviation(abs(self.mean[tried]))[:, None]) ** 2
        return fading.HALF_LIVES[fading.choose(losses, horizon)]

    @cached_property
    def recent(self) -> Floats:
        """Never below zero, whatever the credits."""
        weight = 0.5 ** (fading.ages(self.removals > 0) / self.half_life_months)
        found = _leaning((weight * self.total).sum(axis=1), (weight * self.removals).sum(axis=1), self.mean)
        return np.maximum(found, 0)

    def _deviation(self, size: Floats) -> Floats:
        """Of one record, were it Poisson for a share, and exponential otherwise."""
        return np.sqrt(size) if self.is_share else size

    def trust(self, stated: Floats, is_stated: Bools, rivals: Floats | float = 0.0) -> Floats:
        """The records' share of the figure used. `rivals` are other records, which stand behind the stated figure."""
        errors = ratio(abs(self.recent - stated), self._deviation(np.maximum(self.recent, stated))) * np.sqrt(
            self.records
        )
        worth = STATED_RECORDS * is_stated * np.minimum(ratio(_CONTRADICTION, errors, 1.0), 1) ** 4
        return ratio(self.records, self.records + worth + rivals)


def _leaning(total: Floats, removals: Floats, long_run: Floats) -> Floats:
    return (total + LONG_RUN_RECORDS * long_run) / (removals + LONG_RUN_RECORDS)
