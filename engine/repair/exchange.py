"""Change one family's option at a time, against the true cost."""

import itertools
import time

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints, round_up, sum_by
from engine.cost.workload import break_prices
from engine.repair.options import Options

_PAIRS_UP_TO = 60
_ROUNDING = 1e-9


def _column(matrix: sparse.csc_array, at: int) -> tuple[Ints, Floats]:
    span = slice(matrix.indptr[at], matrix.indptr[at + 1])
    return matrix.indices[span], matrix.data[span]


def _loads_after(matrix: sparse.csc_array, old: Ints, total: Floats) -> tuple[Ints, Ints, Floats]:
    """For each option in place of the `old` one: the rows whose total it changes, the option, and their new totals."""
    change = (matrix - matrix[:, old]).tocoo()
    after = total[change.row] + change.data
    return change.row, change.col, np.where(abs(after) < _ROUNDING * abs(change.data), 0, after)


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
        options, kit = self.options, self.options.fleet.equipment
        old, count = self.chosen[options.family], len(options.family)
        extra = options.own_cost - options.own_cost[old]

        row, option, load = _loads_after(options.equipment_load, old, self._load)
        units, before, owned = round_up(load), round_up(self._load[row]), options.owned_units[row]
        extra -= sum_by(
            option, (np.minimum(units, owned) - np.minimum(before, owned)) * options.owned_price[row], count
        )
        more = sparse.csr_array((units - before, (option, options.equipment[row])), shape=(count, len(kit))).tocoo()
        counts, which = np.unique(np.append(0, more.data), return_inverse=True)
        bills = np.array(
            [(self._units + each) * break_prices(kit, np.maximum(self._units + each, 0)) for each in counts]
        )
        rise = (bills[which[1:], more.col] - bills[which[0], more.col]) * options.owning_factor[more.col]
        extra += sum_by(more.row, rise, count)

        site, option, load = _loads_after(options.shop_load, old, self._shop_load)
        staff = options.technicians(self._shop_load)
        hired = np.maximum(options.fewest_technicians[site], round_up(load)) - staff[site]
        extra += sum_by(option, hired * options.retraining_cost[site], count)
        students = options.students(staff)[:, None]
        more_students = np.array(
            [sum_by(option, hired * (options.at_depot[site] == each), count) for each in (False, True)]
        )
        more_weeks = options.weeks - options.weeks[:, old]
        taught = more_weeks * (students + more_students) + self._weeks[:, None] * more_students
        return np.asarray(extra + options.week_cost * taught.sum(axis=0))

    def improve(self, deadline: float) -> Ints:
        """Take every change that pays, and with few options every one that pays with the best second change, until none does."""
        best, improved = self.cost(), True
        while improved and time.monotonic() < deadline:
            others, improved = self._others(), False
            for in_pairs in (False, True) if len(others) <= _PAIRS_UP_TO else (False,):
                for option in itertools.takewhile(lambda _: time.monotonic() < deadline, others):
                    undo = [self.take(option)]
                    if in_pairs:
                        undo.append(self.take(int(self.extra_costs().argmin())))
                    if (cost := self.cost()) < best - _ROUNDING * abs(best):
                        best, improved = cost, True
                    else:
                        for each in reversed(undo):
                            self.take(each)
        return self.chosen
