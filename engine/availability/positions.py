"""In a simulation: the positions of redundant units, and when too many are out at once."""

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.fleet import Fleet

_LONGEST_CHAIN = 200


class Positions:
    """By failure. `system` numbers the fleet's single systems."""

    def __init__(self, rng: np.random.Generator, fleet: Fleet, fit: Ints, system: Floats, time: Floats) -> None:
        self._system, self._time, self._spare = system, time, (fleet.fits.quantity - fleet.needed)[fit]
        self._group = np.unique(system * len(fleet.needed) + fit, return_inverse=True)[1]
        quantity = fleet.fits.quantity[fit]
        position = self._group * quantity.max() + np.floor(rng.random(len(fit)) * quantity)
        self._position = np.unique(position, return_inverse=True)[1]
        self._order = np.lexsort((time, self._position))

    def were_fitted(self, back: Floats) -> Bools:
        """Whether each found a unit in its position, given when each would put it back in service."""
        # Each position gets its own stretch of one time line.
        offset = self._position * (back.max() + 1)
        start, finish = (self._time + offset)[self._order], (back + offset)[self._order]
        fitted = np.ones(len(start), dtype=bool)
        for _ in range(_LONGEST_CHAIN):
            before, fitted = fitted, start >= np.append(-1, np.maximum.accumulate(np.where(fitted, finish, -1))[:-1])
            if np.array_equal(before, fitted):
                break
        found = np.empty(len(start), dtype=bool)
        found[self._order] = fitted
        return found

    def stoppages(self, back: Floats, real: Bools) -> tuple[Floats, Floats, Floats]:
        """The system, start and finish of each spell with too few units."""
        rows = np.tile(np.flatnonzero(real), 2)
        time, change = np.append(self._time[real], back[real]), np.repeat([1, -1], len(rows) // 2)
        order = np.lexsort((time, self._group[rows]))
        rows, time = rows[order], time[order]
        # Every position comes back, so the count is zero between one group and the next.
        short = np.flatnonzero(np.cumsum(change[order]) > self._spare[rows])
        return self._system[rows[short]], time[short], time[short + 1]
