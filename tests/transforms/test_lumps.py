"""Lumps and doubt, from the files to the stock."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.availability.simulation import Simulation
from engine.spares.network import build_network, evaluate_network
from engine.spread import at_true_rates
from engine.support_plan import plan_support
from engine.uncertainty.doubts import Gammas
from tests.projects import (
    NOTHING_LOST,
    USAGE_HEADER,
    a_years_log,
    one_base,
    query,
    raised,
    rates_by_item,
    result,
    run,
    solved,
)
from transforms.results import track_record

ITEM = "item_id,repair_level,mtbf_hours,base_repair_days,variance_to_mean\nP,base,500,30.4166666667,{}\n"
"""With 20 systems at 500 hours, 20 units are away on average."""


def shelf(folder):
    return result(solved(folder), "spares").filter(site_id="A").row(0, named=True)


def backorders(stock, count):
    units = np.arange(3000)
    return np.maximum(units - stock, 0) @ count.pmf(units)


def test_a_stated_ratio_sizes_the_rules_stock_by_the_negative_binomial(tmp_path):
    row, count = shelf(one_base(tmp_path, ITEM.format(5), "S,P,1", "P,100", NOTHING_LOST)), stats.nbinom(5, 1 / 5)
    assert (row["pipeline"], row["pipeline_variance"]) == pytest.approx((20, 100))
    assert backorders(row["quantity"], count) <= 0.1 < backorders(row["quantity"] - 1, count)
    assert row["network_backorders"] == pytest.approx(backorders(row["quantity"], count))


def test_the_fill_rate_counts_the_units_behind_others_of_their_lump(tmp_path):
    settings = NOTHING_LOST + 'spares.policy = "current"\n'
    folder = one_base(tmp_path, ITEM.format(5), "S,P,1", "P,100", settings, stock="item_id,site_id,quantity\nP,A,25\n")
    ahead = np.arange(25)
    chance_of_so_many_ahead = stats.logser.sf(ahead, 0.8) / stats.logser.mean(0.8)
    assert shelf(folder)["fill_rate"] == pytest.approx(
        chance_of_so_many_ahead @ stats.nbinom.cdf(24 - ahead, 5, 0.2), rel=1e-4
    )


def test_poisson_demand_can_be_asked_for(tmp_path):
    asked = one_base(
        tmp_path / "a", ITEM.format(5), "S,P,1", "P,100", 'reliability.demand = "poisson"', **a_years_log(P=240)
    )
    assert shelf(asked) == pytest.approx(shelf(one_base(tmp_path / "b", ITEM.format(""), "S,P,1", "P,100")))


def test_doubt_about_a_rate_moves_every_shelf_together(tmp_path):
    items = "item_id,repair_level,mtbf_hours,depot_cycle_days\nP,depot,3000,60\nC,discard,4000,\n"
    folder = one_base(
        tmp_path, items, "S,P,1 P,C,1", "P,100 C,10", "reliability.prior_weight = 5", **a_years_log(12_000, P=4)
    )
    plan = solved(folder).outcome.plan
    stock = plan.stock // 2

    def owed(fleet):
        known = plan_support(fleet, plan.demand.split.level, plan.parameters, stock)
        network = build_network(fleet, known.demand, known.network_load)
        return network.system_share @ evaluate_network(network, stock).backorders.mean

    factors = Gammas(np.array(9.0)).quantile((np.arange(200) + 0.5) / 200)
    mixed = np.mean([owed(at_true_rates(plan.fleet, np.full(2, each))) for each in factors])
    assert owed(plan.fleet) == pytest.approx(mixed, rel=0.03)
    assert owed(replace(plan.fleet, spread=None)) < 0.8 * mixed


def test_the_simulation_draws_lumps_and_rates(tmp_path):
    settings = NOTHING_LOST + 'spares.policy = "current"\nsimulation.years = 100\nreliability.prior_weight = 20\n'
    stock = "item_id,site_id,quantity\nP,A,30\n"
    found = solved(
        one_base(tmp_path, ITEM.format(3), "S,P,1", "P,100", settings, stock=stock, **a_years_log(10_000, P=20))
    )
    plan = found.outcome.plan
    down = (
        1 - Simulation(plan.fleet, plan.parameters, plan.demand.split.level, plan.held).replications(range(40)).mean()
    )
    assert down == pytest.approx(1 - found.availability, rel=0.1)
    assert down > 10 * backorders(30, stats.poisson(20)) / 20


def issues_of_fifty(folder, days):
    return one_base(
        folder, "item_id,repair_level,lead_time_days\nP,discard,90\n", "S,P,1", "P,3", systems=1, hours=730,
        usage=f"{USAGE_HEADER}A,S,2021-01-01,2024-12-31,35064\n",
        failures="date,item_id,quantity\n" + "".join(f"{day},P,50\n" for day in days),
    )  # fmt: skip


def test_issues_of_fifty_are_stocked_for_and_raise_no_alert(tmp_path):
    days = ["2021-02-10", "2021-10-10", "2022-05-10", "2023-01-10", "2023-08-10", "2024-03-10", "2024-11-10"]
    found = solved(issues_of_fifty(tmp_path, days))
    assert rates_by_item(tmp_path)["P"]["variance_to_mean"] == pytest.approx(50, rel=0.1)
    assert shelf(tmp_path)["quantity"] >= 50
    assert track_record.reliability_alerts(track_record.backtest(found.known), found.inputs.scenario).is_empty()


@pytest.mark.parametrize("days", [("01-01", "04-01", "07-01", "10-01"), ("03-31", "06-30", "09-30", "12-31")])
def test_quarterly_totals_are_not_lumps(tmp_path, days):
    quarters = list(zip(("01-01", "04-01", "07-01", "10-01"), ("03-31", "06-30", "09-30", "12-31"), strict=True))
    folder = issues_of_fifty(tmp_path, [f"{year}-{day}" for year in (2023, 2024) for day in days])
    usage = "".join(f"A,S,{year}-{first},{year}-{last},2190\n" for year in (2023, 2024) for first, last in quarters)
    (folder / "inputs" / "usage.csv").write_text(USAGE_HEADER + usage)
    assert rates_by_item(folder)["P"]["variance_to_mean"] == 1


def test_quarterly_records_beside_other_use_are_lumps_with_a_caution(tmp_path):
    days = [f"{year}-{month:02}-01" for year in range(2021, 2025) for month in (1, 4, 7, 10)]
    assert "If they are totals" in raised(issues_of_fifty(tmp_path, days))["period_unclear"]


def test_a_bias_that_all_predictions_share_is_planned_for_and_the_headline_is_in_its_range(tmp_path):
    rng, items = np.random.default_rng(3), [f"I{at}" for at in range(200)]
    log = [
        f"2025-{rng.integers(1, 13):02}-{rng.integers(2, 28):02},{item}\n"
        for item in items
        for _ in range(rng.poisson(0.9))
    ]
    settings = 'spares.policy = "optimised"\nspares.target_availability = 0.95\nuncertainty.samples = 100\n'
    folder = one_base(
        tmp_path, "item_id,repair_level,mtbf_hours,lead_time_days\n" + "".join(f"{item},discard,200000,60\n" for item in items),
        " ".join(f"S,{item},1" for item in items), " ".join(f"{item},5000" for item in items), settings, systems=10,
        usage=f"{USAGE_HEADER}A,S,2025-01-01,2025-12-31,60000\n", failures="date,item_id\n" + "".join(log),
    )  # fmt: skip
    run(folder)
    assert query(folder, "SELECT sum(removals_per_year) FROM repair_levels").item() == pytest.approx(len(log), rel=0.02)
    low, headline, high = query(folder, "SELECT p10, availability, p90 FROM summary, availability_ranges").row(0)
    assert low < headline < high
    # So many removals leave their total in doubt by a part in their square root, which all the items share.
    low, high = query(folder, "SELECT p10, p90 FROM cost_ranges").row(0)
    assert (high - low) / 2.56 == pytest.approx(10 * 5000 * len(log) ** 0.5, rel=0.25)
