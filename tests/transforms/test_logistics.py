"""Each item's own turnaround and fate, and hubs. The fleet runs 10,000 hours a month for 120 months."""

import math

import pytest

from tests.projects import AS_ENTERED, NOTHING_LOST, one_base, reasons, result, solved, verdict

DAYS_PER_MONTH = 730 / 24
NO_STOCK = "spares.policy = 'optimised'\nspares.budget = 0\n"
SATELLITE = {"sites": "site_id,repaired_at\nHUB,\nA,HUB\n"}
HUBS = "maintenance.posture = 'centralised'\n"


def pump(folder, settings=NOTHING_LOST, level="base", tables=None, **columns):
    """Five removals a month."""
    cells = {"item_id": "PUMP", "repair_level": level, "mtbf_hours": 2000, "repair_hours": 2} | columns
    items = f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n"
    return one_base(folder, items, "S,PUMP,1", "PUMP,20000", settings, **tables or {})


def elements(folder):
    return result(solved(folder), "cost_elements", "element", "cost")


def days_waited(folder):
    return result(solved(folder), "spares", "site_id", "waiting_hours")["A"] / 24


def test_a_hubs_cycle_is_waited_for_once_and_the_reports_pipeline_counts_it_twice(tmp_path):
    days = "maintenance.base_repair_days = 14\nmaintenance.hub_cycle_days = 14\n"
    found = solved(pump(tmp_path, NOTHING_LOST + NO_STOCK + HUBS + days, tables=SATELLITE))
    away = 5 * 14 / DAYS_PER_MONTH
    assert result(found, "summary")["availability"].item() == pytest.approx(math.exp(-away / 20))
    assert result(found, "spares", "site_id", "pipeline") == pytest.approx({"A": away, "HUB": away, "DEPOT": 0})


@pytest.mark.parametrize(
    ("level", "columns", "days"),
    [
        ("base", {}, 14),
        ("base", {"base_repair_days": 60}, 60 + 7),
        ("depot", {"depot_cycle_days": 50}, 50 + 14),
        ("discard", {"lead_time_days": 30}, 30 + 14),
    ],
)
def test_with_no_stock_a_satellite_waits_for_the_whole_trip_once(tmp_path, level, columns, days):
    folder = pump(tmp_path, NOTHING_LOST + NO_STOCK + HUBS, level, SATELLITE, **columns)
    assert days_waited(folder) == pytest.approx(days)


def test_stock_at_the_hub_covers_all_but_the_last_leg(tmp_path):
    tables = SATELLITE | {"stock": "item_id,site_id,quantity\nPUMP,HUB,99\n"}
    assert days_waited(
        pump(tmp_path, NOTHING_LOST + HUBS + "spares.policy = 'current'", tables=tables)
    ) == pytest.approx(14 - 7)


@pytest.mark.parametrize("header", ["TAT", "Turnaround (days)", "turnaround_days"])
@pytest.mark.parametrize(("level", "site"), [("depot", "DEPOT"), ("base", "A")])
def test_a_turnaround_is_that_of_the_items_own_level(tmp_path, header, level, site):
    found = solved(pump(tmp_path, level=level, **{header: 120}))
    assert result(found, "spares", "site_id", "pipeline")[site] == pytest.approx(5 * 120 / DAYS_PER_MONTH)


@pytest.mark.parametrize(
    ("columns", "shares"),
    [
        ({"NRTS": "30%", "Scrap rate": "10%"}, (0.6, 0.3, 0.1)),
        ({"NRTS %": 100}, (0, 0.999, 0.001)),
        ({"wearout_fraction": 1}, (0, 0, 1)),
    ],
)
def test_an_items_own_fractions_replace_the_settings(tmp_path, columns, shares):
    levels = result(solved(pump(tmp_path, AS_ENTERED, **columns)), "repair_levels")
    assert levels.select("base_repair_fraction", "depot_repair_fraction", "condemned_fraction").row(0) == pytest.approx(
        shares
    )


def test_a_sound_unit_takes_labour_and_no_material(tmp_path):
    found = elements(pump(tmp_path, repair_material_cost=500, no_fault_found_fraction=0.3, wearout_fraction=0.1))
    assert found["off_equipment_repair"] == pytest.approx(600 * 0.9 * 2 * 60)
    assert found["replacements"] == pytest.approx(600 * (0.6 * 500 + 0.1 * 20000))


def test_a_vendors_price_replaces_labour_material_sub_items_and_testers_and_takes_no_factor(tmp_path):
    items = (
        "item_id,repair_level,mtbf_hours,repair_hours,repair_material_cost,training_weeks,depot_repair_price\n"
        "PUMP,depot,2000,2,500,3,1500\nSEAL,discard,2000,0,,0,\n"
    )
    tester = {
        "support_equipment": "equipment_id,unit_price\nT,80000\n",
        "support_equipment_use": "item_id,equipment_id\nPUMP,T\n",
    }
    settings = "maintenance.wearout_fraction = 0\ntraining.course_cost_per_week = 900\nmultipliers.prices = 2\n"
    found = elements(one_base(tmp_path, items, "S,PUMP,1 PUMP,SEAL,1", "PUMP,20000 SEAL,90", settings, **tester))
    assert found["off_equipment_repair"] == pytest.approx(600 * 1500 * 2)
    assert (found["replacements"], found["support_equipment"], found["initial_training"]) == (0, 0, 0)


@pytest.mark.parametrize(
    ("columns", "level"),
    [
        ({}, "discard"),
        ({"depot_repair_price": 900}, "depot"),
        ({"repair_material_cost": 10}, "base"),
        ({"allow_discard": "no"}, "base"),
    ],
)
def test_auto_picks_a_free_repair_only_if_nothing_else_is_allowed(tmp_path, columns, level):
    assert (
        result(solved(pump(tmp_path, level="auto", repair_hours=0, **columns)), "repair_levels")["repair_level"].item()
        == level
    )


def test_only_critical_failures_stop_a_system_and_preventive_labour_follows_the_hours(tmp_path):
    found = solved(pump(tmp_path, NOTHING_LOST + NO_STOCK, critical_fraction=0.25, preventive_labour_ratio=0.02))
    assert result(found, "summary")["availability"].item() == pytest.approx(
        math.exp(-0.25 * 5 * 7 / DAYS_PER_MONTH / 20)
    )
    assert result(found, "cost_elements", "element", "cost")["on_equipment_repair"] == pytest.approx(
        1_200_000 * 0.02 * 60
    )


def test_an_item_that_is_installed_nowhere_costs_nothing_and_its_stock_is_surplus(tmp_path):
    items = "item_id,repair_level,mtbf_hours,repair_hours,training_weeks,tech_data_pages\nPUMP,base,2000,2,1,5\nOLD,base,900,2,4,70\n"
    settings = "training.course_cost_per_week = 900\ntechnical_data.cost_per_page = 200\nspares.policy = 'current'\n"
    stock = "item_id,site_id,quantity\nPUMP,A,2\nOLD,A,6\n"
    found = solved(one_base(tmp_path, items, "S,PUMP,1", "PUMP,20000 OLD,500", settings, stock=stock))
    assert "OLD" not in result(found, "costs", "item_id", "cost")
    assert result(found, "stock_actions").select("item_id", "action", "quantity").rows() == [("OLD", "surplus", 6)]


def test_shares_that_add_up_to_more_than_all_removals_are_refused(tmp_path):
    [found] = reasons(pump(tmp_path, wearout_fraction=0.5, beyond_base_fraction=0.6))
    assert (found.row_number, found.column_name) == (2, "beyond_base_fraction")


@pytest.mark.parametrize(
    "columns",
    [
        {"TAT": "2 weeks"},
        {"Scrap rate": 5},
        {"TAT (working days)": 10},
        {"TAT": 5, "Turnaround": 6},
        {"Repair price": "€5", "Material cost": "$0"},
    ],
)
def test_a_project_with_a_faulty_column_of_a_like_name_still_runs_and_is_cautioned(tmp_path, columns):
    folder = pump(tmp_path / "odd", NOTHING_LOST + "study.currency = 'USD'", **columns)
    [caution] = verdict(folder).cautions
    assert caution.kind == "column_not_read"
    assert caution.message.startswith("inputs/items.csv, row")
    assert elements(folder) == elements(pump(tmp_path / "plain"))


@pytest.mark.parametrize("header", ["Critical", "Base repair hours"])
def test_a_header_that_only_begins_like_a_new_column_is_not_used(tmp_path, header):
    assert verdict(pump(tmp_path, **{header: 0})).issues["message"].str.contains(f"'{header}' is not used").any()


def test_an_item_that_only_a_vendor_has_priced_is_not_brought_to_the_bases(tmp_path):
    settings = NOTHING_LOST + "repair.reconsider_levels = true"
    folder = pump(tmp_path, settings, "depot", repair_hours=0, repair_material_cost=50, depot_repair_price=4000)
    assert elements(folder)["off_equipment_repair"] == pytest.approx(600 * 4000)


@pytest.mark.parametrize(("beyond", "tat", "at_depot"), [(1, 10, 10), (0.4, 90, 90), (0.4, 10, 21)])
def test_a_turnaround_is_not_escaped_by_another_route(tmp_path, beyond, tat, at_depot):
    found = solved(pump(tmp_path, beyond_base_fraction=beyond, turnaround_days=tat))
    assert result(found, "spares", "site_id", "pipeline")["DEPOT"] == pytest.approx(
        5 * beyond * at_depot / DAYS_PER_MONTH
    )
