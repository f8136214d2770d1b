"""What the records of one fleet's jobs say of another's, whose stated figures differ."""

import numpy as np

from engine.arrays import Bools, Floats, ratio
from engine.fates import RepairSplit

_MOST_GROWTH = 2
"""Of the share that is repaired. An excess that few repairs show may well not be theirs."""


def moved(recorded: Floats, was: Floats, now: Floats, repairs: Floats | float = 1.0) -> Floats:
    """By item: a recorded mean, once its stated figure goes from `was` to `now`, with `repairs` times as many repairs.

    What the records have beyond the stated figure goes with the repairs. If they have less, a cut is in proportion.
    """
    excess = (recorded - was) * np.minimum(repairs, _MOST_GROWTH)
    return np.maximum(now + excess, np.where(recorded < was, recorded * np.minimum(ratio(now, was, 1.0), 1), 0))


def repaired_share(split: RepairSplit, by_vendor: Bools) -> Floats:
    """By item: the share of its removals that are repaired by the vendor, or else by the fleet's own people."""
    return np.where(by_vendor, split.depot * split.by_vendor, split.base + split.own_depot)
