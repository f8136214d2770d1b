"""One stock point whose pipeline is negative binomial: Poisson, with `excess` variance above its mean, or below."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats, Ints, ratio, smallest_that
from engine.compiled import compiled

_RECURRENCE_MEAN = 150.0
_RECURRENCE_STOCK = 60
_NUDGE = 1e-5
_POISSON_SPREAD = 1e-9
_FAR_TAIL = 1e-11
"""Below this, one minus a sum of probabilities is mostly rounding."""
_EVEN_STRETCH = 1 / 16
"""Of a standard deviation. Across it, the chance of a shortage moves by no more than 2.5 points."""
_ALWAYS_IN_USE = 4.0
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


@compiled()
def _climb(stock: Ints, mean: Floats, spread: Floats, at: Floats, beyond: Floats) -> None:
    """From P(pipeline = 0) in `at`, by the ratio of each chance to the one before. `beyond` is NaN where that would be long."""
    for row in range(len(stock)):
        level, load, wide, chance = stock[row], mean[row], spread[row], at[row]
        if load > _RECURRENCE_MEAN or level > _RECURRENCE_STOCK or level < 0:
            beyond[row] = np.nan
            continue
        tail = 1 - chance
        for count in range(level):
            chance = chance * (load + wide * count) / ((1 + wide) * (count + 1))
            tail -= chance
        if tail < _FAR_TAIL:
            decay = (load + wide * level) / ((1 + wide) * (level + 1))
            tail = chance * (decay / (1 - decay)) if decay != 1 else 0.0
        at[row], beyond[row] = chance, tail


def _at_and_beyond(stock: Ints, mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """P(pipeline = stock) and P(pipeline > stock). A short recurrence is many times quicker than the beta function."""
    at, beyond = _nothing_away(mean, spread), np.empty(len(stock))
    _climb(np.require(stock, np.int64, ["C", "W"]), np.require(mean, float, ["C", "W"]), spread, at, beyond)
    if len(rows := np.flatnonzero(np.isnan(beyond))):
        beyond[rows] = _tail(stock[rows], mean[rows], spread[rows])
        at[rows] = _tail(stock[rows] - 1, mean[rows], spread[rows]) - beyond[rows]
    return at, beyond


def _powers(stock: Ints, mean: Floats, spread: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The mean and variance of max(pipeline - stock, 0), in closed form from Stein's identity; `beyond`; and `empty`."""
    at, beyond = (each.reshape(stock.shape) for each in _at_and_beyond(stock.ravel(), mean.ravel(), spread.ravel()))
    slope, gap = mean + spread * stock, mean - stock
    expected = np.maximum(slope * at + gap * beyond, 0.0)
    variance = (gap + spread - expected) * expected + slope * (at + beyond)
    return expected, variance, beyond, np.minimum(at + beyond, 1.0)


def _falling_powers(stock: Ints, mean: Floats, excess: Floats, lack: Floats) -> Floats:
    """Rows of `empty`, `beyond`, and the means of B, B(B - 1) and B(B - 1)(B - 2), for any stock and any excess.

    The pipeline is a fixed part, as near whole as can be, which takes `lack` from its variance; and a negative binomial.
    """
    fixed = np.minimum(np.floor(lack) + np.sqrt(lack % 1), mean)
    whole, rest = np.floor(fixed).astype(np.int64), mean - fixed
    spread = ratio(np.maximum(excess + lack, 0), rest) * (rest > _POISSON_SPREAD)
    level = np.array([stock - whole, stock - whole - 1])
    rest, spread = np.array([rest, rest]), np.array([spread, spread])
    first, variance, beyond, empty = _powers(level, rest, spread)
    second, slope = variance + first**2, rest + spread * level
    third = (rest - level + 2 * spread) * second + (2 * slope + spread) * first + slope * empty
    both = np.maximum([empty, beyond, first, second - first, third - 3 * second + 2 * first], 0)
    return both[:, 0] + (fixed - whole) * (both[:, 1] - both[:, 0])


def _in_batches(stock: Ints, mean: Floats, excess: Floats, lack: Floats, batch: Ints) -> Floats:
    """The first four of `_falling_powers`, averaged over the levels from the reorder point plus one up to the stock."""
    if (batch == 1).all():
        return _falling_powers(stock, mean, excess, lack)[:4]
    ends = _falling_powers(np.array([stock, stock - batch]), *(np.array([each, each]) for each in (mean, excess, lack)))
    top = ends[:, 0]
    _, beyond, first, second, third = (ends[:, 1] - top) / batch
    return np.where(batch > 1, np.maximum([first, first - beyond, second / 2, third / 3], 0), top[:4])


def as_ordered(stock: Ints, batch: Ints | None) -> Ints:
    """A batch is cut to what the stock allows: at the latest, an order goes out when a demand finds nothing."""
    return np.ones(stock.shape, dtype=np.int64) if batch is None else np.minimum(batch, stock + 1)


def backorders(
    stock: Ints, mean: Floats, excess: Floats, batch: Ints | None = None, lack: Floats | None = None
) -> Backorders:
    """Moments of max(pipeline - stock, 0). The arrays share one shape, to which `batch` need only stretch.

    With batches, `stock` is the reorder point plus one of them (Hadley and Whitin, 1963, section 4.7). `lack` is what
    scheduled removals have taken from the excess; it is at least as much as the excess is below zero.
    """
    expected, variance, beyond, empty = _powers(stock, mean, ratio(np.maximum(excess, 0), mean))
    lack = -excess if lack is None else np.maximum(lack, -excess)
    owed_excess, other = np.maximum(variance - expected, 0.0), lack > _POISSON_SPREAD * mean
    if batch is not None:
        other = other | (batch > 1)
    if other.any():
        found = _in_batches(
            stock[other], mean[other], excess[other], np.maximum(lack[other], 0), as_ordered(stock, batch)[other]
        )
        empty[other], beyond[other], expected[other] = np.minimum(found[0], 1), np.minimum(found[1], 1), found[2]
        owed_excess[other] = np.maximum(found[3] - found[2] ** 2, -found[2])
    return Backorders(expected, owed_excess, beyond, empty)


def following(stock: Ints, mean: Floats, excess: Floats, owed: Backorders, batch: Ints | None = None) -> Floats:
    """The slope of the backorders' regression on the pipeline: how much of any swing in it they take up."""
    if batch is not None:
        size = as_ordered(stock, batch)
        mean, excess = mean + (size - 1) / 2, excess + (size**2 - 1) / 12 - (size - 1) / 2
    covariance = owed.excess + owed.mean * (1 + owed.mean + stock - mean)
    return np.clip(ratio(covariance, mean + excess), 0, 1)


@dataclass(frozen=True)
class Pipelines:
    """The arguments of `backorders`, for some stock points."""

    mean: Floats
    excess: Floats
    batch: Ints | None
    lack: Floats | None

    def __getitem__(self, rows: Ints | Bools | tuple[Ints, Ints]) -> "Pipelines":
        batch = None if self.batch is None else np.broadcast_to(self.batch, self.mean.shape)[rows]
        return Pipelines(self.mean[rows], self.excess[rows], batch, None if self.lack is None else self.lack[rows])

    def owed(self, stock: Ints) -> Backorders:
        return backorders(stock, self.mean, self.excess, self.batch, self.lack)

    def unfilled(self, stock: Ints, owed: Backorders, widening: Floats, narrowing: Floats) -> Floats:
        """The share of the units asked for that wait, where the last adds so much to the excess, and to the lack.

        A unit finds the shelf empty more often than a passer-by does: others of its lump are ahead of it, and it is
        likelier to come when the rate is high. A scheduled one does less often, since the one before has had time to come
        back. The share is what the backorders gain for each unit added.
        """
        share, rows = owed.empty * (self.mean > 0), (widening + narrowing > 0) & (stock > 0) & (self.mean > 0)
        now, step = self[rows], _NUDGE * self.mean[rows]
        lack = None if now.lack is None else now.lack + step * narrowing[rows]
        more = Pipelines(now.mean + step, now.excess + step * (widening - narrowing)[rows], now.batch, lack)
        gain = (more.owed(stock[rows]).mean - owed.mean[rows]) / step
        share[rows] = np.clip(gain, share[rows] * (narrowing[rows] == 0), 1)
        return share

    def stock_within(self, limit: float, at_least: Ints) -> Ints:
        """The smallest stock, from `at_least` up, whose expected backorders are within the limit. Poisson points keep that."""
        is_poisson = (self.excess == 0) & (self.batch is None or self.batch == 1)
        stock, rows = at_least.copy(), np.flatnonzero((self.mean > limit) & ~is_poisson)
        stock[rows] = smallest_that(lambda trial, which: self[rows[which]].owed(trial).mean <= limit, stock[rows])
        return stock


def deviation(mean: Floats, excess: Floats) -> Floats:
    return np.sqrt(np.maximum(mean + excess, 0))


def lot_size(stock: Ints, mean: Floats, excess: Floats) -> Ints:
    """How many spares more or fewer are each worth about the same: one, except in a long pipeline."""
    width = deviation(mean, excess)
    return np.maximum(np.maximum(width * _EVEN_STRETCH, (mean - _ALWAYS_IN_USE * width - stock) / 2), 1).astype(
        np.int64
    )
