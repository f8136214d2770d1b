"""The fleet's life-cycle cost if one item were built differently."""

from dataclasses import replace

import numpy as np
import polars as pl

from data_contracts.issues import Refusal
from engine.arrays import ratio
from engine.decisions import decide
from engine.fleet import Meter
from engine.reliability.design import Coverage
from transforms.lookups import index_of
from transforms.refusals import in_users_terms
from transforms.results.solved import Solved


def cost_with_design(solved: Solved, item_id: str, mtbf_hours: float, unit_price: float) -> float | None:
    """Spares and `auto` repair levels are chosen afresh. None if the scenario's targets could not then be met."""
    known, old, scenario = solved.known, solved.inputs.rates, solved.inputs.scenario
    item = int(index_of(pl.Series([item_id]), solved.tables, "items")[0])
    records = known.records
    mtbf, meter = records.design.mtbf.copy(), records.design.meter.copy()
    mtbf[item], meter[item] = mtbf_hours, Meter.HOURS
    # The field records are of the old design, and say nothing of this one.
    is_new = np.arange(len(mtbf)) == item
    rates = replace(
        old,
        design=replace(records.design, mtbf=mtbf, meter=meter),
        has_prediction=old.has_prediction | is_new,
        coverage=np.where(is_new, Coverage.NONE, old.coverage),
        multiplier=np.where(is_new, old.prior.bias, old.multiplier),
    )
    # Its sub-items cause the same shares of its failures as before.
    links = rates.sub_items
    shares = np.where(links.parent == item, old.sub_items.failures_per_repair, links.failures_per_repair)
    inputs = known.inputs(solved.tables, scenario, rates)
    inputs = replace(inputs, fleet=replace(inputs.fleet, sub_items=replace(links, failures_per_repair=shares)))
    prices = inputs.fleet.items.unit_price.copy()
    prices[item] = unit_price * scenario["multipliers.prices"]
    recorded = inputs.fleet.recorded and inputs.fleet.recorded.at_prices(
        ratio(prices, inputs.fleet.items.unit_price, 1.0)
    )
    scheduled = inputs.fleet.recorded_scheduled and inputs.fleet.recorded_scheduled.at_prices(
        ratio(prices, inputs.fleet.items.unit_price, 1.0)
    )
    items = replace(inputs.fleet.items, unit_price=prices)
    fleet = replace(inputs.fleet, items=items, recorded=recorded, recorded_scheduled=scheduled)
    try:
        with in_users_terms(solved.tables, scenario):
            return decide(fleet, inputs.parameters).cost
    except Refusal:
        return None
