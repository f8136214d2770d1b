"""Availability against investment, and where particular stocks stand against it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, smallest_that
from engine.cores import side_by_side
from engine.spares.curve import Curve
from engine.spares.network import evaluate_network
from engine.spares.optimiser import Optimiser
from engine.spares.proof import Assumes, bound

_POINTS = (20, 250)
_WORK = 400_000
"""The limits on the steps at which availability is worked out, and their number times the stock points."""
_CELLS_AT_ONCE, _BATCHES_AT_ONCE = 100_000, 2
"""Stock points times steps. With a million points a single step takes a third of a gigabyte."""
_MOST_STEPS_TRIED, _SMALL_RISE = 20_000, 1e-3
"""On a longer curve, the step that matches a stock is found to within that share of its investment."""


@dataclass(frozen=True)
class Standing:
    investment: float
    backorders: float
    availability: float
    fill_rate: float
    lost_service: float
    curve_investment: float
    """Of the first step that has no more backorders and keeps the minimums; NaN if the curve ends before it."""
    purchases: float
    curve_purchases: float
    """These two are the same investments, less the units that are owned."""
    least_investment: float
    least_backorders: float
    bound_assumes: Assumes


@dataclass(frozen=True)
class TradeOff:
    curve: Curve
    steps: Ints
    """The steps at which availability was worked out: all of them, unless the fleet is large."""
    availability: Floats
    lost_service: Floats
    standings: dict[str, Standing]


def sample_curve(optimiser: Optimiser) -> tuple[Ints, Floats]:
    """The steps, and deployments by steps: the availability."""
    curve, points = optimiser.curve, max(len(optimiser.curve.start), 1)
    count = int(np.clip(_WORK // points, *_POINTS))
    steps = np.arange(len(curve.rate))
    if len(steps) > count:
        budgets = np.linspace(curve.investment[0], curve.investment[-1], count)[1:]
        steps = np.unique([0, *map(curve.last_within, budgets), steps[-1]])
    batches = np.array_split(steps, min(-(-len(steps) * points // _CELLS_AT_ONCE), len(steps)))

    def availability(batch: Ints) -> Floats:
        stocks = np.column_stack([*map(curve.stock, batch)])
        return optimiser.exposure.availability(evaluate_network(optimiser.problem.network, stocks))

    return steps, np.concatenate(side_by_side(availability, batches, _BATCHES_AT_ONCE), axis=1)


def _worth_trying(curve: Curve, steps: Ints) -> Ints:
    """Of very many, the first in each small rise of the investment."""
    if len(steps) <= _MOST_STEPS_TRIED:
        return steps
    rise = np.floor(np.log(np.maximum(curve.investment[steps] / max(curve.investment[steps[0]], 1), 1)) / _SMALL_RISE)
    return np.union1d(steps[np.diff(rise, prepend=-1) > 0], steps[-1:])


def _first_that(passes: Callable[[int], bool], steps: Ints) -> Ints:
    """That step alone, or none. It is sought by doubling, since it is seldom far along."""
    last = len(steps) - 1
    at = smallest_that(lambda trial, _: np.array([trial[0] > last or passes(steps[trial[0]])]), np.zeros(1, np.int64))
    return steps[at[at <= last]]


def standing(optimiser: Optimiser, stock: Ints, down_price: Floats, owned: Ints, is_chosen: bool) -> Standing:
    curve, problem, exposure = optimiser.curve, optimiser.problem, optimiser.exposure
    state = evaluate_network(problem.network, stock)
    investment, backorders = float(problem.cost(stock)), float(problem.values(state).sum())
    as_good, before = np.flatnonzero(curve.value <= backorders * (1 + 1e-9)), exposure.service(problem.network, state)
    # Backorders that come in bursts stop fewer systems, so as few of them need not give as much availability.
    weights = [exposure.systems] * bool(problem.network.spread or problem.redundancy) + [down_price] * bool(
        down_price.any()
    )

    def keeps_minimums(step: int) -> bool:
        after = optimiser.service(curve.stock(step))
        gains = (each @ (after.availability - before.availability * (1 - 1e-12)) for each in weights)
        return optimiser.targets.kept(before, after) and all(gain >= 0 for gain in gains)

    if optimiser.targets.count or weights:
        as_good = _first_that(keeps_minimums, _worth_trying(curve, as_good))
    from_stock, least = replace(problem, owned=owned), bound(optimiser, state, is_chosen)
    return Standing(
        investment=investment,
        backorders=backorders,
        availability=float(exposure.mean(before.availability)),
        fill_rate=float(before.fill_rate),
        lost_service=float(down_price @ (1 - before.availability)),
        curve_investment=float(curve.investment[as_good[0]]) if len(as_good) else np.nan,
        purchases=float(from_stock.cost(stock)),
        curve_purchases=float(from_stock.cost(curve.stock(as_good[0]))) if len(as_good) else np.nan,
        least_investment=least.investment,
        least_backorders=least.backorders,
        bound_assumes=least.assumes,
    )


def trade_off(optimiser: Optimiser, stocks: dict[str, Ints], down_price: Floats, owned: Ints) -> TradeOff:
    """The first stock is the chosen one. `down_price` is by deployment: of all its systems being down for the whole life."""
    steps, up = sample_curve(optimiser)
    standings = {
        name: standing(optimiser, stock, down_price, owned, not at) for at, (name, stock) in enumerate(stocks.items())
    }
    return TradeOff(optimiser.curve, steps, optimiser.exposure.mean(up), down_price @ (1 - up), standings)
