"""The user's own cost lines."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.cost.charges import Charge
from engine.cost.discounting import Timing
from engine.fleet import Meter
from engine.units import MONTHS_PER_YEAR
from engine.years.timeline import INSTANT, Cohorts

ANY = -1
_CELLS_AT_ONCE = 1_000_000


class Per(IntEnum):
    ONCE = 0
    YEAR = 1
    SYSTEM_YEAR = 2
    OPERATING_HOUR = 3
    KM = 4
    CYCLE = 5
    SYSTEM_BOUGHT = 6
    SYSTEM_RETIRED = 7


_BY_USE = {Per.OPERATING_HOUR: Meter.HOURS, Per.KM: Meter.KM, Per.CYCLE: Meter.CYCLES}


@dataclass(frozen=True)
class CostLines:
    amount: Floats
    per: Ints
    system: Ints
    site: Ints
    """`ANY`, like the last, where it names none."""
    start: Floats
    end: Floats
    """Infinite, like the last, where it has no date."""


def _of_the_fleet(lines: CostLines, life_years: float, to_go: bool) -> list[Charge]:
    """Those that take no account of the systems. Each is booked to the system and site that it names."""
    day = np.where(np.isfinite(lines.start), lines.start, np.where(np.isfinite(lines.end), lines.end - INSTANT, 0))
    once = (lines.per == Per.ONCE) & (day <= life_years) & ((day >= 0) | (not to_go))
    is_support = (lines.amount < 0) & (day > 0)
    kinds = (
        (Timing.UP_FRONT, once & ~is_support, day),
        (Timing.ONCE, once & is_support, day),
        (Timing.YEARLY, lines.per == Per.YEAR, lines.start),
    )
    charges = []
    for timing, which, start in kinds:
        for of_system, of_site in np.ndindex(2, 2):
            at = np.flatnonzero(which & ((lines.system != ANY) == of_system) & ((lines.site != ANY) == of_site))
            where = lines.system[at] if of_system else None, lines.site[at] if of_site else None
            span = np.clip(start[at], 0, life_years), np.clip(lines.end[at], 0, life_years)
            charges += [Charge(timing, lines.amount[at], None, *where, *span, label=at)] * bool(len(at))
    return charges


def _pairs(lines: CostLines, cohorts: Cohorts) -> tuple[Ints, Ints]:
    def applies(at: Ints) -> Bools:
        system, site = lines.system[at, None], lines.site[at, None]
        return np.asarray(((system == ANY) | (system == cohorts.system)) & ((site == ANY) | (site == cohorts.site)))

    rows = np.flatnonzero(lines.per > Per.YEAR)
    batches = np.array_split(rows, len(rows) * len(cohorts.site) // _CELLS_AT_ONCE + 1)
    found = [(at, *applies(at).nonzero()) for at in batches]
    return np.concatenate([at[row] for at, row, _ in found]), np.concatenate([cohort for *_, cohort in found])


def other_costs(lines: CostLines, cohorts: Cohorts, life_years: float, to_go: bool) -> tuple[Charge, ...]:
    """With `to_go`, less what has been paid already."""
    line, cohort = _pairs(lines, cohorts)
    per, first, last, start, end = (
        lines.per[line],
        lines.start[line],
        lines.end[line],
        *np.array([cohorts.start, cohorts.end])[:, cohort],
    )
    quantity, to_buy = cohorts.quantity[cohort], cohorts.to_buy[cohort]
    yearly = quantity * (per == Per.SYSTEM_YEAR)
    for kind, meter in _BY_USE.items():
        yearly += quantity * cohorts.use_per_month[meter, cohort] * MONTHS_PER_YEAR * (per == kind)

    def within(time: Floats) -> Bools:
        return (first <= time) & (time < last)

    # Systems that are owned were bought at some time before today.
    owned = (cohorts.bought[cohort] - to_buy) * within(np.nan_to_num(cohorts.born[cohort], nan=-np.finfo(float).max))
    bought = (to_buy * within(start) + owned * (not to_go)) * (per == Per.SYSTEM_BOUGHT)
    retired = cohorts.retired[cohort] * within(end - INSTANT) * (per == Per.SYSTEM_RETIRED)
    charges = _of_the_fleet(lines, life_years, to_go)
    for timing, count, since, until in (
        (Timing.YEARLY, yearly, np.maximum(start, first), np.minimum(end, last)),
        (Timing.UP_FRONT, bought, start, end),
        (Timing.ONCE, retired, end - INSTANT, end),
    ):
        at = np.flatnonzero((count > 0) & (since < until))
        where = cohorts.system[cohort[at]], cohorts.site[cohort[at]]
        charges.append(
            Charge(timing, (count * lines.amount[line])[at], None, *where, since[at], until[at], label=line[at])
        )
    return tuple(charges)
