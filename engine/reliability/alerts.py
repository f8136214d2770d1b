"""Which items' removals are too many to put down to chance, in a fleet whose chance may be wilder than the model's?"""

import numpy as np

from engine.arrays import Bools, Floats

_TAIL = 10
"""How many of the largest earlier surprises the tail is fitted to."""
_MODEL_HOLDS = 0.2
"""The model's chances stand if it gives the largest earlier surprise at least this chance of having happened at all."""
_OUTBREAK = 0.05
_MARGIN = 3.0
"""On the fitted tail. With less, real histories raised too many alerts once their months were shuffled."""


def significant(chance: Floats, false_alarm_rate: float) -> Bools:
    """Holm's method: the chance of any false alarm among all the tests is at most the rate. NaN is no test."""
    tested = np.flatnonzero(~np.isnan(chance))
    order = tested[np.argsort(chance[tested])]
    flagged = np.zeros(len(chance), dtype=bool)
    flagged[order] = np.logical_and.accumulate(chance[order] * np.arange(len(order), 0, -1) <= false_alarm_rate)
    return flagged


def calibrated(chance: Floats, earlier: Floats) -> Floats:
    """Each chance, raised to how often so great a surprise came about in the earlier periods.

    The greatest of those is left out if the others make it an outbreak, so that one real outbreak hides no other.
    """
    before = np.sort(_surprise(earlier[~np.isnan(earlier)]))[::-1]
    if len(before) <= 2 * _TAIL or np.nanmin(earlier) * len(before) >= _MODEL_HOLDS:
        return chance
    if _beyond(before[:1], before[1:])[0] * len(before) < _OUTBREAK:
        before = before[1:]
    return np.maximum(chance, np.minimum(_MARGIN * _beyond(_surprise(chance), before), 1))


def _surprise(chance: Floats) -> Floats:
    """On the scale on which real histories' largest fall off exponentially."""
    return np.sqrt(-np.log(np.clip(chance, np.finfo(float).tiny, 1)))


def _beyond(surprise: Floats, before: Floats) -> Floats:
    """The predictive chance of exceeding it, from the peaks over a threshold. `before` is in falling order."""
    threshold = before[_TAIL]
    excess = max(float((before[:_TAIL] - threshold).sum()), np.finfo(float).eps)
    return (_TAIL + 1) / (len(before) + 1) * (1 + np.maximum(surprise - threshold, 0) / excess) ** -_TAIL
