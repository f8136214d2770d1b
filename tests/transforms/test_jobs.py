"""What is learned from the hours, money, returns and outcomes in the failure log."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.pages import visit, words
from tests.projects import (
    NOTHING_LOST,
    USAGE_HEADER,
    one_base,
    query,
    raised,
    result,
    run,
    solved,
    verdict,
    write_files,
)
from transforms.results import track_record
from transforms.results.learned import learned_values

BARE = "item_id,repair_level\nP,base\n"
STATED = "item_id,repair_level,repair_hours,remove_replace_hours,repair_material_cost\nP,base,4,1,200\n"


def logged(folder, header, rows, items=BARE, structure="S,P,1", prices="P,2000", settings="", years=1):
    """Whole years, to the end of 2024, at the planned pace."""
    usage = f"{USAGE_HEADER}A,S,{2025 - years}-01-01,2024-12-31,{120_000 * years}\n"
    return one_base(folder, items, structure, prices, settings, usage=usage, failures="\n".join([header, *rows, ""]))


def days(count, years=1):
    """Evenly over those years."""
    return [date(2025 - years, 1, 2) + timedelta((365 * years - 2) * at // count) for at in range(count)]


def learned(folder, item="P"):
    return {row["measure"]: row for row in learned_values(solved(folder).known).filter(item_id=item).rows(named=True)}


def yearly(folder, scenario=0):
    return result(solved(folder, scenario), "summary")["support_cost"][0] / 10


def test_recorded_hours_and_parts_are_charged_as_they_are(tmp_path):
    rows = [f"{day},P,{hours},{hours * 50}" for day, hours in zip(days(4), (6, 10, 8, 8), strict=True)]
    folder = logged(tmp_path, "Date,Part,Labour hours,Parts cost", rows)
    assert yearly(folder) == pytest.approx(32 * 60 + 1600)
    assert raised(folder) == {}
    assert not verdict(folder).issues["message"].str.contains("costs nothing").any()


def test_a_whole_cost_is_not_added_to_its_parts_or_the_stated_ones(tmp_path):
    rows = [f"{day},P,900,5,400" for day in days(300)]
    folder = logged(tmp_path, "date,item_id,cost,labour_hours,parts_cost", rows, STATED)
    assert yearly(folder) == pytest.approx(300 * 900, rel=0.002)
    assert yearly(folder) == pytest.approx(300 * learned(folder)["cost_per_removal"]["used"])


def test_one_record_counts_for_a_fifth(tmp_path):
    folder = logged(tmp_path, "date,item_id,cost", ["2024-03-03,P,1000"], STATED, settings=NOTHING_LOST)
    row = learned(folder)["cost_per_removal"]
    assert (row["stated"], row["observed"], row["used"], row["records"]) == pytest.approx((500, 1000, 600, 1))


def test_costs_follow_a_rise(tmp_path):
    rng = np.random.default_rng(0)
    rows = [f"{day},P,{rng.gamma(8, (200 if day.year == 2024 else 100) / 8):.2f}" for day in days(600, 4)]
    row = learned(logged(tmp_path, "date,item_id,cost", rows, years=4))["cost_per_removal"]
    assert (row["observed"], row["used"]) == pytest.approx((125, 200), rel=0.1)


def test_a_credit_comes_off_its_job_and_is_no_removal(tmp_path):
    rows = ["2024-02-02,P,W1,1000", "2024-05-05,P,W2,600", "2024-06-06,P,W1,-400"]
    folder = logged(tmp_path, "date,item_id,failure_id,cost", rows)
    write_files(folder, {"failures/again": "date,item_id,failure_id,cost\n2024-06-06,P,W1,-400\n"})
    assert verdict(folder).tables["failures"]["quantity"].sum() == 2
    assert yearly(folder) == pytest.approx(1200)


@pytest.mark.parametrize("second", ["900", ""])
def test_an_orders_cost_counts_once_among_its_parts(tmp_path, second):
    rows = ["2024-02-02,P,W1,900", f"2024-02-02,Q,W1,{second}", "2024-05-05,P,W2,100"]
    folder = logged(tmp_path, "date,item_id,failure_id,cost", rows, BARE + "Q,base\n", "S,P,1 S,Q,1", "P,2000 Q,2000")
    assert yearly(folder) == pytest.approx(1000)


@pytest.mark.parametrize(("cards", "cost"), [("", 200 * 700), (30, 200 * 700 + 200 * 30)])
def test_a_parents_records_cover_the_sub_items_that_have_none(tmp_path, cards, cost):
    rows = [f"{day},{item},{money}" for day in days(200) for item, money in (("P", 700), ("C", cards))]
    items = "item_id,repair_level,mtbf_hours\nP,base,600\nC,discard,600\n"
    folder = logged(tmp_path, "date,item_id,cost", rows, items, "S,P,1 P,C,1", "P,2000 C,50", NOTHING_LOST)
    assert yearly(folder) == pytest.approx(cost, rel=0.001)


def test_a_unit_still_away_is_not_a_quick_repair(tmp_path):
    def row(at, day):
        back = day + timedelta(200 if at % 2 else 10)
        return f"{day},P,{back if back.year < 2025 else ''}"

    folder = logged(
        tmp_path, "date,item_id,returned_date", [row(*each) for each in enumerate(days(300))], settings=NOTHING_LOST
    )
    used = learned(folder)["turnaround_days"]["used"]
    assert used == pytest.approx(105, rel=0.02)  # Those that are back took 70 days.
    assert result(solved(folder), "spares").filter(site_id="A")["pipeline"][0] == pytest.approx(
        300 * used / 365, rel=0.02
    )


@pytest.mark.parametrize("repaired", ["Repaired", ""])
def test_outcomes_give_the_shares_scrapped_and_sound(tmp_path, repaired):
    outcomes = ["BER", "NFF", "No fault found", *[repaired] * 7] * 40
    rows = [f"{day},P,{outcome}" for day, outcome in zip(days(400), outcomes, strict=True)]
    folder = logged(tmp_path, "date,item_id,outcome", rows, STATED, settings=NOTHING_LOST)
    assert yearly(folder) == pytest.approx(400 * (60 + 0.9 * 240 + 0.7 * 200 + 0.1 * 2000), rel=0.002)


def test_down_hours_set_the_ceiling(tmp_path):
    folder = logged(tmp_path, "date,item_id,down_hours", [f"{day},P,12" for day in days(100)])
    assert result(solved(folder), "availability")["availability_ceiling"][0] == pytest.approx(np.exp(-1200 / 20 / 8760))


def test_details_that_cannot_be_read_cost_no_removal(tmp_path):
    folder = logged(tmp_path, "date,item_id,cost,outcome", [f"{day},P,see invoice,Closed" for day in days(10)], STATED)
    assert verdict(folder).tables["failures"].height == 10
    assert (learned(folder), list(raised(folder))) == ({}, ["column_not_read"])


@pytest.mark.parametrize(("money", "level"), [(300, "base"), (2100, "discard")])
def test_an_auto_item_is_priced_by_its_records(tmp_path, money, level):
    folder = logged(tmp_path, "date,item_id,cost", [f"{day},P,{money}" for day in days(100)], "item_id\nP\n")
    assert result(solved(folder), "repair_levels")["repair_level"].to_list() == [level]
    assert (yearly(folder), raised(folder)) == (pytest.approx(100 * money, rel=0.005), {})


@pytest.mark.parametrize(("level", "parts"), [("discard", 20), ("base", 2000)])
def test_recorded_parts_that_do_not_fit_the_item_are_a_caution(tmp_path, level, parts):
    rows = [f"{day},P,{parts}" for day in days(100)]
    assert "recorded_cost_unlike_item" in raised(
        logged(tmp_path, "date,item_id,parts_cost", rows, BARE.replace("base", level))
    )


def test_the_money_backtest_forecasts_what_the_records_state(tmp_path):
    rows = [f"{day},P,{'' if at % 2 else 500}" for at, day in enumerate(days(480, 2))]
    periods = track_record.cost_backtest(solved(logged(tmp_path, "date,item_id,cost", rows, years=2)).known)
    assert periods.height == 7
    assert periods["actual"].sum() == 500 * sum(day >= date(2023, 4, 1) for day in days(480, 2)[::2])
    assert periods["forecast"].to_list() == pytest.approx(periods["actual"].to_list(), rel=0.05)


def test_replayed_poisson_demand_is_met_as_promised(tmp_path):
    rng = np.random.default_rng(1)
    rows = [f"{date(2022, 1, 1) + timedelta(int(day))},P" for day in rng.integers(0, 1096, 3000)]
    settings = NOTHING_LOST + 'spares.policy = "current"\nreliability.demand = "poisson"\n'
    folder = write_files(
        logged(tmp_path, "date,item_id", rows, settings=settings, years=3),
        {"stock": "item_id,site_id,quantity\nP,A,21\n"},
    )
    [row] = track_record.replayed_fill_rates(solved(folder)).rows(named=True)
    assert 0.5 < row["promised_fill_rate"] < 0.8
    assert row["replayed_fill_rate"] == pytest.approx(row["promised_fill_rate"], abs=0.05)


def messages(folder):
    return " ".join(verdict(folder).issues["message"])


@pytest.mark.parametrize("scrapped", [6, 10])
def test_an_auto_item_that_is_mostly_scrapped_pays_for_it(tmp_path, scrapped):
    jobs = [*["scrapped,2060"] * scrapped, *["repaired,500"] * (10 - scrapped)] * 30
    rows = [f"{day},P,{job}" for day, job in zip(days(300), jobs, strict=True)]
    folder = logged(tmp_path, "date,item_id,outcome,cost", rows, STATED.replace("base", "auto"), settings=NOTHING_LOST)
    assert yearly(folder) == pytest.approx(30 * (scrapped * 2060 + (10 - scrapped) * 500), rel=0.01)


@pytest.mark.parametrize("says_repaired", [lambda at: at == 1, lambda at: at >= 300, lambda at: at < 250])
def test_empty_outcomes_do_not_raise_the_share_scrapped(tmp_path, says_repaired):
    rows = [
        f"{day},P,{'scrapped' if at % 10 == 0 else 'repaired' * says_repaired(at)}" for at, day in enumerate(days(400))
    ]
    assert learned(logged(tmp_path, "date,item_id,outcome", rows))["scrap_fraction"]["used"] == pytest.approx(
        0.1, abs=0.012
    )


def test_the_lines_of_an_order_add_up_to_one_job(tmp_path):
    rows = ["2024-02-02,P,W1,1,700", "2024-02-09,P,W1,1,300", "2024-05-05,P,W2,1,100", "2024-06-01,P,W2,0,400"]
    folder = logged(tmp_path, "date,item_id,failure_id,quantity,cost", rows)
    assert (verdict(folder).tables["failures"]["quantity"].to_list(), raised(folder)) == ([1, 1], {})
    assert yearly(folder) == pytest.approx(1500)


def test_an_orders_totals_are_shared_by_price_and_its_down_time_stays_with_the_parent(tmp_path):
    rows = ["2024-02-02,P,W1,2020,404,48", "2024-02-03,C,W1,2020,404,"]
    items, settings = BARE + "C,discard\n", "reliability.sub_items_recorded = true\n"
    header = "date,item_id,failure_id,cost,parts_cost,down_hours"
    folder = logged(tmp_path, header, rows, items, "S,P,1 P,C,1", "P,2000 C,20", settings)
    shares = verdict(folder).tables["failures"].select("cost", "parts_cost", "down_hours").rows()
    assert shares == [pytest.approx((2000, 400, 48)), pytest.approx((20, 4, 0))]


def test_recorded_down_time_is_not_cut_again_by_the_critical_share(tmp_path):
    rows = [f"{day},P,{0 if at % 4 else 48}" for at, day in enumerate(days(100))]
    folder = logged(tmp_path, "date,item_id,down_hours", rows, "item_id,repair_level,critical_fraction\nP,base,0.25\n")
    assert result(solved(folder), "availability")["availability_ceiling"][0] == pytest.approx(np.exp(-1200 / 20 / 8760))


def test_open_jobs_with_little_booked_do_not_cheapen_the_rest(tmp_path):
    rows = [f"{day},P,{f'1000,{day + timedelta(90)}' if day.month < 10 else '50,'}" for day in days(200)]
    assert learned(logged(tmp_path, "date,item_id,cost,returned_date", rows))["cost_per_removal"][
        "used"
    ] == pytest.approx(1000)


UNCLEAR = {
    "is empty, and never 0": ("labour_hours,parts_cost", lambda at, day: f"4,{'' if at % 3 else 900}"),
    "No scrapped unit": ("outcome,cost", lambda at, day: "repaired,500" if at % 5 else "scrapped,"),
    "have no returned_date": ("returned_date", lambda at, day: day + timedelta(20) if at % 3 < 2 else ""),
}


@pytest.mark.parametrize("said", UNCLEAR)
def test_records_that_could_be_read_two_ways_are_a_caution(tmp_path, said):
    header, cells = UNCLEAR[said]
    rows = [f"{day},P,{cells(at, day)}" for at, day in enumerate(days(200))]
    assert said in raised(logged(tmp_path, f"date,item_id,{header}", rows))["job_records_unclear"]


def test_an_orders_total_with_no_order_number_is_a_caution(tmp_path):
    rows = [f"{day},{item},{100 + at}" for at, day in enumerate(days(40)) for item in "PQ"]
    folder = logged(tmp_path, "date,item_id,cost", rows, BARE + "Q,base\n", "S,P,1 S,Q,1", "P,2000 Q,2000")
    assert "failure_id" in raised(folder)["job_records_unclear"]


def test_a_vendors_invoice_given_as_parts_is_a_caution(tmp_path):
    items = "item_id,repair_level,depot_repair_price\nP,depot,600\n"
    folder = logged(tmp_path, "date,item_id,parts_cost", [f"{day},P,600" for day in days(100)], items)
    assert "paid twice" in raised(folder)["recorded_cost_unlike_item"]


def test_a_column_of_noughts_is_empty_and_a_slip_of_the_pen_is_named(tmp_path):
    rows = [f"{day},P,0,{500_000 if at == 7 else 5}" for at, day in enumerate(days(20))]
    folder = logged(tmp_path, "date,item_id,cost,labour_hours", rows)
    assert verdict(folder).tables["failures"]["cost"].count() == 0
    assert "50 times the item's usual" in messages(folder)


def test_a_fleet_that_has_shrunk_is_replayed_at_todays_pace(tmp_path):
    rng = np.random.default_rng(1)
    rows = [f"{date(2022, 1, 1) + timedelta(int(day))},P" for day in rng.integers(0, 1096, 2000)]
    folder = logged(tmp_path, "date,item_id", rows, years=3)
    write_files(folder, {"deployments": "site_id,system_id,quantity,operating_hours_per_month\nA,S,5,500\n"})
    [row] = track_record.replayed_fill_rates(solved(folder)).rows(named=True)
    assert row["replayed_fill_rate"] == pytest.approx(row["promised_fill_rate"], abs=0.05)


def test_a_poor_record_is_shown_and_new_costs_are_a_change_of_field_data(tmp_path):
    def log(dearer):
        rows = [f"{day},P,50,{5000 * (dearer if day.year == 2024 else 1)}" for day in days(20, 3)]
        return logged(tmp_path, "date,item_id,quantity,cost", rows, settings='reliability.demand = "poisson"', years=3)

    before = query(run(log(1)), "SELECT life_cycle_cost FROM summary").item()
    assert "would have met" in " ".join(query(tmp_path, "FROM cautions WHERE kind = 'poor_track_record'")["message"])
    after = query(run(log(3)), "SELECT life_cycle_cost FROM summary").item()
    assert query(tmp_path, "SELECT cause, change FROM cost_changes WHERE change <> 0").rows() == [
        ("field_data", pytest.approx(after - before))
    ]
    assert after > before
    page = visit(tmp_path, "record")
    assert "forecast to cost" in words(page)
    assert len(page.dataframe) == 4
