"""What better reliability would save, for the items where that is likely to be most."""

import numpy as np
import polars as pl

from data_contracts.results.reliability import RELIABILITY_SAVINGS
from engine.cost.charges import cost_by_item
from engine.reliability.rates import Rates
from transforms.frames import from_records
from transforms.results.reliability import failure_rates
from transforms.results.solved import Solved
from transforms.to_engine import model_inputs

_MOST_ITEMS = 2


def _candidates(solved: Solved) -> list[tuple[int, str, Rates]]:
    """The items that clearly fail more than predicted, or else the one whose own removals cost most."""
    rates, ledger = solved.inputs.rates, solved.outcome.ledger
    of_removals = {name: ledger[name] for name in ("off_equipment_repair", "replacements")}
    cost = cost_by_item(of_removals, solved.inputs.parameters.study, len(rates.multiplier))
    seen = failure_rates(solved.tables, solved.known, rates)
    is_worse = ((seen["mtbf_upper_hours"] < seen["predicted_mtbf_hours"]) & (seen["correction"] > 1)).fill_null(False)
    worse = np.flatnonzero(is_worse.to_numpy() & (cost > 0))
    if not len(worse):
        return [(at := int(cost.argmax()), "halve", rates.with_mtbf_times(at, 2))] if cost.any() else []
    order = np.argsort(-cost[worse] * (1 - 1 / rates.multiplier[worse]), kind="stable")
    return [(at, "to_prediction", rates.with_multiplier(at, 1)) for at in worse[order[:_MOST_ITEMS]].tolist()]


def reliability_savings(solved: Solved) -> pl.DataFrame:
    now, records = solved.inputs.rates, []
    for item, change, rates in _candidates(solved):
        after = solved.variant(model_inputs(solved.tables, rates, solved.inputs.scenario))
        if solved.outcome.targets.kept(solved.outcome.availability, after.by_deployment):
            records.append(
                {
                    "item_id": solved.tables["items"]["item_id"][item],
                    "change": change,
                    "correction": float(now.multiplier[item]) if now.has_prediction[item] else None,
                    "saving": solved.cost - after.cost,
                    "availability": after.availability,
                }
            )
    return from_records(RELIABILITY_SAVINGS, records)
