"""How many of each item the fleet owns as time passes. A unit is bought only when no surplus is left, and none is sold."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, ratio

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Phase:
    """By item: a time in which surplus units take the place of those scrapped, for as long as there are any."""

    start: Floats
    end: Floats
    owned: Floats
    """At its start."""
    scrap_per_year: Floats
    used_up: Floats
    """When the surplus runs out, or the phase does."""
    can_order: bool

    def owned_at(self, time: Floats | float) -> Floats:
        return self.owned - self.scrap_per_year * (np.clip(time, self.start, self.used_up) - self.start)


@dataclass(frozen=True)
class Turnover:
    """By item, in one stretch."""

    bought: Floats
    """To raise the stock, at its start."""
    phases: tuple[Phase, ...]
    """Until the last order, and then after it."""


def whole_units(units: Floats) -> Floats:
    return np.floor(units + _ROUNDING)


def _shortfall(wanted: Floats, owned: Floats) -> Floats:
    return np.maximum(wanted - whole_units(owned), 0)


class Stores:
    """Call `run` for each stretch in turn. All arrays are by item."""

    def __init__(self, owned: Floats, last_order: Floats, to_last: Floats) -> None:
        """`to_last` is what must be owned on the day of the last order."""
        self.owned, self._last_order, self._to_last = owned.astype(float), last_order, to_last
        self._pending = np.isfinite(last_order)
        self.last_bought, self.owned_at_last_order = np.zeros((2, len(owned)))
        self.turnovers: list[Turnover] = []

    def open(self, start: float) -> Floats:
        """What is owned as a stretch begins."""
        self._order_the_last(start)
        return self.owned

    def run(self, start: float, end: float, kept: Floats, scrap_per_year: Floats) -> None:
        """`kept` is the stock that is bought if it is lacking, and kept up by replacements."""
        bought = _shortfall(kept, self.open(start)) * (self._last_order >= start)
        self.owned = self.owned + bought
        turn = np.clip(self._last_order, start, end)
        phases = [self._use_up(turn * 0 + start, turn, kept, scrap_per_year, can_order=True)]
        if (turn < end).any():
            self._order_the_last(end)
            phases.append(self._use_up(turn, turn * 0 + end, kept * 0, scrap_per_year, can_order=False))
        self.turnovers.append(Turnover(bought, tuple(phases)))

    def _order_the_last(self, before: float) -> None:
        if not (due := self._pending & (self._last_order < before)).any():
            return
        self.owned_at_last_order[due] = self.owned[due]
        self.last_bought[due] = (_shortfall(self._to_last, self.owned) * (self._last_order >= 0))[due]
        self.owned, self._pending = self.owned + self.last_bought * due, self._pending & ~due

    def _use_up(self, start: Floats, end: Floats, kept: Floats, scrap_per_year: Floats, can_order: bool) -> Phase:
        lasts = ratio(np.maximum(self.owned - kept, 0), scrap_per_year)
        phase = Phase(start, end, self.owned, scrap_per_year, np.minimum(start + lasts, end), can_order)
        self.owned = phase.owned_at(end)
        return phase
