from dataclasses import replace
from datetime import date

import pytest

from engine.cost.charges import life_cycle_cost
from pipelines.project import Project
from tests.projects import SMALL, USAGE_HEADER, modelled, small, write_files
from transforms.changes import PreviousRun, costs_of, explain_changes
from transforms.solve import solve_all
from transforms.workers import Workers

START = {
    "usage": USAGE_HEADER + "NORTH,RIG,2025-01-01,2025-06-30,30000\n",
    "failures": "date,item_id,quantity\n2025-02-01,PUMP,12\n",
    "support_equipment": "equipment_id,unit_price\nJIG,5000\n",
    "support_equipment_use": "item_id,equipment_id\nPUMP,JIG\n",
}
CHANGES = {
    "field_data": {"failures": "date,item_id,quantity\n2025-02-01,PUMP,30\n"},
    "prices": {"prices": SMALL["prices"].replace("150", "250")},
    "labour_rates": {"labour_rates": "level,hourly_rate\nbase,60\ndepot,80\n"},
    "item_data": {"items": SMALL["items"].replace("2000,4", "2000,9")},
    "fleet_and_sites": {"deployments": SMALL["deployments"].replace("RIG,4", "RIG,6")},
}


def state(folder, today):
    known, editions = modelled(folder)
    that_day = replace(Project(folder).settings().baseline, today=today)
    return known.field, solve_all(known, [that_day], editions, Workers(), lambda _: None)[0]


def explain(folder, files, settings=None, days=(date(2026, 1, 1), date(2026, 1, 1)), start=None):
    field, old = state(small(folder, START | (start or {})), days[0])
    costs = costs_of(old.tables, old.outcome.ledger, old.inputs.parameters.study)
    previous = PreviousRun(old.tables, field, {"baseline": old.inputs.scenario}, {"baseline": costs}, {}, {})
    field, new = state(write_files(folder, files, settings), days[1])
    causes, movers = explain_changes(previous, field, [new], lambda _: None)
    whole = life_cycle_cost(new.outcome.ledger, new.inputs.parameters.study) - costs.total
    assert causes["change"].sum() == pytest.approx(whole, abs=1e-6)
    return {cause: change for _, cause, change in causes.rows() if change}, movers


@pytest.mark.parametrize("cause", CHANGES)
def test_one_change_is_put_down_to_its_own_cause(tmp_path, cause):
    assert explain(tmp_path, CHANGES[cause])[0].keys() == {cause}


def test_changes_of_every_kind_at_once_sum_to_the_whole(tmp_path):
    files = {name: text for change in CHANGES.values() for name, text in change.items()}
    causes, movers = explain(tmp_path, files, "study.life_years = 12")
    assert causes.keys() == {*CHANGES, "settings"}
    assert causes["field_data"] == pytest.approx(explain(tmp_path / "alone", CHANGES["field_data"])[0]["field_data"])
    assert movers["item_id"].to_list() == ["PUMP", "VALVE"]


def test_the_price_of_support_equipment_is_a_price(tmp_path):
    # One jig at each base and one at the depot.
    assert explain(tmp_path, {"support_equipment": "equipment_id,unit_price\nJIG,6000\n"})[0] == {
        "prices": pytest.approx(3000)
    }


def test_a_price_that_takes_effect_is_a_price_but_moving_the_study_date_is_a_setting(tmp_path):
    dated = {"prices": "item_id,unit_price,effective_date\nPUMP,8000,\nPUMP,9000,2026-02-01\nVALVE,150,\n"}
    assert explain(tmp_path / "a", {}, days=(date(2026, 1, 1), date(2026, 3, 1)), start=dated)[0].keys() == {"prices"}
    assert explain(tmp_path / "b", {}, "study.as_of = 2026-03-01", start=dated)[0].keys() == {"settings"}


def test_replacing_an_item_and_a_site_is_a_change_of_fleet(tmp_path):
    renamed = {name: text.replace("VALVE", "TAP").replace("SOUTH", "WEST") for name, text in SMALL.items()}
    causes, movers = explain(tmp_path, renamed | {"prices": "item_id,unit_price\nPUMP,8000\nTAP,400\n"})
    assert causes.keys() == {"fleet_and_sites"}
    assert movers.filter(item_id="VALVE")["cost"].item() == 0


@pytest.mark.parametrize("name", ["PUMP", "RIG", "desert"])
def test_renaming_something_everywhere_moves_nothing(tmp_path, name):
    start = {
        "systems": "system_id,environment\nRIG,desert\n",
        "item_reliability": "item_id,environment,mtbf_hours\nPUMP,desert,900\n",
    }
    renamed = {table: text.replace(name, "OTHER") for table, text in (SMALL | START | start).items()}
    assert explain(tmp_path, renamed, start=start)[0] == {}
