"""A recorded cost is of the fleet as it is run today. This says when the work moves far from that and the cost stays."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from data_contracts.issues import Caution
from engine.arrays import Floats, Ints
from engine.cost.discounting import discounted_years
from engine.cost.moved_jobs import moved
from engine.cost.stated_jobs import StatedJobs, stated_jobs
from engine.fleet import Fleet, RecordedJobs
from engine.parameters import Parameters
from engine.support_plan import plan_support
from engine.units import MONTHS_PER_YEAR
from transforms.results.solved import STAGES_CHECKED, Solved

HELD_SHARE = 0.01
"""Of the life-cycle cost."""
_ROUTING = ("posture", "wearout_fraction", "beyond_base_fraction")
_FACTORS = ("base_time", "depot_time", "base_damage", "hub_damage", "depot_damage")


def _stated(solved: Solved, fleet: Fleet, level: Ints, parameters: Parameters) -> tuple[StatedJobs, Floats]:
    """With each item's removals in a month. Records take no time or damage factor, so neither do these."""
    ones: dict[str, Any] = {f"{name}_factor": 1.0 for name in _FACTORS}
    bare = replace(parameters, maintenance=replace(parameters.maintenance, **ones))
    plan = plan_support(replace(fleet, spread=None, recorded=None), level, bare)
    return stated_jobs(plan, *solved.known.has_records), plan.removals_per_month


def _missed(jobs: RecordedJobs, was: StatedJobs, now: StatedJobs) -> Floats:
    """By item: what a removal would gain if its records moved as its stated figures do."""

    def gain(name: str) -> Floats:
        recorded = getattr(jobs, name)
        return np.asarray(
            recorded.trust * (moved(recorded.mean, getattr(was, name), getattr(now, name)) - recorded.mean)
        )

    return gain("cost") + (1 - jobs.cost.trust) * (gain("labour_hours") * now.shop_rate + gain("parts_cost"))


def recorded_cost_held(solved: Solved) -> Iterator[Caution]:
    known, life, parameters = solved.known, solved.outcome.life, solved.inputs.parameters
    if known.recorded is None or not np.any(known.has_records):
        return
    routes = replace(parameters.maintenance, **{name: known.baseline[f"maintenance.{name}"] for name in _ROUTING})
    level = solved.outcome.plan.demand.split.level
    if not solved.has_dates and routes == parameters.maintenance and np.array_equal(level, known.levels_recorded):
        return
    today = known.inputs(known.given, solved.inputs.scenario).fleet
    was, arose = _stated(solved, today, known.levels_recorded, replace(parameters, maintenance=routes))
    missed = np.zeros(len(level))
    for pick in life.timeline.outline(STAGES_CHECKED):
        fleet = life.stages[pick.at].plan.fleet
        assert fleet.recorded is not None
        now, removals = _stated(solved, fleet, level, parameters)
        months = MONTHS_PER_YEAR * discounted_years(pick.start, pick.end, parameters.study.discount_rate)
        missed += months * removals * (arose > 0) * _missed(fleet.recorded.at_levels(fleet.items, level), was, now)
    if abs(total := missed.sum()) > HELD_SHARE * solved.cost:
        yield Caution(
            "recorded_cost_held",
            f"The recorded costs of {solved.named(missed * np.sign(total))[0]} stay as they are, though the work changes: its "
            f"sub-items, its shop or the share scrapped. By the stated figures, that would {'raise' if total > 0 else 'lower'} the "
            f"cost by {abs(total) / solved.cost:,.0%}. Try the change in a scenario's tables, with no date, or map the records' "
            'costs to "ignore" in fleetcost.toml.',
        )
