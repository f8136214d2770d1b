"""Each item's removals, step by step, beside those that its prediction implies."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.reliability.design import Design
from engine.reliability.history import History, between

MOST_MONTHS = 240
"""Older records still count towards the long-run rate."""


@dataclass(frozen=True)
class Series:
    start: Ints
    """Each step's first month. Steps with no use at all are left out."""
    months: int
    """In a step."""
    removals: Floats
    """Items by steps."""
    by_place: Floats
    """Places by items by steps: the removals expected, or with no prediction the use in the same proportions."""
    has_prediction: Bools

    def before(self, month: int) -> "Series":
        steps = slice(np.searchsorted(self.start + self.months, month, side="right"))
        return replace(
            self, start=self.start[steps], removals=self.removals[:, steps], by_place=self.by_place[:, :, steps]
        )

    def expected(self, coverage: Ints) -> Floats:
        """Items by steps, in the places that the log covers."""
        return sum((each * (coverage > place)[:, None] for place, each in enumerate(self.by_place)), self.removals * 0)


def series(design: Design, history: History) -> Series:
    months, count, log = history.step.months, len(history.coverage), history.removals
    start = np.unique(history.step.start_of(history.months))[-(MOST_MONTHS // months) :]
    has_prediction = design.has_prediction(design.planned.ran + history.evidence().logged)
    rates = design.rates_to_correct(has_prediction) * (1 - design.in_place_fraction)[:, None]
    places = 3 if any(len(era.design.parent) for era in history.eras) else 1
    by_place = np.zeros((places, count, len(start)))
    for step, first in enumerate(start.tolist()):
        exposure = history.service(between(first, first + months)).exposure[:places]
        by_place[:, :, step] = np.einsum("pic,ic->pi", exposure, rates)
    began = history.step.start_of(log.month)
    known = np.isin(began, start)
    cell = log.item[known] * len(start) + np.searchsorted(start, began[known])
    removals = sum_by(cell, log.amount[known], count * len(start)).reshape(count, len(start))
    return Series(start, months, removals, by_place, has_prediction)
