"""Would the model have forecast each period's removals from the data before it?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.reliability.counts import Count
from engine.reliability.forecast import Method
from engine.reliability.history import between
from engine.reliability.records import Records
from engine.spread import in_effect

MOST_PERIODS = 48


@dataclass(frozen=True)
class Period:
    """By item, for the months from `start` up to `end`."""

    start: int
    end: int
    watched: Bools
    removals: Floats
    predicted: Floats
    """NaN with no prediction."""
    forecast: Count
    """NaN for the first period, and with neither a prediction nor earlier hours."""

    @property
    def chance(self) -> Floats:
        """Of so many removals or more, if the forecast is right."""
        return np.where(np.isnan(self.forecast.mean), np.nan, self.forecast.at_least(self.removals))


def backtest(records: Records, months_per_period: int, method: Method) -> Iterator[Period]:
    """The latest calendar periods that have hours. Nothing from a period, or after it, enters its forecast."""
    history = records.history
    starts = np.unique(history.months // months_per_period) * months_per_period
    for start in starts[-MOST_PERIODS:].tolist():
        rates = records.before(start).rates(method)
        actual = history.evidence(between(start, start + months_per_period))
        watched = actual.logged.any(axis=1) & (records.design.in_place_fraction < 1)
        can_forecast = watched & (rates.has_prediction | rates.watched) & (start > starts[0])
        predicted = rates.predicted_removals(actual.logged)
        mean = np.where(can_forecast, predicted * rates.multiplier, np.nan)
        if rates.spread is None:
            forecast = Count.of(mean, 1.0, 1 / rates.posterior_shape)
        else:
            forecast = Count.of(mean, in_effect(rates.spread, rates.sub_items).variance_to_mean, rates.spread.doubt)
        predicted = np.where(rates.has_prediction, predicted, np.nan)
        yield Period(start, start + months_per_period, watched, actual.removals, predicted, forecast)
