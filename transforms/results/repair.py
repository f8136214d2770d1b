"""The repair-level and workload tables of one scenario."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import polars as pl

from data_contracts.inputs.fleet import REPAIR_LEVELS
from engine.arrays import Floats, sum_by
from engine.cost.per_removal import whole_material_costs
from engine.fleet import RepairLevel
from engine.repair.joint import other_levels
from engine.units import MONTHS_PER_YEAR
from transforms.results.solved import Solved, for_each_scenario
from transforms.to_engine import priced_items
from transforms.workers import Workers


def with_every_level_priced(solved: Sequence[Solved], workers: Workers) -> pl.DataFrame:
    """`repair_levels` of all the scenarios. The search has priced the levels of the items that it chose for, and this the rest."""
    tasks = [
        partial(other_levels, each.outcome.life.timeline, each.inputs.parameters, each.outcome.plan.demand.split.level)
        for each in solved
    ]
    priced = iter(list(workers.results(tasks)))
    return for_each_scenario(lambda each: repair_levels(each, next(priced)), solved)


def repair_levels(solved: Solved, if_fixed: Floats | None = None) -> pl.DataFrame:
    plan = solved.outcome.plan
    items, split = plan.fleet.items, plan.demand.split
    search, installed = solved.outcome.level_search, plan.demand.installations
    scheduled = installed.all_removals_per_month - installed.removals_per_month
    extra = search.choice.extra_cost if search else np.full((len(items), len(REPAIR_LEVELS)), np.nan)
    others = np.where(np.arange(len(REPAIR_LEVELS)) == split.level[:, None], np.nan, extra)
    if if_fixed is not None:
        # The cost of a sub-item that is within its parent's records would look the same at any level.
        is_open = (items.repair_level != RepairLevel.AUTO) & ~solved.known.priced_by_a_parent(solved.inputs.fleet)
        extra = np.where(is_open[:, None], if_fixed, extra)
    return solved.frame(
        item=np.arange(len(items)),
        item_by_item_level=pl.Series(REPAIR_LEVELS).gather(search.choice.item_by_item if search else split.level),
        margin=np.fmin.reduce(others, axis=1),
        **{f"extra_cost_{name}": extra[:, at] for at, name in enumerate(REPAIR_LEVELS)},
        repair_level=pl.Series(REPAIR_LEVELS).gather(split.level),
        given_level=solved.tables["items"]["repair_level"].cast(pl.String).replace("auto", None),
        chosen_by_model=items.repair_level == RepairLevel.AUTO,
        base_repair_fraction=split.base,
        depot_repair_fraction=split.depot,
        condemned_fraction=split.condemned,
        unit_price=priced_items(solved.tables, solved.inputs.scenario["study.as_of"])["unit_price"]
        * solved.inputs.scenario["multipliers.prices"],
        repair_material_cost=whole_material_costs(plan.fleet, plan.demand, plan.parameters.maintenance),
        removals_per_year=plan.removals_per_month * MONTHS_PER_YEAR,
        life_removals=sum(each.plan.removals_per_month * each.years for each in solved.outcome.life.stages)
        * MONTHS_PER_YEAR,
        scheduled_removals_per_year=sum_by(installed.item, scheduled, len(items)) * MONTHS_PER_YEAR,
    )


def item_workload(solved: Solved) -> pl.DataFrame:
    points, work = solved.outcome.plan.demand.points, solved.outcome.plan.workload
    return solved.frame(
        item=points.item,
        site=points.site,
        repair_hours_per_month=work.repair_hours_per_month,
        swap_hours_per_month=work.hands_on_hours_per_month * solved.inputs.parameters.maintenance.base_time_factor,
    ).filter(work.repair_hours_per_month + work.hands_on_hours_per_month > 0)


def shops(solved: Solved) -> pl.DataFrame:
    sites = solved.inputs.fleet.sites
    return solved.frame(
        site=np.arange(len(sites)), hourly_rate=sites.hourly_rate, **vars(solved.outcome.plan.workload.shops)
    )


def equipment_needs(solved: Solved) -> pl.DataFrame:
    return solved.frame(**vars(solved.outcome.plan.workload.equipment))


def repair_search(solved: Solved) -> pl.DataFrame:
    search = solved.outcome.level_search
    if search is None:
        return pl.DataFrame(schema={"items_chosen": pl.Int64})
    return solved.frame(
        items_chosen=[int((solved.inputs.fleet.items.repair_level == RepairLevel.AUTO).sum())],
        items_unlike_item_by_item=[int((search.choice.level != search.choice.item_by_item).sum())],
        saving=[search.saving],
        solver_gap=[search.choice.gap],
        timed_out=[search.choice.timed_out],
    )
