"""The life by years, or by any other periods. `edges` are their starts, and the end of the last."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, ratio
from engine.cost.discounting import discounted_years
from engine.units import MONTHS_PER_YEAR
from engine.years.life import Life
from engine.years.stores import whole_units


@dataclass(frozen=True)
class Profile:
    """By period."""

    systems: Floats
    """On average."""
    use: Floats
    """Meters by periods."""
    removals: Floats
    availability: Floats
    """NaN with no systems."""


def _years_within(start: Floats, end: Floats, edges: Floats) -> Floats:
    """Periods by spans."""
    return np.maximum(np.minimum(end, edges[1:, None]) - np.maximum(start, edges[:-1, None]), 0)


def profile(life: Life, edges: Floats) -> Profile:
    cohorts, stages = life.timeline.cohorts, life.stages
    served = _years_within(cohorts.start, cohorts.end, edges) * cohorts.quantity
    years = _years_within(np.array([each.start for each in stages]), np.array([each.end for each in stages]), edges)
    systems = [each.plan.fleet.deployments.quantity for each in stages]
    up = [count @ each.availability for count, each in zip(systems, stages, strict=True)]
    return Profile(
        systems=served.sum(axis=1) / np.diff(edges),
        use=cohorts.use_per_month @ served.T * MONTHS_PER_YEAR,
        removals=years
        @ [each.plan.demand.installations.all_removals_per_month.sum() for each in stages]
        * MONTHS_PER_YEAR,
        availability=ratio(years @ up, years @ [count.sum() for count in systems], np.nan),
    )


def lost_service(life: Life, edges: Floats) -> Floats:
    """By period, as a present value."""
    found, rate = np.zeros(len(edges) - 1), life.study.discount_rate
    for stage in life.stages:
        within = np.clip(edges, stage.start, stage.end)
        years = discounted_years(within[:-1], within[1:], rate)
        found += stage.lost_service.sum() * ratio(years, years.sum())
    return found


@dataclass(frozen=True)
class SparesPlan:
    """Periods by items."""

    owned: Floats
    """The most at any time."""
    needed: Floats
    stock_orders: Floats
    order_by: Floats
    """When the first of those must be placed; infinite with none. It is below 0 if that is already past."""
    replacement_orders: Floats
    last_order: Floats


def spares_plan(life: Life, edges: Floats) -> SparesPlan:
    stores, lead = life.stores, life.timeline.fleet.items.lead_time_years
    owned, needed, stock_orders, replacements, last_order = np.zeros((5, len(edges) - 1, len(lead)))
    order_by, every = np.full(owned.shape, np.inf), np.arange(len(lead))

    def period(time: Floats) -> np.ndarray:
        return np.clip(np.searchsorted(edges, time, side="right") - 1, 0, len(edges) - 2)

    left, since = life.timeline.owned, 0.0
    for stage, turnover in zip(life.stages, stores.turnovers, strict=True):
        idle, during = (
            _years_within(np.array(a), np.array(b), edges) > 0
            for a, b in ((since, stage.start), (stage.start, stage.end))
        )
        owned, needed = np.maximum(owned, left * idle), np.maximum(needed, stage.kept * during)
        placed = stage.start - lead
        stock_orders[period(placed), every] += turnover.bought
        np.minimum.at(order_by, (period(placed), every), np.where(turnover.bought > 0, placed, np.inf))
        for phase in turnover.phases:
            within = _years_within(phase.start, phase.end, edges) > 0
            owned = np.maximum(owned, phase.owned_at(edges[:-1, None]) * within)
            replacements += _years_within(phase.used_up, phase.end, edges) * phase.scrap_per_year * phase.can_order
        left, since = turnover.phases[-1].owned_at(stage.end), stage.end
    owned = np.maximum(owned, left * (edges[1:, None] > since))
    last_order[period(life.timeline.last_orders), every] = stores.last_bought
    return SparesPlan(whole_units(owned), needed, stock_orders, order_by, replacements, last_order)
