"""Twenty boards that run 120,000 hours a year in all, and fail 24 times in them."""

import pytest

from engine.cost.charges import total
from tests.projects import small, solved, verdict
from tests.transforms.studies.running import warned

FED = ("mtbf_hours", "wearout_fraction", "critical_fraction", "preventive_labour_ratio")
PARTS = (
    "item_id,part_id,part_type,quantity,failure_rate_fpmh,criticality,condemns_item\n"
    "BOARD,U1,asic,1,100,critical,yes\nBOARD,L1,lamp,1,100,minor,no\n"
)
TASKS = "task_id,item_id,interval_hours,echelon,checkout_hours\nPM,BOARD,100,operator,2\n"
BOARDS = {
    "structure": "parent_id,item_id,quantity\nRIG,BOARD,1\n",
    "deployments": "site_id,system_id,quantity,operating_hours_per_month\nNORTH,RIG,20,500\n",
    "prices": "item_id,unit_price\nBOARD,10000\n",
    "parts_list": PARTS,
    "maintenance_tasks": TASKS,
}


def boards(folder, files=None, settings=None, **cells):
    row = {"item_id": "BOARD", "repair_level": "base", "repair_hours": 2, "remove_replace_hours": 1} | cells
    items = f"{','.join(row)}\n{','.join(map(str, row.values()))}\n"
    return small(folder, BOARDS | {"items": items} | (files or {}), settings)


def fed(folder, item="BOARD"):
    return verdict(folder).tables["items"].filter(item_id=item).select(FED).row(0)


def test_the_fleet_scraps_services_and_stops_as_the_prediction_says(tmp_path):
    outcome = solved(boards(tmp_path)).outcome
    study = outcome.plan.parameters.study
    assert total(outcome.ledger["replacements"], study) == pytest.approx(10 * 12 * 10_000)
    assert total(outcome.ledger["on_equipment_repair"], study) == pytest.approx(10 * (2400 + 24) * 50)
    assert outcome.exposure.hands_on.sum() == pytest.approx(12 / 20 / 8760)
    predicted = [each["name"] for each in verdict(tmp_path).assumptions if each["value"] == "predicted"]
    assert predicted == [f"items.{name}" for name in FED]
    assert warned(tmp_path, "prediction") == {}


def test_what_items_states_wins_and_the_prediction_is_named_beside_it(tmp_path):
    stated = dict(zip(FED, (4000, 0.1, 1, 0), strict=True))
    assert fed(boards(tmp_path, **stated)) == tuple(stated.values())
    warnings = warned(tmp_path, "prediction")
    assert list(warnings) == list(FED)
    assert "not the 0.5 predicted" in warnings["wearout_fraction"]


def test_a_parts_list_that_gives_only_rates_leaves_the_settings_in_force(tmp_path):
    files = {
        "parts_list": "item_id,part_id,part_type,failure_rate_fpmh\nBOARD,U1,asic,200\n",
        "maintenance_tasks": None,
    }
    assert fed(boards(tmp_path, files)) == (5000, None, None, None)


def test_the_units_condemned_are_the_same_when_some_failures_are_mended_in_place(tmp_path):
    outcome = solved(boards(tmp_path, in_place_fraction=0.25)).outcome
    assert total(outcome.ledger["replacements"], outcome.plan.parameters.study) == pytest.approx(10 * 12 * 10_000)


def test_servicing_that_is_already_scheduled_is_not_charged_again(tmp_path):
    assert fed(boards(tmp_path, scheduled_hours=10, scheduled_interval_months=1))[3] is None
    assert "in place of" in warned(tmp_path, "prediction")["scheduled_hours"]


@pytest.mark.parametrize("is_a_sub_item", [False, True])
def test_an_assemblys_servicing_is_charged_once_whether_or_not_the_fleet_lists_it(tmp_path, is_a_sub_item):
    files = {
        "parts_list": PARTS + "BOARD,A1,FAN,2,,,\nFAN,M1,motor,1,0,,\n",
        "maintenance_tasks": TASKS + "Oil,FAN,1000,operator,1\n",
    }
    if is_a_sub_item:
        files |= {
            "items": "item_id,repair_level,repair_hours,remove_replace_hours\nBOARD,base,2,1\nFAN,discard,0,0\n",
            "structure": BOARDS["structure"] + "BOARD,FAN,2\n",
            "prices": BOARDS["prices"] + "FAN,10\n",
        }
    outcome = solved(boards(tmp_path, files)).outcome
    hours = total(outcome.ledger["on_equipment_repair"], outcome.plan.parameters.study) / 10 / 50
    assert hours == pytest.approx(2400 + 2 * 120 + 24)


@pytest.mark.parametrize(("mtbf", "critical"), [("", 0.5), (1000, 0.9)])
def test_a_sub_items_minor_failures_do_not_stop_the_system_by_way_of_its_parent(tmp_path, mtbf, critical):
    files = {
        "items": f"item_id,repair_level,repair_hours,mtbf_hours\nBOARD,base,2,\nBOX,base,2,{mtbf}\n",
        "structure": "parent_id,item_id,quantity\nRIG,BOX,1\nBOX,BOARD,1\n",
        "prices": BOARDS["prices"] + "BOX,20000\n",
    }
    assert fed(boards(tmp_path, files), "BOX")[1:] == (None, pytest.approx(critical), None)


def test_casualties_and_corrective_tasks_that_the_fleet_leaves_out_are_named(tmp_path):
    files = {
        "failure_causes": "cause,item_id,failure_rate_fpmh\ncasualty,BOARD,100\n",
        "maintenance_tasks": TASKS + "Mend,BOARD,,shop,7\n",
    }
    warnings = warned(boards(tmp_path, files, "prediction.mission_fraction = 0.5"), "prediction")
    assert "leave out the 6.0 casualties a year" in warnings["item_id"]
    assert "take 7.0 hours for each failure, but the fleet charges only the 3.0" in warnings["repair_hours"]
