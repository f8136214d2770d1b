"""Change one family's option at a time, against the true cost."""

import itertools
import time

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints, round_up, sum_by
from engine.repair.options import Options

_PAIRS_UP_TO = 60
_ROUNDING = 1e-9


def _column(matrix: sparse.csc_array, at: int) -> tuple[Ints, Floats]:
    span = slice(matrix.indptr[at], matrix.indptr[at + 1])
    return matrix.indices[span], matrix.data[span]


class Exchange:
    def __init__(self, options: Options, chosen: Ints) -> None:
        self.options, self.chosen = options, chosen.copy()
        self._any_owned = options.owned_units.any()
        self._load, self._shop_load, self._weeks = options.totals(chosen)
        self._units = sum_by(options.equipment, round_up(self._load), len(options.fleet.equipment))
        self._own = float(options.own_cost[chosen].sum()) - options.paid_for(self._load)

    def cost(self) -> float:
        return self._own + self.options.shared_cost(self._units, self._shop_load, self._weeks)

    def take(self, option: int) -> int:
        """Returns the option that it replaces."""
        options = self.options
        old = int(self.chosen[options.family[option]])
        for each, sign in ((old, -1), (option, 1)):
            rows, load = _column(options.equipment_load, each)
            before = round_up(self._load[rows])
            self._own += options.paid_for(self._load[rows], rows) if self._any_owned else 0
            # Taking a load away must leave nothing, not a speck that needs a whole unit.
            self._load[rows] = np.where(
                abs(self._load[rows] + sign * load) < _ROUNDING * load, 0, self._load[rows] + sign * load
            )
            self._units += sum_by(options.equipment[rows], round_up(self._load[rows]) - before, len(self._units))
            self._own -= options.paid_for(self._load[rows], rows) if self._any_owned else 0
            rows, load = _column(options.shop_load, each)
            self._shop_load[rows] = np.where(
                abs(self._shop_load[rows] + sign * load) < _ROUNDING * load, 0, self._shop_load[rows] + sign * load
            )
            self._weeks += sign * options.weeks[:, each]
            self._own += sign * options.own_cost[each]
        self.chosen[options.family[option]] = option
        return old

    def _others(self) -> list[int]:
        return np.setdiff1d(np.arange(len(self.options.family)), self.chosen).tolist()

    def extra_costs(self) -> Floats:
        """By option: what taking it, and changing nothing else, would add."""
        extra, now = np.zeros(len(self.options.family)), self.cost()
        for option in self._others():
            old = self.take(option)
            extra[option] = self.cost() - now
            self.take(old)
        return extra

    def improve(self, deadline: float) -> Ints:
        """Take every change that pays, and with few options every pair of changes, until none does."""
        best, improved = self.cost(), True
        while improved and time.monotonic() < deadline:
            others, improved = self._others(), False
            pairs = itertools.combinations(others, 2) if len(others) <= _PAIRS_UP_TO else ()
            for move in itertools.chain(zip(others), pairs):
                if time.monotonic() > deadline:
                    break
                undo = [self.take(option) for option in move]
                if (cost := self.cost()) < best - _ROUNDING * abs(best):
                    best, improved = cost, True
                else:
                    for option in reversed(undo):
                        self.take(option)
        return self.chosen
