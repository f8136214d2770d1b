import pytest

from engine.cost.charges import life_cycle_cost
from tests.projects import SMALL, small, solved, write_files
from tests.transforms.studies.running import by, example, study, warned


@pytest.fixture(scope="module")
def unit_cost(tmp_path_factory):
    folder = example(tmp_path_factory.mktemp("unit"), "unit-cost")
    return study(folder, "production")


@pytest.mark.parametrize(
    ("design", "screening", "process", "mtbf", "cost"),
    [
        ("TX", "6", "sample", 500 * (1 - 0.5**6), 8728),  # The report misprints 1 - 0.5^6 as 0.975.
        ("TX", "2", "sample", 375, 8359),
        ("TX", "2", "full", 375, 7534),
        ("JAN", "6", "sample", 100 * (1 - 0.5**6), 6897),
        ("JAN", "2", "sample", 75, 6527),
        ("JAN", "2", "full", 75, 5669),
    ],
)
def test_the_six_ranked_unit_costs(unit_cost, design, screening, process, mtbf, cost):
    row = unit_cost["production_options"].filter(
        design_id=f"{design} parts", screening_id=f"{screening} cycles", process_id=f"{process} inspection"
    )
    assert (row["mtbf_hours"].item(), row["unit_cost"].item()) == pytest.approx((mtbf, cost), abs=0.6)


def test_the_frontier_and_the_two_picks(unit_cost):
    options = unit_cost["production_options"]
    assert options.filter("efficient")["process_id"].to_list() == ["full inspection"] * 4
    assert options.filter("cheapest_to_meet_mtbf").select("design_id", "screening_id").rows() == [
        ("TX parts", "2 cycles")
    ]
    assert options.filter("best_within_price").select("design_id", "screening_id").rows() == [("JAN parts", "6 cycles")]


@pytest.mark.parametrize(
    ("predicted", "effectiveness", "material", "labour", "mtbf", "cost"),
    [(4945, 0.1, 7400, 3160, 2317, 20_196), (2060, 0.3, 5300, 3760, 1818, 19_404)],
)
def test_the_multiplex_set(tmp_path, predicted, effectiveness, material, labour, mtbf, cost):
    files = {
        "design_options": f"design_id,predicted_mtbf_hours,material_cost\nA,{predicted},{material}\n",
        "screening_options": f"screening_id,effectiveness,cycles\nS,{effectiveness},6\n",
        "process_options": f"process_id,support_hours\nP,{labour / 10}\n",
    }
    found = (
        study(write_files(tmp_path, files), "production")["production_options"].select("mtbf_hours", "unit_cost").row(0)
    )
    assert found == pytest.approx((mtbf, cost), abs=0.5)


def test_table_8_and_the_change_in_burden(unit_cost):
    plans = unit_cost["inspection_costs"]
    assert plans["defect_cost"].to_list() == pytest.approx([382.6, 200, 180])
    assert plans["burden_change"][2] == pytest.approx((126 - 15) / 2000)


def test_an_inspection_plan_and_a_growth_programme_reach_the_unit_cost(tmp_path):
    files = {
        "process_options": "process_id,material_burden,inspection_id\nP,15%,all tested and screened\n",
        "growth_options": "growth_id,growth_hours,programme_cost\nG,2500,50000\n",
        "screening_options": None,
    }
    folder = example(
        tmp_path, "unit-cost", files, ("[production]", "[production]\nquantity = 100\nsupport_factor = 0.9")
    )
    row = study(folder, "production")["production_options"].row(0, named=True)
    # Table 8: for 2,000 of parts, this plan lets through 180 - 126 of defects, and the standard 200 - 15.
    missed = (54 - 185) * 2500 / 2000
    assert (row["mtbf_hours"], row["unit_cost"]) == pytest.approx(
        (100 * 0.5 * 0.9, (2500 * 1.2055 + missed) * 1.32 + 500)
    )


def test_each_efficient_option_costs_what_the_fleet_would_with_that_mtbf_and_price(tmp_path):
    designs = (
        "design_id,item_id,predicted_mtbf_hours,material_cost\n"
        "cheap,PUMP,300,4000\nsound,PUMP,4000,5000\ngilded,PUMP,5000,40000\nsilly,PUMP,200,9000\n"
    )
    items = SMALL["items"]
    options = study(small(tmp_path / "study", design_options=designs, process_options="process_id\nP\n"), "production")[
        "production_options"
    ]
    assert options.filter("least_life_cycle_cost")["design_id"].item() == "sound"
    assert by(options, "design_id")["silly"]["life_cycle_cost"] is None
    direct = solved(
        small(tmp_path / "direct", items=items.replace("2000", "4000"), prices=SMALL["prices"].replace("8000", "6600"))
    )
    assert by(options, "design_id")["sound"]["life_cycle_cost"] == pytest.approx(
        life_cycle_cost(direct.outcome.ledger, direct.inputs.parameters.study)
    )


DESIGN = "design_id,item_id,predicted_mtbf_hours,material_cost\nA,VALVE,2000,1000\n"
ONE_WAY = {"design_options": DESIGN, "process_options": "process_id\nP\n"}


def fleet_cost(folder, scenario=0):
    found = solved(folder, scenario)
    return life_cycle_cost(found.outcome.ledger, found.inputs.parameters.study)


def with_valves(folder, mtbf, price, settings=None):
    items, prices = SMALL["items"].replace("10000", str(mtbf)), SMALL["prices"].replace("150", str(price))
    return small(folder, items=items, prices=prices, settings=settings)


def test_a_growth_programme_is_paid_once_however_many_replacements_the_fleet_buys(tmp_path):
    growth = "growth_id,growth_hours,programme_cost\nshort,2500,0\npaid,10000,100000\n"
    folder = small(tmp_path / "study", ONE_WAY, "production.quantity = 20", growth_options=growth)
    paid = by(study(folder, "production")["production_options"], "growth_id")["paid"]
    assert (paid["recurring_cost"], paid["unit_cost"]) == pytest.approx((1320, 1320 + 100_000 / 20))
    assert paid["life_cycle_cost"] == pytest.approx(fleet_cost(with_valves(tmp_path / "direct", 2000, 1320)) + 100_000)


def test_an_option_beaten_on_unit_cost_can_be_the_cheapest_over_the_life(tmp_path):
    # Both reach 2,000 hours. Growing the plain one adds 5,000 to each of 20, but the fleet buys over 700.
    designs = DESIGN + "B,VALVE,20000,3000\n"
    growth = "growth_id,growth_hours,programme_cost\nnone,0,0\npaid,10000,100000\n"
    small(tmp_path, ONE_WAY, "production.quantity = 20", design_options=designs, growth_options=growth)
    options = study(tmp_path, "production")["production_options"]
    grown, bought = (
        options.filter(design_id=a, growth_id=b).row(0, named=True) for a, b in (("A", "paid"), ("B", "none"))
    )
    assert (grown["efficient"], bought["efficient"]) == (False, True)
    assert grown["life_cycle_cost"] < bought["life_cycle_cost"]


def test_inspection_plans_rank_by_unit_cost_as_they_do_in_table_8(tmp_path):
    processes = "process_id,material_burden,inspection_id\nsample,15%,30% tested\nall,15%,\nscreened,15%,all tested and screened\n"
    example(tmp_path, "unit-cost", {"process_options": processes, "screening_options": None})
    options = study(tmp_path, "production")["production_options"].filter(design_id="JAN parts")
    # A unit has 2,500 of material, which is 1,250 parts.
    table_8 = {"sample": 382.6, "all": 200, "screened": 180}
    assert dict(options.select("process_id", "unit_cost").rows()) == pytest.approx(
        {name: (2500 * 1.15 + 1.25 * (cost - 200)) * 1.32 for name, cost in table_8.items()}
    )


def test_multipliers_reach_an_option_once(tmp_path):
    surge = "[scenarios.surge.multipliers]\nprices = 1.5\nfailure_rates = 2"
    options = study(small(tmp_path / "study", ONE_WAY, surge), "production")["production_options"]
    direct = fleet_cost(with_valves(tmp_path / "direct", 2000, 1320, surge), 1)
    assert options.select("mtbf_hours", "unit_cost", "life_cycle_cost").row(1) == pytest.approx((1000, 1980, direct))


def test_a_growth_table_with_no_growth_says_that_it_cuts_every_mtbf(tmp_path):
    example(tmp_path, "unit-cost", {"growth_options": "growth_id,growth_hours\nnone,0\n"})
    assert "achieves 10% of its prediction" in warned(tmp_path, "production")["growth_hours"]


@pytest.mark.parametrize(
    ("links", "words"), [("RIG,PUMP,1\n", "No deployed system"), ("RIG,PUMP,1\nPUMP,VALVE,1\n", "an MTBF of its own")]
)
def test_a_design_whose_gain_cannot_reach_the_fleet_says_so(tmp_path, links, words):
    small(tmp_path, ONE_WAY, structure="parent_id,item_id,quantity\n" + links)
    assert words in warned(tmp_path, "production")["item_id"]
