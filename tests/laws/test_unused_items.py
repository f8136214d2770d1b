"""An item that is installed nowhere costs nothing."""

import pytest

from tests.laws.fleets.dice import Dice
from tests.laws.fleets.edits import baseline_only
from tests.laws.fleets.generator import generate
from tests.laws.fleets.items import RETIRED_SYSTEM, UNUSED, add_unused_items
from tests.laws.product import Published
from tests.laws.trials import on_fleets


def without_unused_items(fleet):
    fleet = fleet.copy()
    for rows in fleet.tables.values():
        rows[:] = [row for row in rows if not {*UNUSED, RETIRED_SYSTEM} & {*row.values()}]
    return fleet


def with_costly_unused_items(fleet, dice):
    fleet = fleet.copy()
    add_unused_items(fleet, dice)
    fleet.by("systems", "system_id")[RETIRED_SYSTEM]["tech_data_pages"] = 50
    fleet.add("support_equipment", equipment_id="IDLE", unit_price=9000, tech_data_pages=30)
    for item in UNUSED:
        fleet.items[item].update(training_weeks=2, tech_data_pages=40, new_assemblies=3, lead_time_days=60)
        fleet.items[item].update(scheduled_hours=1, scheduled_interval_months=1)
        fleet.add("support_equipment_use", item_id=item, equipment_id="IDLE")
        fleet.add("stock", item_id=item, site_id=dice.choice(fleet.bases), quantity=2)
    return fleet


def test_a_budget_with_money_left_buys_none_of_it():
    fleet = with_costly_unused_items(without_unused_items(baseline_only(generate(122))), Dice("122 unused"))
    assert fleet.settings["spares.budget"]
    assert [shelf for shelf, units in Published(fleet).stock().items() if units and shelf[0] in UNUSED] == []


@on_fleets(4)
def test_an_item_installed_nowhere_costs_nothing(seed):
    fleet = without_unused_items(baseline_only(generate(seed)))
    fleet.set("study", charge_unused_items=None)
    if not fleet.tables["stock"]:
        fleet.add("stock", item_id="UNIT1", site_id="BASE1", quantity=0)
    without, published = Published(fleet), Published(with_costly_unused_items(fleet, Dice(f"{seed} unused")))
    assert [row for row in published.rows("costs") if row["item_id"] in UNUSED and row["cost"]] == []
    for figure in ("life_cycle_cost", "spares_units", "availability"):
        assert published.summary()[figure] == pytest.approx(without.summary()[figure])
