"""One stock point whose pipeline is negative binomial: Poisson, with `excess` variance above its mean."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints, ratio, runs

_RECURRENCE_MEAN = 150.0
_RECURRENCE_STOCK = 60
_LADDER_SPREAD = 20.0
"""A pipeline with more excess than this for each unit of its mean has too long a tail to climb singly."""
_NUDGE = 1e-5
_POISSON_SPREAD = 1e-9
_FAR_TAIL = 1e-11
"""Below this, one minus a sum of probabilities is mostly rounding."""
_RUNGS = 56
LOW_DEVIATIONS = 4.0
"""Every spare up to this many standard deviations below the mean is in use all the time."""


@dataclass(frozen=True)
class Backorders:
    mean: Floats
    excess: Floats
    """Variance less mean."""
    beyond: Floats
    """P(pipeline > stock): the backorders that one more spare would remove."""
    empty: Floats
    """P(pipeline >= stock): the chance that a demand waits."""


def _nothing_away(mean: Floats, spread: Floats) -> Floats:
    return np.exp(-mean * ratio(np.log1p(spread), spread, 1.0))


def _tail(count: Ints, mean: Floats, spread: Floats) -> Floats:
    """P(pipeline > count), for any size."""
    tail = np.ones(len(count))
    poisson, wide = (
        np.flatnonzero((count >= 0) & kind) for kind in (spread < _POISSON_SPREAD, spread >= _POISSON_SPREAD)
    )
    tail[poisson] = special.pdtrc(count[poisson], mean[poisson])
    tail[wide] = special.betainc(count[wide] + 1, mean[wide] / spread[wide], spread[wide] / (1 + spread[wide]))
    return tail


def _at_and_beyond(stock: Ints, mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """P(pipeline = stock) and P(pipeline > stock). A short recurrence is many times quicker than the beta function."""
    at = _nothing_away(mean, spread)
    beyond = 1 - at
    direct = (mean > _RECURRENCE_MEAN) | (stock > _RECURRENCE_STOCK)
    rows, count = np.flatnonzero((stock > 0) & ~direct), 0
    while len(rows):
        wide = spread[rows]
        at[rows] = step = at[rows] * (mean[rows] + wide * count) / ((1 + wide) * (count + 1))
        beyond[rows] -= step
        count += 1
        rows = rows[stock[rows] > count]
    rows = np.flatnonzero((beyond < _FAR_TAIL) & ~direct)
    decay = (mean[rows] + spread[rows] * stock[rows]) / ((1 + spread[rows]) * (stock[rows] + 1))
    beyond[rows] = at[rows] * ratio(decay, 1 - decay)
    if len(rows := np.flatnonzero(direct)):
        beyond[rows] = _tail(stock[rows], mean[rows], spread[rows])
        at[rows] = _tail(stock[rows] - 1, mean[rows], spread[rows]) - beyond[rows]
    return at, beyond


def backorders(stock: Ints, mean: Floats, excess: Floats) -> Backorders:
    """Moments of max(pipeline - stock, 0), in closed form from Stein's identity. The arrays share one shape."""
    spread = ratio(excess, mean)
    at, beyond = (each.reshape(stock.shape) for each in _at_and_beyond(stock.ravel(), mean.ravel(), spread.ravel()))
    slope, gap = mean + spread * stock, mean - stock
    expected = np.maximum(slope * at + gap * beyond, 0.0)
    variance = (gap + spread - expected) * expected + slope * (at + beyond)
    return Backorders(expected, np.maximum(variance - expected, 0.0), beyond, np.minimum(at + beyond, 1.0))


def following(stock: Ints, mean: Floats, excess: Floats, owed: Backorders) -> Floats:
    """The slope of the backorders' regression on the pipeline: how much of any swing in it they take up."""
    covariance = owed.excess + owed.mean * (1 + owed.mean + stock - mean)
    return np.clip(ratio(covariance, mean + excess), 0, 1)


def unfilled(stock: Ints, mean: Floats, excess: Floats, excess_per_unit: Floats, owed: Backorders) -> Floats:
    """The share of the units asked for that wait, where the last adds so much to the pipeline's excess.

    A unit finds the shelf empty more often than a passer-by does: others of its lump are ahead of it, and it is
    likelier to come when the rate is high. The share is what the backorders gain for each unit added.
    """
    share, rows = owed.empty.copy(), (excess_per_unit > 0) & (stock > 0) & (mean > 0)
    step = _NUDGE * mean[rows]
    more = backorders(stock[rows], mean[rows] + step, excess[rows] + step * excess_per_unit[rows])
    share[rows] = np.clip((more.mean - owed.mean[rows]) / step, share[rows], 1)
    return share


def stock_within(limit: float, mean: Floats, excess: Floats, at_least: Ints) -> Ints:
    """The smallest stock, from `at_least` up, whose expected backorders are within the limit."""
    stock, rows = at_least.copy(), np.flatnonzero((mean > limit) & (excess > 0))
    mean, excess = mean[rows], excess[rows]
    short, enough, step = stock[rows] - 1, stock[rows], 1
    trying = np.arange(len(rows))
    while len(trying := trying[backorders(enough[trying], mean[trying], excess[trying]).mean > limit]):
        short[trying] = enough[trying]
        enough[trying] += step
        step *= 2
    while len(trying := np.flatnonzero(enough - short > 1)):
        middle = (short[trying] + enough[trying]) // 2
        within = backorders(middle, mean[trying], excess[trying]).mean <= limit
        enough[trying[within]], short[trying[~within]] = middle[within], middle[~within]
    stock[rows] = enough
    return stock


def ladder(mean: Floats, excess: Floats, least_gain: Floats) -> tuple[Ints, Floats, Floats]:
    """Each row's spares in the order of buying, while each removes more than `least_gain` backorders.

    Returns the row, units and backorders removed for every rung. A rung is one unit, except in a long pipeline.
    """
    spread = ratio(excess, mean)
    is_long = (mean > _RECURRENCE_MEAN) | (spread > _LADDER_SPREAD)
    rows = np.flatnonzero(~is_long)
    least = np.maximum(least_gain[rows], _FAR_TAIL / 100)
    at = _nothing_away(mean[rows], spread[rows])
    start, growth, beyond = mean[rows] / (1 + spread[rows]), spread[rows] / (1 + spread[rows]), 1 - at
    found, gains, count = [rows[:0]], [at[:0]], 0
    while len(keep := np.flatnonzero((beyond > least) & ((at > 0) | (beyond > 0.5)))):
        if len(keep) < len(rows):
            rows, least, at, start, growth, beyond = (
                rows[keep],
                least[keep],
                at[keep],
                start[keep],
                growth[keep],
                beyond[keep],
            )
        found.append(rows)
        gains.append(beyond)
        at = at * (start + growth * count) / (count + 1)
        beyond = beyond - at
        count += 1
    row, gain = np.concatenate(found), np.concatenate(gains)
    long = np.flatnonzero(is_long)
    if not len(long):
        return row, np.ones(len(row)), gain
    which, units, more = _long_ladder(mean[long], excess[long], least_gain[long])
    return np.append(row, long[which]), np.append(np.ones(len(row)), units), np.append(gain, more)


def _long_ladder(mean: Floats, excess: Floats, least_gain: Floats) -> tuple[Ints, Floats, Floats]:
    deviation = np.sqrt(mean + excess)
    lowest = np.maximum(mean - LOW_DEVIATIONS * deviation, 1).astype(np.int64)
    stride = np.ceil((mean + 7 * deviation + 8 * excess / mean - lowest) / _RUNGS).astype(np.int64)
    row, place = runs(np.full(len(mean), _RUNGS))
    level = lowest[row] + place * stride[row]
    owed = backorders(level, mean[row], excess[row]).mean
    units = np.where(place == 0, level, stride[row]).astype(float)
    gain = np.where(place == 0, mean[row], np.roll(owed, 1)) - owed
    keep = gain > units * least_gain[row]
    return row[keep], units[keep], gain[keep]
