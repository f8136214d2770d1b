"""The age at which replacing an item that wears out costs least (Barlow and Hunter, 1960)."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, ratio, stated_or, sum_by
from engine.cost import per_removal
from engine.cost.discounting import Timing, present_value_factor
from engine.cost.recorded import recorded_costs
from engine.life_cycle import Outcome
from engine.schedule.limits import NO_TASK, limits_of
from engine.schedule.wear import under_limit
from engine.schedule.work import removal_down_hours
from engine.spares.policy import cost_of_owning
from engine.units import HOURS_PER_MONTH, MONTHS_PER_YEAR

_AGES = np.log([0.005, 6.0])
"""The span that is searched, in mean lives."""
_POINTS, _ZOOMS = 41, 5
LEAST_GAIN = 1e-3
"""A limit that saves less than this share of the cost is not worth keeping to."""


@dataclass(frozen=True)
class ReplacementAges:
    """One row for each item that has a shape and fails in systems. Ages are on its meter, and costs are for a month."""

    item: Ints
    mean_life: Floats
    planned_cost: Floats
    failure_cost: Floats
    """These two are of one removal."""
    current_age: Floats
    best_age: Floats
    """Infinite, like the last, for running to failure."""
    use: Floats
    removals_at_best: Floats
    cost_now: Floats
    cost_at_best: Floats
    cost_to_failure: Floats


def _costs_of_a_removal(outcome: Outcome, task: Ints) -> tuple[Floats, Floats]:
    """By installation: of a scheduled one, by the `task` that it has today if any, and of a failure."""
    plan, exposure, study = outcome.plan, outcome.exposure, outcome.plan.parameters.study
    fleet, demand, upkeep, modelled = plan.fleet, plan.demand, plan.parameters.maintenance, plan.modelled
    items, installed, split, points = fleet.items, demand.installations, demand.split, demand.points
    item, site, shop = installed.item, installed.site, demand.shop[installed.site]
    rate = fleet.sites.hourly_rate[site]
    swap = (items.remove_replace_hours * modelled.labour)[item] * rate
    either = per_removal.shop_labour(fleet, split, upkeep, item, shop) * modelled.labour[item]
    either += per_removal.bought_in(fleet, split, upkeep, item, site, shop) * modelled.bought_in[item]
    if fleet.recorded:
        recorded = recorded_costs(fleet, split, item, site, shop)
        swap, either = swap + recorded.swap, either + recorded.repair + recorded.parts

    def parts(scheduled: bool, material: Floats) -> Floats:
        fates = split.when_scheduled if scheduled else split
        return (per_removal.replacement_cost(fleet, fates, upkeep, material) * modelled.parts)[item]

    hour_down, up = fleet.systems.down_cost_per_hour[installed.system], outcome.availability[installed.deployment]
    hours = ratio(exposure.hands_on, installed.removals_per_month) * HOURS_PER_MONTH
    mending = ratio(items.in_place_fraction * items.in_place_hours, 1 - items.in_place_fraction)[item] * rate
    failure = either + swap + mending + parts(False, per_removal.whole_material_costs(fleet, demand, upkeep))
    failure += hours * exposure.systems[installed.deployment] * up * hour_down

    hours, material = removal_down_hours(fleet, item, installed.system) * fleet.stops_system[installed.fit], 0.0 * rate
    if tasks := fleet.tasks:
        labour, down, own = np.where(
            task != NO_TASK, np.array([tasks.labour_hours, tasks.down_hours, tasks.material_cost])[:, task], np.nan
        )
        swap, hours, material = stated_or(labour * rate, swap), stated_or(down, hours), np.nan_to_num(own)
    hours = hours * up / (1 - exposure.scheduled[installed.deployment])
    planned = either + swap + material + parts(True, items.repair_material_cost)
    if recorded_whole := plan.scheduled_cost:
        planned = recorded_whole.in_place_of(planned, item)

    # Either kind waits for its spare, and ties one up until it is back. That spare is paid for over the fleet's life.
    waiting = ratio(exposure.waiting(outcome.network), installed.all_removals_per_month) * HOURS_PER_MONTH
    away, removals = (sum_by(points.item, each, len(items)) for each in (plan.network_load, points.removals_per_month))
    months = MONTHS_PER_YEAR * present_value_factor(Timing.YEARLY, study)
    of_spares = (ratio(away, removals) * items.unit_price)[item] * cost_of_owning(plan) / months
    of_spares += waiting * exposure.systems[installed.deployment] * up * hour_down
    return planned + hours * hour_down + of_spares, failure + of_spares


def replacement_ages(outcome: Outcome, meter: Ints) -> ReplacementAges:
    """`meter` is by item."""
    fleet, installed = outcome.plan.fleet, outcome.plan.demand.installations
    items, fits, task = fleet.items, fleet.fits, np.full(len(installed.item), NO_TASK)
    use = fleet.deployments.use_per_month[:, installed.deployment]
    pace, months = use[meter[installed.item], np.arange(len(task))], np.full(len(task), np.inf)
    rate = (use * fits.failures_per_use[:, installed.fit]).sum(axis=0) * (1 - items.in_place_fraction)[installed.item]
    if found := limits_of(fleet):
        keys = (each.deployment * len(fits.item) + each.fit for each in (installed, found[0]))
        row = np.searchsorted(next(keys), next(keys))
        task[row], months[row] = found[0].task, found[0].months
    planned, failure = _costs_of_a_removal(outcome, task)
    rows = np.flatnonzero(~np.isnan(items.weibull_shape[installed.item]) & (rate * pace > 0))
    item, of_item = np.unique(installed.item[rows], return_inverse=True)
    each = _Wear(
        of_item,
        (installed.units * pace)[rows],
        (rate / np.where(pace > 0, pace, 1))[rows],
        items.weibull_shape[item][of_item],
        planned[rows],
        failure[rows],
    )
    limit, count = (months * np.where(pace > 0, pace, 1))[rows], len(item)
    fit_wear = each.pooled(np.unique(installed.fit[rows], return_inverse=True)[1])
    total_use, unlimited = sum_by(of_item, each.use, count), sum_by(of_item, each.use * each.rate, count)
    age = fit_wear.cheapest(total_use / unlimited)
    to_failure = sum_by(of_item, each.use * each.rate * each.failure, count)
    age = np.where(each.cost(age[of_item]) < to_failure * (1 - LEAST_GAIN), age, np.inf)
    limited = each.use * np.isfinite(limit)
    return ReplacementAges(
        item=item,
        mean_life=total_use / unlimited,
        planned_cost=sum_by(of_item, each.use * each.planned, count) / total_use,
        failure_cost=to_failure / unlimited,
        current_age=ratio(sum_by(of_item, limited, count), sum_by(of_item, limited / limit, count), np.inf),
        best_age=age,
        use=total_use,
        removals_at_best=sum_by(of_item, each.use * np.add(*under_limit(each.rate, age[of_item], each.shape)), count),
        cost_now=each.cost(limit),
        cost_at_best=each.cost(age[of_item]),
        cost_to_failure=to_failure,
    )


@dataclass(frozen=True)
class _Wear:
    """Rows of units that wear alike, on their item's meter."""

    item: Ints
    use: Floats
    rate: Floats
    shape: Floats
    planned: Floats
    failure: Floats

    def pooled(self, group: Ints) -> "_Wear":
        count, first = int(group.max(initial=-1)) + 1, np.unique(group, return_index=True)[1]
        use = sum_by(group, self.use, count)
        means = {
            name: sum_by(group, self.use * getattr(self, name), count) / use for name in ("rate", "planned", "failure")
        }
        return replace(self, item=self.item[first], use=use, shape=self.shape[first], **means)

    def cost(self, limit: Floats) -> Floats:
        """By item, for a month."""
        failures, scheduled = under_limit(self.rate, limit, self.shape)
        return sum_by(self.item, self.use * (failures * self.failure + scheduled * self.planned), 0)

    def cheapest(self, mean_life: Floats) -> Floats:
        """By item: the best of a grid of ages, then of a finer one around that, and so on."""
        low, high = np.log(mean_life) + _AGES[:, None]
        for _ in range(_ZOOMS):
            grid = np.linspace(low, high, _POINTS)
            best = np.array([self.cost(np.exp(ages)[self.item]) for ages in grid]).argmin(axis=0)
            low, high = (grid[np.clip(best + side, 0, _POINTS - 1), np.arange(len(best))] for side in (-1, 1))
        return np.exp((low + high) / 2)
