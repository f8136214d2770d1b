import polars as pl
import pytest

from tests.projects import SMALL, USAGE_HEADER, reasons, small, solved, write_files
from tests.transforms.studies.running import by, example, study
from transforms.results.reliability import failure_rates


@pytest.fixture(scope="module")
def predicted(tmp_path_factory):
    warnings = []
    return study(example(tmp_path_factory.mktemp("parts"), "part-prediction"), "prediction", warnings) | {
        "warnings": warnings
    }


def test_the_reports_printed_part_rates_sum_to_its_totals(predicted):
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
    found = solved(folder)
    rates = failure_rates(found.tables, found.known, found.inputs.rates)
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
    assert solved(folder).inputs.fleet.fits.failures_per_use[0, 0] == pytest.approx((150 + 100) / 1e6)


def divider(folder, *rows):
    """The XM-13 of section 2.1.3.1, looked up in the built-in tables: % per 1,000 hours, by part."""
    header = "item_id,part_id,part_type,quantity,stress_ratio\n"
    lines = study(write_files(folder, {"parts_list": header + "".join(f"XM,{row}\n" for row in rows)}), "prediction")
    return dict(lines["part_predictions"].select("part_id", pl.col("failure_rate_fpmh") / 10).rows())


def test_the_reports_divider_count_does_not_follow_from_its_tables_because_of_its_diodes(tmp_path):
    others = ("R,resistor,4,", "C,precision_ceramic_capacitor,2,", "Q,transistor,1,")
    counted = divider(tmp_path, "CR,diode,4,", *others)
    # At the stated stress of 0.5 a diode is half way from 0.10 to 0.35. The report prints 0.101 for it.
    assert counted == pytest.approx({"CR": 4 * 0.225, "R": 4 * 0.0125, "C": 2 * 0.0001, "Q": (0.05 + 0.15) / 2})
    assert sum(counted.values()) == pytest.approx(1.0502)
    assert sum(divider(tmp_path, "CR,diode,4,0.4", *others).values()) == pytest.approx(0.55328, rel=0.006)


def test_the_reports_divider_by_stress_follows_from_its_tables_within_their_rounding(tmp_path):
    rows = ("CR1-3,diode,3,0.1", "CR4,diode,1,0.2", "R1-3,resistor,3,0.1", "R7,resistor,1,0.6")
    stressed = sum(divider(tmp_path, *rows, "C,precision_ceramic_capacitor,2,0.1", "Q,transistor,1,0.3").values())
    assert stressed == pytest.approx(3 * 0.05 + 0.06 + 3 * 0.0085 + 0.014 + 2 * 0.0001 + 0.04)
    assert stressed == pytest.approx(0.28028, rel=0.04)


def test_the_line_of_an_assembly_can_make_its_failures_harmless_or_fatal(tmp_path):
    parts = (
        "item_id,part_id,part_type,failure_rate_fpmh,criticality,condemns_item\n"
        "BOX,U1,asic,50,,\nBOX,A1,LAMPS,,minor,\nBOX,A2,POTTED,,,yes\nLAMPS,L1,lamp,30,,\nPOTTED,U1,asic,20,,\n"
    )
    box = by(study(write_files(tmp_path, {"parts_list": parts}), "prediction")["item_predictions"], "item_id")["BOX"]
    assert (box["critical_rate_fpmh"], box["condemned_fraction"]) == pytest.approx((70, 0.2))
