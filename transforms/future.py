"""What the dates in the tables say of the years to come: the stretches of the life, and what is in service in each."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl

from data_contracts.inputs.money import PER
from engine.arrays import Bools, Floats, ratio, sum_by
from engine.cost.discounting import year_edges
from engine.fleet import Deployments
from engine.years.other_costs import ANY, CostLines
from engine.years.timeline import Cohorts
from transforms.cohorts import cohorts, timed
from transforms.frames import Tables
from transforms.in_service import fleet_day, holds_on
from transforms.lookups import positions
from transforms.study_time import Calendar

MOST_STRETCHES, MOST_CELLS = 48, 4_000_000
"""Past either, the deployments are averaged over longer spans. A cell is an item fitted in a deployment in a stretch."""
_SPANS = (0.25, 0.5, 1, 2, 5, 10, 200)


@dataclass(frozen=True)
class Span:
    start: float
    end: float
    deployments: Deployments
    day: date
    """One on which its structure and tasks hold."""
    sites: Bools
    """Those that run systems."""


@dataclass(frozen=True)
class Future:
    cohorts: Cohorts
    spans: tuple[Span, ...]
    shown: int
    owned: Span
    """The systems that are paid for."""
    averaged_over: float
    """In years; 0 if every change of the deployments has its own stretch."""


def change_days(tables: Tables, calendar: Calendar, life_years: float) -> Floats:
    """When, within the life, the structure or the tasks change."""
    times = np.concatenate(
        [
            each
            for rows in (tables["structure"], tables["scheduled_tasks"])
            for each in (
                calendar.start_of(rows["start_date"].drop_nulls()),
                calendar.end_of(rows["end_date"].drop_nulls()),
            )
        ]
    )
    return np.unique(times[(times > 0) & (times < life_years)])


def runs_within(deployments: pl.DataFrame, calendar: Calendar, life_years: float) -> bool:
    rows = deployments.filter(pl.col("quantity") > 0)
    return bool(((calendar.start_of(rows["start_date"]) < life_years) & (calendar.end_of(rows["end_date"]) > 0)).any())


def future(tables: Tables, calendar: Calendar, life_years: float, in_service: bool, every_year: bool) -> Future:
    """With `every_year`, each year begins a stretch."""
    deployments, day = tables["deployments"], fleet_day(tables["deployments"], calendar.as_of)
    changes = change_days(tables, calendar, life_years)
    if is_frozen := not runs_within(deployments, calendar, life_years):
        undated = pl.lit(None, pl.Date)
        deployments = deployments.filter(holds_on(day)).with_columns(start_date=undated, end_date=undated)
        changes = changes[:0]
    groups = cohorts(tables, timed(deployments, calendar), life_years, in_service)
    fixed = np.concatenate([[0, life_years], changes, year_edges(life_years) if every_year else []])
    exact = np.union1d(fixed, np.concatenate([groups.start, groups.end]))
    # The stretch that is shown is never an average.
    anchor = 0.0 if is_frozen or day == calendar.as_of else float(groups.start.max())
    fixed = np.append(fixed, exact[np.searchsorted(exact, anchor) :][:2])
    most = min(MOST_STRETCHES, MOST_CELLS // max(_cells(tables, groups), 1))
    cuts, averaged_over = exact, 0.0
    for span in _SPANS:
        if len(cuts) - 1 <= max(most, len(np.unique(fixed)) - 1):
            break
        cuts, averaged_over = _fewer(exact, fixed, span), span
    eras = np.append(0, changes)

    def span_of(some: Cohorts, start: float, end: float) -> Span:
        deployed = _mean_deployments(some, start, end, tables["systems"].height)
        sites = np.bincount(deployed.site, minlength=tables["sites"].height) > 0
        return Span(start, end, deployed, day if is_frozen else calendar.day(eras[eras <= start][-1]), sites)

    spans = [each for edges in pairwise(cuts.tolist()) if len((each := span_of(groups, *edges)).deployments)]
    owned = span_of(replace(groups, quantity=groups.bought - groups.to_buy), 0, exact[1])
    shown = next((at for at, each in enumerate(spans) if each.start >= anchor), 0)
    return Future(groups, tuple(spans), shown, owned, averaged_over)


def _cells(tables: Tables, groups: Cohorts) -> int:
    kinds = tables["systems"].height
    fits = positions(tables["structure"]["parent_id"], tables["systems"]["system_id"]).drop_nulls().to_numpy()
    return int(np.bincount(fits, minlength=kinds)[np.unique(groups.site * kinds + groups.system) % kinds].sum())


def _fewer(exact: Floats, fixed: Floats, span: float) -> Floats:
    """A span that holds several changes keeps only its own edges."""
    which, count = np.unique(exact // span, return_counts=True)
    crowded = which[count > 1]
    edges = np.concatenate([crowded, crowded + 1]) * span
    return np.unique(np.concatenate([fixed, exact[~np.isin(exact // span, crowded)], edges[edges < exact[-1]]]))


def _mean_deployments(groups: Cohorts, start: float, end: float, kinds: int) -> Deployments:
    count = groups.quantity * (groups.years_within(start, end) / (end - start))
    live = np.flatnonzero(count > 0)
    places, place = np.unique((groups.site * kinds + groups.system)[live], return_inverse=True)
    quantity = sum_by(place, count[live], len(places))

    def mean(values: Floats) -> Floats:
        return sum_by(place, values[live] * ratio(count[live], quantity[place]), len(places))

    dated = np.where(mean(np.isnan(groups.born) * 1.0) > 0, mean(~np.isnan(groups.born) * 1.0), 1)
    return Deployments(places // kinds, places % kinds, quantity, np.array([*map(mean, groups.use_per_month)]), dated)


def cost_lines(tables: Tables, calendar: Calendar) -> CostLines:
    rows = tables["other_costs"]
    system, site = (
        positions(rows[f"{kind}_id"], tables[f"{kind}s"][f"{kind}_id"]).fill_null(ANY).to_numpy()
        for kind in ("system", "site")
    )
    per = positions(rows["per"].cast(pl.String), pl.Series(PER)).to_numpy()
    span = calendar.start_of(rows["start_date"]), calendar.end_of(rows["end_date"])
    return CostLines(rows["amount"].to_numpy(), per, system, site, *span)


def last_orders(tables: Tables, calendar: Calendar, life_years: float) -> Floats | None:
    times = calendar.start_of(tables["items"]["last_order_date"], np.inf)
    return np.where(times < life_years, times, np.inf) if (times < life_years).any() else None
