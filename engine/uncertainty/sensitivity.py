"""One input at a time: what each moves, and what knowing it better would be worth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio, sum_by
from engine.cost.per_removal import replacement_cost, whole_material_costs
from engine.support_plan import SupportPlan
from engine.uncertainty.doubts import Doubts, Factors
from engine.uncertainty.held_plan import FIGURES, HeldPlan
from engine.units import MONTHS_PER_YEAR
from engine.years.stages import Stage

ENDS = (0.1, 0.9)
MOST_ITEMS = 20
"""Each swing costs two evaluations of the fleet, so only this many items of each kind get one."""


@dataclass(frozen=True)
class Swing:
    input: str
    """A field of `Factors`."""
    item: int | None
    """None for all of them at once."""
    low: float
    high: float
    own_deviation: float = 0.0
    """The standard deviation of the part of its doubt that better data on this item would remove."""

    def factors(self, doubts: Doubts, value: float) -> Factors:
        factors = doubts.none()
        if self.input == "failure_rate" and self.item is None:
            return replace(factors, every_failure_rate=value)
        getattr(factors, self.input)[slice(None) if self.item is None else self.item] = value
        if self.input == "price" and self.item is None:
            factors.equipment_price[:] = value
            return replace(factors, task_material_price=value)
        return factors


def swings(stages: Sequence[Stage], doubts: Doubts, step: float) -> Iterator[Swing]:
    """Each kind of input, by `step` either way; then the items most in doubt, across their own 80% ranges."""
    for kind in ("failure_rate", "price", "labour_rate", "pipeline_time"):
        yield Swing(kind, None, 1 - step, 1 + step)
    by_rate, by_price, system_backorders = np.sum([each.years * _at_stake(each) for each in stages], axis=0)
    has_own_rate = np.any([_has_own_rate(each.plan) for each in stages], axis=0)
    rates, prices = doubts.failure_rate.deviation * has_own_rate, doubts.price.deviation
    chosen = np.union1d(_largest(by_rate * rates, MOST_ITEMS), _largest(system_backorders * rates, MOST_ITEMS // 4))
    for kind, items, own in (
        ("failure_rate", chosen, rates),
        ("price", _largest(by_price * prices, MOST_ITEMS), prices * np.sqrt(1 - doubts.fleet_wide_share)),
    ):
        low, high = (getattr(doubts, kind).quantile(end) for end in ENDS)
        yield from (Swing(kind, int(item), float(low[item]), float(high[item]), float(own[item])) for item in items)


def _has_own_rate(plan: SupportPlan) -> Bools:
    """By item. A sub-item that only follows its parents has no doubt of its own."""
    fits, links = plan.fleet.fits, plan.fleet.sub_items
    return np.bincount(np.append(fits.item, links.child[links.own_rate]), minlength=len(plan.fleet.items)) > 0


def _largest(values: Floats, count: int) -> Ints:
    order = np.argsort(-values, kind="stable")[:count]
    return order[values[order] > 0]


def _at_stake(stage: Stage) -> Floats:
    """By item, roughly: the spending that follows its failure rate, and its price; and the systems that wait for it.

    It only picks the items to try.
    """
    plan = stage.plan
    fleet, split, upkeep = plan.fleet, plan.demand.split, plan.parameters.maintenance
    items, points = fleet.items, plan.demand.points
    removals = plan.removals_per_month * plan.parameters.study.life_years * MONTHS_PER_YEAR
    own, with_sub_items = (
        removals
        * (replacement_cost(fleet, split, upkeep, material) + split.depot * np.nan_to_num(items.depot_repair_price))
        for material in (items.repair_material_cost, whole_material_costs(fleet, plan.demand, upkeep))
    )
    labour = removals * (items.repair_hours + items.remove_replace_hours) * fleet.sites.hourly_rate.mean()
    bought = sum_by(points.item, points.installed_units + plan.stock, len(items))
    waiting = sum_by(points.item, stage.state.backorders.mean * (points.installed_units > 0), len(items))
    return np.array([with_sub_items + labour, own + bought * items.unit_price, waiting])


def swing_outcomes(held: HeldPlan, doubts: Doubts, chosen: Sequence[Swing]) -> Floats:
    """Swings, by low and high, by the figures of `HeldPlan.outcome`."""
    return held.outcomes(each.factors(doubts, end) for each in chosen for end in (each.low, each.high)).reshape(
        -1, 2, FIGURES
    )


def narrowing(chosen: Sequence[Swing], outcomes: Floats, samples: Floats) -> Floats:
    """Swings by figures: how much narrower the 80% range would be with that input known.

    The outcome is taken as straight between the swing's ends, and the range as keeping its shape.
    """
    width, deviation = np.array([(each.high - each.low, each.own_deviation) for each in chosen]).T[:, :, None]
    variance = (ratio(outcomes[:, 1] - outcomes[:, 0], width) * deviation) ** 2
    # The parts are exact and the whole is sampled, so by chance they can add up to more.
    left = 1 - ratio(variance, np.maximum(samples.var(axis=0), variance.sum(axis=0)))
    return np.diff(np.quantile(samples, ENDS, axis=0), axis=0) * (1 - np.sqrt(left))
