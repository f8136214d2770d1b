"""Array types, and the grouping and joining that sparse arrays need."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def sum_by(group: Ints, values: ArrayLike, size: int) -> Floats:
    """Total of the values in each of `size` groups."""
    return np.bincount(group, weights=np.asarray(values, dtype=float), minlength=size).astype(float, copy=False)


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """`top / bottom`, and `otherwise` where the bottom is zero."""
    above, below = np.broadcast_arrays(np.asarray(top, dtype=float), np.asarray(bottom, dtype=float))
    return np.divide(above, below, out=np.full(above.shape, otherwise, dtype=float), where=below != 0)


def stated_or(stated: Floats, otherwise: Floats | float) -> Floats:
    """`stated`, with `otherwise` in place of NaN."""
    return np.where(np.isnan(stated), otherwise, stated)


def round_up(values: Floats) -> Ints:
    """Ceiling that does not buy a second unit for 1.0000000000000002."""
    return np.ceil(values * (1 - 1e-12)).astype(np.int64)


def smallest_that(passes: Callable[[Ints, Ints], Bools], least: Ints) -> Ints:
    """For each element, the first whole number from `least` up that passes. All above it must pass too.

    `passes` is given the numbers to try, and the elements that they are for.
    """
    short, enough, step, trying = least - 1, least.copy(), 1, np.arange(len(least))
    while len(trying := trying[~passes(enough[trying], trying)]):
        short[trying] = enough[trying]
        enough[trying] += step
        step *= 2
    while len(trying := np.flatnonzero(enough - short > 1)):
        middle = (short[trying] + enough[trying]) // 2
        passed = passes(middle, trying)
        enough[trying[passed]], short[trying[~passed]] = middle[passed], middle[~passed]
    return enough


def distinct(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """The sorted distinct keys, all below `size`, and each key's position among them."""
    if size > 16 * len(keys):
        return np.unique(keys, return_inverse=True)
    seen = np.zeros(size, dtype=bool)
    seen[keys] = True
    found, position = np.flatnonzero(seen), np.empty(size, dtype=np.int64)
    position[found] = np.arange(len(found))
    return found, position[keys]


def looked_up(keys: Ints, values: np.ndarray, wanted: Ints) -> np.ndarray:
    """The value of each wanted key, and zero for one that is not there. The keys are distinct, and in any order."""
    if np.array_equal(keys, wanted):
        return values
    found = np.zeros(len(wanted), dtype=values.dtype)
    _, here, there = np.intersect1d(wanted, keys, assume_unique=True, return_indices=True)
    found[here] = values[there]
    return found


def take_in_order(group: Ints, available: Ints, wanted: Ints) -> Ints:
    """Take `wanted` units for each group from its rows, first to last. The rows are sorted by group."""
    before = np.cumsum(available, axis=0) - available
    return np.clip(wanted[group] - (before - before[np.searchsorted(group, group)]), 0, available)


def runs(lengths: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end: each element's run, and its place within the run."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def matches(left: Ints, right: Ints, size: int) -> tuple[Ints, Ints]:
    """Positions of every pair with `left[i] == right[j]`: an inner join on keys below `size`."""
    if not len(right):
        return left[:0], right
    counts = np.bincount(right, minlength=size)
    left_row, place = runs(counts[left])
    return left_row, np.argsort(right, kind="stable")[(np.cumsum(counts) - counts)[left][left_row] + place]
