"""What a count of removals says about a failure rate."""

import numpy as np
from scipy import optimize, special

from engine.arrays import Floats, ratio

FALLBACK_PRIOR_WEIGHT = 2.0
MIN_ITEMS_TO_FIT = 5
MIN_REMOVALS_TO_FIT = 10
PRIOR_WEIGHT_RANGE = (0.1, 100.0)
"""The ceiling keeps a fleet that has matched its predictions so far from ignoring the item that stops matching."""
REMOVALS_IF_NONE = 0.5
"""Stands in for zero removals when there is no prior to lean on: the mean under Jeffreys' prior."""


def posterior_shape(observed: Floats, prior_weight: Floats | float) -> Floats:
    """How many removals the estimate rests on, real and prior: the shape of its gamma distribution."""
    return np.where(prior_weight > 0, prior_weight + observed, np.maximum(observed, REMOVALS_IF_NONE))


def correction(observed: Floats, expected: Floats, prior_weight: float) -> Floats:
    """The gamma-Poisson posterior mean of true over predicted rate."""
    return ratio(posterior_shape(observed, prior_weight), prior_weight + expected, 1.0)


def fit_prior_weight(observed: Floats, expected: Floats) -> float:
    """The weight under which the items' counts are most likely: negative binomial, with the predictions as means."""
    observed, expected = observed[expected > 0], expected[expected > 0]
    if len(observed) < MIN_ITEMS_TO_FIT or max(observed.sum(), expected.sum()) < MIN_REMOVALS_TO_FIT:
        return FALLBACK_PRIOR_WEIGHT

    def surprise(log_weight: float) -> float:
        weight = np.exp(log_weight)
        terms = special.gammaln(weight + observed) - special.gammaln(weight) + weight * log_weight
        return -float(np.sum(terms - (weight + observed) * np.log(weight + expected)))

    best = optimize.minimize_scalar(surprise, bounds=np.log(PRIOR_WEIGHT_RANGE), method="bounded")
    return float(np.exp(best.x))


def mtbf_bounds(removals: Floats, unit_hours: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Two-sided chi-square bounds for a time-terminated test. With no removals the upper bound is infinite."""
    tail = (1 - confidence) / 2
    most = special.gammaincinv(removals + 1, 1 - tail)
    fewest = np.where(removals > 0, special.gammaincinv(np.where(removals > 0, removals, 1), tail), 0.0)
    return unit_hours / most, ratio(unit_hours, fewest, np.inf)
