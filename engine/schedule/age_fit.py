"""The Weibull shape that units' ages show, by maximum likelihood (Meeker and Escobar, 1998, chapters 8 and 11)."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from engine.arrays import Bools, Floats

SHAPES = (0.05, 50.0)
"""No shape is sought outside these."""


@dataclass(frozen=True)
class Lives:
    """By record."""

    age: Floats
    """When it came off, or was last seen running."""
    first_seen: Floats
    """Its age when the records began. Had it failed sooner it would not be here, so only the rest of its life counts."""
    failed: Bools
    units: Floats


@dataclass(frozen=True)
class WeibullFit:
    shape: float
    lower: float
    upper: float
    """NaN, like the last, where the interval runs out of `SHAPES`."""
    scale: float
    mean_life: float


def fit_weibull(lives: Lives, confidence: float) -> WeibullFit:
    """The interval holds the shapes that a likelihood-ratio test would not reject, each with its own best scale."""
    oldest, failures = lives.age.max(), float(lives.units @ lives.failed)
    age, first_seen = lives.age / oldest, lives.first_seen / oldest
    log_ages = float(lives.units[lives.failed] @ np.log(age[lives.failed]))

    def at_risk(shape: float) -> float:
        return max(float(lives.units @ (age**shape - first_seen**shape)), np.finfo(float).tiny)

    def misfit(log_shape: float) -> float:
        shape = np.exp(log_shape)
        return float(failures * (np.log(at_risk(shape)) - log_shape) - shape * log_ages)

    span = np.log(SHAPES)
    best = optimize.minimize_scalar(misfit, bounds=span, method="bounded", options={"xatol": 1e-8})
    most = best.fun + special.chdtri(1, 1 - confidence) / 2
    lower, upper = (
        np.exp(optimize.brentq(lambda at: misfit(at) - most, best.x, end)) if misfit(end) > most else np.nan
        for end in span
    )
    shape = float(np.exp(best.x))
    scale = oldest * (at_risk(shape) / failures) ** (1 / shape)
    return WeibullFit(shape, float(lower), float(upper), float(scale), float(scale * special.gamma(1 + 1 / shape)))
