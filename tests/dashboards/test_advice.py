"""What the summary, the overview and the brief advise, on the tutorial's items."""

import pytest

from dashboards.advice.actions import actions
from dashboards.data.results import Results
from dashboards.data.warehouse import Warehouse
from tests.pages import visit, words
from tests.projects import cli, query, result, run, solved, value, write_files

RIGS = {
    "sites": "site_id\nNORTH\nSOUTH\n",
    "items": (
        "item_id,repair_level,mtbf_hours,repair_hours,remove_replace_hours,repair_material_cost,lead_time_days\n"
        "PUMP,base,4000,6,2,400,120\nCTRL,depot,9000,3,0.5,150,60\nVALVE,discard,12000,0,1,0,30\n"
    ),
    "structure": "parent_id,item_id,quantity\nRIG,PUMP,1\nRIG,CTRL,1\nRIG,VALVE,4\n",
    "deployments": "site_id,system_id,quantity,operating_hours_per_month\nNORTH,RIG,20,600\nSOUTH,RIG,8,400\n",
    "prices": "item_id,unit_price\nPUMP,9000\nCTRL,2500\nVALVE,180\n",
    "labour_rates": "level,hourly_rate\nbase,60\ndepot,85\n",
}


def proposed(folder):
    with Warehouse(folder) as warehouse:
        return {each.words.split()[0]: each.worth for each in actions(Results(warehouse.run, warehouse.frame))}


@pytest.fixture(scope="module")
def rigs(tmp_path_factory):
    return run(write_files(tmp_path_factory.mktemp("rigs"), RIGS, "study.life_years = 15\n"))


def test_a_cheaper_stock_that_breaks_the_minimums_is_not_proposed(tmp_path):
    outposts = {
        "sites": "site_id\nNORTH\nS1\nS2\nS3\n",
        "deployments": RIGS["deployments"].splitlines()[0]
        + "\nNORTH,RIG,40,600\nS1,RIG,1,700\nS2,RIG,1,700\nS3,RIG,1,700\n",
    }
    folder = run(
        write_files(tmp_path, RIGS | outposts, "spares.policy = 'optimised'\nspares.min_availability = 0.98\n")
    )
    assert value(folder, "SELECT saving FROM stock_positions WHERE chosen") == 0
    assert value(folder, "SELECT count(*) FILTER (met) FROM availability_targets") == 4
    assert "Choose" not in proposed(folder)


def test_halving_an_items_failures_saves_what_it_says(rigs, tmp_path):
    better = write_files(tmp_path, RIGS | {"items": RIGS["items"].replace("4000", "8000")}, "study.life_years = 15\n")
    assert proposed(rigs)["Halve"] == pytest.approx(solved(rigs).cost - solved(better).cost)


def test_each_default_has_its_effect_and_the_weightiest_is_shown(rigs, tmp_path):
    effects = dict(query(rigs, "SELECT name, cost_effect FROM assumptions").rows())
    # 684 pumps, of which 98.9% are repaired at a base in 6 hours at 60, with 2% of handling damage.
    assert effects["maintenance.base_time_factor"] == pytest.approx(684 * 0.989 * 6 * 60 * 1.02 * (3.12 - 1))
    places = {"sites": "site_id,region\nNORTH,R\nSOUTH,R\n", "regions": "region,order_ship_days\nR,0\n"}
    next_door = solved(write_files(tmp_path, RIGS | places, "study.life_years = 15\n"))
    assert effects["regions.order_ship_days"] == pytest.approx(solved(rigs).cost - next_door.cost)
    assert "The base time factor (maintenance) is taken as 3.12. At 1, the cost would be" in words(
        visit(rigs, "overview")
    )


def test_a_new_project_takes_hours_as_entered(tmp_path):
    assert cli("init", tmp_path).exit_code == 0
    upkeep = solved(write_files(tmp_path, RIGS)).inputs.parameters.maintenance
    assert {each for name, each in vars(upkeep).items() if name.endswith("_factor")} == {1}


def test_a_caution_stands_above_the_figures_everywhere(tmp_path):
    folder = write_files(tmp_path / "p", RIGS | {"items": RIGS["items"].replace("4000,6", "4000,400")})
    printed = cli("run", folder).output
    assert cli("export", folder, tmp_path / "brief.html").exit_code == 0
    for text, figure in (
        (printed, "Life-cycle cost"),
        (words(visit(folder, "overview")), "The fleet will cost"),
        ((tmp_path / "brief.html").read_text(encoding="utf-8"), "The fleet will cost"),
    ):
        assert text.index("Caution: The repair of PUMP") < text.index(figure)


def test_stock_that_is_owned_is_no_saving_and_a_less_available_scenario_is_not_proposed(tmp_path):
    owned = result(solved(write_files(tmp_path, RIGS)), "spares").select("item_id", "site_id", "quantity").write_csv()
    settings = """
        study.in_service = true
        scenarios.optimised.spares = { policy = "optimised", target_availability = 0.9922 }
        scenarios.bare.spares.backorder_limit = 5
    """
    folder = run(write_files(tmp_path, {"stock": owned}, settings))
    assert query(folder, "SELECT still_to_buy FROM summary")["still_to_buy"].to_list() == [0, 0, 0]
    assert value(folder, "SELECT max(saving) FROM stock_positions") == 0
    assert list(proposed(folder)) == ["Halve"]
    assert "still to pay over 10 years. With today" in words(visit(folder, "overview"))
