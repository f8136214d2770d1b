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

    def surprise(log_weight: float, log_bias: float) -> float:
        weight = np.exp(log_weight)
        ways = items @ (special.gammaln(weight + counts) - special.gammaln(weight) + weight * (log_weight - log_bias))
        return float(np.sum((weight + observed) * np.log(weight / np.exp(log_bias) + expected)) - ways)

    def best_weight(log_bias: float) -> optimize.OptimizeResult:
        return optimize.minimize_scalar(surprise, args=(log_bias,), bounds=np.log(PRIOR_WEIGHT_RANGE), method="bounded")

    plain = best_weight(np.log(bias or 1.0))
    if bias is not None:
        return Prior(float(np.exp(plain.x)), bias)
    overall = np.log(max(observed.sum(), REMOVALS_IF_NONE) / expected.sum())
    # However few the removals, the fit may not say that nothing fails.
    lowest = min(np.log(REMOVALS_IF_NONE / expected.sum()), 0.0)
    bounds = np.log(PRIOR_WEIGHT_RANGE), (lowest, None)
    both = optimize.minimize(lambda at: surprise(*at), [0.0, overall], bounds=bounds, method="L-BFGS-B")
    if (evidence := 2 * (plain.fun - both.fun)) <= CHANCE_BIAS:
        return Prior(float(np.exp(plain.x)))
    # The bias comes in gradually past that threshold, so that one more record cannot make the answer jump.
    log_bias = both.x[1] * (1 - (CHANCE_BIAS / evidence) ** 2)
    weight, means = float(np.exp(best_weight(log_bias).x)), expected * np.exp(log_bias)
    return Prior(weight, float(np.exp(log_bias)), float(np.sum(weight * means / (weight + means)) ** -0.5))


def mtbf_bounds(removals: Floats, unit_hours: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Two-sided chi-square bounds for a time-terminated test. With no removals the upper bound is infinite."""
    tail = (1 - confidence) / 2
    most = special.gammaincinv(removals + 1, 1 - tail)
    fewest = np.where(removals > 0, special.gammaincinv(np.where(removals > 0, removals, 1), tail), 0.0)
    return unit_hours / most, ratio(unit_hours, fewest, np.inf)
