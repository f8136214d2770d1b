"""Would the model have forecast each period's removals from the data before it?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Bools, Floats, ratio
from engine.reliability.correction import posterior_shape
from engine.reliability.design import Design
from engine.reliability.history import History
from engine.reliability.rates import estimate_rates

MOST_PERIODS = 24


@dataclass(frozen=True)
class Period:
    """By item, for the months from `start` up to `end`."""

    start: int
    end: int
    watched: Bools
    removals: Floats
    predicted: Floats
    """NaN with no prediction."""
    corrected: Floats
    """NaN for the first period, and with neither a prediction nor earlier hours."""
    chance: Floats
    """Of so many removals or more, if the corrected forecast and its uncertainty are right."""


def chance_of_at_least(count: Floats, mean: Floats, shape: Floats) -> Floats:
    """The upper tail of a negative binomial: a Poisson count whose mean is gamma with this shape."""
    tail = special.betainc(np.where(count > 0, count, 1), shape, ratio(mean, mean + shape))
    return np.where(count > 0, tail, 1.0)


def significant(chance: Floats, false_alarm_rate: float) -> Bools:
    """Holm's method: the chance of any false alarm among all the tests is at most the rate. NaN is no test."""
    tested = np.flatnonzero(~np.isnan(chance))
    order = tested[np.argsort(chance[tested])]
    flagged = np.zeros(len(chance), dtype=bool)
    flagged[order] = np.logical_and.accumulate(chance[order] * np.arange(len(order), 0, -1) <= false_alarm_rate)
    return flagged


def backtest(
    design: Design,
    history: History,
    months_per_period: int,
    prior_weight: float | None,
    half_life_months: float | None,
) -> Iterator[Period]:
    """The latest calendar periods that have hours. Nothing from a period, or after it, enters its forecast."""
    starts = np.unique(history.months // months_per_period) * months_per_period
    for start in starts[-MOST_PERIODS:].tolist():
        earlier = history.before(start, half_life_months)
        rates = estimate_rates(design, earlier, prior_weight)
        actual = history.between(start, start + months_per_period)
        watched = actual.logged.any(axis=1) & (design.in_place_fraction < 1)
        can_forecast = watched & (rates.has_prediction | rates.watched) & (start > starts[0])
        predicted = rates.predicted_removals(actual.logged)
        corrected = np.where(can_forecast, predicted * rates.multiplier, np.nan)
        shape = posterior_shape(earlier.removals, np.where(rates.has_prediction, rates.prior_weight, 0.0))
        yield Period(
            start=start,
            end=start + months_per_period,
            watched=watched,
            removals=actual.removals,
            predicted=np.where(rates.has_prediction, predicted, np.nan),
            corrected=corrected,
            chance=np.where(can_forecast, chance_of_at_least(actual.removals, np.nan_to_num(corrected), shape), np.nan),
        )
