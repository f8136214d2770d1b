"""Means and their sampling errors, from a simulation's batches."""

import math
import statistics
from collections import Counter
from typing import NamedTuple

STANDARD_ERRORS = 5
"""By Student's t on 40 batches, chance passes this once in 80,000 comparisons. A fleet makes about 100."""
UNSEEN_EVENTS = 12
"""An event that should come this often fails to come at all once in 160,000 histories."""


class Estimate(NamedTuple):
    mean: float
    standard_error: float
    margin: float
    """How far chance may put the mean from the truth."""


class Sample(NamedTuple):
    batches: list
    """For each, what one calendar hour added to each total."""
    hours: float

    def means(self):
        return Counter({key: total / len(self.batches) for key, total in sum(self.batches, Counter()).items()})

    def estimate(self, weights, one_event):
        """Of a weighted sum of totals. The batches' spread misses events too rare to be seen, each adding `one_event`."""
        values = [sum(batch[key] * weight for key, weight in weights.items()) for batch in self.batches]
        error = statistics.stdev(values) / math.sqrt(len(values))
        margin = STANDARD_ERRORS * error + UNSEEN_EVENTS * one_event / self.hours
        return Estimate(statistics.fmean(values), error, margin)
