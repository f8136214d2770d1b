"""The fleet's life-cycle cost if one item were built differently."""

from dataclasses import replace

import numpy as np
import polars as pl

from data_contracts.issues import Refusal
from engine.arrays import ratio
from engine.decisions import decide
from engine.fleet import Meter
from engine.reliability.design import Coverage
from engine.years.timeline import Stretch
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
    inputs = known.inputs(solved.tables, scenario, rates)
    prices = inputs.fleet.items.unit_price.copy()
    prices[item] = unit_price * scenario["multipliers.prices"]
    factor = ratio(prices, inputs.fleet.items.unit_price, 1.0)

    def redesigned(new: Stretch, was: Stretch) -> Stretch:
        # Its sub-items cause the same shares of its failures as before.
        fleet, links = new.fleet, new.fleet.sub_items
        shares = np.where(links.parent == item, was.fleet.sub_items.failures_per_repair, links.failures_per_repair)
        fleet = replace(
            fleet,
            items=replace(fleet.items, unit_price=prices),
            sub_items=replace(links, failures_per_repair=shares),
            recorded=fleet.recorded and fleet.recorded.at_prices(factor),
            recorded_scheduled=fleet.recorded_scheduled and fleet.recorded_scheduled.at_prices(factor),
        )
        return replace(new, fleet=fleet)

    timeline = known.timelines.timeline(inputs)
    stretches = tuple(map(redesigned, timeline.stretches, solved.outcome.life.timeline.stretches))
    try:
        with in_users_terms(solved.tables, scenario):
            return decide(replace(timeline, stretches=stretches), inputs.parameters).cost
    except Refusal:
        return None
