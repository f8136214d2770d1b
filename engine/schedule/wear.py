"""Weibull lives that a limit cuts short (Barlow and Hunter, 1960). Any unit of use will do, if all share it."""

import numpy as np
from scipy import special

from engine.arrays import Floats, ratio

_LARGEST_LOG = 700.0
_NO_FAILURES = 1e-12
"""With less hazard than this before the limit, the mean time between removals is the limit."""


def under_limit(rate: Floats, limit: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """The failures and the scheduled removals of one position, in a unit of use. `rate` is one over the mean life.

    A unit comes off once in every ∫R(t)dt from 0 to the limit, and has failed with the chance 1 - R(limit).

    >>> np.add(*under_limit(np.array([1 / 887.264]), np.array([493.05]), np.array([2.5]))) ** -1 // 0.01 / 100
    array([470.15])
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        log_hazard = shape * (np.log(rate * limit) + special.gammaln(1 + 1 / shape))
    hazard = np.where(rate > 0, np.exp(np.minimum(log_hazard, _LARGEST_LOG)), 0.0)
    between = np.where(hazard > _NO_FAILURES, ratio(special.gammainc(1 / shape, hazard), rate), limit)
    return -np.expm1(-hazard) / between, np.exp(-hazard) / between
