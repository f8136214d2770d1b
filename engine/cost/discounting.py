"""When money is spent, and what that makes it worth today. Time is in years from `study.as_of`."""

import math
from enum import Enum

import numpy as np

from engine.arrays import Floats
from engine.parameters import Study


class Timing(Enum):
    UP_FRONT = "once, to acquire something"
    ONCE = "once, in the course of support"
    YEARLY = "evenly through every year"
    AFTER_FIRST_YEAR = "evenly through every year but the first"

    @property
    def is_once(self) -> bool:
        return self in (Timing.UP_FRONT, Timing.ONCE)


def discounted_years(start: Floats | float, end: Floats | float, discount_rate: float) -> Floats:
    """Present value of 1 a year paid evenly from `start` to `end` (MTR-3057 section 2.1.4, DFC)."""
    years = np.maximum(np.subtract(end, start), 0.0)
    if discount_rate == 0:
        return years
    continuous = math.log1p(discount_rate)
    return np.exp(-continuous * np.asarray(start)) * -np.expm1(-continuous * years) / continuous


def net_of(discount_rate: float, growth: float) -> float:
    """The rate that discounts a constant amount as `discount_rate` does one that grows."""
    return (1 + discount_rate) / (1 + growth) - 1 if growth else discount_rate


def worth(timing: Timing, start: Floats | float, end: Floats | float, discount_rate: float) -> Floats:
    """Present value of 1 at `start`, or of 1 a year from then to `end`."""
    if timing.is_once:
        return np.power(1 + discount_rate, -np.asarray(start, dtype=float))
    return discounted_years(np.maximum(start, float(timing is Timing.AFTER_FIRST_YEAR)), end, discount_rate)


def year_edges(life_years: float) -> Floats:
    """The start of each year, and the end of the life."""
    return np.minimum(np.arange(math.ceil(life_years) + 1.0), life_years)


def present_value_factor(timing: Timing, study: Study) -> float:
    return float(worth(timing, 0.0, study.life_years, study.discount_rate))


def owning_factor(upkeep_fraction: float, study: Study) -> float:
    """What something costs to buy and to keep for the life, over its price."""
    return 1 + upkeep_fraction * present_value_factor(Timing.YEARLY, study)
