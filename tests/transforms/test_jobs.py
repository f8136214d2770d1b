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
