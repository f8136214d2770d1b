"""When money is spent, and what that makes it worth today."""

import math
from enum import Enum

import numpy as np

from engine.arrays import Floats
from engine.parameters import Study


class Timing(Enum):
    UP_FRONT = "once, before operations start"
    YEARLY = "evenly through every year"
    AFTER_FIRST_YEAR = "evenly through every year but the first"


def discounted_years(start: Floats | float, end: Floats | float, discount_rate: float) -> Floats:
    """Present value of 1 a year paid evenly from `start` to `end` (MTR-3057 section 2.1.4, DFC)."""
    years = np.maximum(np.subtract(end, start), 0.0)
    if discount_rate == 0:
        return years
    continuous = math.log1p(discount_rate)
    return np.exp(-continuous * np.asarray(start)) * -np.expm1(-continuous * years) / continuous


def yearly_weights(timing: Timing, life_years: float, discount_rate: float) -> Floats:
    """What an amount of 1 comes to in each year: year 0 is the purchase, year 1 the first of operation."""
    year = np.arange(math.ceil(life_years) + 1.0)
    if timing is Timing.UP_FRONT:
        return (year == 0).astype(float)
    first = 1.0 if timing is Timing.AFTER_FIRST_YEAR else 0.0
    return discounted_years(np.maximum(year - 1, first), np.minimum(year, life_years), discount_rate)


def present_value_factor(timing: Timing, study: Study) -> float:
    return float(yearly_weights(timing, study.life_years, study.discount_rate).sum())


def owning_factor(upkeep_fraction: float, study: Study) -> float:
    """What something costs to buy and to keep for the life, over its price."""
    return 1 + upkeep_fraction * present_value_factor(Timing.YEARLY, study)
