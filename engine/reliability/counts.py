"""How far a period's removals stray from their mean: by coming in lumps, and by the rate's being other than it seems."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Floats, ratio

STATED_PAIRS, POISSON_PAIRS = 6.0, 1.0
"""How many pairs of months a stated variance-to-mean ratio is worth, and the ratio of 1 where none is stated."""
USUAL_DRIFT, USUAL_DRIFT_FORECASTS = 0.2, 6.0
"""A fleet's drift until its own forecasts show it, and how many of those that is worth. It is what real histories showed."""
_DRIFTS = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.75, 1.0])
_LEAST_EXCESS = 1e-7
"""A negative binomial this near to a Poisson is one, and any nearer loses its digits."""


@dataclass(frozen=True)
class Count:
    """Negative binomial."""

    mean: Floats
    variance: Floats

    @classmethod
    def of(cls, mean: Floats, variance_to_mean: Floats | float, rate_variance: Floats | float) -> "Count":
        """`rate_variance` is that of the true rate over its estimate."""
        return cls(mean, variance_to_mean * mean + rate_variance * mean**2)

    def _parameters(self) -> tuple[Floats, Floats]:
        """The shape, and the chance that each removal is followed by another."""
        excess = np.maximum(ratio(self.variance, self.mean) - 1, _LEAST_EXCESS)
        return np.maximum(self.mean / excess, np.finfo(float).tiny), excess / (1 + excess)

    def at_least(self, count: Floats) -> Floats:
        return np.where(count > 0, special.betainc(np.where(count > 0, count, 1), *self._parameters()), 1.0)

    def log_chance(self, count: Floats) -> Floats:
        """Up to a term in the count alone."""
        shape, more = self._parameters()
        return special.gammaln(count + shape) - special.gammaln(shape) + shape * np.log1p(-more) + count * np.log(more)

    def bound(self, confidence: float) -> Floats:
        """The fewest units that are enough with that chance."""
        # Cantelli's inequality gives a number that is enough.
        enough = np.ceil(self.mean + np.sqrt(self.variance * confidence / (1 - confidence)))
        short = np.full(len(enough), -1.0)
        while len(rows := np.flatnonzero(enough - short > np.maximum(1, enough * 1e-12))):
            middle = (short[rows] + enough[rows]) // 2
            holds = Count(self.mean[rows], self.variance[rows]).at_least(middle + 1) <= 1 - confidence
            enough[rows[holds]], short[rows[~holds]] = middle[holds], middle[~holds]
        return enough


def lumpiness(removals: Floats, expected: Floats, stated: Floats) -> Floats:
    """By item: the variance-to-mean ratio, from items by steps. Only neighbouring steps are compared, so drift is no lump."""
    y1, y2, x1, x2 = removals[:, :-1], removals[:, 1:], expected[:, :-1], expected[:, 1:]
    both = (y1 + y2) * ((x1 > 0) & (x2 > 0))
    seen, pairs = ratio(ratio((y2 * x1 - y1 * x2) ** 2, x1 * x2).sum(axis=1), both.sum(axis=1)), (both > 0).sum(axis=1)
    worth = np.where(np.isnan(stated), POISSON_PAIRS, STATED_PAIRS)
    return np.maximum((pairs * seen + worth * np.nan_to_num(stated, nan=1)) / (pairs + worth), 1)


def fit_drift(forecast: Count, actual: Floats, forecasts: int, horizon: int) -> float:
    """How far rates move from their forecasts beyond what those allowed for, as a share: its root mean square, given them."""
    likely = np.array(
        [Count(forecast.mean, forecast.variance + (d * forecast.mean) ** 2).log_chance(actual).sum() for d in _DRIFTS]
    )
    seen = special.softmax(likely / horizon) @ _DRIFTS**2
    worth = forecasts * bool(len(actual))
    return float(np.sqrt((worth * seen + USUAL_DRIFT_FORECASTS * USUAL_DRIFT**2) / (worth + USUAL_DRIFT_FORECASTS)))
