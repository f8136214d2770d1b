"""Fleets that are owned, grow, shrink and change a part, worked by hand."""

import math
from datetime import date

import polars as pl
import pytest

from data_contracts.issues import Refusal
from tests.projects import raised, reasons, result, solved, verdict
from tests.years import DEPLOYMENTS, LINES, NO_STOCK, STOCK, by_year, flow, plan, project, summary


def test_a_fleet_that_grows_pays_for_each_batch_when_it_comes(tmp_path):
    found = plan(tmp_path, (10, "2020-01-01", ""), (5, "2027-01-01", ""), (4, "2028-07-01", ""), **NO_STOCK)
    assert by_year(found, "systems") == [10, 15, 17, 19]
    assert by_year(found, "removals") == [10, 15, 17, 19]
    assert by_year(found, "calendar_year") == [2026, 2027, 2028, 2029]
    assert flow(found, "hardware") == [10_000, 0, 5000, 4000, 0]
    assert flow(found, "hardware", "still_to_pay") == [0, 0, 5000, 4000, 0]
    assert flow(found, "replacements") == [0, 10_000, 15_000, 17_000, 19_000]
    assert (summary(found)["life_cycle_cost"], summary(found)["cost_to_go"]) == pytest.approx((80_000, 70_000))


def test_a_fleet_that_shrinks_uses_up_its_spares_and_sells_none(tmp_path):
    found = plan(tmp_path, (10, "", ""), (90, "", "2027-12-31"), settings="")
    first, later = (stage.plan.units[0] for stage in found.outcome.life.stages)
    surplus = first - later
    assert 0 < surplus < 10
    assert by_year(found, "systems") == [100, 100, 10, 10]
    assert flow(found, "initial_spares") == [1000 * first, 0, 0, 0, 0]
    assert flow(found, "replacements") == [0, 100_000, 100_000, 1000 * (10 - surplus), 10_000]
    assert result(found, "spares_plan")["quantity"].to_list() == [first, first, first, later]


def test_a_successor_is_bought_for_the_systems_in_service_and_comes_with_new_ones(tmp_path):
    structure = "S,X,1,,2027-12-31\nS,Y,1,2028-01-01,\n"
    found = plan(tmp_path, (10, "2020-01-01", ""), (2, "2028-01-01", ""), structure=structure, **NO_STOCK)
    assert flow(found, "hardware", "still_to_pay") == [0, 0, 0, 12 * 3000, 0]
    assert by_year(found, "removals") == [10, 10, 6, 6]
    assert flow(found, "replacements") == [0, 10_000, 10_000, 18_000, 18_000]
    assert result(found, "repair_levels", "item_id", "life_removals") == pytest.approx({"X": 20, "Y": 12})


def test_a_new_card_is_bought_for_each_unit_in_service(tmp_path):
    items = "item_id,repair_level,mtbf_hours,repair_hours\nX,base,,1\nY,discard,12000,\nZ,discard,3000,\n"
    prices = "item_id,unit_price\nX,1000\nY,30\nZ,70\n"
    structure = "S,X,2,,\nX,Y,1,,2026-12-31\nX,Z,3,2027-01-01,\n"
    folder = project(tmp_path, items=items, structure=structure, life=2, **NO_STOCK)
    (folder / "inputs" / "prices.csv").write_text(prices)
    found = solved(folder)
    assert flow(found, "hardware") == [20_000, 0, 10 * 2 * 3 * 70]
    assert by_year(found, "removals") == [20 * 0.5, 20 * 3 * 2]


def test_systems_that_move_or_go_on_in_another_row_are_not_bought_again(tmp_path):
    rows = (10, "2020-01-01", "2026-12-31"), (6, "2027-01-01", ""), ("B", 7, "2027-01-01", "")
    found = plan(tmp_path, *rows, sites="site_id\nA\nB\n", other_costs=LINES + "Scrap,5,system_retired,,,,\n")
    assert flow(found, "hardware", "still_to_pay") == [0, 0, 3000, 0, 0]
    assert flow(found, "other_costs") == [0, 0, 0, 0, 13 * 5]
    assert "are not bought again" in " ".join(verdict(tmp_path).issues["message"])


def test_an_asset_is_bought_once(tmp_path):
    register = "site_id,system_id,asset_id,operating_hours_per_month,start_date,end_date\n"
    register += "A,S,1,500,2020-01-01,2026-12-31\nA,S,1,250,2027-01-01,\nA,S,2,500,2020-01-01,2026-12-31\nA,S,3,500,2027-01-01,\n"
    found = plan(tmp_path, deployments=register, life=2)
    assert flow(found, "hardware") == [2000, 0, 1000]
    assert by_year(found, "removals") == [2, 1.5]


TESTERS = {
    "items": "item_id,repair_level,mtbf_hours,repair_hours,training_weeks\nX,base,6000,10,1\n",
    "sites": "site_id\nA\nB\n",
    "support_equipment": "equipment_id,unit_price,upkeep_fraction\nT,50000,0.1\n",
    "support_equipment_use": "item_id,equipment_id\nX,T\n",
}


def test_a_base_that_opens_gets_its_tester_and_training_then(tmp_path):
    settings = "training.course_cost_per_week = 700\n"
    found = plan(tmp_path, (10, "2020-01-01", ""), ("B", 5, "2028-01-01", ""), settings=settings, **TESTERS)
    assert flow(found, "support_equipment") == [50_000, 5000, 5000, 60_000, 10_000]
    assert flow(found, "support_equipment", "still_to_pay") == [0, 5000, 5000, 60_000, 10_000]
    assert flow(found, "initial_training", "still_to_pay") == [0, 0, 0, 700, 0]
    levels = result(found, "stock_levels").filter(site_id="B")
    assert levels["first_day"].to_list() == [date(2028, 1, 1)]


@pytest.mark.parametrize(("in_service", "level"), [("false", "discard"), ("true", "base")])
def test_a_tester_that_is_owned_does_not_count_against_a_level(tmp_path, in_service, level):
    # Over 4 years, repairs cost 24,000 and upkeep 2,000, against 40,000 for new units. A tester is 50,000 more.
    settings = f"study.in_service = {in_service}\nrepair.reconsider_levels = true\n"
    tables = TESTERS | {"support_equipment": "equipment_id,unit_price,upkeep_fraction\nT,50000,0.01\n"}
    assert result(plan(tmp_path, settings=settings, **tables), "repair_levels")["repair_level"].to_list() == [level]


def test_a_tester_is_kept_up_only_until_its_fleet_retires(tmp_path):
    # In 3 years, repairs cost 18,000 and upkeep 7,500, against 30,000 for new units.
    tables = TESTERS | {"support_equipment": "equipment_id,unit_price,upkeep_fraction\nT,50000,0.05\n"} | NO_STOCK
    tables["settings"] += "repair.reconsider_levels = true\n"
    [row] = (
        result(plan(tmp_path, (10, "2020-01-01", "2028-12-31"), life=20, **tables), "repair_levels")
        .filter(item_id="X")
        .rows(named=True)
    )
    assert (row["repair_level"], row["extra_cost_discard"]) == ("base", pytest.approx(4500))


def test_owned_units_make_discarding_free(tmp_path):
    items = "item_id,repair_level,mtbf_hours,repair_hours\nX,auto,6000,2\n"
    levels = [
        result(plan(tmp_path / str(owned), items=items, stock=STOCK + f"X,A,{owned}\n"), "repair_levels")[
            "repair_level"
        ][0]
        for owned in (0, 60)
    ]
    assert levels == ["base", "discard"]


def test_a_surplus_is_used_up_before_more_is_bought(tmp_path):
    # 615 are owned, and 600 are used over the life.
    items, stock = "item_id,repair_level,mtbf_hours,lead_time_days\nX,discard,2000,30\n", STOCK + "X,A,615\n"
    found = plan(tmp_path, (20, "", ""), life=10, items=items, stock=stock, settings='spares.policy = "current"\n')
    assert (summary(found)["life_cycle_cost"], summary(found)["cost_to_go"]) == pytest.approx((635_000, 20_000))
    assert flow(found, "replacements") == [0] * 11


def test_under_the_rule_it_lowers_only_the_cost_to_go(tmp_path):
    bare, owning = plan(tmp_path / "bare"), plan(tmp_path / "owning", stock=STOCK + "X,A,17\n")
    needed = summary(bare)["spares_units"]
    assert summary(owning)["life_cycle_cost"] == summary(bare)["life_cycle_cost"] == summary(bare)["cost_to_go"]
    assert summary(owning)["cost_to_go"] == pytest.approx(summary(bare)["life_cycle_cost"] - 17_000)
    assert flow(owning, "replacements", "still_to_pay") == [0, 0, 1000 * (needed + 3), 10_000, 10_000]
    assert (summary(bare)["still_to_buy"], summary(owning)["still_to_buy"]) == (1000 * needed, 0)
    assert result(owning, "stock_positions")["saving"].max() == 0


def test_today_is_as_available_as_the_stock_that_stands(tmp_path):
    # With none, each system waits 14 days for its one X a year.
    found = plan(tmp_path, stock=STOCK + "X,A,0\n", settings="spares.purchase_lead_times = false\n")
    assert summary(found)["availability_today"] == pytest.approx(math.exp(-14 / 365))
    assert summary(found)["availability"] > 0.99
    assert summary(plan(tmp_path / "unlisted"))["availability_today"] is None


SLOW = "item_id,repair_level,mtbf_hours,lead_time_days\nX,discard,6000,400\n"


def test_stock_is_ordered_a_lead_time_ahead_and_paid_for_when_it_comes(tmp_path):
    found = plan(tmp_path, (10, "2020-01-01", ""), (10, "2029-01-01", ""), items=SLOW)
    orders = result(found, "spares_plan")
    first, later = (stage.plan.units[0] for stage in found.outcome.life.stages)
    assert orders["stock_orders"].to_list() == [first, later - first, 0, 0]
    assert abs(orders["order_by"][1] - date(2027, 11, 27)).days <= 1
    assert flow(found, "initial_spares") == [1000 * first, 0, 0, 0, 1000 * (later - first)]


@pytest.mark.parametrize("policy", ["", 'spares.policy = "optimised"\nspares.target_availability = 0.99\n'])
def test_none_is_bought_for_a_peak_that_it_would_miss(tmp_path, policy):
    rows = [(10, "2020-01-01", ""), (30, "2026-04-01", "2026-09-30")]
    with_peak, without = (plan(tmp_path / str(n), *rows[:n], items=SLOW, settings=policy) for n in (2, 1))
    assert summary(with_peak)["still_to_buy"] == summary(without)["still_to_buy"] > 0
    assert ("target_missed" in raised(tmp_path / "2")) == bool(policy)


@pytest.mark.parametrize("policy", ["", 'spares.policy = "optimised"\nspares.target_availability = 0.99\n'])
def test_an_early_delivery_does_not_hold_up_todays_stock(tmp_path, policy):
    rows = [(10, "2020-01-01", ""), (1, "2026-01-20", "")]
    with_it, without = (plan(tmp_path / str(n), *rows[:n], items=SLOW, settings=policy) for n in (2, 1))
    assert summary(with_it)["spares_units"] == summary(without)["spares_units"] > 0


GROWING = [(10, f"{year}-01-01", "") for year in range(2025, 2034)]
OPTIMISED = 'spares.policy = "optimised"\n'


def test_targets_hold_in_every_year(tmp_path):
    found = plan(tmp_path, *GROWING, life=10, settings=OPTIMISED + "spares.target_availability = 0.999\n")
    assert result(found, "yearly")["availability"].min() >= 0.999
    assert result(found, "availability_targets")["met"].all()


def test_a_target_that_a_later_year_cannot_reach_is_refused_with_the_year(tmp_path):
    items = "item_id,repair_level,mtbf_hours,remove_replace_hours\nX,discard,6000,0\nY,discard,100,10\n"
    settings = OPTIMISED + "spares.target_availability = 0.99\n"
    with pytest.raises(Refusal, match="in year 3, no stock can give"):
        plan(tmp_path, items=items, structure="S,X,1,,\nS,Y,1,2028-01-01,\n", settings=settings)


def test_a_budget_covers_all_the_years_and_a_yearly_one_each(tmp_path):
    whole = plan(tmp_path / "whole", *GROWING, life=10, settings=OPTIMISED + "spares.budget = 7000\n")
    bought = result(whole, "cash_flow").filter(element="initial_spares")["cost"]
    assert bought.sum() == pytest.approx(7000)
    assert 0 < bought[0] < 7000
    each = plan(tmp_path / "each", (200, "", ""), settings=OPTIMISED + "spares.yearly_budget = [3000, 0, 2000]\n")
    assert flow(each, "initial_spares") == [3000, 0, 0, 2000, 2000]
    up = result(each, "yearly")["availability"].to_list()
    assert up[1] == up[2] < up[3] < up[4]


def test_the_least_cost_buys_less_for_a_part_that_is_about_to_go(tmp_path):
    tables = {
        "systems.csv": "system_id,down_cost_per_hour\nS,0.2\n",
        "settings": 'spares.policy = "least_cost"\n',
        "life": 20,
    }
    staying = plan(tmp_path / "staying", **tables)
    going = plan(tmp_path / "going", structure="S,X,1,,2026-12-31\nS,Y,1,2027-01-01,\n", **tables)
    assert going.outcome.plan.units[0] < staying.outcome.plan.units[0]


def test_heavy_work_falls_due_by_each_systems_age(tmp_path):
    tasks = "task_id,system_id,every_months,material_cost\nBIG,S,36,100000\nSMALL,S,12,10\n"
    found = plan(tmp_path, (10, "2024-06-01", ""), (2, "2026-01-01", ""), scheduled_tasks=tasks, life=5, **NO_STOCK)
    assert flow(found, "replacements") == [0, *(12_120 + 100_000 * due for due in (0, 10, 0, 2, 10))]
    assert result(found, "scheduled_work", "task_id", "cost") == pytest.approx({"BIG": 2_200_000, "SMALL": 600})


OVERHAUL = "task_id,system_id,every_months,material_cost\nBIG,S,120,100000\n"


def overhauls(scenario):
    """By calendar year."""
    spent = result(scenario, "spending").filter(pl.col("cost") > 50_000, element="replacements")
    return {year: cost // 100_000 for year, cost in spent.select("calendar_year", "cost").rows()}


@pytest.mark.parametrize("as_of", ["2027-01-01", "2027-07-01", "2028-02-29", "2027-12-31"])
def test_it_is_due_on_its_own_day_whatever_day_the_study_starts(tmp_path, as_of):
    rows = (10, "2020-01-01", "2029-12-31"), (3, "2020-01-01", ""), (2, "2020-12-31", ""), (1, "2023-01-01", "")
    settings = project(tmp_path, *rows, life=8, scheduled_tasks=OVERHAUL) / "fleetcost.toml"
    settings.write_text(settings.read_text().replace("2026-01-01", as_of))
    assert overhauls(solved(tmp_path)) == {2030: 5, 2033: 1}


def test_systems_that_go_on_in_another_row_keep_their_age(tmp_path):
    rows = (10, "2020-01-01", "2023-12-31"), ("B", 10, "2024-01-01", "2028-12-31"), (10, "2029-01-01", "")
    assert overhauls(plan(tmp_path, *rows, life=8, scheduled_tasks=OVERHAUL, sites="site_id\nA\nB\n")) == {2030: 10}


@pytest.mark.parametrize(("factor", "year"), [(1, 2030), (2, 2028), (0.8, 2031)])
def test_a_multiplier_leaves_the_hours_already_run(tmp_path, factor, year):
    # 36,000 of the 60,000 are run, so the rest take 4 years at the planned pace.
    tasks, settings = (
        "task_id,system_id,every_hours,material_cost\nBIG,S,60000,100000\n",
        f"multipliers.operating_hours = {factor}",
    )
    assert overhauls(plan(tmp_path, (10, "2020-01-01", ""), life=6, scheduled_tasks=tasks, settings=settings)) == {
        year: 10
    }


def test_with_no_known_age_it_is_spread_evenly(tmp_path):
    tasks = "task_id,system_id,every_months,material_cost\nBIG,S,48,100000\n"
    assert flow(plan(tmp_path, scheduled_tasks=tasks, **NO_STOCK), "replacements") == [0, *[260_000] * 4]


def test_real_and_nominal_money_give_one_present_value(tmp_path):
    settings = "study.discount_rate = 0.03\nstudy.inflation = 0.05\nstudy.labour_escalation = 0.02\nstudy.parts_escalation = -0.01\n"
    items = "item_id,repair_level,mtbf_hours,remove_replace_hours\nX,discard,6000,1\n"
    found = plan(
        tmp_path,
        (10, "", ""),
        (5, "2028-01-01", ""),
        items=items,
        settings=settings + NO_STOCK["settings"],
        stock=NO_STOCK["stock"],
    )

    def second_year(growth):
        return (growth**2 - growth) / math.log(growth)

    row = {each["element"]: each for each in result(found, "cash_flow").filter(year=2).rows(named=True)}
    for element, yearly, rise in (("replacements", 10_000, 0.99), ("on_equipment_repair", 600, 1.02)):
        assert row[element]["cost"] == pytest.approx(yearly * second_year(rise))
        assert row[element]["nominal_cost"] == pytest.approx(yearly * second_year(rise * 1.05))
        assert row[element]["present_value"] == pytest.approx(yearly * second_year(rise * 1.05 / (1.03 * 1.05)))
    delivery = result(found, "cash_flow").filter(year=3, element="hardware").row(0, named=True)
    assert delivery["nominal_cost"] == pytest.approx(5000 * (0.99 * 1.05) ** 2)
    assert delivery["present_value"] == pytest.approx(delivery["nominal_cost"] / (1.03 * 1.05) ** 2)


@pytest.mark.parametrize(
    ("line", "in_all", "to_go"),
    [
        ("7,once,,,,", [7, 0, 0, 0, 0], 7),
        ("7,once,,,2019-05-01,", [7, 0, 0, 0, 0], 0),
        ("7,once,,,2027-05-01,", [0, 0, 7, 0, 0], 7),
        ("7,year,,A,2027-01-01,2028-12-31", [0, 0, 7, 7, 0], 14),
        ("7,system_year,,,,", [0, 70, 105, 35, 35], 245),
        ("7,system_year,S,B,,", [0, 0, 35, 35, 35], 105),
        ("0.001,operating_hour,,,,2026-12-31", [0, 60, 0, 0, 0], 60),
        ("7,system_bought,,,,", [70, 0, 35, 0, 0], 35),
        ("-7,system_retired,,,,", [0, 0, -70, 0, -35], -105),
    ],
)
def test_each_kind_of_cost_line(tmp_path, line, in_all, to_go):
    rows = (10, "2020-01-01", "2027-12-31"), ("B", 5, "2027-01-01", "")
    found = plan(tmp_path, *rows, sites="site_id\nA\nB\n", other_costs=f"{LINES}Mine,{line}\n")
    assert flow(found, "other_costs") == in_all
    named = result(found, "costs").filter(cost_name="Mine")
    assert (named["cost"].sum(), named["cost_to_go"].sum()) == pytest.approx((sum(in_all), to_go))


def test_the_element_appears_only_when_used_and_the_cost_is_given_by_the_hour(tmp_path):
    found = plan(tmp_path, **NO_STOCK)
    assert "other_costs" not in result(found, "cost_elements")["element"]
    assert summary(found)["cost_per_operating_hour"] == pytest.approx(50_000 / (10 * 6000 * 4))
    assert summary(found)["cost_per_km"] is None


def test_a_line_on_a_meter_that_a_system_lacks_is_refused(tmp_path):
    [reason] = reasons(project(tmp_path, other_costs=LINES + "Energy,0.3,km,,,,\n"))
    assert (reason.file, reason.row_number, reason.column_name) == ("inputs/other_costs.csv", 2, "per")


def test_calendar_years_split_the_study_years(tmp_path):
    folder = project(tmp_path, life=2, **NO_STOCK)
    settings = folder / "fleetcost.toml"
    settings.write_text(settings.read_text().replace("2026-01-01", "2026-10-01"))
    found = solved(folder)
    assert result(found, "spending", "calendar_year", "cost") == pytest.approx({2026: 12_500, 2027: 10_000, 2028: 7500})
    assert result(found, "calendar_years")["last_day"][-1] == date(2028, 9, 30)


def test_many_changes_are_averaged_without_moving_a_years_figures(tmp_path):
    days = [date(year, month, day) for year in range(2026, 2030) for month in (4, 6, 9, 11) for day in range(1, 31, 5)]
    found = plan(tmp_path, (10, "", ""), *((1, day, "") for day in days), **NO_STOCK)
    times = [day.year - 2026 + (day.month - 1 + (day.day - 1) / 30) / 12 for day in days]
    systems = [10 + sum(min(max(year - time, 0), 1) for time in times) for year in range(1, 5)]
    assert len(found.outcome.life.stages) < 20
    assert flow(found, "replacements") == [0, *(1000 * each for each in systems)]
    assert summary(found)["systems"] == 10


def test_a_fleet_that_has_all_gone_is_costed_as_it_last_ran_with_a_caution(tmp_path):
    assert by_year(plan(tmp_path, (10, "2010-01-01", "2020-12-31")), "systems") == [10] * 4
    assert "fleet_changes" in raised(tmp_path)


def test_a_part_to_come_needs_a_price(tmp_path):
    folder = project(tmp_path, structure="S,X,1,,\nS,Y,1,2028-01-01,\n")
    (folder / "inputs" / "prices.csv").write_text("item_id,unit_price\nX,1000\n")
    assert ["has no price" in each.message for each in reasons(folder)] == [True]


def test_the_least_cost_leaves_some_of_a_tight_budget_for_the_systems_to_come(tmp_path):
    def lost(policy):
        deployments = DEPLOYMENTS + "A,S,10,500,,\nA,T,30,500,2027-01-01,\n"
        project(
            tmp_path,
            settings=f'spares.policy = "{policy}"\nspares.budget = 30000\n',
            items="item_id,repair_level,mtbf_hours,base_repair_days\nX,base,1000,30\nY,base,3000,30\n",
            deployments=deployments,
            structure="S,X,1,,\nT,Y,1,,\n",
        )
        (tmp_path / "inputs" / "systems.csv").write_text("system_id,down_cost_per_hour\nS,500\nT,500\n")
        found = solved(tmp_path)
        assert found.outcome.life.still_to_buy <= 30000
        return found.outcome.life.lost_service

    assert lost("least_cost") <= lost("optimised") * 1.001


@pytest.mark.parametrize("policy", ['"least_cost"', '"optimised"\nspares.target_availability = 0.9'])
def test_a_surplus_that_is_used_up_leaves_no_base_bare_when_the_fleet_shrinks(tmp_path, policy):
    rows = ("A", 200, "", ""), ("A", 20, "", "2027-12-31"), ("B", 100, "", "")
    settings = f"study.in_service = true\nspares.start_from_stock = true\nspares.policy = {policy}\n"
    project(tmp_path, *rows, settings=settings, sites="site_id\nA\nB\n", stock=STOCK + "X,A,300\nX,B,20\n")
    (tmp_path / "inputs" / "systems.csv").write_text("system_id,down_cost_per_hour\nS,200\n")
    availability = result(solved(tmp_path), "yearly")["availability"]
    # With no spare at B, its systems would wait for 14 days of each year: 1.3% of the fleet's time.
    assert availability[-1] > (0.9999 if "least" in policy else 0.999)


def test_the_last_of_a_budget_is_not_spent_on_an_item_in_surplus(tmp_path):
    def to_go(budget):
        settings = (
            f'study.in_service = true\nspares = {{policy = "optimised", start_from_stock = true, budget = {budget}}}\n'
        )
        found = plan(
            tmp_path, (100, "", ""), settings=settings, stock=STOCK + "X,A,16\n", structure="S,X,1,,\nS,Y,1,,\n"
        )
        return summary(found)["cost_to_go"]

    # One Y costs 3,000, and the rest could buy only an X.
    assert to_go(4000) == pytest.approx(to_go(3000))
