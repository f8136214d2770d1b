"""Items that can no longer be bought, worked by hand."""

import pytest
from scipy import stats

from tests.projects import USAGE_HEADER, raised, result
from tests.years import DEPLOYMENTS, NO_STOCK, STOCK, flow, plan, summary


def obsolete(day, level="discard", mtbf="6000", more=""):
    return f"item_id,repair_level,mtbf_hours,last_order_date,repair_hours,wearout_fraction\nX,{level},{mtbf},{day},1,{more}\n"


def test_a_last_order_allows_for_doubt_about_the_rate(tmp_path):
    # No failure in 30,000 hours and 87,600 to go: a negative binomial with shape 0.5, whose 95th percentile is 6.
    tables = {"failures": "date,item_id\n", "usage": USAGE_HEADER + "A,S,2021-01-01,2024-12-31,30000\n"} | NO_STOCK
    found = plan(
        tmp_path, deployments=DEPLOYMENTS + "A,S,1,730,,\n", life=10, items=obsolete("2026-01-01", mtbf=""), **tables
    )
    assert (
        result(found, "lifetime_buys")["quantity"].to_list() == [stats.nbinom.ppf(0.95, 0.5, 30_000 / 117_600)] == [6]
    )


def test_it_takes_the_place_of_the_later_purchases_and_counts_the_stock_then_held(tmp_path):
    settings = 'reliability.demand = "poisson"\nspares.lifetime_confidence = 0.9\n'
    found = plan(tmp_path, items=obsolete("2027-01-01"), settings=settings)
    quantity = stats.poisson.ppf(0.9, 30) - summary(found)["spares_units"]
    assert result(found, "lifetime_buys")["quantity"].to_list() == [quantity]
    assert flow(found, "replacements") == [0, 10_000, 1000 * quantity, 0, 0]
    assert result(found, "spares_plan")["last_order"].to_list() == [0, quantity, 0, 0]


def test_a_repairable_needs_only_its_scrap_and_its_repair_pipeline(tmp_path):
    settings = 'reliability.demand = "poisson"\n' + NO_STOCK["settings"]
    found = plan(
        tmp_path,
        (100, "", ""),
        items=obsolete("2026-01-01", "base", more="0.1"),
        settings=settings,
        stock=STOCK + "X,A,5\n",
    )
    away = 0.9 * 100 * (0.9 * 7 + 0.1 * (14 + 21)) / 365
    assert result(found, "lifetime_buys")["quantity"].to_list() == [stats.poisson.ppf(0.95, 40 + away) - 5]


def test_a_last_order_is_not_paid_for_again_in_the_recorded_costs(tmp_path):
    # Half of the 10 removals a year are scrapped, which is 500 of each job's 800.
    log = {
        "failures": "date,item_id,quantity,cost\n2025-06-01,X,1000,800000\n",
        "usage": USAGE_HEADER + "A,S,2025-01-01,2025-12-31,6e6\n",
    }
    costs = result(
        plan(tmp_path, items=obsolete("2026-01-01", "base", more="0.5"), **log), "costs", "cost_name", "cost"
    )
    assert costs["Owned stock used up"] == pytest.approx(-4 * 5 * 1000)


def test_after_a_last_order_a_new_base_is_stocked_from_it(tmp_path):
    items = "item_id,repair_level,mtbf_hours,last_order_date,lead_time_days\nX,discard,6000,2026-06-01,700\n"
    found = plan(tmp_path, (10, "2020-01-01", ""), ("B", 20, "2029-01-01", ""), items=items, sites="site_id\nA\nB\n")
    assert result(found, "stock_levels").filter(site_id="B")["quantity"].item() > 0
    assert result(found, "yearly")["availability"][-1] > 0.99


def test_once_the_day_is_past_nothing_is_ordered_and_a_shortfall_is_a_caution(tmp_path):
    found = plan(tmp_path, items=obsolete("2025-06-30"), stock=STOCK + "X,A,15\n")
    assert result(found, "lifetime_buys")["quantity"].to_list() == [0]
    assert summary(found)["still_to_buy"] == 0
    assert flow(found, "replacements", "still_to_pay") == [0, 0, 5000, 10_000, 10_000]
    assert "cannot_be_bought" in raised(tmp_path)
