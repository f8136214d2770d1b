"""Fleets that are owned and that change, held year by year to the judge's own payments and to its simulation."""

import math
import random
from collections import Counter

import pytest

from tests.laws.agreement import APPROXIMATION
from tests.laws.exactness import differences
from tests.laws.fleets.edits import baseline_only, plain
from tests.laws.fleets.fleet import BASELINE, OUT_OF_FORCE
from tests.laws.fleets.future import AS_OF
from tests.laws.fleets.generator import generate
from tests.laws.judge import years
from tests.laws.judge.figures import HOURS_PER_MONTH, HOURS_PER_YEAR
from tests.laws.judge.simulation import simulate
from tests.laws.judge.walk import Walk
from tests.laws.lives import Lived, as_lived
from tests.laws.product import Published
from tests.laws.trials import on_fleets

FLEETS = 6


def published_flows(published, column, scenario):
    return published.column("cash_flow", column, "element year", scenario)


def beyond_a_cent(found):
    return {key: pair for key, pair in found.items() if abs(pair[0] - pair[1]) > 0.01}


@on_fleets(FLEETS)
def test_everything_is_paid_for_once_in_its_own_year_and_not_if_it_is_owned(seed):
    fleet, published = as_lived(seed)
    for scenario in (BASELINE, *fleet.scenarios):
        lived = Lived(fleet, published, scenario)
        whole, to_go, setting = lived.account(False), lived.account(True), fleet.settings.get
        for column, expected in (
            ("cost", whole.flows()),
            ("nominal_cost", whole.flows(1 / (1 + setting("study.inflation", 0)) - 1)),
            ("present_value", whole.flows(setting("study.discount_rate", 0))),
            ("still_to_pay", to_go.flows()),
        ):
            found = differences(published_flows(published, column, scenario), expected, within=1e-6)
            assert beyond_a_cent(found) == {}, (scenario, column)
        expected = sum(to_go.flows(setting("study.discount_rate", 0)).values())
        assert published.summary(scenario)["cost_to_go"] == pytest.approx(expected, rel=1e-6)


@on_fleets(FLEETS)
def test_costs_reconcile_across_every_table(seed):
    _, published = as_lived(seed)

    def total(table, column, **where):
        rows = [row for row in published.rows(table) if all(row[name] == value for name, value in where.items())]
        return pytest.approx(sum(row[column] or 0 for row in rows), abs=0.01)

    summary = published.summary()
    for table, column in (("cost_elements", "cost"), ("costs", "cost"), ("cash_flow", "present_value")):
        assert summary["life_cycle_cost"] == total(table, column), table
    for table, column in (("cost_elements", "cost_to_go"), ("costs", "cost_to_go"), ("spending", "present_value")):
        assert summary["cost_to_go"] == total(table, column), table
    assert summary["acquisition_cost"] + summary["support_cost"] == pytest.approx(summary["life_cycle_cost"])
    assert summary["support_cost"] == total("costs", "support_cost")
    assert total("yearly", "cost").expected == total("cash_flow", "cost")
    assert total("yearly", "still_to_pay").expected == total("spending", "cost")
    assert total("yearly", "removals").expected == total("calendar_years", "removals")
    assert (summary["lost_service_cost"] or 0) == total("availability", "lost_service_cost")
    prices = published.column("repair_levels", "unit_price", "item_id")
    ordered = sum(row["stock_orders"] * prices[row["item_id"]] for row in published.rows("spares_plan"))
    assert summary["still_to_buy"] == pytest.approx(ordered)
    assert total("spares_plan", "last_order").expected == total("lifetime_buys", "quantity")
    rows = published.rows("availability")
    mean = sum(row["availability"] * row["system_years"] for row in rows) / sum(row["system_years"] for row in rows)
    assert summary["availability"] == pytest.approx(mean)


@on_fleets(FLEETS)
def test_each_year_has_its_systems_and_their_removals(seed):
    fleet, published = as_lived(seed)
    rates = [(each, Walk(each.figures[0]).from_systems.total()) for each in Lived(fleet, published).stretches]
    for row in published.rows("yearly")[1:]:
        year = row["year"]
        removals = sum(rate * max(min(each.end, year) - max(each.start, year - 1), 0) for each, rate in rates)
        assert (row["systems"], row["removals"]) == pytest.approx(
            (years.systems_in(fleet, year), removals * HOURS_PER_YEAR)
        )


@on_fleets(FLEETS)
def test_targets_hold_in_every_year_and_budgets_are_kept(seed):
    fleet, published = as_lived(seed)
    setting, prices = fleet.settings.get, published.column("repair_levels", "unit_price", "item_id")
    if setting("spares.policy") in ("optimised", "least_cost") and "target_missed" not in published.cautions():
        assert (
            min(row["availability"] for row in published.rows("yearly")[1:])
            >= setting("spares.target_availability", 0) - 1e-9
        )
        assert [row for row in published.rows("availability_targets") if not row["met"]] == []
    assert published.summary()["still_to_buy"] <= setting("spares.budget", math.inf) * (1 + 1e-9)
    assert all(row["stock_orders"] >= 0 and prices[row["item_id"]] > 0 for row in published.rows("spares_plan"))
    if (budgets := setting("spares.yearly_budget")) and not setting("study.parts_escalation"):
        paid = Counter()
        for (element, year), money in published_flows(published, "still_to_pay", BASELINE).items():
            paid[max(year, 1)] += money * (element == "initial_spares")
        assert all(money <= budgets[min(year, len(budgets)) - 1] * (1 + 1e-9) for year, money in paid.items())


@on_fleets(3)
def test_the_last_stretch_is_as_available_as_its_simulation(seed):
    fleet, published = as_lived(seed)
    last = Lived(fleet, published).stretches[-1]
    figures, sample = last.figures[0], simulate(last.figures[0], last.stock, 8000, seed)
    rows, means = figures.fleet.tables["deployments"], sample.means()
    systems, ceilings = sum(row["quantity"] for row in rows), Walk(figures).ceilings()
    weights = {("down", row["site_id"], row["system_id"]): row["quantity"] / systems for row in rows}
    down, _, margin = sample.estimate(weights, HOURS_PER_MONTH / systems)
    waiting = max(down - sum((1 - ceilings[key[1:]]) * weight for key, weight in weights.items()), 0)
    allowed = margin + APPROXIMATION * waiting + (means["overlapping hours",] + means["unreal hours",]) / systems
    assert published.availability_by_stretch()[-1] == pytest.approx(1 - down, abs=allowed)


@on_fleets(4)
def test_cutting_a_constant_life_into_stretches_changes_nothing(seed):
    fleet = baseline_only(generate(seed)) if seed % 2 else plain(generate(seed))
    fleet.set("spares", policy=fleet.settings["spares.policy"] if seed % 2 == 0 else "backorder_limit", budget=None)
    fleet.set("study", as_of=AS_OF.isoformat())
    fleet.forms, cut = [], fleet.copy()
    cut.forms, link = [], random.Random(seed).choice(cut.tables["structure"])
    cut.add("structure" + OUT_OF_FORCE, **link | {"start_date": "2027-05-01"})
    link["end_date"] = "2027-04-30"
    whole, in_two = Published(fleet), Published(cut)
    assert in_two.summary()["fleet_changes"]
    for table, column, by in (("cash_flow", "still_to_pay", "element year"), ("yearly", "availability", "year")):
        assert differences(*(each.column(table, column, by) for each in (whole, in_two)), within=1e-6) == {}
