"""Days as the engine's time, which is in years from `study.as_of`. Every month is a twelfth of one, as in the planned use."""

import math
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from engine.arrays import Floats
from engine.cost.discounting import year_edges
from engine.units import MONTHS_PER_YEAR

DAY = np.timedelta64(1, "D")


def _days_in(months: np.ndarray) -> Floats:
    """February always counts 29, so that anniversaries are whole years apart."""
    days = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(float)
    return np.asarray(np.maximum(days, 29))


def _month_and_part(days: np.ndarray) -> tuple[Floats, Floats]:
    months = days.astype("datetime64[M]")
    return months.astype(float), (days - months.astype("datetime64[D]")).astype(float) / _days_in(months)


@dataclass(frozen=True)
class Calendar:
    as_of: date

    @cached_property
    def _today(self) -> tuple[Floats, Floats]:
        return _month_and_part(np.array([self.as_of], dtype="datetime64[D]"))

    def start_of(self, days: pl.Series | np.ndarray, if_empty: float = -np.inf) -> Floats:
        days = np.asarray(days.to_numpy() if isinstance(days, pl.Series) else days, dtype="datetime64[D]")
        month, part = _month_and_part(np.where(np.isnat(days), np.datetime64(self.as_of), days))
        return np.where(np.isnat(days), if_empty, (month - self._today[0] + (part - self._today[1])) / MONTHS_PER_YEAR)

    def end_of(self, days: pl.Series) -> Floats:
        return self.start_of(days.to_numpy() + DAY, np.inf)

    def days(self, times: Floats) -> np.ndarray:
        """The days in which those times fall."""
        whole, part = np.divmod(np.where(np.isfinite(times), times, 0) * MONTHS_PER_YEAR + self._today[1] + 1e-8, 1)
        months = (whole + self._today[0]).astype(np.int64).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (part * _days_in(months)).astype(np.int64)
        return np.asarray(np.minimum(days, (months + 1).astype("datetime64[D]") - DAY))

    def day(self, time: float) -> date:
        found: date = self.days(np.array([time]))[0].item()
        return found

    def last_day(self, life_years: float) -> date:
        return self.day(max(life_years - 1e-7, 0))

    def calendar_years(self, life_years: float) -> tuple[np.ndarray, Floats]:
        """Those that the life touches; and when its part of each starts, and the last ends."""
        years = np.arange(self.as_of.year, self.last_day(life_years).year + 1)
        starts = self.start_of((years - 1970).astype("datetime64[Y]"))
        return years, np.append(np.maximum(starts, 0), life_years)

    def study_years(self, life_years: float) -> tuple[np.ndarray, Floats]:
        """The same for years 1, 2 and so on: the calendar year in which each starts."""
        return self.as_of.year + np.arange(math.ceil(life_years)), year_edges(life_years)
