"""Scenarios that change the tables, on fleets small enough to work out by hand."""

import pytest

from data_contracts.issues import Refusal
from pipelines.project import Project
from tests.projects import (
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
from tests.scenarios import ITEMS, PUMP, pumps, removals, scenario
from transforms.results.repair import with_every_level_priced
from transforms.results.scenarios import scenario_changes
from transforms.results.sweeps import sweeps
from transforms.scenarios.courses import Appraiser
from transforms.workers import Workers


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
