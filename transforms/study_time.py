"""Days as the engine's time, which is in years from `study.as_of`. A year runs from one anniversary to the next."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from engine.arrays import Floats
from engine.cost.discounting import year_edges

DAY = np.timedelta64(1, "D")
_FARTHEST = 1000
"""Years either way. It is more than any date that the reader accepts."""


@dataclass(frozen=True)
class Calendar:
    as_of: date

    def _anniversaries(self, years: np.ndarray) -> np.ndarray:
        """That of 29 February is 1 March, except in a leap year."""
        return (np.datetime64(self.as_of, "M") + 12 * years).astype("datetime64[D]") + (self.as_of.day - 1)

    def _knots(self) -> tuple[Floats, Floats]:
        years = np.arange(-_FARTHEST, _FARTHEST)
        return self._anniversaries(years).astype(float), years.astype(float)

    def start_of(self, days: pl.Series | np.ndarray, if_empty: float = -np.inf) -> Floats:
        days = np.asarray(days.to_numpy() if isinstance(days, pl.Series) else days, dtype="datetime64[D]")
        return np.where(np.isnat(days), if_empty, np.interp(days.astype(float), *self._knots()))

    def end_of(self, days: pl.Series) -> Floats:
        return self.start_of(days.to_numpy() + DAY, np.inf)

    def days(self, times: Floats) -> np.ndarray:
        """The days in which those times fall."""
        return np.floor(np.interp(times, *self._knots()[::-1]) + 1e-6).astype(np.int64).astype("datetime64[D]")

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
