"""What a count of removals says about a failure rate."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from engine.arrays import Floats, ratio

FALLBACK_PRIOR_WEIGHT = 2.0
MIN_ITEMS_TO_FIT = 5
MIN_REMOVALS_TO_FIT = 10
PRIOR_WEIGHT_RANGE = (0.1, 100.0)
"""The ceiling keeps a fleet that has matched its predictions so far from ignoring the item that stops matching."""
CHANCE_BIAS = 3.84
"""The likelihood-ratio statistic that unbiased predictions pass one time in twenty."""
REMOVALS_IF_NONE = 0.5
"""Stands in for zero removals when there is no prior to lean on: the mean under Jeffreys' prior."""


@dataclass(frozen=True)
class Prior:
    """The gamma distribution of true over predicted rates, across the items."""

    weight: float
    bias: float = 1.0
    bias_deviation: float = 0.0
    """The standard error of a fitted bias, as a share of it."""


def posterior_shape(observed: Floats, prior_weight: Floats | float) -> Floats:
    """How many removals the estimate rests on, real and prior: the shape of its gamma distribution."""
    return np.where(prior_weight > 0, prior_weight + observed, np.maximum(observed, REMOVALS_IF_NONE))


def correction(observed: Floats, expected: Floats, prior_weight: float, bias: float = 1.0) -> Floats:
    """The gamma-Poisson posterior mean of true over predicted rate."""
    return ratio(posterior_shape(observed, prior_weight), prior_weight / bias + expected, bias)


def fit_prior(observed: Floats, expected: Floats, weight: float | None = None, bias: float | None = None) -> Prior:
    """The weight and bias under which the items' negative binomial counts are most likely, unless they are given.

    A given weight is about the predictions as they stand, so it leaves the bias at 1.
    """
    observed, expected = observed[expected > 0], expected[expected > 0]
    if weight is not None:
        return Prior(weight, bias or 1.0)
    if len(observed) < MIN_ITEMS_TO_FIT or max(observed.sum(), expected.sum()) < MIN_REMOVALS_TO_FIT:
        return Prior(FALLBACK_PRIOR_WEIGHT, bias or 1.0)
    counts, items = np.unique(observed, return_counts=True)

    def surprise(logs: Floats) -> tuple[float, Floats]:
        """Minus the log likelihood of the weight and the bias, and its slopes."""
        weight, (shape, rate) = np.exp(logs[0]), (np.exp(logs[0]) + observed, np.exp(logs[0] - logs[1]) + expected)
        ways = items @ (special.gammaln(weight + counts) - special.gammaln(weight) + weight * (logs[0] - logs[1]))
        by_bias = np.sum(weight - shape * (rate - expected) / rate)
        more_ways = items @ (special.digamma(weight + counts) - special.digamma(weight) + logs[0] - logs[1])
        return float(shape @ np.log(rate) - ways), np.array(
            [weight * (np.log(rate).sum() - more_ways) - by_bias, by_bias]
        )

    def best(lowest: float, highest: float) -> optimize.OptimizeResult:
        """With the log of the bias between these."""
        start = [0.0, np.clip(np.log(max(observed.sum(), REMOVALS_IF_NONE) / expected.sum()), lowest, highest)]
        bounds = np.log(PRIOR_WEIGHT_RANGE), (lowest, highest)
        return optimize.minimize(
            surprise, start, jac=True, bounds=bounds, method="L-BFGS-B", options={"ftol": 0, "gtol": 1e-9}
        )

    plain = best(np.log(bias or 1.0), np.log(bias or 1.0))
    # However few the removals, the fit may not say that nothing fails.
    both = plain if bias else best(min(np.log(REMOVALS_IF_NONE / expected.sum()), 0.0), np.inf)
    if (evidence := 2 * (plain.fun - both.fun)) <= CHANCE_BIAS:
        return Prior(float(np.exp(plain.x[0])), bias or 1.0)
    # The bias comes in gradually past that threshold, so that one more record cannot make the answer jump.
    log_bias = both.x[1] * (1 - (CHANCE_BIAS / evidence) ** 2)
    weight, means = float(np.exp(best(log_bias, log_bias).x[0])), expected * np.exp(log_bias)
    return Prior(weight, float(np.exp(log_bias)), float(np.sum(weight * means / (weight + means)) ** -0.5))


def mtbf_bounds(removals: Floats, unit_hours: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Two-sided chi-square bounds for a time-terminated test. With no removals the upper bound is infinite."""
    tail = (1 - confidence) / 2
    most = special.gammaincinv(removals + 1, 1 - tail)
    fewest = np.where(removals > 0, special.gammaincinv(np.where(removals > 0, removals, 1), tail), 0.0)
    return unit_hours / most, ratio(unit_hours, fewest, np.inf)
