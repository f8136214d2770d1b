"""Down time adds up and is priced once; batches and fill rates are as stated; and the least cost is least."""

from collections import Counter

import pytest

from tests.laws.exactness import differences
from tests.laws.fleets.dice import Dice
from tests.laws.fleets.edits import baseline_only, with_levels_fixed, without_aims
from tests.laws.fleets.generator import generate
from tests.laws.judge.batches import order_quantities
from tests.laws.judge.figures import HOURS_PER_YEAR
from tests.laws.judge.life_cycle import present_value
from tests.laws.judge.walk import Walk
from tests.laws.product import Published
from tests.laws.trials import as_generated, figures_for, on_fleets

FLEETS = 16


@on_fleets(FLEETS)
def test_down_time_is_split_without_loss_and_priced_once(seed):
    fleet, published = as_generated(seed)
    figures, by_item = figures_for(fleet, published), Counter()
    scheduled, lost = Walk(figures).scheduled_shares, 0
    for row in published.rows("down_time"):
        by_item[row["site_id"], row["system_id"]] += (
            row["waiting_share"] + row["hands_on_share"] + row["scheduled_share"]
        )
    for row in published.rows("availability"):
        where, down = (row["site_id"], row["system_id"]), 1 - row["availability"]
        assert row["scheduled_share"] == pytest.approx(scheduled[where])
        assert [row["scheduled_share"] + row["repair_share"] + row["waiting_share"], by_item[where]] == pytest.approx(
            [down] * 2
        )
        lost += down * row["quantity"] * figures.systems[row["system_id"]].get("down_cost_per_hour", 0)
    assert (published.summary()["lost_service_cost"] or 0) == pytest.approx(
        lost * HOURS_PER_YEAR * present_value(figures)
    )


@on_fleets(FLEETS)
def test_a_stock_is_its_reorder_point_and_one_batch(seed):
    fleet, published = as_generated(seed)
    figures = figures_for(fleet, published)
    sizes = order_quantities(figures, published.stock(), Walk(figures).totals)
    for row in published.rows("spares"):
        assert row["order_quantity"] == (sizes[row["item_id"]] if row["site_id"] == figures.depot else 1), row
        assert row["quantity"] == row["reorder_point"] + row["order_quantity"]


@on_fleets(FLEETS)
def test_the_optimiser_keeps_the_fill_rates(seed):
    fleet, published = as_generated(seed)
    walk, fill = Walk(figures_for(fleet, published)), published.column("spares", "fill_rate", "item_id site_id")
    overall = sum(rate * fill[shelf] for shelf, rate in walk.from_systems.items()) / walk.from_systems.total()
    assert published.summary()["fill_rate"] == pytest.approx(overall)
    if fleet.settings["spares.policy"] in ("optimised", "least_cost"):
        assert overall >= fleet.settings.get("spares.target_fill_rate", 0) - 1e-9
        least = fleet.settings.get("spares.non_critical_fill_rate", 0.9)
        assert [shelf for shelf in walk.from_systems if shelf not in walk.can_stop and fill[shelf] < least - 1e-9] == []


@on_fleets(3)
def test_no_other_stock_costs_less_with_its_down_time(seed):
    fleet, dice = without_aims(with_levels_fixed(baseline_only(generate(seed)))), Dice(f"{seed} least cost")
    for row in fleet.tables["systems"]:
        row["down_cost_per_hour"] = dice.spread(1, 300)
    fleet.set("spares", policy="least_cost")
    least = Published(fleet).summary()
    fleet.scenarios = {
        name: {"spares.policy": "optimised", "spares.budget": least["spares_cost"] * factor}
        for name, factor in (("same", 1), ("more", 1.2))
    }
    published = Published(fleet)
    others = [published.summary(name)["cost_with_lost_service"] for name in fleet.scenarios]
    on_curve = min(row["spares_and_lost_service"] for row in published.rows("spares_curve"))
    [chosen] = [row["spares_and_lost_service"] for row in published.rows("stock_positions") if row["chosen"]]
    assert least["cost_with_lost_service"] <= min(others) * (1 + 1e-4)
    assert chosen <= on_curve * (1 + 1e-4)


@on_fleets(4)
def test_needing_every_unit_and_a_limit_never_reached_change_nothing(seed):
    fleet = with_levels_fixed(baseline_only(generate(seed)))
    fleet.set("spares", policy="backorder_limit", budget=None)
    fleet.forms = []
    other = fleet.copy()
    for link in other.tables["structure"]:
        link.setdefault("needed", link["quantity"])
    fitted = fleet.contents(fleet.tables["deployments"][0]["system_id"])
    for item in fitted:
        other.add("scheduled_tasks", task_id="NEVER", item_id=item, every_months=1e12, down_hours=9, replaces=True)
    for table, column, by in (
        ("costs", "cost", "element item_id site_id system_id"),
        ("availability", "availability", "site_id system_id"),
    ):
        assert differences(*(Published(each).column(table, column, by) for each in (fleet, other)), within=1e-6) == {}
