"""What the dashboard asks of the pipeline: each plain question, each action, keeping, and uploads."""

import shutil

import pytest

from dashboards.advice import questions
from dashboards.advice.actions import actions
from dashboards.data.desk import trial_results
from dashboards.data.results import Results
from dashboards.data.warehouse import Warehouse
from dashboards.parts.navigation import listed
from data_contracts import limits
from data_contracts.issues import Refusal
from data_contracts.requests import Faults, Question, Upload
from pipelines.desk import keeping, trials, uploads
from pipelines.desk.front import FrontDesk
from pipelines.project import Project
from tests.projects import ODD_NAME, SMALL, cli, query, run, small, solved

STOCK = "item_id,site_id,quantity\nPUMP,NORTH,1\nPUMP,SOUTH,1\n"
FLEET = SMALL["deployments"].splitlines()[0] + "\n"


@pytest.fixture(scope="module")
def rigs(tmp_path_factory):
    return run(small(tmp_path_factory.mktemp("rigs"), stock=STOCK))


def tried(folder, make):
    with Warehouse(folder) as warehouse:
        results = Results(warehouse.run, warehouse.frame)
        return trial_results(trials.try_out(folder, Question("baseline", make(results), "baseline")), results)


FROM_STOCK = "spares = { policy = 'optimised', start_from_stock = true, %s }"
ASKED = {
    "reliability": (("PUMP", 2), {"items": SMALL["items"].replace("2000", "4000")}, ""),
    "price": (("PUMP", 8000, 6000), {"prices": SMALL["prices"].replace("8000", "6000")}, ""),
    "turnaround": (("PUMP", 0.5), {}, "maintenance.base_repair_days = 3.5"),
    "repair_level": (("PUMP", "depot"), {"items": SMALL["items"].replace("base", "depot")}, ""),
    "fleet_size": (("SOUTH", "RIG", 9), {"deployments": FLEET + "NORTH,RIG,10,500\nSOUTH,RIG,9,250\n"}, ""),
    "usage": (("SOUTH", None, 2), {"deployments": FLEET + "NORTH,RIG,10,500\nSOUTH,RIG,4,500\n"}, ""),
    "close_site": (
        ("SOUTH", None),
        {
            "sites": "site_id\nNORTH\n",
            "deployments": FLEET + "NORTH,RIG,10,500\n",
            "stock": STOCK.replace("SOUTH", "DEPOT"),
        },
        "",
    ),
    "hub": (
        ("NORTH", ["SOUTH"]),
        {"sites": "site_id,repaired_at\nNORTH,\nSOUTH,NORTH\n"},
        "maintenance.posture = 'centralised'",
    ),
    "budget": ((9000,), {}, FROM_STOCK % "budget = 9000"),
    "target": ((0.998,), {}, FROM_STOCK % "target_availability = 0.998"),
}


@pytest.mark.parametrize("name", ASKED)
def test_each_question_is_answered_as_the_edited_files_would_be(rigs, tmp_path, name):
    given, files, settings = ASKED[name]
    found = tried(rigs, lambda results: getattr(questions, name)(results, *given))
    edited, now = solved(small(tmp_path, {"stock": STOCK} | files, settings)), found.summary
    assert (now["life_cycle_cost"], now["availability"]) == pytest.approx((edited.cost, edited.availability))
    assert now["availability"] != found.of("baseline").summary["availability"] or name == "price"


def test_a_register_of_trams_grows_by_purchases_and_shrinks_from_its_oldest(trams):
    site = query(trams, "SELECT site_id FROM availability ORDER BY quantity DESC LIMIT 1").item()
    with Warehouse(trams) as warehouse:
        results = Results(warehouse.run, warehouse.frame)
        rows = questions.in_service(results, site, "TRAM")
        fewer = questions.fleet_size(results, site, "TRAM", rows.height - 2)
    assert fewer["changes"][0]["where"]["asset_id"] == rows.sort("start_date", "asset_id")["asset_id"][:2].to_list()
    more = tried(trams, lambda results: questions.fleet_size(results, site, "TRAM", rows.height + 3))
    assert more.summary["systems"] == more.of("baseline").summary["systems"] + 3
    hardware = "SELECT cost_to_go FROM cost_elements WHERE scenario = $scenario AND element = 'hardware'"
    one = query(
        trams,
        "SELECT sum(quantity * unit_price) FROM inputs.structure JOIN repair_levels USING (item_id) "
        "WHERE parent_id = 'TRAM' AND scenario = 'baseline'",
    )
    assert more.frame(hardware).item() - more.of("baseline").frame(hardware).item() == pytest.approx(3 * one.item())


def test_trying_a_reliability_action_saves_what_the_overview_says(satcom):
    with Warehouse(satcom) as warehouse:
        results = Results(warehouse.run, warehouse.frame)
        [action] = [each for each in actions(results) if each.page == "item"]
        found = trial_results(trials.try_out(satcom, action.question), results)
    assert found.of("baseline").to_go - found.to_go == pytest.approx(action.worth)


def test_a_given_level_has_its_alternatives_priced_as_a_trial_finds_them(rigs):
    row = query(rigs, "FROM repair_levels WHERE item_id = 'PUMP'").row(0, named=True)
    for level in ("depot", "discard"):
        found = tried(rigs, lambda results, level=level: questions.repair_level(results, "PUMP", level))
        assert row[f"extra_cost_{level}"] == pytest.approx(found.to_go - found.of("baseline").to_go)
    assert query(rigs, "SELECT extra_cost_base FROM repair_levels WHERE item_id = 'VALVE'").item() is None


def test_pages_with_nothing_to_show_are_not_listed(rigs):
    with Warehouse(rigs) as warehouse:
        pages = listed(Results(warehouse.run, warehouse.frame))
    assert pages == {"overview", "budget", "drivers", "item", "spares", "repair", "availability", "data", "sql"}


def test_a_kept_scenario_has_a_file_of_its_own_whatever_its_name_and_can_be_removed(tmp_path):
    folder = small(tmp_path, settings="[scenarios.lean]\nspares = { policy = 'optimised', budget = 9000 }\n")
    question = Question("lean", {"spares": {"target_availability": 0.99}, "description": 'A "b"\n[c]'}, "lean")
    for name in ("../../up", ODD_NAME[:60], "CON"):
        keeping.keep(folder, question, name)
        kept = Project(folder).settings().scenarios[-1]
        assert (kept.name, kept["spares.budget"], kept["spares.policy"]) == (name.strip(), None, "optimised")
        assert (folder / kept.file).parent == folder / "scenarios"
    for name in ("Lean", "baseline", "con", " "):
        with pytest.raises(Refusal):
            keeping.keep(folder, question, name)
    with pytest.raises(Refusal, match="No stock can give"):
        keeping.keep(folder, Question("lean", {"spares": {"target_availability": 1}}, "lean"), "hopeless")
    with pytest.raises(Refusal, match="not one that was kept"):
        keeping.forget(folder, "lean")
    keeping.forget(folder, "CON")
    assert len(Project(folder).settings().scenarios) == 4


def added(folder, name, content):
    upload = Upload(name, content.encode(), {"table": "failures"})
    return uploads.add(folder, upload, uploads.review(folder, upload).stamp)


def test_an_upload_stays_inside_inputs_and_overwrites_nothing(tmp_path):
    folder = small(tmp_path / "project")
    for day, name in enumerate(("../../log.csv", "..\\..\\log.csv", "log.csv"), 1):
        added(folder, name, f"date,item_id\n2025-01-0{day},PUMP\n")
    kept = sorted((folder / "inputs" / "exports" / "failures").iterdir())
    assert [path.read_text()[22] for path in kept] == ["1", "2", "3"]
    assert [path.name for path in tmp_path.iterdir()] == ["project"]

    upload = Upload("log.csv", b"date,item_id\n2025-02-01,PUMP\n")
    stamp = uploads.review(folder, upload).stamp
    shutil.move(kept[0].parent, tmp_path / "elsewhere")
    kept[0].parent.symlink_to(tmp_path / "elsewhere")
    with pytest.raises(Refusal):
        uploads.add(folder, upload, stamp)
    review = uploads.review(folder, upload)
    assert review.stamp is None
    assert (
        "leads out of inputs/"
        in next(each for each in reversed(review.blocks) if isinstance(each, Faults)).first[0].message
    )


def test_the_desk_itself_refuses_to_write_unless_it_is_editable_and_refuses_a_large_file(tmp_path, monkeypatch):
    desk, upload = FrontDesk(small(tmp_path), editable=False), Upload("log.csv", b"date,item_id\n")
    for write in (
        lambda: desk.keep(Question("baseline", {}, "baseline"), "x"),
        lambda: desk.forget("x"),
        lambda: desk.add(upload, ""),
    ):
        with pytest.raises(Refusal, match="read-only"):
            write()
    monkeypatch.setattr(limits, "UPLOAD_MEGABYTES", 0)
    with pytest.raises(Refusal, match="too large"):
        FrontDesk(tmp_path, editable=True).review(upload)


@pytest.mark.parametrize("command", ["dashboard", "serve"])
@pytest.mark.parametrize("flag", ["--host=0.0.0.0", "--public-name=fleet.test"])
def test_editable_is_refused_off_loopback_without_a_login(tmp_path, command, flag):
    done = cli(command, small(tmp_path), "--editable", flag)
    assert done.exit_code == 1
    assert "--behind-login" in done.output


def test_a_stock_list_with_bins_is_told_of_the_box_that_adds_them_up(tmp_path):
    upload = Upload("bins.csv", b"Part No,Site,Bin,Qty\nPUMP,NORTH,1,2\nPUMP,NORTH,2,3\n", {"table": "stock"})
    said = str(uploads.review(small(tmp_path), upload).blocks)
    assert "tick Add up the rows" in said
    assert "--sum" not in said


def test_systems_that_a_question_retires_are_disposed_of_now(tmp_path):
    lines = "name,amount,per\nDisposal,700,system_retired\n"
    folder = run(small(tmp_path, settings="study.in_service = true", other_costs=lines))
    paid = "SELECT cost_to_go FROM cost_elements WHERE scenario = $scenario AND element = 'other_costs'"
    for ask in (
        lambda each: questions.close_site(each, "SOUTH", None),
        lambda each: questions.fleet_size(each, "NORTH", "RIG", 7),
    ):
        assert tried(folder, ask).frame(paid).item() == pytest.approx(14 * 700)
