"""Failure rates from a parts list (RCA AD-432083 volume III, sections 2 and 3.2)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints


@dataclass(frozen=True)
class RateTable:
    """One part type's failure rate at points of a grid. Points may be missing, as they are beyond a part's ratings."""

    temperature: Floats
    stress: Floats
    rate: Floats

    def at(self, temperature: Floats, stress: Floats) -> Floats:
        """Bilinear interpolation. NaN outside the grid, or wherever a missing point would bear on the answer."""
        rows, row = np.unique(self.temperature, return_inverse=True)
        columns, column = np.unique(self.stress, return_inverse=True)
        grid = np.full((len(rows), len(columns)), np.nan)
        grid[row, column] = self.rate
        corners = [
            np.where(up * across == 0, 0.0, up * across * grid[at_row, at_column])
            for at_row, up in _neighbours(rows, temperature)
            for at_column, across in _neighbours(columns, stress)
        ]
        return np.sum(corners, axis=0)


def _neighbours(axis: Floats, value: Floats) -> list[tuple[Ints, Floats]]:
    """The grid lines either side of each value, with their weights. An axis of one line holds everywhere."""
    if len(axis) == 1:
        return [(np.zeros(len(value), dtype=np.int64), np.ones(len(value)))]
    place = np.interp(np.round(value, 9), axis, np.arange(len(axis)), left=np.nan, right=np.nan)
    below = np.minimum(np.nan_to_num(place).astype(np.int64), len(axis) - 2)
    return [(below, 1 - (place - below)), (below + 1, place - below)]


def normalised_temperature(celsius: Floats, derating_start: Floats, derating_end: Floats) -> Floats:
    """T_K: how far along its derating line a semiconductor is."""
    return (celsius - derating_start) / (derating_end - derating_start)


def roll_up(own: Floats, contents: sparse.csr_array, stated: Floats | None = None) -> Floats:
    """Each item's own rate plus those of all that it contains. Where `stated` is not NaN, parents see that instead."""
    total = own
    while True:
        seen = total if stated is None else np.where(np.isnan(stated), total, stated)
        if np.array_equal(higher := own + contents @ seen, total):
            return total
        total = higher


def weighted_sample(rate: Floats, share: float, certain_share: float, seed: int) -> Floats:
    """Draw parts in proportion to their rates until `share` of the total is reached (section 3.2.1.5.2).

    Returns what to multiply each part's findings by to estimate the whole: 0 if it was not drawn, and 1 for a part
    so large that it is always studied.
    """
    certain = (rate >= certain_share * rate.sum()) & (rate > 0)
    pool = np.flatnonzero(~certain & (rate > 0))
    order = pool[np.argsort(np.random.default_rng(seed).exponential(size=len(pool)) / rate[pool])]
    drawn = order[: np.searchsorted(np.cumsum(rate[order]), share * rate[pool].sum()) + 1]
    scale = certain.astype(float)
    scale[drawn] = rate[pool].sum() / max(rate[drawn].sum(), np.finfo(float).tiny)
    return scale
