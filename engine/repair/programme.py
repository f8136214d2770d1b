"""The choice of options as a mixed-integer programme, for HiGHS."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, sparse

from engine.arrays import Floats, Ints, round_up, sum_by
from engine.repair.options import Options
from engine.solver import milp

MOST_ENTRIES = 1_500_000
"""Past this, building the programme would outlast any sensible time limit."""
_MOST_WITHOUT_PRESOLVE = 500
"""Variables. The presolver of HiGHS 1.12 can loop for ever, past any time limit. It was seen to where some had no upper
bound, so all have one, and it is kept for the programmes that need it."""


@dataclass
class _Model:
    cost: list[Floats] = field(default_factory=list)
    lower: list[Floats] = field(default_factory=list)
    upper: list[Floats] = field(default_factory=list)
    whole: list[Floats] = field(default_factory=list)
    entries: list[tuple[np.ndarray, ...]] = field(default_factory=list)
    limits: list[Floats] = field(default_factory=list)
    size: int = 0
    rows: int = 0

    def variables(self, cost: Floats, upper: ArrayLike, lower: ArrayLike = 0, whole: bool = True) -> Ints:
        for column, values in ((self.cost, cost), (self.lower, lower), (self.upper, upper), (self.whole, whole)):
            column.append(np.zeros(len(cost)) + np.asarray(values))
        self.size += len(cost)
        return np.arange(self.size - len(cost), self.size)

    def require(self, count: int, least: float, most: float, *terms: tuple[ArrayLike, ArrayLike, ArrayLike]) -> None:
        """`count` constraints. Each term is the rows, variables and coefficients of some of their entries."""
        for rows, variables, coefficients in terms:
            self.entries.append(tuple(np.broadcast_arrays(np.add(rows, self.rows), variables, coefficients)))
        self.limits.append(np.tile([[least], [most]], count))
        self.rows += count

    def solve(self, seconds: float, gap: float) -> optimize.OptimizeResult:
        rows, variables, coefficients = map(np.concatenate, zip(*self.entries, strict=True))
        matrix = sparse.csr_array((coefficients.astype(float), (rows, variables)), shape=(self.rows, self.size))
        return milp(
            np.concatenate(self.cost),
            integrality=np.concatenate(self.whole),
            bounds=optimize.Bounds(np.concatenate(self.lower), np.concatenate(self.upper)),
            constraints=optimize.LinearConstraint(matrix, *np.concatenate(self.limits, axis=1)),
            options={"time_limit": seconds, "mip_rel_gap": gap, "presolve": self.size > _MOST_WITHOUT_PRESOLVE},
        )


def solve_programme(options: Options, around: Ints, seconds: float, gap: float) -> tuple[Ints | None, float]:
    """The best options found, and a lower bound on the cost.

    Initial training is technicians times weeks, the one product of two choices. It is made linear about `around`.
    """
    if options.equipment_load.nnz + options.shop_load.nnz > MOST_ENTRIES or seconds <= 0:
        return None, np.nan
    _, shop_load, weeks = options.totals(around)
    students, model = options.students(options.technicians(shop_load)), _Model()
    take = model.variables(options.own_cost + options.week_cost * students @ options.weeks, upper=1)
    model.require(len(options.first), 1, 1, (options.family, take, 1))

    per_head = options.retraining_cost + options.week_cost * weeks[options.at_depot.astype(int)]
    most = np.maximum(np.ceil(options.shop_load.sum(axis=1)), options.fewest_technicians)
    heads, shops = model.variables(per_head, upper=most, lower=options.fewest_technicians), options.shop_load.tocoo()
    model.require(len(heads), 0, np.inf, (np.arange(len(heads)), heads, 1), (shops.row, take[shops.col], -shops.data))
    _add_equipment(model, options, take)
    # A variable fixed at one carries the constant, so that the solver's gap is on the true scale.
    model.variables(np.array([-options.week_cost * students @ weeks]), upper=1, lower=1, whole=False)

    result = model.solve(seconds, gap)
    if result.x is None:
        return None, np.nan
    return options.cheapest(-result.x[take]), float(result.mip_dual_bound)


def _distinct_needs(options: Options) -> tuple[sparse.csr_array, Ints, Floats]:
    """Where one unit is always enough, only who uses it matters, and sites with the same users merge into one row."""
    load = options.equipment_load.tocsr().sorted_indices()
    one_is_enough = load.sum(axis=1) <= 1
    groups: dict[object, list[int]] = {}
    for row, (start, end) in enumerate(zip(load.indptr, load.indptr[1:], strict=False)):
        alike = options.equipment[row], options.owned_units[row] > 0, load.indices[start:end].tobytes()
        key = alike if one_is_enough[row] else row
        groups.setdefault(key, []).append(row)
    rows = np.array([group[0] for group in groups.values()], dtype=np.int64)
    return load[rows], rows, np.array([len(group) for group in groups.values()], dtype=float)


def _add_equipment(model: _Model, options: Options, take: Ints) -> None:
    load, rows, sites = _distinct_needs(options)
    kind = options.equipment[rows]
    entry, count, kinds = load.tocoo(), len(kind), options.fleet.equipment
    most, each_row = round_up(load.sum(axis=1)), np.arange(count)
    units = model.variables(np.zeros(count), upper=most)
    # The model buys exactly what the work needs, so the solver may not buy extra to reach a price break.
    model.require(count, 0, 1, (each_row, units, 1), (entry.row, take[entry.col], -entry.data))
    model.require(count, -np.inf, 0, (each_row, units, 1), (entry.row, take[entry.col], -round_up(entry.data)))
    had = np.flatnonzero(options.owned_units[rows])
    used = model.variables(-(options.owned_price[rows] * sites)[had], upper=options.owned_units[rows][had], whole=False)
    model.require(len(had), 0, np.inf, (np.arange(len(had)), units[had], 1), (np.arange(len(had)), used, -1))
    # Any one family's work needs whole units. Without this the relaxation pays for slivers and bounds nothing.
    pairs, pair = np.unique(
        entry.row.astype(np.int64) * len(options.first) + options.family[entry.col], return_inverse=True
    )
    model.require(
        len(pairs),
        0,
        np.inf,
        (np.arange(len(pairs)), units[pairs // len(options.first)], 1),
        (pair, take[entry.col], -round_up(entry.data)),
    )

    tier_kind = np.append(np.arange(len(kinds)), kinds.break_equipment)
    start = np.append(np.zeros(len(kinds)), kinds.break_min_quantity)
    order = np.lexsort((start, tier_kind))
    tier_kind, start, price = tier_kind[order], start[order], np.append(kinds.unit_price, kinds.break_unit_price)[order]
    end = np.where(np.diff(tier_kind, append=-1) == 0, np.roll(start, -1) - 1, np.inf)
    end = np.minimum(end, sum_by(kind, most * sites, len(kinds))[tier_kind])
    tiers = np.arange(len(start))
    within = model.variables(np.zeros(len(tiers)), upper=start <= end)
    bought = model.variables(price * options.owning_factor[tier_kind], upper=end.clip(0), whole=False)
    model.require(len(kinds), 1, 1, (tier_kind, within, 1))
    model.require(len(tiers), 0, np.inf, (tiers, bought, 1), (tiers, within, -start))
    model.require(len(tiers), -np.inf, 0, (tiers, bought, 1), (tiers, within, -end))
    model.require(len(kinds), 0, 0, (tier_kind, bought, 1), (kind, units, -sites))
