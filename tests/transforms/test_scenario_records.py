"""What the records of jobs say in a scenario that changes the tables."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.projects import (
    NOTHING_LOST,
    a_years_log,
    all_solved,
    one_base,
    result,
    solved,
    verdict,
)
from tests.scenarios import PUMP, pumps, removals, scenario
from transforms.results import SCENARIO_TABLES
from transforms.results.cautions import cautions
from transforms.results.repair import with_every_level_priced
from transforms.workers import Workers

JOBS = "date,item_id,cost,returned_date\n" + "".join(
    f"2025-{month:02}-{day:02},PUMP,900,2025-{month + 1:02}-{day:02}\n" for month in range(1, 11) for day in (3, 9, 20)
)


def test_records_of_jobs_do_not_swallow_a_change_of_hours_or_turnaround(tmp_path):
    log = a_years_log() | {"failures": JOBS}
    baseline, tried = all_solved(
        pumps(
            tmp_path, ("items", f"{PUMP} | set = {{ repair_hours = 3 }} | scale = {{ turnaround_days = 0.5 }}"), **log
        )
    )
    cost = [
        sum(
            result(each, "cost_elements", "element", "cost")[name]
            for name in ("off_equipment_repair", "on_equipment_repair", "replacements")
        )
        for each in (baseline, tried)
    ]
    # Two hours less at 60, for each removal of ten years.
    assert cost[0] - cost[1] == pytest.approx(2 * 60 * 10 * removals(baseline)["PUMP"])
    away = [result(each, "spares", "site_id", "pipeline")["A"] for each in (baseline, tried)]
    assert away[0] > 2 * removals(baseline)["PUMP"] * 7 / 365
    assert away[1] == pytest.approx(away[0] / 2)


STATES_30_DAYS = "item_id,repair_level,mtbf_hours,repair_hours,{}\nPUMP,{},4000,5,30\n"
SLOW_JOBS = "date,item_id,cost,returned_date\n" + "".join(
    f"{day},PUMP,700,{day + timedelta(90)}\n" for day in (date(2025, 1, 1) + timedelta(6 * at) for at in range(60))
)


def slow_pumps(folder, level, *changes, column="turnaround_days"):
    """The baseline and the scenario. The records give 90 days and 700 a job, for the stated 30 and 300."""
    changes = [("items", f"{PUMP} | {each}") for each in changes]
    return all_solved(
        pumps(folder, *changes, items=STATES_30_DAYS.format(column, level), **a_years_log() | {"failures": SLOW_JOBS})
    )


def days(found, route):
    items = found.inputs.fleet.items
    return np.fmax(getattr(items, route), items.turnaround_days * np.isnan(getattr(items, route))).item()


@pytest.mark.parametrize("column", ["turnaround_days", "depot_cycle_days"])
@pytest.mark.parametrize("level", ["base", "auto"])
def test_a_recorded_turnaround_goes_with_an_item_to_another_level(tmp_path, column, level):
    baseline, tried = slow_pumps(tmp_path, "depot", f"set.repair_level = '{level}'", column=column)
    assert days(tried, "base_repair_days") == days(baseline, "depot_cycle_days") == pytest.approx(90, abs=1)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (["set.turnaround_days = 30"], 30),
        (["set.depot_cycle_days = 30"], 30),
        (["set.turnaround_days = 30", "scale.turnaround_days = 2"], 60),
        (["set.turnaround_days = ''"], 90),
        (["set.repair_level = 'base'", "scale.base_repair_days = 0.5"], 45),
    ],
)
def test_a_turnaround_that_is_set_stands_even_if_the_files_state_the_same(tmp_path, changes, expected):
    _, tried = slow_pumps(tmp_path, "depot", *changes)
    route = "base_repair_days" if "base" in changes[0] else "depot_cycle_days"
    assert days(tried, route) == pytest.approx(expected, abs=1)


def test_a_new_file_of_items_overrules_the_records_only_where_it_differs(tmp_path):
    def with_a_file(stated):
        items = STATES_30_DAYS.format("turnaround_days", "depot")
        folder = pumps(tmp_path, ("items", "file = 'bid.csv'"), items=items, **a_years_log() | {"failures": SLOW_JOBS})
        (folder / "bid.csv").write_text(items.replace(",30", f",{stated}"))
        return days(solved(folder, 1), "depot_cycle_days")

    assert [with_a_file(30), with_a_file(31)] == pytest.approx([90, 31], abs=1)


@pytest.mark.parametrize("level", ["base", "depot"])
def test_a_vendors_price_takes_the_place_of_what_the_fleets_own_repairs_cost(tmp_path, level):
    baseline, tried = slow_pumps(tmp_path, level, "set = { repair_level = 'depot', depot_repair_price = 450 }")
    own, bought = (
        sum(result(each, "cost_elements", "element", "cost")[name] for name in ("off_equipment_repair", "replacements"))
        / (10 * removals(each)["PUMP"])
        for each in (baseline, tried)
    )
    assert (own, bought) == (pytest.approx(700, rel=0.01), pytest.approx(450))


def test_records_of_replacing_an_item_put_no_price_on_repairing_it(tmp_path):
    items, log = (
        "item_id,repair_level,mtbf_hours\nPUMP,discard,4000\n",
        "date,item_id,cost\n" + "2025-03-01,PUMP,1100\n",
    )
    found = solved(one_base(tmp_path, items, "S,PUMP,1", "PUMP,1000", **a_years_log() | {"failures": log}))
    assert with_every_level_priced([found], Workers()).select("extra_cost_base", "extra_cost_depot").row(0) == (
        None,
        None,
    )


def a_removals_cost(found):
    costs = result(found, "cost_elements", "element", "cost")
    whole = sum(costs[name] for name in ("off_equipment_repair", "on_equipment_repair", "replacements"))
    return whole / (10 * removals(found)["PUMP"])


def with_jobs(folder, cells, recorded, *changes, structure="S,PUMP,1"):
    """The pump has those cells, a price of 1,000 and so many records that they settle its cost. A seal costs 400."""
    items = "item_id,mtbf_hours,repair_level,repair_material_cost,depot_repair_price\n"
    items += f"PUMP,4000,{cells}\nSEAL,8000,base,40,\n"
    log = a_years_log() | {"failures": f"date,item_id,quantity,cost\n2025-03-01,PUMP,1e6,{recorded}e6\n"}
    return one_base(
        folder,
        items,
        structure,
        "PUMP,1000 SEAL,400",
        NOTHING_LOST + "reliability.prior_weight = 1e12\n" + scenario(*changes),
        **log,
    )


@pytest.mark.parametrize(
    ("cells", "recorded", "table", "change", "expected"),
    [
        ("depot,,200", 120, "items", "set.depot_repair_price = 70", 70),
        ("depot,,200", 300, "items", "set.depot_repair_price = 250", 250),
        ("depot,,200", 300, "items", "scale.depot_repair_price = 0.5", 200),
        ("depot,,200", 120, "items", "scale.depot_repair_price = 0.5", 60),
        ("discard,,", 600, "prices", "set.unit_price = 400", 240),
        ("discard,,", 600, "prices", "set.unit_price = 1400", 1000),
        ("base,,", 300, "items", "set.wearout_fraction = 1", 1000),
        ("base,,", 300, "items", "set.wearout_fraction = 0.5", 650),
        ("base,100,", 300, "items", "set = { beyond_base_fraction = 1, depot_repair_price = 150 }", 150),
    ],
)
def test_a_recorded_cost_follows_the_work_that_is_left(tmp_path, cells, recorded, table, change, expected):
    baseline, tried = all_solved(with_jobs(tmp_path, cells, recorded, (table, f"{PUMP} | {change}")))
    assert (a_removals_cost(baseline), a_removals_cost(tried)) == pytest.approx((recorded, expected), rel=1e-3)


def test_a_parents_records_follow_its_sub_item_to_another_level(tmp_path):
    change = "items", "where.item_id = 'SEAL' | set.repair_level = 'discard'"
    _, tried = all_solved(with_jobs(tmp_path, "base,100,", 300, change, structure="S,PUMP,1 PUMP,SEAL,1"))
    # Every other repair finds a seal, which now costs 400 and not 40.
    assert a_removals_cost(tried) == pytest.approx(300 + 360 / 2, rel=1e-3)


@pytest.mark.parametrize(("cells", "is_free"), [("depot,,", False), ("depot,,200", True)])
def test_a_move_to_base_is_said_to_be_free_only_if_no_records_price_it(tmp_path, cells, is_free):
    folder = with_jobs(tmp_path, cells, 300, ("items", f"{PUMP} | set.repair_level = 'base'"))
    assert verdict(folder).issues["message"].str.contains("repairing it costs nothing").any() == is_free
    assert ("free_repair" in cautions([], all_solved(folder))["kind"]) == is_free


def dear_depot(folder, jobs, settings="", **tables):
    """A pump's repair is 10 hours, at 60 in a base or 200 at the depot. Every other one finds a seal."""
    items = (
        "item_id,mtbf_hours,repair_level,repair_hours,repair_material_cost\nPUMP,4000,base,10,\nSEAL,8000,base,,40\n"
    )
    log = "date,item_id,quantity,cost\n" + "".join(f"2025-03-01,{item},1e6,{cost}e6\n" for item, cost in jobs.items())
    tables |= a_years_log() | {"failures": log, "labour_rates": "level,hourly_rate\nbase,60\ndepot,200\n"}
    settings = NOTHING_LOST + "reliability.prior_weight = 1e12\n" + settings
    return one_base(folder, items, "S,PUMP,1 PUMP,SEAL,1", "PUMP,1000 SEAL,400", settings, **tables)


def held(found):
    return cautions([], found).filter(kind="recorded_cost_held")


def test_a_whole_recorded_cost_goes_with_an_item_to_a_dearer_shop(tmp_path):
    found = all_solved(dear_depot(tmp_path, {"PUMP": 700}, scenario(("items", f"{PUMP} | set.repair_level = 'depot'"))))
    assert list(map(a_removals_cost, found)) == pytest.approx([700, 700 + 10 * (200 - 60)], rel=1e-3)
    assert held(found).is_empty()


@pytest.mark.parametrize(
    ("cells", "a_seal"), [("repair_level = 'discard'", 400), ("repair_level = 'depot', depot_repair_price = 90", 90)]
)
def test_a_sub_item_whose_records_no_longer_apply_is_not_within_its_parents(tmp_path, cells, a_seal):
    change = scenario(("items", f"where.item_id = 'SEAL' | set = {{ {cells} }}"))
    found = all_solved(dear_depot(tmp_path, {"PUMP": 700, "SEAL": 50}, change))
    assert list(map(a_removals_cost, found)) == pytest.approx([700 + 50 / 2, 700 + a_seal / 2], rel=1e-3)


def test_a_setting_that_the_records_do_not_follow_has_a_caution_with_the_amount(tmp_path):
    found = all_solved(dear_depot(tmp_path, {"PUMP": 700}, "[scenarios.sent]\nmaintenance.beyond_base_fraction = 1\n"))
    [(name, message)] = held(found).select("scenario", "message").rows()
    share = 10 * (200 - 60) * 10 * removals(found[1])["PUMP"] / found[1].cost
    assert (name, f"raise the cost by {share:.0%}" in message) == ("sent", True)


def test_a_dated_change_that_the_records_do_not_follow_has_a_caution(tmp_path):
    folder = dear_depot(tmp_path, {"PUMP": 700})
    assert held(all_solved(folder)).is_empty()
    rows = "parent_id,item_id,quantity,end_date\nS,PUMP,1,\nPUMP,SEAL,1,2027-12-31\n"
    (folder / "inputs" / "structure.csv").write_text(rows)
    assert "lower the cost" in held(all_solved(folder))["message"].item()


@pytest.mark.parametrize(("recorded", "credit"), [(700, 200), (150, 150)])
def test_a_sub_items_surplus_saves_no_more_than_its_parents_records_hold(tmp_path, recorded, credit):
    folder = dear_depot(tmp_path, {"PUMP": recorded}, stock="item_id,site_id,quantity\nSEAL,A,100000\n")
    items = folder / "inputs" / "items.csv"
    items.write_text(items.read_text().replace("8000,base", "8000,discard"))
    found = solved(folder)
    used_up = SCENARIO_TABLES["costs"](found).filter(cost_name="Owned stock used up")["cost_to_go"].sum()
    assert used_up == pytest.approx(-credit * 10 * removals(found)["PUMP"], rel=1e-3)
