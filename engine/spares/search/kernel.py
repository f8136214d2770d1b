"""The compiled search of one item's support tree (Sherbrooke, *Optimal Inventory Modeling of Systems*, chapter 3).

    least(point) = min over s of  cost × s + weight × B(s) + fill_weight × P(empty) + Σ least(each point that it supplies)

B(s) is the expected backorders, of which each supplied point adds its share to its own pipeline. All the compiled
functions of the search are in this file, because numba's cache does not notice a change in another.
"""

import math
from typing import Any

import numba
import numpy as np
from numba import types

from engine.arrays import Floats, Ints
from engine.compiled import compiled

Moments = tuple[float, float, float]
"""Mean, excess and swing."""
Shape = tuple[int, int, int]
"""Of a ladder: its first stock, the spares from rung to rung, and the rungs."""

POINT = np.dtype(
    [
        # The pipeline if its supplier is never short, as in the network model.
        *((name, float) for name in ("mean", "excess", "swing", "lumps", "lack", "share")),
        # What a backorder and an empty shelf count for; and the most that a backorder can, with those that it causes below.
        *((name, float) for name in ("weight", "fill_weight", "reach")),
        # For the bound: it may lengthen its pipeline by up to `most_wait`, and for each unit gains the rest.
        *((name, float) for name in ("most_wait", "wait_price", "wait_excess", "wait_swing")),
        # The points that it supplies are a chain, from `below` through each one's `beside`, to -1.
        *((name, np.int64) for name in ("floor", "batch", "below", "beside")),
        # Answers: the wait that it took, and the spares that a finer search might have saved.
        *((name, float) for name in ("wait", "skipped")),
    ]
)
_DEPTHS = 3
"""Depot, hub and satellite."""
MOST_RUNGS = 4096
LONGEST_DEVIATION, LONGEST_SPREAD = 32.0, 64.0
"""A pipeline with a longer standard deviation, or excess over its mean, is climbed several units at a time, to fit the rungs."""
_BELOW_THE_MEAN = 8.0
"""Standard deviations. The chance of a pipeline shorter than that is lost in rounding."""
_ALWAYS_IN_USE = 4.0
"""Standard deviations below the mean. Up to there each spare is as good as the last, so the best stock is at one end."""
_FAR_TAIL = 1e-14
"""Past a stock this unlikely, one minus a sum of chances is only rounding."""
_BATCH_SAMPLES = 64
"""A larger batch is averaged over this many of its levels."""

_BEYOND, _OWED, _SQUARED = range(3)
"""The columns of a ladder: P(pipeline > s), E[B] and E[B²]."""
_COST, _SUM, _LEAST, _LEVEL, _WAIT = range(5)
"""The rows of a depth's work space, whose columns are prices."""


@compiled()
def climb(mean: float, excess: float, lack: float, least_gain: float, ladder: Floats) -> Shape:
    """Fill the ladder upward until a spare removes under `least_gain` backorders.

    B(s + 1) = B(s) - P(pipeline > s) (Sherbrooke, chapter 2). The pipeline is a fixed part and a negative binomial,
    as in `backorders`.

    >>> ladder = np.zeros((MOST_RUNGS, 3))
    >>> climb(1.0, 0.0, 0.0, 0.1, ladder)
    (0, 1, 4)
    >>> ladder[:4, _OWED].round(3)  # A Poisson pipeline of 1: 1, 1/e, 3/e - 1, 5.5/e - 2
    array([1.   , 0.368, 0.104, 0.023])
    """
    variance, stride, lack = max(mean + excess, 0.0), 1, max(lack, -excess)
    if variance > LONGEST_DEVIATION**2 or excess > LONGEST_SPREAD * mean > 0:
        stride = math.ceil(max(math.sqrt(variance) / LONGEST_DEVIATION, excess / mean / LONGEST_SPREAD))
        excess = variance / stride**2 - mean / stride
        lack = max(-excess, 0.0)
    whole, part, rest = 0, 0.0, mean / stride
    if lack > 0:
        fixed = min(math.floor(lack) + math.sqrt(lack % 1), rest)
        whole, rest = int(fixed), rest - fixed
        part = fixed - whole
    spread = (excess + lack) / rest if rest > 1e-9 and excess + lack > 1e-9 * rest else 0.0
    count = 0
    if rest > _BELOW_THE_MEAN**2 * (1 + spread):
        count = int(rest - _BELOW_THE_MEAN * math.sqrt(rest * (1 + spread)))
    if spread < 1e-6 and count:
        at = math.exp(count * math.log(rest) - rest - math.lgamma(count + 1.0))
    elif count:
        size = rest / spread
        ways = math.lgamma(count + size) - math.lgamma(size) - math.lgamma(count + 1.0)
        at = math.exp(ways + count * math.log(spread) - (count + size) * math.log1p(spread))
    else:
        at = math.exp(-rest * math.log1p(spread) / spread if spread else -rest)
    first, rungs = (whole + count) * stride, 0
    owed, before, beyond = mean - first, 1.0, 1.0
    squared, start, growth = variance + owed * owed, rest / (1 + spread), spread / (1 + spread)
    while True:
        tail = max(beyond - at * (1 - part), 0.0)
        ladder[rungs, _BEYOND], ladder[rungs, _OWED], ladder[rungs, _SQUARED] = tail, max(owed, 0.0), max(squared, 0.0)
        rungs += 1
        if before <= least_gain or rungs == MOST_RUNGS:
            return first, stride, rungs
        before = tail if at > _FAR_TAIL or count < rest else 0.0
        squared -= stride * (2 * owed - stride * tail)
        owed -= stride * tail
        beyond -= at
        at *= (start + growth * count) / (count + 1)
        count += 1


@compiled()
def _owed(ladder: Floats, shape: Shape, level: int, batch: int, swing: float) -> tuple[Moments, float]:
    """The moments of the backorders at any stock, and the chance of an empty shelf; averaged over a batch's levels."""
    first, stride, rungs = shape
    owed = squared = empty = 0.0
    samples = min(batch, _BATCH_SAMPLES)
    for sample in range(samples):
        above = level - (2 * sample + 1) * batch // (2 * samples) - first
        if above <= 0:
            owed += ladder[0, _OWED] - above
            squared += ladder[0, _SQUARED] - above * (2 * ladder[0, _OWED] - above)
            empty += 1
        else:
            rung = min(above // stride, rungs - 1)
            owed += ladder[rung, _OWED]
            squared += ladder[rung, _SQUARED]
            empty += ladder[rung - 1, _BEYOND] if rung else 1.0
    owed, squared = owed / samples, squared / samples
    if swing:
        # They take up a swing in the pipeline by the slope of their regression on it, as in `backorders.following`.
        variance = ladder[0, _SQUARED] - ladder[0, _OWED] ** 2 + (batch * batch - 1) / 12
        covariance = squared + owed * (level - first - ladder[0, _OWED] - (batch - 1) / 2)
        swing *= min(max(covariance / variance, 0.0), 1.0) if variance > 0 else 0.0
    return (owed, squared - owed * owed - owed, swing), empty / samples


@compiled()
def _pipeline(point: Any, owed: Moments, wait: float) -> Moments:
    """With its share of its supplier's backorders: VARI-METRIC's two moments, as in `network.Waits.pipeline`."""
    share, (mean, excess, swing) = point.share, owed
    more = share * (share * excess + (1 - share) * point.lumps * mean + 2 * point.swing * swing)
    return (
        point.mean + share * mean + wait,
        point.excess + more + wait * point.wait_excess,
        point.swing + share * swing + wait * point.wait_swing,
    )


@compiled()
def _stock_an_end(
    point: Any, mean: float, wait: float, ladder: Floats, shape: Shape, start: int, end: int, work: Floats, depth: int
) -> None:
    """For a point that supplies none: one more spare pays if weight × P(pipeline > s) > cost.

    The first spares may fill few demands and the next ones many, so where that counts every stock is tried.
    """
    (first, stride, rungs), rung = shape, 0
    for column in range(start, end):
        cost, level = work[0, _COST, column], 0
        total = point.weight * mean + point.fill_weight * (mean > 0)
        if point.fill_weight:
            for each in range(1, rungs):
                left = point.weight * ladder[each, _OWED] + point.fill_weight * ladder[each - 1, _BEYOND]
                if cost * (first + each * stride) + left < total:
                    level, total = first + each * stride, cost * (first + each * stride) + left
        elif point.weight > cost:
            while rung < rungs - 1 and point.weight * ladder[rung, _BEYOND] > cost:
                rung += 1
            level = first + rung * stride
            total = cost * level + point.weight * ladder[rung, _OWED]
        total -= wait * point.wait_price
        if total < work[depth, _LEAST, column]:
            work[depth, _LEAST, column], work[depth, _LEVEL, column], work[depth, _WAIT, column] = total, level, wait


_INT, _WORK = types.int64, types.float64[:, :, ::1]
_SEARCH = types.void(
    numba.from_dtype(POINT)[::1],
    _INT,
    types.UniTuple(types.float64, 3),
    *[_INT] * 5,
    _WORK,
    _WORK,
    types.int32[:, ::1],
    _INT,
)


@compiled(_SEARCH)
def _search(
    points: np.ndarray,
    at: int,
    owed: Moments,
    start: int,
    end: int,
    levels: int,
    waits: int,
    depth: int,
    ladders: Floats,
    work: Floats,
    stock: np.ndarray,
    keep: int,
) -> None:
    """Sum least(point) over the chain from `at`, whose supplier has those backorders, into `work[depth, _SUM, start:end]`.

    Spares get cheaper from each column to the next. With `keep`, the best stocks are written down.
    """
    ladder = ladders[depth]
    for column in range(start, end):
        work[depth, _SUM, column] = 0
    while at >= 0:
        point = points[at]
        # What it must hold may lie past the last spare that pays.
        least_gain = 0.0 if point.floor else work[0, _COST, end - 1] / point.reach if point.reach > 0 else 1.0
        for column in range(start, end):
            work[depth, _LEAST, column] = np.inf
        for attempt in range(waits + 1 if point.most_wait > 0 else 1):
            # Short waits matter most, so they are tried more finely.
            wait = point.most_wait * (attempt / max(waits, 1)) ** 2
            mean, excess, swing = _pipeline(point, owed, wait)
            shape = first, stride, rungs = climb(mean, excess, point.lack, least_gain, ladder)
            is_end = point.below < 0 and point.batch == 1
            lowest = max(int((mean - first - _ALWAYS_IN_USE * math.sqrt(max(mean + excess, 0.0))) / stride), 0)
            span = rungs - 1 + (point.batch - 1) // stride - lowest
            step = 1 if is_end else max((span + levels - 1) // levels, 1)
            point.skipped = max(point.skipped, step * stride - 1)
            if is_end and not point.floor:
                _stock_an_end(point, mean, wait, ladder, shape, start, end, work, depth)
                continue
            # The floor is tried, then every `step`th rung; and for a single price, ever nearer either side of the best.
            count, centre, best, best_total = max(span + step - 1, 0) // step + 2, 0, 0, np.inf
            for turn in range(MOST_RUNGS + 2):
                if turn < count:
                    level = first + (lowest + (turn - 1) * step) * stride if turn else point.floor
                elif (turn - count) % 2:
                    level = centre + step * stride
                elif step > 1 and end - start == 1:
                    step, centre = (step + 1) // 2, best
                    level = centre - step * stride
                else:
                    break
                if turn and level <= point.floor:
                    continue
                left, empty = _owed(ladder, shape, level, point.batch, swing)
                # A literal 0 would have numba compile a second version, which it could not load again.
                _search(points, point.below, left, start, end, levels, waits, depth + 1, ladders, work, stock, keep * 0)
                own = point.weight * left[0] + point.fill_weight * empty * (mean > 0) - wait * point.wait_price
                for column in range(start, end):
                    total = work[0, _COST, column] * level + own + work[depth + 1, _SUM, column]
                    if total < best_total:
                        best, best_total = level, total
                    if total < work[depth, _LEAST, column]:
                        work[depth, _LEAST, column], work[depth, _LEVEL, column] = total, level
                        work[depth, _WAIT, column] = wait
        for column in range(start, end):
            work[depth, _SUM, column] += work[depth, _LEAST, column]
            if keep:
                stock[at, column], point.wait = work[depth, _LEVEL, column], work[depth, _WAIT, column]
        if keep and point.below >= 0:
            # Each run of columns with one best level is followed down the tree.
            mean, excess, swing = _pipeline(point, owed, point.wait)
            shape, since = climb(mean, excess, point.lack, least_gain, ladder), start
            for until in range(start + 1, end + 1):
                if until == end or stock[at, until] != stock[at, since]:
                    left, _ = _owed(ladder, shape, int(work[depth, _LEVEL, since]), point.batch, swing)
                    _search(
                        points, point.below, left, since, until, levels, waits, depth + 1, ladders, work, stock, keep
                    )
                    since = until
        at = point.beside


@compiled()
def search_trees(
    points: np.ndarray, roots: Ints, costs: Floats, levels: int, waits: int, stock: np.ndarray, least: Floats
) -> None:
    """Fill `stock`, by point, and `least`, by root. `costs` is of one spare, by root, and falls from column to column.

    A supplier tries about `levels` stocks, and a point that may wait tries `waits` waits besides none.
    """
    columns = costs.shape[1]
    ladders, work = np.empty((_DEPTHS + 1, MOST_RUNGS, 3)), np.empty((_DEPTHS + 1, 5, columns))
    for tree in range(len(roots)):
        for column in range(columns):
            work[0, _COST, column] = costs[tree, column]
        _search(points, roots[tree], (0.0, 0.0, 0.0), 0, columns, levels, waits, 0, ladders, work, stock, 1)
        for column in range(columns):
            least[tree, column] = work[0, _SUM, column]
