import pytest

from tests.projects import reasons, small, write_files
from tests.transforms.studies.running import example, study


def test_demand_comes_from_an_mtbf_or_per_mission_and_passes_down_to_the_second_level(tmp_path):
    found = {
        row["item_id"]: row
        for row in study(example(tmp_path, "repair-or-discard"), "orla")["orla_decisions"].rows(named=True)
    }
    rates = {
        "CTRL-100": 160 / 900 * 24 * 4,
        "CARD-110": 160 / 3000 * 24 * 8,
        "GYRO-200": 60 / 12000 * 24 * 2.5 * 3,
        "ACT-300": 0.05 * 24 * 4,
    }
    assert {name: found[name]["removals_per_year"] for name in rates} == pytest.approx(rates)
    assert (found["SW-500"]["screen"], found["BATT-600"]["screen"]) == ("price_floor", "repair_cost_limit")
    assert {row["winner"] for row in found.values()} == {"discard", "vendor_repair", "local_repair"}


@pytest.mark.parametrize(("tester", "sent_on"), [(0, False), (10**7, True)])
def test_a_second_level_decision_sets_what_its_parent_sends_to_the_vendor(tmp_path, tester, sent_on):
    items = (
        "item_id,parent_id,mtbf_hours,operating_hours_per_year,unit_price,repair_hours,repair_material_cost,repairable_assemblies,test_equipment_cost\n"
        f"BOX,,100,5000,9000,2,500,1,0\nCARD,BOX,100,,2000,5,20,0,{tester}\n"
    )
    costs = study(write_files(tmp_path, {"orla_items": items}), "orla")["orla_costs"]
    assert costs.filter(item_id="BOX", element="assembly_repair")["cost"].item() == pytest.approx(
        sent_on * 500 * 500 * 0.8 * 0.5
    )


def test_a_fleet_item_needs_only_its_id(tmp_path):
    results = study(small(tmp_path, orla_items="item_id\nPUMP\n"), "orla")
    assert results["orla_decisions"].select("name", "removals_per_year", "unit_price").row(0) == ("Pump", 36, 8000)
    assert results["orla_costs"].filter(element="labour")["cost"].item() == 20 * 360 * 4


def test_an_item_outside_the_fleet_needs_its_own_rate_and_price(tmp_path):
    assert [each.column_name for each in reasons(small(tmp_path, orla_items="item_id\nOTHER\n"))] == [
        "mtbf_hours",
        "unit_price",
    ]


def test_a_fleet_item_with_no_repair_time_is_not_repaired_for_free(tmp_path):
    [found] = reasons(small(tmp_path, orla_items="item_id\nPUMP\nVALVE\n"))
    assert (found.row_number, found.column_name) == (3, "repair_hours")
