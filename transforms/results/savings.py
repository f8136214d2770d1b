"""What better reliability would save, for the items where that is likely to be most."""

from typing import Any

import numpy as np
import polars as pl

from data_contracts.results.reliability import RELIABILITY_SAVINGS
from engine.arrays import Floats, sum_by
from engine.cost.charges import cost_by_item
from engine.cost.discounting import Timing, present_value_factor
from engine.cost.per_removal import whole_material_costs
from engine.reliability.rates import Rates
from engine.units import MONTHS_PER_YEAR
from engine.variants import keeps_the_targets
from transforms.frames import from_records
from transforms.results.reliability import failure_rates
from transforms.results.solved import Solved

_MOST_ITEMS, _MOST_TRIED = 2, 4


def _sub_items_cost(solved: Solved) -> Floats:
    """By item, roughly: what the sub-items that its repairs use cost. It only picks the items to try."""
    plan = solved.outcome.plan
    items, points = plan.fleet.items, plan.demand.points
    per_repair = whole_material_costs(plan.fleet, plan.demand, plan.parameters.maintenance) - items.repair_material_cost
    months = MONTHS_PER_YEAR * present_value_factor(Timing.YEARLY, plan.parameters.study)
    return sum_by(points.item, plan.demand.own_repairs_per_month, len(items)) * per_repair * months


def _candidates(solved: Solved) -> list[tuple[int, str, Rates]]:
    """The items that clearly fail more than predicted, or else the one whose own removals cost most."""
    rates, ledger = solved.inputs.rates, solved.outcome.life.to_go
    of_removals = {name: ledger[name] for name in ("off_equipment_repair", "replacements")}
    cost = cost_by_item(of_removals, solved.inputs.parameters.study, len(rates.multiplier))
    real = solved.known.real
    seen = failure_rates(real.given, real, real.rates(solved.inputs.scenario))
    seen = solved.tables["items"].select("item_id").join(seen, on="item_id", how="left", maintain_order="left")
    is_worse = ((seen["mtbf_upper"] < seen["predicted_mtbf"]) & (seen["correction"] > 1)).fill_null(False)
    whole = cost + _sub_items_cost(solved)
    worse = np.flatnonzero(is_worse.to_numpy() & (whole > 0) & (rates.multiplier > 1))
    if not len(worse):
        return [(at := int(cost.argmax()), "halve", rates.with_mtbf_times(at, 2))] if cost.any() else []
    order = np.argsort(-whole[worse] * (1 - 1 / rates.multiplier[worse]), kind="stable")
    return [(at, "to_prediction", rates.with_multiplier(at, 1)) for at in worse[order[:_MOST_TRIED]].tolist()]


def reliability_savings(solved: Solved) -> pl.DataFrame:
    now = solved.inputs.rates
    records: list[dict[str, Any]] = []
    for item, change, rates in _candidates(solved):
        before, after = solved.compared(solved.known.inputs(solved.tables, solved.inputs.scenario, rates))
        if keeps_the_targets(before, after):
            records.append(
                {
                    "item_id": solved.tables["items"]["item_id"][item],
                    "change": change,
                    "correction": float(now.multiplier[item]) if now.has_prediction[item] else None,
                    "saving": before.cost_to_go - after.cost_to_go,
                    "availability": solved.availability_of(after)
                    + (solved.availability - solved.availability_of(before)),
                }
            )
    return from_records(RELIABILITY_SAVINGS, sorted(records, key=lambda each: -each["saving"])[:_MOST_ITEMS])
