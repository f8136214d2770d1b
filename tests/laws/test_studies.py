"""A study beside a fleet gives what the fleet's own figures imply."""

import pytest

from tests.laws.fleets.dice import Dice
from tests.laws.fleets.edits import plain, without_log
from tests.laws.fleets.fleet import HOURS, METERS
from tests.laws.fleets.generator import generate
from tests.laws.judge.figures import HOURS_PER_MONTH, HOURS_PER_YEAR
from tests.laws.judge.life_cycle import items_in_use
from tests.laws.judge.walk import Walk
from tests.laws.product import Published
from tests.laws.trials import figures_for, on_fleets


def unscaled(seed):
    fleet = plain(generate(seed))
    fleet.set("multipliers", operating_hours=None, failure_rates=None, prices=None)
    return fleet


@on_fleets(3)
def test_a_design_costs_what_the_fleet_does_with_it_typed_in_and_its_programme_once(seed):
    fleet, dice = without_log(unscaled(seed)), Dice(f"{seed} design")
    fleet.forms = []
    # A parent's new design keeps its sub-items' shares, which no MTBF typed into `items` would.
    leaves = sorted(item for item in items_in_use(fleet) if not fleet.contents(item))
    item, programme = dice.choice(leaves), dice.spread(20_000, 500_000)
    studied = fleet.copy()
    studied.add("design_options", design_id="NEW", item_id=item, predicted_mtbf_hours=9000, material_cost=4000)
    studied.add("process_options", process_id="USUAL")
    studied.add("growth_options", growth_id="PAID", growth_hours=10_000, programme_cost=programme)
    studied.set("production", quantity=20)
    [option] = Published(studied).study("production")["production_options"].to_dicts()

    for meter in METERS:
        fleet.items[item].pop(meter.mtbf, None)
    fleet.items[item][HOURS.mtbf] = option["mtbf_hours"]
    fleet.tables["item_reliability"] = [row for row in fleet.tables["item_reliability"] if row["item_id"] != item]
    fleet.by("prices", "item_id")[item]["unit_price"] = option["unit_cost"] - programme / 20
    assert option["life_cycle_cost"] == pytest.approx(Published(fleet).summary()["life_cycle_cost"] + programme)


@on_fleets(3)
def test_studies_take_the_fleets_removals_failures_and_waits(seed):
    fleet = unscaled(seed)
    system = fleet.tables["deployments"][0]["system_id"]
    # Readiness is of systems that something stops.
    link = next(row for row in fleet.tables["structure"] if row["parent_id"] == system)
    link.pop("needed", None)
    if not fleet.items[link["item_id"]].get("critical_fraction"):
        fleet.items[link["item_id"]].pop("critical_fraction", None)
    for item in sorted(items_in_use(fleet)):
        fleet.add("orla_items", item_id=item)
    fleet.add("echelons", echelon=1, reporting_ratio=2, repair_hours=8, channel_cost=60_000, channels=1)
    fleet.set("readiness", system_id=system, targets=[0.5])
    published = Published(fleet)
    walk = Walk(figures_for(fleet, published))

    for row in published.study("orla")["orla_decisions"].to_dicts():
        removals = sum(walk.totals["removals", row["item_id"], site] for site in walk.figures.sites)
        assert row["removals_per_year"] == pytest.approx(removals * HOURS_PER_YEAR), row["item_id"]

    used = dict(published.study("readiness")["readiness_inputs"].select("name", "value").rows())
    rows = [row for row in fleet.tables["deployments"] if row["system_id"] == system]
    stops = sum(
        rate * walk.figures.cell(item, "critical_fraction", 1) * (len(set(walk.figures.positions(item, system))) == 1)
        for row, item, rate in walk.figures.failure_streams()
        if row in rows
    )
    waits = published.column("spares", "waiting_hours", "item_id site_id")
    waiting = sum(
        row["quantity"] * rate * waits[item, row["site_id"]]
        for row in rows
        for item, rate in walk.stopping[row["site_id"], system].items()
    )
    running = sum(row["quantity"] * row[HOURS.planned] for row in rows) / HOURS_PER_MONTH
    assert (used["mtbf_hours"], used["parts_wait_hours"]) == pytest.approx((running / stops, waiting / stops))
