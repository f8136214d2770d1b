"""Describing the same fleet another way gives the same answer."""

import pytest

from tests.laws.exactness import differences
from tests.laws.fleets.dice import Dice
from tests.laws.fleets.edits import holding, owned, plain, state_rate, without_limits, without_log
from tests.laws.fleets.forms import FORMS
from tests.laws.fleets.generator import generate
from tests.laws.fleets.logs import add_log
from tests.laws.judge.figures import Figures
from tests.laws.judge.life_cycle import items_in_use
from tests.laws.judge.rates import Correction
from tests.laws.product import Published
from tests.laws.trials import on_fleets


def both_ways(fleet, dice):
    """The card is listed in both, since the list of items fixes the random draws."""
    parent = dice.choice(sorted(items_in_use(fleet)))
    # An overhaul uses its item's material, and finds no failed card.
    fleet = without_limits(fleet, [parent])
    row = fleet.items[parent]
    # A rolled-up rate would rise with the card.
    meter = state_rate(fleet, parent)
    if row["repair_level"] == "discard":
        row["repair_level"] = dice.choice(["base", "depot"])
    price, quantity = dice.spread(2000, 20_000), dice.randint(1, 3)
    mtbf = {meter.mtbf: round(quantity * row[meter.mtbf] / dice.between(0.1, 0.9))}
    # Shares that sum to more than 1 are not concentrated in the faulty units, so the card would move the others'.
    if fleet.contents(parent):
        row.pop("no_fault_found_fraction", None)
    for record in (each for each in fleet.tables["failures"] if each["item_id"] == parent):
        if record.get("outcome") == "no fault found":
            record["outcome"] = "repaired"
    logged = False if fleet.tables["failures"] else None
    fleet.add("items", item_id="CARD", repair_level="discard", in_failure_log=logged, **mtbf)
    fleet.add("prices", item_id="CARD", unit_price=price)
    as_sub_item, as_material = fleet.copy(), fleet.copy()
    as_sub_item.add("structure", parent_id=parent, item_id="CARD", quantity=quantity)
    share = Figures(as_sub_item).rates.shares(parent)["CARD"]
    as_material.items[parent]["repair_material_cost"] = row.get("repair_material_cost", 0) + share * price
    return as_sub_item, as_material


@on_fleets(4)
def test_a_card_as_a_sub_item_or_as_material_gives_the_same_cost_and_range(seed):
    generated, dice = generate(seed), Dice(f"{seed} card")
    fleet = holding(plain(generated), owned(generated))
    fleet.set("uncertainty", samples=40)
    # A card is ordered by the depot, at a cost, and material is not.
    fleet.set("spares", order_cost=None)
    if dice.chance(0.5):
        fleet.set("uncertainty", price_low=0.8, price_high=1.5, labour_rate_high=1.3, fleet_wide_share=1)
    as_sub_item, as_material = map(Published, both_ways(fleet, dice))
    assert as_sub_item.summary()["life_cycle_cost"] == pytest.approx(as_material.summary()["life_cycle_cost"])
    ranges = [each.column("percentiles", "life_cycle_cost", "percentile") for each in (as_sub_item, as_material)]
    assert ranges[0][10] < ranges[0][90]
    assert differences(*ranges, within=1e-6) == {}


@on_fleets(6)
def test_raw_exports_give_what_tidy_tables_give(seed):
    tidy = plain(without_log(generate(seed)))
    add_log(tidy, {item: Correction(1.5, "all") for item in tidy.items}, months=60)
    for row in tidy.tables["items"]:
        row.setdefault("wearout_fraction", 0.1)
    raw = tidy.copy()
    tidy.forms, raw.forms = [], FORMS
    costs = [Published(each).column("costs", "cost", "element item_id system_id site_id") for each in (raw, tidy)]
    assert differences(*costs, within=1e-6) == {}
