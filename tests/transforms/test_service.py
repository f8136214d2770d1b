"""Redundancy, batches, fill rates and the price of down time, from the files."""

import pytest
from scipy import stats

from data_contracts.issues import Refusal
from tests.projects import NOTHING_LOST, one_base, raised, reasons, result, solved, verdict
from transforms.results.uncertainty import uncertainty_tables
from transforms.workers import Workers

ITEMS = "item_id,repair_level,mtbf_hours,repair_hours\nA,base,1000,1\nB,base,1000,1\n"
OPTIMISED = NOTHING_LOST + 'spares.policy = "optimised"\n'
PRICED = "system_id,down_cost_per_hour\nS,{}\n".format


def two_items(folder, needed=("", ""), settings=NOTHING_LOST, **tables):
    structure = "parent_id,item_id,quantity,needed\nS,A,2,{}\nS,B,2,{}\n".format(*needed)
    return one_base(folder, ITEMS, "", "A,1000 B,1000", settings, **{"structure.csv": structure} | tables)


def shelf(found, item="A", site="A"):
    return result(found, "spares").filter(item_id=item, site_id=site).row(0, named=True)


def test_the_optimiser_spends_on_what_stops_systems(tmp_path):
    found = solved(two_items(tmp_path, (1, ""), OPTIMISED + "spares.target_availability = 0.98\n"))
    assert shelf(found, "A")["quantity"] + 3 < shelf(found, "B")["quantity"]


@pytest.mark.parametrize(("setting", "least"), [("", 0.9), ("spares.non_critical_fill_rate = 0.5\n", 0.5)])
def test_an_item_that_stops_nothing_is_stocked_to_its_fill_rate(tmp_path, setting, least):
    found = solved(two_items(tmp_path, (0, ""), OPTIMISED + "spares.target_availability = 0.98\n" + setting))
    assert shelf(found)["quantity"] == stats.poisson.ppf(least, shelf(found)["pipeline"]) + 1
    assert result(found, "down_time", "item_id", "waiting_share")["A"] == 0
    with pytest.raises(Refusal, match="too small"):
        solved(two_items(tmp_path, (0, ""), OPTIMISED + "spares.budget = 2000\n" + setting))


@pytest.mark.parametrize(
    ("needed", "words"), [(3, "more than the quantity"), (1.5, "must be whole"), (-1, "out of range")]
)
def test_a_number_needed_that_cannot_be_is_refused(tmp_path, needed, words):
    [reason] = reasons(two_items(tmp_path, (needed, "")))
    assert (reason.row_number, reason.column_name, words in reason.message) == (2, "needed", True)


def test_redundancy_inside_an_item_is_said_to_have_no_effect(tmp_path):
    folder = two_items(tmp_path, **{"structure.csv": "parent_id,item_id,quantity,needed\nS,A,1,\nA,B,2,1\n"})
    assert verdict(folder).issues.filter(column_name="needed")["row_number"].to_list() == [3]


def test_lines_of_an_indented_list_add_up_what_they_need(tmp_path):
    listed = {"structure.csv": "level,item_id,quantity,needed\n0,S,1,\n1,A,2,1\n1,A,1,\n1,B,1,0\n"}
    assert verdict(two_items(tmp_path, **listed)).tables["structure"].select("quantity", "needed").rows() == [
        (3, 2),
        (1, 0),
    ]


def test_a_fill_rate_combines_with_an_availability(tmp_path):
    def reached(**targets):
        settings = OPTIMISED + "".join(f"spares.target_{name} = {value}\n" for name, value in targets.items())
        return result(solved(two_items(tmp_path, (1, ""), settings)), "summary").row(0, named=True)

    alone, filled, both = (
        reached(availability=0.995),
        reached(fill_rate=0.8),
        reached(availability=0.995, fill_rate=0.8),
    )
    assert alone["fill_rate"] < 0.8 <= min(filled["fill_rate"], both["fill_rate"])
    assert filled["availability"] < 0.995 <= both["availability"]
    with pytest.raises(Refusal, match=r"spares\.target_fill_rate"):
        reached(fill_rate=1)


def bought(folder, settings="", batch="", stock=None):
    """10 a month are thrown away, and the lead time holds 7.5 of them."""
    items = f"item_id,repair_level,mtbf_hours,lead_time_days,order_quantity\nA,discard,1000,{0.75 * 730 / 24},{batch}\n"
    held = {"stock": f"item_id,site_id,quantity\nA,DEPOT,{stock}\n"} if stock else {}
    return one_base(folder, items, "S,A,1", "A,50", settings + 'spares.policy = "current"\n' * bool(stock), **held)


def test_rossettis_batches_from_the_files(tmp_path):
    row = shelf(solved(bought(tmp_path, batch=5, stock=14)), site="DEPOT")
    assert (row["reorder_point"], row["order_quantity"]) == (9, 5)
    figures = [row[name] for name in ("expected_backorders", "network_backorders", "fill_rate")]
    assert figures == pytest.approx([0.1202, 0.1202, 0.8990], abs=5e-5)
    # 0.1202 is over the rule's limit of 0.1, and one more unit is within it.
    assert shelf(solved(bought(tmp_path, batch=5)), site="DEPOT")["reorder_point"] == 10


def test_the_economic_quantity_and_what_it_costs(tmp_path):
    found = solved(bought(tmp_path, "spares.order_cost = 150\nspares.holding_rate = 0.2\n"))
    # The square root of 2 x 120 x 150 / (0.2 x 50).
    assert shelf(found, site="DEPOT")["order_quantity"] == 60
    owned = result(found, "spares")["quantity"].sum() - 29.5
    assert result(found, "costs", "element", "cost")["inventory_management"] == pytest.approx(
        10 * (2 * 150 + owned * 10)
    )
    assert shelf(solved(bought(tmp_path, "spares.order_cost = 150\n")), site="DEPOT")["order_quantity"] == 1


def test_a_stock_below_one_batch_is_a_caution(tmp_path):
    folder = bought(tmp_path, batch=50, stock=12)
    assert [shelf(solved(folder), site="DEPOT")[name] for name in ("reorder_point", "order_quantity")] == [-1, 13]
    assert "batch_exceeds_stock" in raised(folder)


def test_lost_service_stands_beside_the_cost_and_has_a_range(tmp_path):
    settings = NOTHING_LOST + "uncertainty.samples = 50\n"
    free, priced = (
        solved(two_items(tmp_path / name, settings=settings, **{"systems.csv": PRICED(price)}))
        for name, price in (("free", ""), ("priced", 30))
    )
    row = result(priced, "summary").row(0, named=True)
    assert (row["life_cycle_cost"], result(free, "summary")["lost_service_cost"][0]) == (free.cost, None)
    assert row["lost_service_cost"] == pytest.approx((1 - row["availability"]) * 20 * 87_600 * 30)
    costs, up, *_ = uncertainty_tables([priced], Workers(), lambda _: None)
    assert costs["lost_service_p90"][0] == pytest.approx((1 - up["p10"][0]) * 20 * 87_600 * 30)


def test_a_system_with_no_price_and_down_hours_that_do_not_count_are_cautions(tmp_path):
    tables = {
        "systems.csv": PRICED(5) + "T,\n",
        "failures": "date,item_id,quantity,down_hours\n2025-01-15,A,100,9000\n2025-12-15,B,100,\n",
    }
    tables["deployments"] = "site_id,system_id,quantity,operating_hours_per_month\nA,S,9,500\nA,T,1,500\n"
    tables["structure.csv"] = "parent_id,item_id,quantity,needed\nS,A,2,none\nS,B,2,\nT,B,1,\n"
    assert {"down_time_unpriced", "job_records_unclear"} <= raised(two_items(tmp_path, **tables)).keys()


def test_the_least_cost_needs_a_price_and_keeps_a_budget_and_a_target(tmp_path):
    def chosen(more=""):
        folder = two_items(
            tmp_path, settings=NOTHING_LOST + 'spares.policy = "least_cost"\n' + more, **{"systems.csv": PRICED(0.5)}
        )
        return result(solved(folder), "summary").row(0, named=True)

    assert "down_cost_per_hour" in reasons(two_items(tmp_path, settings='spares.policy = "least_cost"\n'))[0].message
    free, capped, raised_to = chosen(), chosen("spares.budget = 9000\n"), chosen("spares.target_availability = 0.999\n")
    assert capped["spares_cost"] == 9000 < free["spares_cost"]
    assert free["availability"] < 0.999 <= raised_to["availability"]
    assert free["cost_with_lost_service"] < min(each["cost_with_lost_service"] for each in (capped, raised_to))


def test_the_price_of_down_time_chooses_the_repair_level_too(tmp_path):
    # The vendor is a little cheaper, and far slower.
    items = (
        "item_id,mtbf_hours,repair_hours,depot_repair_price,base_repair_days,depot_cycle_days\nA,4000,10,200,2,100\n"
    )
    totals = {}
    for price in (0.01, 500):
        for level in ("auto", "base", "depot"):
            given = items.replace("\nA,", ",repair_level\nA,").replace("100\n", f"100,{level}\n")
            tables = {"systems.csv": PRICED(price)}
            found = solved(
                one_base(tmp_path, given, "S,A,1", "A,9000", NOTHING_LOST + 'spares.policy = "least_cost"\n', **tables)
            )
            totals[price, level] = result(found, "summary")["cost_with_lost_service"][0]
    assert totals[0.01, "auto"] == totals[0.01, "depot"] < totals[0.01, "base"]
    assert totals[500, "auto"] == totals[500, "base"] < totals[500, "depot"]
