"""The whole curve of backorders against investment, beside the textbook's marginal analysis in plain Python."""

import math
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.fleets import load_fleet, write_fleet
from benchmarks.measure import Line, best_of
from engine.spares.policy import optimiser_for
from engine.spares.problem import Problem
from engine.spares.trade_off import sample_curve
from engine.support_plan import plan_support


def _probability(count: int, mean: float, variance: float) -> float:
    if mean <= 0:
        return float(count == 0)
    if variance <= mean * (1 + 1e-6):
        return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
    size, chance = mean**2 / (variance - mean), mean / variance
    ways = math.lgamma(count + size) - math.lgamma(size) - math.lgamma(count + 1)
    return math.exp(ways + size * math.log(chance) + count * math.log1p(-chance))


def _backorders(stock: int, mean: float, variance: float) -> tuple[float, float]:
    first, second = mean - stock, variance + (mean - stock) ** 2
    for count in range(stock):
        chance = _probability(count, mean, variance)
        first, second = first + (stock - count) * chance, second - (stock - count) ** 2 * chance
    return first, second - first**2


def _item_curve(depot_load: float, bases: list[tuple[float, float]], least_gain: float) -> list[tuple[int, float]]:
    """For each depot stock, give spares one at a time to the base that gains most. Keep the convex hull of the best."""
    best: dict[int, float] = {}
    at_depot, previous = 0, math.inf
    while previous - (depot := _backorders(at_depot, depot_load, depot_load))[0] > least_gain:
        previous = depot[0]
        pipes = [(load + f * depot[0], load + f * (1 - f) * depot[0] + f * f * depot[1]) for load, f in bases]
        stock = [0] * len(bases)
        while True:
            now = [_backorders(held, *pipe)[0] for held, pipe in zip(stock, pipes, strict=True)]
            gains = [owed - _backorders(held + 1, *pipe)[0] for owed, held, pipe in zip(now, stock, pipes, strict=True)]
            units = at_depot + sum(stock)
            best[units] = min(best.get(units, math.inf), sum(now))
            if max(gains) <= least_gain:
                break
            stock[gains.index(max(gains))] += 1
        at_depot += 1
    hull: list[tuple[int, float]] = []
    for units, owed in sorted(best.items()):
        while len(hull) > 1 and (hull[-1][1] - hull[-2][1]) * (units - hull[-1][0]) >= (owed - hull[-1][1]) * (
            hull[-1][0] - hull[-2][0]
        ):
            hull.pop()
        hull.append((units, owed))
    return hull


def scalar_curve(problem: Problem, lowest_rate: float) -> tuple[np.ndarray, np.ndarray]:
    network, steps, start = problem.network, [], 0.0
    for points in np.split(np.arange(len(network)), problem.first_point[1:]):
        depot, price = int(network.supplier[points[0]]), float(problem.price[points[0]])
        bases = [(float(network.load[each]), float(network.supplier_share[each])) for each in points if each != depot]
        hull = _item_curve(float(network.load[depot]), bases, lowest_rate * price)
        start += hull[0][1]
        steps += [((b[0] - a[0]) * price, a[1] - b[1]) for a, b in zip(hull, hull[1:], strict=False)]  # noqa: RUF007
    outlay, gain = np.array([(0, 0), *sorted(steps, key=lambda step: -step[1] / step[0])]).T
    return np.cumsum(outlay), start - np.cumsum(gain)


def run(scratch: Path) -> Iterator[Line]:
    inputs = load_fleet(write_fleet(scratch / "curve", items=1000, bases=20, systems=10, systems_per_base=10))
    plan = plan_support(inputs.fleet, inputs.fleet.items.repair_level, inputs.parameters)
    ours = best_of(5, lambda: optimiser_for(plan).curve)
    optimiser = optimiser_for(plan)
    sampling = best_of(3, lambda: sample_curve(optimiser))
    curve, started = optimiser.curve, time.perf_counter()
    investment, backorders = scalar_curve(optimiser.problem, float(curve.grid[-1]))
    scalar = time.perf_counter() - started
    worst = float((curve.value / np.interp(curve.investment, investment, backorders)).max() - 1)
    yield Line(
        "Spares curve, 1,000 items at 20 bases",
        "1/100 of a scalar marginal analysis; 0.75 s",
        f"1/{scalar / ours:.0f} ({ours:.2f} s against {scalar:.0f} s; {len(curve.rate):,} steps, backorders at most {worst:.2%} above "
        f"the scalar curve's); availability along it takes {sampling:.2f} s more",
        scalar >= 100 * ours and ours + sampling < 0.75,
    )
