"""Scheduled work and wear-out, from the files. The fleet is 20 systems that run 500 hours a month, for 10 years."""

import math
from datetime import date, timedelta

import numpy as np
import pytest

from data_contracts.issues import Refusal
from tests.projects import (
    NOTHING_LOST,
    USAGE_HEADER,
    a_years_log,
    one_base,
    raised,
    rates_by_item,
    reasons,
    result,
    solved,
    verdict,
)
from transforms.results import SCENARIO_TABLES
from transforms.results.ages import unfitted, weibull_fits
from transforms.results.model_warnings import _never_due
from transforms.results.uncertainty import uncertainty_tables
from transforms.workers import Workers

TASKS = "task_id,system_id,item_id,every_months,every_hours,labour_hours,material_cost,down_hours,replaces\n"
MEAN_LIFE = 1000 * math.gamma(1.4)
"""Of a Weibull with the shape 2.5 and the scale 1,000."""


def project(folder, tasks="", mtbf=1e12, shape="", level="discard", swap=0, price=1, settings="", **tables):
    items = f"item_id,repair_level,mtbf_hours,weibull_shape,remove_replace_hours,repair_hours\nA,{level},{mtbf},{shape},{swap},2\n"
    listed = {"scheduled_tasks": TASKS + "\n".join(tasks.split()) + "\n"} if tasks else {}
    return one_base(folder, items, "S,A,1", f"A,{price}", NOTHING_LOST + settings, **listed | tables)


def only(found, table):
    [row] = result(found, table).rows(named=True)
    return row


def test_a_task_is_done_when_the_first_of_its_intervals_runs_out(tmp_path):
    found = solved(project(tmp_path, "MONTHLY,S,,1,2000,3,40,73, OILING,,A,12,1000,1,,,"))
    assert result(found, "scheduled_work", "task_id", "times_per_year") == pytest.approx(
        {"MONTHLY": 240, "OILING": 120}
    )
    costs = result(found, "costs", "element", "cost")
    assert (costs["on_equipment_repair"], costs["replacements"]) == pytest.approx((2400 * 180 + 1200 * 60, 2400 * 40))
    row = only(found, "availability")
    assert (row["availability"], row["scheduled_share"], row["expedited_availability"]) == pytest.approx(
        (0.9, 0.1, 0.9)
    )
    assert result(found, "down_time", "item_id", "scheduled_share") == pytest.approx({None: 0.1, "A": 0})


def test_barlow_and_hunters_best_age(tmp_path):
    # A unit costs 1, and a failure 4 more in labour. Spares come at once.
    given = {"swap": 4 / 60, "regions": "region,order_ship_days\nR,0\n", "sites": "site_id,region\nA,R\n"}
    found = solved(project(tmp_path, "LIMIT,,A,,700,0,,,yes", MEAN_LIFE, 2.5, **given))
    row = only(found, "replacement_ages")
    assert (row["advice"], row["planned_cost"], row["failure_cost"]) == ("replace", pytest.approx(1), pytest.approx(5))
    assert (row["best_age"], row["use_between_removals"]) == pytest.approx((493.05, 470.15), abs=0.005)
    assert row["yearly_cost_at_best"] / 120_000 == pytest.approx(0.003462, abs=5e-7)

    taken = solved(project(tmp_path, "LIMIT,,A,,493.05,0,,,yes", MEAN_LIFE, 2.5, **given))
    assert only(taken, "summary")["removals_per_year"] == pytest.approx(120_000 / 470.15, rel=2e-5)
    assert found.cost - taken.cost == pytest.approx(row["saving"], rel=1e-6)


@pytest.mark.parametrize(("shape", "labour"), [(1, 0), (2.5, "")])
def test_running_to_failure_is_best_with_no_wear_or_no_cheaper_plan(tmp_path, shape, labour):
    row = only(solved(project(tmp_path, f"LIMIT,,A,,700,{labour},,,yes", MEAN_LIFE, shape, swap=1)), "replacement_ages")
    assert (row["advice"], row["best_age"], row["current_age"]) == ("run_to_failure", None, pytest.approx(700))
    assert row["saving"] > 0


def test_scheduled_removals_need_their_pipeline_and_no_safety_stock(tmp_path):
    # 10 a month, each away for 10 days.
    settings = "maintenance.base_repair_days = 10\nspares.backorder_limit = 0.01\n"
    planned = solved(project(tmp_path / "planned", "OVERHAUL,,A,2,,,,,yes", level="base", settings=settings))
    failing = solved(project(tmp_path / "failing", mtbf=1000, level="base", settings=settings))
    shelves = [result(each, "spares").filter(site_id="A").row(0, named=True) for each in (planned, failing)]
    assert [each["pipeline"] for each in shelves] == pytest.approx([100 / 730 * 24] * 2)
    assert [each["quantity"] for each in shelves] == [4, 8]
    assert (shelves[0]["fill_rate"], planned.availability) == pytest.approx((1, 1), abs=1e-4)
    repairs = [result(each, "costs", "element", "cost")["off_equipment_repair"] for each in (planned, failing)]
    assert repairs == pytest.approx([1200 * 2 * 60] * 2)


def test_a_log_kept_under_a_limit_is_not_cut_by_it_again(tmp_path):
    log = a_years_log() | {
        "failures": "date,item_id,quantity,Removal type\n2025-06-15,A,80,Unscheduled\n2025-06-15,A,190,Planned\n"
    }
    for mtbf in (MEAN_LIFE, ""):
        folder = project(
            tmp_path, "LIMIT,,A,,493.05,,,,yes", mtbf, 2.5, settings="reliability.prior_weight = 1e-9\n", **log
        )
        row, rates = only(solved(folder), "repair_levels"), rates_by_item(folder)["A"]
        assert row["removals_per_year"] - row["scheduled_removals_per_year"] == pytest.approx(80)
        assert (rates["removals"], rates["unit_hours"], raised(folder)) == (80, pytest.approx(120_000), {})


def test_a_limit_that_is_newer_than_the_log_cuts_the_failures_that_the_log_shows(tmp_path):
    log = a_years_log() | {"failures": f"date,item_id,quantity,scheduled\n2025-06-15,A,{120_000 / MEAN_LIFE},no\n"}
    tasks = "task_id,item_id,every_hours,replaces,start_date\nLIMIT,A,493.05,yes,{}\n".format
    given = {"mtbf": 3 * MEAN_LIFE, "shape": 2.5, "settings": "reliability.prior_weight = 1e-9\n", **log}
    folder = project(tmp_path, scheduled_tasks=tasks("2026-01-01"), **given)
    assert (only(solved(folder), "summary")["removals_per_year"], raised(folder)) == (
        pytest.approx(120_000 / 470.15, rel=2e-5),
        {},
    )
    assert (
        "give the task its start_date"
        in raised(project(tmp_path, scheduled_tasks=tasks(""), **given))["scheduled_removals_unclear"]
    )


def test_scheduled_removals_cost_what_their_own_records_say(tmp_path):
    rows = "date,item_id,quantity,scheduled,cost\n2025-06-15,A,40,no,200000\n2025-06-15,A,210,yes,147000\n"
    found = solved(
        project(
            tmp_path,
            "LIMIT,,A,,493.05,9,99,,yes",
            MEAN_LIFE,
            2.5,
            "base",
            price=9000,
            **a_years_log() | {"failures": rows},
        )
    )
    without = solved(
        project(
            tmp_path,
            "LIMIT,,A,,493.05,9,99,,yes",
            MEAN_LIFE,
            2.5,
            "base",
            price=9000,
            **a_years_log() | {"failures": rows.replace("147000", "294000")},
        )
    )
    scheduled = only(found, "repair_levels")["scheduled_removals_per_year"]
    assert without.cost - found.cost == pytest.approx(10 * scheduled * 700)
    assert (only(found, "scheduled_work")["cost"], only(found, "replacement_ages")["advice"]) == (0, "replace")


@pytest.mark.parametrize(("spares", "advice"), [(1, "keep_as_is"), (30, "replace")])
def test_a_limit_is_not_advised_where_the_spares_could_not_bear_it(tmp_path, spares, advice):
    given = {
        "mtbf": 9000,
        "shape": 4,
        "level": "base",
        "swap": 30,
        "settings": 'spares.policy = "current"\nmaintenance.base_repair_days = 30\n',
    }
    given |= {
        "stock": f"item_id,site_id,quantity\nA,A,{spares}\n",
        "systems.csv": "system_id,down_cost_per_hour\nS,200\n",
    }
    found = solved(project(tmp_path, "LIMIT,,A,,1e9,,,0,yes", **given))
    row = only(found, "replacement_ages")
    taken = solved(project(tmp_path, f"LIMIT,,A,,{row['best_age'] or 1e9},,,0,yes", **given))
    gain = only(found, "summary")["cost_with_lost_service"] - only(taken, "summary")["cost_with_lost_service"]
    assert (row["advice"] == "replace", row["saving"]) == (advice == "replace", pytest.approx(max(gain, 0), abs=1))


def test_with_no_log_the_doubt_is_about_the_life(tmp_path):
    settings = "uncertainty.samples = 5\n[scenarios.worse]\nmultipliers.failure_rates = 1.1\n"
    folder = project(tmp_path, "LIMIT,,A,,300,0,,,yes", MEAN_LIFE, 3, swap=10, settings=settings)
    swings = uncertainty_tables([solved(folder)], Workers(), lambda _: None)[3].filter(input="failure_rate")
    assert swings["cost_at_high"][0] == pytest.approx(solved(folder, 1).cost, abs=2)
    # The item's own 90th percentile nearly doubles its rate, which makes seven times the failures.
    assert swings["cost_at_high"][1] - solved(folder).cost > 15 * (solved(folder, 1).cost - solved(folder).cost)


def test_removals_that_nobody_levels_need_a_failures_safety_stock(tmp_path):
    settings = (
        "maintenance.base_repair_days = 10\nspares.backorder_limit = 0.01\nspares.level_scheduled_removals = false\n"
    )
    found = solved(project(tmp_path, "OVERHAUL,,A,2,,,,,yes", level="base", settings=settings))
    assert result(found, "spares", "site_id", "quantity")["A"] == 8


def test_intervals_in_days_and_assets_that_differ(tmp_path):
    register = "site_id,system_id,asset_id,operating_hours_per_month\nA,S,1,20\nA,S,2,380\n"
    folder = project(
        tmp_path,
        deployments=register,
        scheduled_tasks="task_id,system_id,Interval (days),every_hours,down_hours\nT,S,36.5,240,1\n",
    )
    assert only(solved(folder), "scheduled_work")["times_per_year"] == pytest.approx(20)
    assert "Assets differ" in verdict(folder).issues.filter(table_name="scheduled_tasks")["message"].item()


def test_the_log_and_the_tasks_must_agree_on_what_is_scheduled(tmp_path):
    unmarked = project(tmp_path / "unmarked", "LIMIT,,A,,500,,,,yes", 1000, **a_years_log(A=305))
    assert "count twice" in raised(unmarked)["scheduled_removals_unclear"]
    log = a_years_log() | {"failures": "date,item_id,quantity,scheduled\n2025-06-15,A,120,\n2025-06-15,A,190,yes\n"}
    assert (
        "no task replaces it" in raised(project(tmp_path / "untasked", mtbf=1000, **log))["scheduled_removals_unclear"]
    )


@pytest.mark.parametrize(
    ("task", "column", "words"),
    [
        ("T,,,1,,1,,,", "system_id", "needs a system_id or an item_id"),
        ("T,S,,,,1,,,", "every_months", "needs an interval"),
        ("T,S,,0,,1,,,", "every_months", "out of range"),
        ("T,S,,soon,,1,,,", "every_months", "not a number"),
        ("T,S,,1,,1,,,yes", "replaces", "Only an item"),
        ("T,,B,1,,1,,,", "item_id", "not listed"),
    ],
)
def test_a_task_that_cannot_be_done_is_refused_at_its_cell(tmp_path, task, column, words):
    [reason] = reasons(project(tmp_path, task))
    assert (reason.file, reason.row_number, reason.column_name) == ("inputs/scheduled_tasks.csv", 2, column)
    assert words in reason.message


def test_a_task_by_distance_needs_the_distance_and_a_limit_needs_a_unit_that_comes_off(tmp_path):
    [reason] = reasons(
        project(tmp_path / "km", scheduled_tasks="task_id,system_id,Interval distance (miles)\nT,S,5000\n")
    )
    assert (reason.column_name, "the task T" in reason.message) == ("km_per_month", True)
    items, tasks = "item_id,mtbf_hours\nA,100\nB,200\n", TASKS + "T,,B,1,,,,,yes\n"
    [reason] = reasons(one_base(tmp_path / "inside", items, "S,A,1 A,B,1", "A,1 B,1", scheduled_tasks=tasks))
    assert "only fitted inside another item" in reason.message


def test_more_scheduled_hours_than_the_calendar_has_are_refused(tmp_path):
    with pytest.raises(Refusal, match=r"scheduled_tasks.csv.*row 3.*110%"):
        solved(project(tmp_path, "SHORT,S,,1,,,,73, LONG,S,,1,,,,730,"))


def test_a_task_that_has_no_effect_is_named(tmp_path):
    folder = project(tmp_path, "EMPTY,S,,1,,,,, OVERHAUL,,A,2,,,,,yes SCRAP,,A,9,,,,,yes")
    assert verdict(folder).issues.filter(table_name="scheduled_tasks")["row_number"].to_list() == [2]
    assert _never_due(solved(folder))["row_number"].to_list() == [4]


def aged_log(shape, running=True):
    """400 positions, watched for 2025 alone, whose units last three years on average and were fitted long before."""
    rng, removed, ages = np.random.default_rng(0), [], []
    for _ in range(400):
        fitted = -rng.uniform(200_000, 220_000)
        while (end := fitted + 20_000 * rng.weibull(shape)) < 6000:
            removed += [f"{date(2025, 1, 1) + timedelta(end / 6000 * 365)},A,{end - fitted:.0f}\n"] * (end > 0)
            fitted = end
        ages.append(f"A,{6000 - fitted:.0f}\n")
    tables = {
        "failures": "date,item_id,age\n" + "".join(removed),
        "usage": f"{USAGE_HEADER}A,S,2025-01-01,2025-12-31,2400000\n",
    }
    return tables | {"unit_ages": "item_id,age\n" + "".join(ages if running else ages[:40]), "systems": 400}


@pytest.mark.parametrize(("shape", "verdict_wanted"), [(1, "unclear"), (3, "wears_out")])
def test_ages_give_the_shape_and_change_no_forecast(tmp_path, shape, verdict_wanted):
    # The plan is not what was run.
    tables = aged_log(shape) | {"hours": 700}
    found = solved(project(tmp_path / "aged", mtbf=20_000, **tables))
    [fit] = weibull_fits(found).rows(named=True)
    assert fit["shape_lower"] < shape < fit["shape_upper"] < 1.5 * shape
    assert (fit["verdict"], fit["survivors"], fit["scale"]) == (verdict_wanted, 400, pytest.approx(20_000, rel=0.15))
    assert found.cost == solved(project(tmp_path / "plain", mtbf=20_000, **tables | {"unit_ages": None})).cost


def test_no_shape_is_fitted_to_failures_without_the_units_that_survive(tmp_path):
    found = solved(project(tmp_path, mtbf=20_000, **aged_log(1, running=False)))
    assert weibull_fits(found).is_empty()
    assert "40 of its 400 running units" in next(unfitted(found)).message


def test_a_task_that_starts_in_a_later_year_has_its_down_time_from_then(tmp_path):
    tasks = "task_id,item_id,every_months,down_hours,start_date\nCHECK,A,1,73,{}\n".format
    solutions = (
        solved(project(tmp_path, settings="study.as_of = 2026-01-01\n", scheduled_tasks=tasks(day)))
        for day in ("", "2031-01-01")
    )
    shares = [SCENARIO_TABLES["down_time"](each)["scheduled_share"].sum() for each in solutions]
    assert shares == pytest.approx([0.1, 0.05], rel=0.01)
