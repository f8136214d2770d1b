import math

import numpy as np
import polars as pl
import pytest

from engine.cost.charges import life_cycle_cost, total
from engine.production.unit_cost import growth_factor
from engine.reliability.parts import weighted_sample
from tests.projects import SMALL, USAGE_HEADER, modelled, reasons, small, solved, write_files
from tests.transforms.studies import example, study
from transforms.results.reliability import failure_rates


def by(rows, key):
    return {row[key]: row for row in rows.rows(named=True)}


@pytest.fixture(scope="module")
def unit_cost(tmp_path_factory):
    folder = example(tmp_path_factory.mktemp("unit"), "unit-cost")
    return study(folder, "production") | study(folder, "substitution")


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


def test_growth_runs_from_a_tenth_to_one_by_ten_thousand_hours():
    assert growth_factor(np.array([0, 2500, 10_000, 50_000.0]), np.full(4, 0.5), 0.1, 100) == pytest.approx(
        [0.1, 0.5, 1, 1]
    )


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
    assert (row["mtbf_hours"], row["unit_cost"]) == pytest.approx((100 * 0.5 * 0.9, 2500 * 1.2055 * 1.32 + 500))


def test_tables_2_and_3_of_the_substitution_study(unit_cost):
    parts = by(unit_cost["part_substitutions"], "part_id")
    assert (parts["MC14528CP"]["unit_cost"], parts["CD4001AD/3"]["unit_cost"]) == pytest.approx(
        (2.7122, 10.722), abs=1e-3
    )
    assert (parts["MC14528CP"]["reliability"], parts["CD4001AD/3"]["reliability_change"]) == pytest.approx(
        (0.998774, 0.002096), abs=1e-6
    )
    unquoted = parts["MC14528AL/883A"]
    assert (unquoted["verdict"], unquoted["unit_cost"], unquoted["in_most_reliable_build"]) == ("no_bid", None, False)


def test_the_four_cases_and_the_builds(tmp_path):
    # One FIT for a million hours is about 0.001 of reliability, worth 1 at a unit value of 1,000.
    rows = {
        "base": (10, 10),
        "worth it": (5, 12),
        "too dear": (4, 30),
        "bargain": (9, 9),
        "bad": (11, 11),
        "fair": (12, 6),
        "false saving": (40, 5),
    }
    lines = "".join(f"P,{name},{name == 'base'},{fits},{price}\n" for name, (fits, price) in rows.items())
    write_files(
        tmp_path,
        {"part_alternatives": "position_id,part_id,baseline,fits,unit_price\n" + lines},
        "[substitution]\nmaterial_factor = 1\nhours = 1e6\nunit_value = 1000",
    )
    results = study(tmp_path, "substitution")
    parts = by(results["part_substitutions"], "part_id")
    assert [(parts[name]["acceptance_case"], parts[name]["verdict"]) for name in list(rows)[1:]] == [
        (1, "accept"), (1, "reject"), (2, "accept"), (3, "reject"), (4, "accept"), (4, "reject"),
    ]  # fmt: skip
    assert dict(results["part_builds"].select("build", "unit_cost").rows()) == {
        "baseline": 10,
        "lowest_cost": 5,
        "most_reliable": 30,
        "cost_effective": 12,
    }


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


@pytest.fixture(scope="module")
def predicted(tmp_path_factory):
    warnings = []
    return study(example(tmp_path_factory.mktemp("parts"), "part-prediction"), "prediction", warnings) | {
        "warnings": warnings
    }


def test_the_sample_module_and_the_divider(predicted):
    items = by(predicted["item_predictions"], "item_id")
    # The report misprints the sample module's sum as 0.4187.
    percent_per_1000_hours = {"SAMPLE-MODULE": 0.3987, "DIVIDER-COUNTED": 0.55328, "DIVIDER-STRESSED": 0.28028}
    assert {name: items[name]["failure_rate_fpmh"] / 10 for name in percent_per_1000_hours} == pytest.approx(
        percent_per_1000_hours
    )
    assert "1962 data" in predicted["warnings"][0].message


def test_the_micro_modules_life_test(tmp_path):
    folder = small(
        tmp_path,
        usage=USAGE_HEADER + "NORTH,RIG,1960-01-01,1962-06-30,4472527\n",
        failures="date,item_id,quantity\n1962-01-01,PUMP,17\n",
    )
    rates = failure_rates(*modelled(folder), solved(folder).inputs.rates)
    assert rates["observed_mtbf_hours"][0] == pytest.approx(263_089, abs=1)


def test_rates_are_interpolated_in_the_tables(predicted):
    lines = {
        (row["item_id"], row["part_id"]): row["failure_rate_fpmh"] / 10
        for row in predicted["part_predictions"].rows(named=True)
    }
    assert lines["FILTER", "resistors"] == pytest.approx(2 * 0.0125)  # The report's own, at 50 C and a stress of 0.5.
    assert lines["AMPLIFIER", "Q1-2"] == pytest.approx(2 * (0.03 + 0.75 * 0.02))  # (55 - 25) / 150 is 0.2.
    assert lines["AMPLIFIER", "L1"] == pytest.approx(0.025 + 0.4 * 0.02)


def test_rates_roll_up_with_their_causes_into_demand(predicted):
    items = by(predicted["item_predictions"], "item_id")
    logic = (12 * 2.8028 + 10 * 3.987 + 0.5) * 1.04
    assert items["LOGIC-BOARD"]["failure_rate_fpmh"] == pytest.approx(logic)
    assert items["RADIO"]["failure_rate_fpmh"] == pytest.approx(
        3 * logic + 2 * items["RF-BOARD"]["failure_rate_fpmh"] + 24 + 35
    )
    million_hours = 400 * 0.3 * 8760 / 1e6
    assert items["RADIO"]["usage_per_year"] == pytest.approx(million_hours * (20 * 0.25 + 0.05 * 400 * 0.7))
    load = by(predicted["task_workload"].filter(grouped_by="test_equipment"), "name")["Logic tester"]
    assert (load["arrivals_per_year"], load["task_hours"]) == pytest.approx((0.95 * 3 * logic * million_hours, 1.9))
    assert by(predicted["task_demands"], "task_id")["Clean and check"]["arrivals_per_year"] == pytest.approx(
        million_hours * 1e6 / 500
    )


PARTS = "item_id,part_id,part_type,temperature_c,stress_ratio,derating_start_c,derating_end_c\n"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("resistor,86,0.5,,", "outside its table"),
        ("resistor,50,0.05,,", "outside its table"),
        ("diode,100,0.3,25,125", "outside its table"),  # Within both ranges, but beyond the part's rating.
        ("diode,50,0.3,,", "derating_start_c"),
        ("resistr,50,0.5,,", "Did you mean 'resistor'?"),
        ("BOX,,,,", "loop"),
    ],
)
def test_a_part_that_cannot_be_rated_is_an_error(tmp_path, row, words):
    [found] = reasons(write_files(tmp_path, {"parts_list": f"{PARTS}BOX,R1,{row}\n"}))
    assert found.row_number == 2
    assert words in found.message


def test_a_fleet_item_with_no_mtbf_takes_its_parts_and_sub_items_from_the_users_own_table(tmp_path):
    folder = small(
        tmp_path,
        items=SMALL["items"].replace("2000", ""),
        structure=SMALL["structure"] + "PUMP,VALVE,1\n",
        parts_list=PARTS + "PUMP,R1,resistor,30,,,\n",
        part_rates="part_type,temperature,failure_rate_fpmh\nresistor,20,100\nresistor,40,200\n",
    )
    assert solved(folder).inputs.fleet.fits.failures_per_hour[0] == pytest.approx((150 + 100) / 1e6)


def test_the_sample_favours_parts_that_fail_and_scales_back_to_the_whole():
    rate = np.append(np.repeat([1.0, 4.0], 100), 100)
    samples = np.array([weighted_sample(rate, 0.1, 0.1, seed) for seed in range(300)])
    assert samples @ rate == pytest.approx(np.full(300, rate.sum()))
    assert (samples[:, -1] == 1).all()
    assert (samples[:, 100:200] > 0).mean() / (samples[:, :100] > 0).mean() == pytest.approx(4, rel=0.15)


def test_the_readiness_example_meets_every_target_and_names_the_shops_that_war_overloads(tmp_path):
    warnings = []
    results = study(example(tmp_path, "readiness"), "readiness", warnings)
    plans, given = results["readiness_plans"], by(results["readiness_given"], "scenario")
    assert plans["target_readiness"].to_list() == [0.5, 0.8, 0.9, 0.95, 0.99] * 2
    assert (
        plans.select(
            (pl.col("readiness") >= pl.col("target_readiness"))
            & pl.col("readiness").is_between("readiness_low", "readiness_high")
        )
        .to_series()
        .all()
    )
    assert given["baseline"]["mission_success"] == pytest.approx(given["baseline"]["readiness"] * math.exp(-24 / 400))
    assert [each.message.split(" is ")[0] for each in warnings] == [
        "In the scenario wartime, each division shop at echelon 2",
        "In the scenario wartime, each depot at echelon 3",
    ]
    depot = results["readiness_echelons"].filter(scenario="baseline", echelon=3).row(0, named=True)
    assert depot["arrivals_per_year"] == pytest.approx(240 * 0.25 / 400 * 8760 * 0.6 * 0.3)
    assert depot["transport_hours"] == pytest.approx((300 + 2 * math.hypot(300, 40)) / 3 / 30)


def test_readiness_can_take_its_equipment_from_the_fleet(tmp_path):
    folder = small(
        tmp_path,
        echelons="echelon,reporting_ratio,repair_hours,channel_cost\n1,7,5,1000\n",
        settings='readiness.system_id = "RIG"',
    )
    row = study(folder, "readiness")["readiness_echelons"].row(0, named=True)
    assert (row["shops"], row["arrivals_per_year"]) == pytest.approx((2, 6000 * 12 * (1 / 2000 + 2 / 10_000) / 2))


def test_multipliers_scale_the_plan_but_not_the_field_record(tmp_path):
    settings = (
        "[scenarios.surge.multipliers]\noperating_hours = 1.2\nfailure_rates = 2\nprices = 1.5\ntransport_times = 3"
    )
    small(tmp_path, failures="date,item_id,quantity\n2025-01-05,VALVE,4\n", settings=settings)
    calm, surge = (solved(tmp_path, at).outcome for at in (0, 1))
    for element, factor in (("hardware", 1.5), ("on_equipment_repair", 2.4), ("replacements", 3.6)):
        assert total(surge.ledger[element], surge.plan.parameters.study) == pytest.approx(
            factor * total(calm.ledger[element], calm.plan.parameters.study)
        )
    assert surge.plan.load[-1] == pytest.approx(2.4 * 3 * calm.plan.load[-1])
