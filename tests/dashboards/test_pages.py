"""Every page on projects of every shape, without a browser."""

import pyarrow as pa
import pytest

from dashboards.advice.actions import actions
from dashboards.advice.offer import offer_for
from dashboards.app import PAGES
from dashboards.data.results import Results
from dashboards.data.warehouse import Warehouse
from dashboards.sentences.studies import PRESENTATIONS
from data_contracts.studies import STUDIES
from pipelines.examples import EXAMPLES, MAIN_EXAMPLE
from tests.pages import visit, words
from tests.projects import SMALL, USAGE_HEADER, cli, query, run, small

USAGE = USAGE_HEADER + "NORTH,RIG,2025-01-01,2025-12-31,60000\n"
RANGES = "uncertainty.samples = 20\n"
SHAPES = {
    "free": (
        {"prices": "item_id,unit_price\nPUMP,0\nVALVE,0\n", "labour_rates": "level,hourly_rate\nbase,0\n"},
        RANGES,
    ),
    "idle": ({"deployments": SMALL["deployments"].replace("500", "0").replace("250", "0")}, RANGES),
    "no predictions": (
        {
            "items": "item_id,repair_level\nPUMP,auto\nVALVE,discard\nUNUSED,depot\n",
            "usage": USAGE,
            "failures": "date,item_id\n2025-02-01,PUMP\n",
            "stock": "item_id,site_id,quantity\nPUMP,SOUTH,9\n",
        },
        RANGES + "spares.start_from_stock = true\nspares.policy = 'optimised'\nspares.budget = 100\n",
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.slow
def test_an_odd_fleet_has_every_page_and_both_exports(tmp_path, shape):
    folder = run(small(tmp_path, *SHAPES[shape]))
    for path in PAGES:
        assert "nan" not in words(visit(folder, path)).lower().split()
    for name in ("out.xlsx", "out.html"):
        assert cli("export", folder, tmp_path / name).exit_code == 0


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name not in (MAIN_EXAMPLE, "trams")])
def test_each_study_example_runs_and_shows_its_answer(tmp_path, name):
    assert cli("init", tmp_path, "--example", name).exit_code == 0
    run(tmp_path)
    assert cli("export", tmp_path, tmp_path / "brief.html").exit_code == 0
    for study, shown in PRESENTATIONS.items():
        if shown.example == name:
            app = visit(tmp_path, "repair") if study == "orla" else visit(tmp_path, "studies", study=study)
            assert len(app.dataframe)
            assert f"<h2>{shown.title}</h2>" in (tmp_path / "brief.html").read_text(encoding="utf-8")
    assert "add `sites`" in words(visit(tmp_path, "spares"))
    assert "The evidence is under" in words(visit(tmp_path, "overview"))


def test_every_table_of_every_study_is_presented():
    assert {study.name: {table.name for table in study.results} for study in STUDIES} == {
        name: set(shown.tables) for name, shown in PRESENTATIONS.items()
    }


def test_what_is_missing_says_what_to_do(six_bases, tmp_path):
    assert "fleetcost run" in words(visit(tmp_path, "overview"))
    assert "--example module-size" in words(visit(six_bases, "studies"))
    assert "no ranges" in words(visit(six_bases, "ranges"))
    assert "`failures`" in words(visit(six_bases, "reliability"))


@pytest.mark.parametrize(
    ("path", "selection"), [("item", {"item": "gone"}), ("spares", {"budget": "nan"}), ("data", {"scenario": "x"})]
)
def test_a_stale_link_warns_and_shows_the_default(six_bases, path, selection):
    assert len(visit(six_bases, path, **selection).warning) == 1


def test_the_data_page_names_settings_in_words(satcom):
    app = visit(satcom, "data", scenario="centralised")
    given = app.dataframe[-1].proto.arrow_data.styler.display_values
    cells = {cell for column in pa.ipc.open_stream(given).read_all() for cell in column.to_pylist()}
    assert {"posture (maintenance)", "the rule", "This scenario"} <= cells
    assert not [cell for cell in cells if "_" in cell]
    assert "purchase lead times (spares)" in words(app)


def test_a_second_run_brings_the_waterfall_and_the_trend(tmp_path):
    folder = run(small(tmp_path))
    run(small(folder, prices=SMALL["prices"].replace("8000", "9000")))
    app = visit(folder, "compare")
    assert "rose by" in words(app)
    assert len(app.get("vega_lite_chart")) == 1
    assert len(visit(folder, "overview").get("vega_lite_chart")) == 2 + 3


def test_the_actions_are_worth_what_the_warehouse_says(satcom):
    with Warehouse(satcom) as warehouse:
        found = actions(Results(warehouse.run, warehouse.frame))
    worth = {each.words.split()[0] + each.selection.get("scenario", ""): each.worth for each in found}
    rows = {row["scenario"]: row for row in query(satcom, "FROM summary").rows(named=True)}
    assert worth["Adoptfrom_stock"] == rows["baseline"]["cost_to_go"] - rows["from_stock"]["cost_to_go"]
    # The stock that costs least when new needs more purchases than the baseline's.
    assert rows["optimised"]["spares_cost"] < rows["baseline"]["spares_cost"]
    assert rows["optimised"]["still_to_buy"] > rows["baseline"]["still_to_buy"]
    assert not worth.keys() & {"Choose", "Adoptoptimised"}
    adopted = [name for name in rows if f"Adopt{name}" in worth]
    assert all(rows[name]["availability"] >= rows["baseline"]["availability"] for name in adopted)
    assert [each.worth for each in found] == sorted(worth.values(), reverse=True)


OWNED = "item_id,site_id,quantity\nPUMP,SOUTH,2\nVALVE,SOUTH,40\n"
POLICIES = """
[scenarios.kept]
spares.policy = "current"
[scenarios.topped_up]
spares = {policy = "optimised", start_from_stock = true, budget = 17000}
[scenarios.tight]
spares = {policy = "optimised", budget = 15000}
"""


@pytest.fixture(scope="module")
def stocked(tmp_path_factory):
    with Warehouse(run(small(tmp_path_factory.mktemp("stocked"), settings=POLICIES, stock=OWNED))) as warehouse:
        yield Results(warehouse.run, warehouse.frame)


@pytest.mark.parametrize("budget", [0, 9000, 17000, 40000])
@pytest.mark.parametrize("scenario", ["baseline", "topped_up", "tight"])
def test_a_budgets_list_adds_up_to_what_it_is_said_to_cost_and_never_buys_what_is_owned(stocked, scenario, budget):
    results = stocked.of(scenario)
    offer = offer_for(results, budget, scenario == "topped_up")
    price = results.frame(offer.query, **offer.values)["price"].sum()
    assert price <= budget
    dearest = results.frame("SELECT max(unit_price) FROM repair_levels").item()
    assert price > min(budget - dearest, budget * 0.98) or "ends there" in offer.words or "plan" in offer.words
    assert f"costs {results.money(price)} and" in offer.words


def test_the_plans_own_budget_lists_the_plan(stocked):
    results = stocked.of("tight")
    offer = offer_for(results, 15000, False)
    assert offer.point["availability"].item() == pytest.approx(results.summary["availability"])


def test_stock_that_is_already_owned_is_not_offered_as_a_saving(stocked):
    assert [each for each in actions(stocked.of("kept")) if each.page == "spares"] == []


def test_compare_shows_a_caution_that_only_the_alternative_has(tmp_path):
    settings = "[scenarios.rushed]\nmaintenance.base_repair_days = 0.01\n[scenarios.long]\nstudy.life_years = 12\n"
    folder = run(small(tmp_path, settings=settings))
    said = [
        "longer than its turnaround" in words(visit(folder, "compare", against=each)) for each in ("rushed", "long")
    ]
    assert said == [True, False]
