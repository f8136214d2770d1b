"""Scenarios that change the tables, on fleets small enough to work out by hand."""

from datetime import date, timedelta

import numpy as np
import pytest

from data_contracts.issues import Refusal
from pipelines.project import Project
from tests.projects import (
    NOTHING_LOST,
    SMALL,
    a_years_log,
    all_solved,
    modelled,
    one_base,
    query,
    reasons,
    result,
    run,
    small,
    solved,
    verdict,
    write_files,
)
from transforms.results.cautions import cautions
from transforms.results.repair import with_every_level_priced
from transforms.results.scenarios import scenario_changes
from transforms.results.sweeps import sweeps
from transforms.scenarios.courses import Appraiser
from transforms.workers import Workers


def scenario(*changes, more=""):
    """Each change is its table, and its other keys with | between them."""
    sections = (
        f"[[scenarios.tried.changes]]\ntable = '{table}'\n{keys.replace(' | ', chr(10))}\n" for table, keys in changes
    )
    return f"[scenarios.tried]\n{more}\n{''.join(sections)}"


PUMP = "where = { item_id = 'PUMP' }"
ITEMS = "item_id,repair_level,mtbf_hours,repair_hours\nPUMP,base,4000,5\n"


def pumps(folder, *changes, items=ITEMS, settings="", more="", **tables):
    """20 systems run 120,000 hours a year, so the prediction is 30 removals a year."""
    text = NOTHING_LOST + settings + "\n" + scenario(*changes, more=more)
    return one_base(folder, items, "S,PUMP,1", "PUMP,1000", text, **tables)


def removals(found):
    return result(found, "repair_levels", "item_id", "removals_per_year")


@pytest.mark.parametrize("mtbf", ["4000", ""])
def test_a_scaled_mtbf_is_not_corrected_back_with_a_prediction_or_without(tmp_path, mtbf):
    folder = pumps(
        tmp_path,
        ("items", f"{PUMP} | scale = {{ mtbf_hours = 2 }}"),
        items=ITEMS.replace("4000", mtbf),
        **a_years_log(PUMP=90),
    )
    baseline, tried = all_solved(folder)
    assert removals(baseline)["PUMP"] > 80
    assert removals(tried)["PUMP"] == pytest.approx(removals(baseline)["PUMP"] / 2)


def test_a_parent_that_is_summed_from_its_sub_items_is_not_scaled_twice(tmp_path):
    items = "item_id,repair_level,mtbf_hours\nPUMP,base,\nSEAL,discard,4000\n"
    text = scenario(("items", "scale = { mtbf_hours = 2 }"))
    assert removals(solved(one_base(tmp_path, items, "S,PUMP,1 PUMP,SEAL,1", "PUMP,1000 SEAL,10", text), 1))[
        "PUMP"
    ] == pytest.approx(15)


def test_field_data_is_read_against_the_real_fleet(tmp_path):
    """With no usage, the planned hours stand in for it, and editing them would halve the rate."""
    log = {"failures": "date,item_id,quantity\n2025-01-15,PUMP,50\n2025-12-15,PUMP,40\n"}
    baseline, tried = all_solved(pumps(tmp_path, ("deployments", "scale = { quantity = 2 }"), **log))
    assert removals(tried)["PUMP"] == pytest.approx(2 * removals(baseline)["PUMP"])


def test_use_that_comes_from_the_records_stays_that_of_one_system(tmp_path):
    fleet = {"deployments": "site_id,system_id,quantity\nA,S,20\n", **a_years_log(PUMP=30)}
    changes = ("deployments", "set = { quantity = 30 }"), ("deployments", "scale = { operating_hours_per_month = 1.1 }")
    baseline, tried = all_solved(pumps(tmp_path, *changes, **fleet))
    assert removals(tried)["PUMP"] == pytest.approx(1.5 * 1.1 * removals(baseline)["PUMP"])


def test_a_log_says_nothing_of_an_item_that_only_the_scenario_has(tmp_path):
    def adding(row):
        links = "add = { parent_id = 'S', item_id = 'FAN', quantity = 1 }"
        changes = (
            ("items", f"add = {{ item_id = 'FAN', {row} }}"),
            ("prices", "add = { item_id = 'FAN', unit_price = 5 }"),
            ("structure", links),
        )
        return pumps(tmp_path, *changes, settings="reliability.prediction_bias = 1", **a_years_log(PUMP=30))

    assert removals(solved(adding("mtbf_hours = 1200"), 1))["FAN"] == pytest.approx(100)
    assert "'FAN' is installed but has no failure rate" in reasons(adding("weight_kg = 1"))[0].message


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


def test_a_fleet_in_service_must_buy_more_systems_and_new_testers(tmp_path):
    kit = {
        "support_equipment": "equipment_id,unit_price\nRACK,7000\n",
        "support_equipment_use": "item_id,equipment_id\nPUMP,RACK\n",
    }
    changes = (
        ("deployments", "set = { quantity = 23 }"),
        ("items", "set = { repair_level = 'base' }"),
        ("sites", "add = { site_id = '0 FIRST' }"),
    )
    folder = pumps(tmp_path, *changes, items=ITEMS.replace("base", "depot"), settings="study.in_service = true", **kit)
    baseline, tried = (result(each, "cost_elements", "element", "cost_to_go") for each in all_solved(folder))
    assert (baseline["hardware"], baseline["support_equipment"]) == (0, 0)
    assert (tried["hardware"], tried["support_equipment"]) == pytest.approx((3 * 1000, 7000))


def test_systems_and_spares_that_move_to_one_place_are_added_up(tmp_path):
    move = "where = { site_id = 'SOUTH' } | set = { site_id = 'NORTH' }"
    text = "spares.policy = 'current'\n" + scenario(
        ("deployments", move), ("stock", move), ("sites", "where = { site_id = 'SOUTH' } | remove = true")
    )
    tried = solved(
        small(tmp_path / "tried", settings=text, stock="item_id,site_id,quantity\nPUMP,NORTH,1\nPUMP,SOUTH,2\n"), 1
    )
    tables = {
        "sites": "site_id\nNORTH\n",
        "deployments": f"{SMALL['deployments'].splitlines()[0]}\nNORTH,RIG,14,{6000 / 14}\n",
    }
    edited = solved(
        small(
            tmp_path / "edited", tables, "spares.policy = 'current'", stock="item_id,site_id,quantity\nPUMP,NORTH,3\n"
        )
    )
    assert (tried.cost, tried.availability) == pytest.approx((edited.cost, edited.availability))


@pytest.mark.parametrize("place", ["bids/rival.csv", "inputs/rival.csv"])
def test_a_table_from_a_file_is_read_like_any_and_is_no_part_of_the_baseline(tmp_path, place):
    folder = small(tmp_path / "tried", settings=scenario(("prices", f"file = '{place.removeprefix('inputs/')}'")))
    (folder / place).parent.mkdir(exist_ok=True)
    (folder / place).write_text("Part Number;Price\nPUMP;7.500,50\nVALVE;90\n")
    baseline, tried = all_solved(folder)
    assert baseline.cost == solved(small(tmp_path / "plain")).cost
    assert tried.cost == solved(small(tmp_path / "edited", prices="item_id,unit_price\nPUMP,7500.5\nVALVE,90\n")).cost
    assert verdict(folder).cautions == []
    assert place in verdict(folder).files["file"]
    before = Project(folder).fingerprint()
    (folder / place).write_text("item_id,unit_price\nPUMP,-1\nVALVE,90\n")
    assert Project(folder).fingerprint() != before
    [fault] = reasons(folder)
    assert (fault.file, fault.row_number, fault.column_name) == (place, 2, "unit_price")


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        (
            "items",
            "where = { item_id = ['PUMP', 'VALV'] } | remove = true",
            "matches no row: none of items has the item_id 'VALV'. Did you mean 'VALVE'?",
        ),
        ("items", "where = { item_id = 'PUMP', repair_level = 'discard' } | remove = true", "matches no row"),
        ("stock", "remove = true", "matches no row"),
        ("items", "scale = { weibull_shape = 2 }", "nothing to scale"),
        ("items", "scale = { mtbf_km = 2 }", "nothing to scale"),
        ("deployments", "scale = { quantity = 1.2 }", "makes quantity 4.8"),
        ("prices", "file = 'gone.csv'", "has no file 'gone.csv'"),
        ("prices", "file = '../prices.csv'", "outside the project"),
        ("failures", "remove = true", "no scenario changes that"),
        ("item", "remove = true", "Did you mean 'items'?"),
        ("items", "set = { mtbf = 2 }", "Did you mean 'mtbf_hours'?"),
        ("items", "set = { mtbf_hours = -2 }", "must be above 0"),
        ("items", "scale = { name = 2 }", "it is no number"),
        ("items", "remove = false", "remove = true"),
        ("items", f"{PUMP}", "Give one of set, scale, remove, add or file"),
        ("items", "wehre = { item_id = 'PUMP' } | remove = true", "Did you mean 'where'?"),
    ],
)
def test_a_faulty_change_is_refused_at_its_own_line(tmp_path, table, keys, words):
    folder = small(tmp_path, settings=scenario(("prices", "scale = { unit_price = 2 }"), (table, keys)))
    try:
        [fault] = reasons(folder)
    except Refusal as refusal:
        [fault] = refusal.issues
    assert (fault.file, fault.row_number) == ("fleetcost.toml", 6)
    assert words in fault.message


def test_what_the_changes_leave_is_validated_like_the_files(tmp_path):
    [fault] = reasons(small(tmp_path, settings=scenario(("sites", "where = { site_id = 'SOUTH' } | remove = true"))))
    assert str(fault).startswith(
        "inputs/deployments.csv, row 3, column site_id: In the scenario tried: 'SOUTH' is not listed"
    )
    [fault] = reasons(small(tmp_path, settings=scenario(("items", f"{PUMP} | scale = {{ mtbf_hours = 0 }}"))))
    assert (fault.file, fault.row_number, fault.column_name) == ("inputs/items.csv", 2, "mtbf_hours")


def test_a_scenario_may_give_what_its_own_policy_needs(tmp_path):
    text = scenario(("systems", "set = { down_cost_per_hour = 50 }"), more="spares.policy = 'least_cost'")
    baseline, tried = all_solved(small(tmp_path, settings=text))
    assert tried.availability > baseline.availability


def appraised(folder, table):
    known, editions = modelled(folder)
    return table(all_solved(folder), Appraiser(known, editions.editor, Workers()))


def test_the_steps_add_up_and_each_is_what_it_alone_adds(tmp_path):
    changes = [
        ("labour_rates", "scale = { hourly_rate = 2 }"),
        ("structure", "add = { parent_id = 'S', item_id = 'FAN', quantity = 1 }"),
        ("items", "add = { item_id = 'FAN', mtbf_hours = 1e15, repair_level = 'discard' }"),
        ("prices", "add = { item_id = 'FAN', unit_price = 5 }"),
    ]
    steps = appraised(pumps(tmp_path, *changes, more="one_off_cost = 777\nstudy.life_years = 12"), scenario_changes)
    # 30 repairs a year of 5 hours at 60: for two more years, and then at twice the rate. The fan is whole only with its price.
    assert steps["cost_effect"].to_list() == pytest.approx([2 * 9000, 12 * 9000, 20 * 5, 777])
    assert steps["description"][1] == "Labour rates, every row: hourly rate × 2"
    assert steps["description"][2] == "Structure: add S FAN; Items: add FAN 1e+15; Prices: add FAN 5"


def test_a_sweep_finds_where_the_scenario_starts_to_pay_and_where_a_level_changes(tmp_path):
    sweep = "one_off_cost = 18000\nsweep = { table = 'items', set = 'repair_hours', values = [20, 0.5, 10] }"
    no_stock = {"stock": "item_id,site_id,quantity\nPUMP,A,0\n"}
    items = "item_id,repair_level,allow_depot,mtbf_hours,repair_hours\nPUMP,auto,no,4000,5\n"
    folder = pumps(tmp_path, items=items, settings="spares.policy = 'current'", more=sweep, **no_stock)
    points, turns = appraised(folder, lambda *given: sweeps(*given, lambda _: None))
    # An hour of each repair is 300 times 60 over the life, and a new pump costs 1000 / 60 hours.
    assert points["gain"].to_list() == pytest.approx([3.5 * 18000, -6 * 18000, -300 * 1000 + 4 * 18000])
    assert turns.select("decision", "below", "above").rows() == [
        ("pays", "yes", "no"),
        ("repair_level", "base", "discard"),
    ]
    assert turns["value"].to_list() == pytest.approx([4, 1000 / 60], abs=0.011)


def test_a_value_of_a_sweep_with_no_answer_says_why_and_stops_nothing(tmp_path):
    sweep = "spares = { policy = 'optimised', target_availability = 0.9 }\n"
    sweep += "sweep = { setting = 'spares.target_availability', values = [0.99, 1] }"
    points, _ = appraised(small(tmp_path, settings=scenario(more=sweep)), lambda *given: sweeps(*given, lambda _: None))
    assert points["availability"][0] >= 0.99
    assert "no stock can give the fleet an availability of 100%" in points["refusal"][1]


def test_a_whole_run_publishes_its_payback_and_own_tables_and_explains_its_next_change(tmp_path):
    renamed = [(name, f"{PUMP} | set = {{ item_id = 'NEW' }}") for name in ("items", "prices", "structure")]
    changes = [*renamed, ("items", "set = { repair_hours = 4, name = 'New pump' }")]
    folder = run(pumps(tmp_path, *changes, settings="study.discount_rate = 0.1", more="one_off_cost = 5000"))
    # It saves 1,800 a year, which at 10% is worth 4,697 in three years and 5,987 in four.
    row = query(folder, "FROM paybacks WHERE scenario = 'tried'").row(0, named=True)
    assert (row["outlay"], row["payback_year"], row["saving"]) == (
        pytest.approx(5000),
        4,
        pytest.approx(11604.5 - 5000, abs=1),
    )
    assert query(folder, "SELECT payback_year FROM paybacks WHERE scenario = 'baseline'").item() is None
    assert query(folder, "SELECT name FROM item_costs WHERE scenario = 'tried'").item() == "New pump"
    totals = "SELECT (SELECT sum(cost) FROM system_costs WHERE scenario = 'tried'), life_cycle_cost FROM summary WHERE position = 1"
    of_systems, whole = query(folder, totals).row(0)
    assert of_systems == pytest.approx(whole - 5000)

    run(write_files(folder, {"labour_rates": "level,hourly_rate\nbase,90\ndepot,85\n"}))
    moved = dict(
        query(folder, "SELECT cause, change FROM cost_changes WHERE scenario = 'tried' AND change <> 0").rows()
    )
    assert moved == pytest.approx({"labour_rates": 30 * 4 * 30 * 11604.5 / 1800}, abs=1)


def test_a_sweep_of_the_life_sets_the_baseline_over_the_same_life(tmp_path):
    sweep = "one_off_cost = 12600\nsweep = { setting = 'study.life_years', values = [5, 20] }"
    folder = pumps(tmp_path, ("items", "set = { repair_hours = 4 }"), more=sweep)
    points, turns = appraised(folder, lambda *given: sweeps(*given, lambda _: None))
    assert points["gain"].to_list() == pytest.approx([5 * 1800 - 12600, 20 * 1800 - 12600])
    assert turns.select("value", "above").rows() == [(pytest.approx(7, abs=0.02), "yes")]


def test_each_other_level_is_priced_as_that_one_move_with_the_holding_of_a_surplus(tmp_path):
    items = "item_id,repair_level,mtbf_hours,repair_hours,training_weeks\n"
    items += "PUMP,base,4000,5,1\nSEAL,discard,9000,1,0\nMOTOR,depot,12000,2,1\n"
    moves = [("PUMP", "discard"), ("SEAL", "base"), ("MOTOR", "base"), ("MOTOR", "discard")]
    text = "spares.holding_rate = 0.15\ntraining.course_cost_per_week = 900\n"
    for at, (item, level) in enumerate(moves):
        text += f"scenarios.move{at}.changes = [{{ table = 'items', where.item_id = '{item}', set.repair_level = '{level}' }}]\n"
    stock = "item_id,site_id,quantity\nPUMP,A,40\nMOTOR,A,30\nSEAL,A,5\n"
    baseline, *moved = all_solved(
        one_base(tmp_path, items, "S,PUMP,1 PUMP,SEAL,1 PUMP,MOTOR,1", "PUMP,1000 SEAL,20 MOTOR,300", text, stock=stock)
    )
    priced = with_every_level_priced([baseline], Workers())
    extra = [priced.filter(item_id=item)[f"extra_cost_{level}"].item() for item, level in moves]
    assert extra == pytest.approx([each.outcome.life.cost_to_go - baseline.outcome.life.cost_to_go for each in moved])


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
