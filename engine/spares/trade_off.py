"""Availability against investment, and where particular stocks stand against it."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.spares.curve import Curve
from engine.spares.network import evaluate_network
from engine.spares.optimiser import Optimiser

_POINTS = (20, 250)
_WORK = 400_000
_CELLS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Standing:
    investment: float
    backorders: float
    availability: float
    curve_investment: float
    """Of the first step that has no more backorders and keeps the minimums; NaN if the curve ends before it."""
    least_investment: float
    least_backorders: float


@dataclass(frozen=True)
class TradeOff:
    curve: Curve
    steps: Ints
    """The steps at which availability was worked out: all of them, unless the fleet is large."""
    availability: Floats
    standings: dict[str, Standing]


def _fleet_availability(optimiser: Optimiser, stock: Ints) -> Floats:
    return optimiser.exposure.average(evaluate_network(optimiser.problem.network, stock).backorders)


def sample_curve(optimiser: Optimiser) -> tuple[Ints, Floats]:
    curve, points = optimiser.curve, max(len(optimiser.curve.start), 1)
    count = int(np.clip(_WORK // points, *_POINTS))
    steps = np.arange(len(curve.rate))
    if len(steps) > count:
        steps = np.unique([0, *map(curve.last_within, np.linspace(0, curve.investment[-1], count)[1:]), steps[-1]])
    batches = np.array_split(steps, min(-(-len(steps) * points // _CELLS_AT_ONCE), len(steps)))
    return steps, np.concatenate(
        [_fleet_availability(optimiser, np.column_stack([*map(curve.stock, batch)])) for batch in batches]
    )


def standing(optimiser: Optimiser, stock: Ints) -> Standing:
    curve, problem = optimiser.curve, optimiser.problem
    found = evaluate_network(problem.network, stock).backorders
    investment, backorders = float(problem.cost(stock)), float(problem.weight @ found.mean)
    as_good = np.flatnonzero(curve.value <= backorders * (1 + 1e-9))
    before, least = optimiser.exposure.availability(found), 0.0
    if problem.network.spread:
        # Backorders that come in bursts stop fewer systems, so as few of them need not give as much availability.
        least = optimiser.exposure.systems @ before * (1 - 1e-12)

    def keeps_minimums(step: int) -> bool:
        after = optimiser.exposure.availability(evaluate_network(problem.network, curve.stock(step)).backorders)
        return optimiser.targets.kept(before, after) and optimiser.exposure.systems @ after >= least

    if optimiser.targets.groups or least:
        as_good = as_good[bisect_left(as_good, True, key=keeps_minimums) :]
    return Standing(
        investment=investment,
        backorders=backorders,
        availability=float(optimiser.exposure.average(found)),
        curve_investment=float(curve.investment[as_good[0]]) if len(as_good) else np.nan,
        least_investment=min(curve.least_investment(backorders), investment),
        least_backorders=min(curve.least_value(investment), backorders),
    )


def trade_off(optimiser: Optimiser, stocks: dict[str, Ints]) -> TradeOff:
    return TradeOff(
        optimiser.curve, *sample_curve(optimiser), {name: standing(optimiser, stock) for name, stock in stocks.items()}
    )
