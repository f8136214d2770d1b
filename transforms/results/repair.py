"""The repair-level and workload tables of one scenario."""

import numpy as np
import polars as pl

from data_contracts.inputs.fleet import REPAIR_LEVELS
from engine.arrays import sum_by
from engine.fleet import RepairLevel
from engine.units import MONTHS_PER_YEAR
from transforms.results.solved import Solved
from transforms.to_engine import priced_items


def repair_levels(solved: Solved) -> pl.DataFrame:
    plan = solved.outcome.plan
    items, split, points = plan.fleet.items, plan.demand.split, plan.demand.points
    return solved.frame(
        item=np.arange(len(items)),
        repair_level=pl.Series(REPAIR_LEVELS).gather(split.level),
        chosen_by_model=items.repair_level == RepairLevel.AUTO,
        base_repair_fraction=split.base,
        depot_repair_fraction=split.depot,
        condemned_fraction=split.condemned,
        unit_price=priced_items(solved.tables, solved.inputs.scenario["study.as_of"])["unit_price"],
        repair_material_cost=plan.material_cost,
        removals_per_year=sum_by(points.item, points.removals_per_month, len(items)) * MONTHS_PER_YEAR,
    )


def item_workload(solved: Solved) -> pl.DataFrame:
    points, work = solved.outcome.plan.demand.points, solved.outcome.plan.workload
    return solved.frame(
        item=points.item,
        site=points.site,
        repair_hours_per_month=work.repair_hours_per_month,
        swap_hours_per_month=work.swap_hours_per_month,
    ).filter(work.repair_hours_per_month + work.swap_hours_per_month > 0)


def shops(solved: Solved) -> pl.DataFrame:
    sites = solved.inputs.fleet.sites
    return solved.frame(
        site=np.arange(len(sites)), hourly_rate=sites.hourly_rate, **vars(solved.outcome.plan.workload.shops)
    )


def equipment_needs(solved: Solved) -> pl.DataFrame:
    return solved.frame(**vars(solved.outcome.plan.workload.equipment))
