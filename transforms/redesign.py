"""The fleet's life-cycle cost if one item were built differently."""

from dataclasses import replace

import numpy as np
import polars as pl

from data_contracts.issues import Refusal
from engine.decisions import decide
from engine.fleet import Meter
from engine.reliability.design import Coverage
from engine.reliability.rates import estimate_rates
from transforms.lookups import index_of
from transforms.refusals import in_users_terms
from transforms.results.solved import Solved
from transforms.to_engine import model_inputs


def cost_with_design(solved: Solved, item_id: str, mtbf_hours: float, unit_price: float) -> float | None:
    """Spares and `auto` repair levels are chosen afresh. None if the scenario's targets could not then be met."""
    known, old, scenario = solved.known, solved.inputs.rates, solved.inputs.scenario
    assert known is not None
    item = int(index_of(pl.Series([item_id]), solved.tables, "items")[0])
    mtbf, meter = known.design.mtbf.copy(), known.design.meter.copy()
    mtbf[item], meter[item] = mtbf_hours, Meter.HOURS
    # The field records are of the old design, and say nothing of this one.
    evidence = known.history.to_date(scenario["reliability.half_life_months"])
    evidence = replace(evidence, coverage=np.where(np.arange(len(mtbf)) == item, Coverage.NONE, evidence.coverage))
    rates = estimate_rates(replace(known.design, mtbf=mtbf, meter=meter), evidence, old.prior_weight)
    # Its sub-items cause the same shares of its failures as before.
    links = rates.sub_items
    shares = np.where(links.parent == item, old.sub_items.failures_per_repair, links.failures_per_repair)
    inputs = model_inputs(solved.tables, rates, scenario)
    inputs = replace(inputs, fleet=replace(inputs.fleet, sub_items=replace(links, failures_per_repair=shares)))
    prices = inputs.fleet.items.unit_price.copy()
    prices[item] = unit_price * scenario["multipliers.prices"]
    try:
        with in_users_terms(solved.tables, scenario):
            return decide(
                replace(inputs.fleet, items=replace(inputs.fleet.items, unit_price=prices)), inputs.parameters
            ).cost
    except Refusal:
        return None
