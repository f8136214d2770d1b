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
    covers_sub_items: bool

    def evidence(self, weight: Callable[[Ints], Floats | Bools] = np.ones_like) -> Evidence:
        """The totals, with each month weighted alike in both."""
        return Evidence(
            removals=sum_by(self.item, self.removals * weight(self.removal_month), self.item_count),
            system_hours=sum_by(self.system, self.hours * weight(self.hours_month), self.system_count),
            covers_sub_items=self.covers_sub_items,
        )
