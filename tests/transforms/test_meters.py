"""Distance and cycles, and totals that state their own exposure."""

import pytest

from tests.projects import (
    NOTHING_LOST,
    a_years_log,
    one_base,
    query,
    rates_by_item,
    reasons,
    result,
    run,
    solved,
    verdict,
)
from transforms.results.track_record import backtest

PLAN = "site_id,system_id,quantity,operating_hours_per_month,km_per_month,cycles_per_month\n"
MTBFS = "item_id,repair_level,repair_hours,mtbf_hours,mtbf_km,mtbf_cycles\n"
UNKNOWN = ("item_id,repair_level\nPUMP,discard\n", "S,PUMP,1", "PUMP,2000")
YEAR = "site_id,system_id,period_start,period_end,{}\nA,S,2025-01-01,2025-12-31,{}\n"


def removals(folder, scenario=0):
    return result(solved(folder, scenario), "repair_levels", "item_id", "removals_per_year")


def test_each_item_wears_on_its_own_meter_at_each_site_and_a_surge_scales_them_all(tmp_path):
    items = MTBFS + "FAN,discard,0,1000,,\nTYRE,discard,0,,30000,\nGEAR,discard,0,,,600\n"
    files = {"sites": "site_id\nA\nB\n", "deployments": PLAN + "A,S,10,100,5000,20\nB,S,5,300,1000,60\n"}
    folder = one_base(
        tmp_path,
        items,
        "S,FAN,1 S,TYRE,4 S,GEAR,1",
        "FAN,1 TYRE,1 GEAR,1",
        "scenarios.surge.multipliers.operating_hours = 2",
        **files,
    )
    expected = {"FAN": 12 * 2500 / 1000, "TYRE": 4 * 12 * 55_000 / 30_000, "GEAR": 12 * 500 / 600}
    assert removals(folder) == pytest.approx(expected)
    assert removals(folder, 1) == pytest.approx({item: 2 * count for item, count in expected.items()})


def test_a_parent_is_the_sum_of_sub_items_on_different_meters(tmp_path):
    items = MTBFS + "BOGIE,base,1,,,\nWHEEL,discard,0,,30000,\nFAN,discard,0,1000,,\n"
    folder = one_base(
        tmp_path,
        items,
        "S,BOGIE,1 BOGIE,WHEEL,2 BOGIE,FAN,1",
        "BOGIE,9 WHEEL,7 FAN,3",
        NOTHING_LOST,
        deployments=PLAN + "A,S,10,100,5000,\n",
    )
    assert removals(folder) == pytest.approx({"BOGIE": 52, "WHEEL": 40, "FAN": 12})
    assert result(solved(folder), "cost_elements", "element", "cost")["replacements"] == pytest.approx(
        10 * (40 * 7 + 12 * 3)
    )
    assert rates_by_item(folder)["BOGIE"]["meter"] == "km"


@pytest.mark.parametrize("plan", ["A,S,10,,600,\n", "A,S,10,100,,\n"])
def test_an_item_with_no_prediction_takes_the_meter_that_is_recorded(tmp_path, plan):
    files = a_years_log(PUMP=24) | {"usage": YEAR.format("km", 72_000), "deployments": PLAN + plan}
    folder = one_base(tmp_path, *UNKNOWN, **files)
    rate = rates_by_item(folder)["PUMP"]
    assert (rate["meter"], rate["exposure"], rate["observed_mtbf"], rate["observed_mtbf_hours"]) == (
        "km",
        pytest.approx(72_000),
        pytest.approx(3000),
        None,
    )
    assert removals(folder) == pytest.approx({"PUMP": 24})


def test_a_meter_that_is_not_recorded_follows_one_that_is_in_their_planned_proportion(tmp_path):
    files = a_years_log(6000, GEAR=3) | {"deployments": PLAN + "A,S,10,100,,20\n"}
    folder = one_base(tmp_path, MTBFS + "GEAR,discard,0,,,600\n", "S,GEAR,1", "GEAR,1", **files)
    assert rates_by_item(folder)["GEAR"]["exposure"] == pytest.approx(1200)
    assert "usage.cycles" in [each["name"] for each in verdict(folder).assumptions]


def test_hours_and_distance_in_separate_files_are_neither_repeats_nor_counted_twice(tmp_path):
    files = a_years_log(6000, FAN=3, TYRE=3) | {
        "usage/km": YEAR.format("km", 400_000),
        "deployments": PLAN + "A,S,10,100,5000,\n",
    }
    rates = rates_by_item(
        one_base(
            tmp_path,
            MTBFS + "FAN,discard,0,1000,,\nTYRE,discard,0,,30000,\n",
            "S,FAN,1 S,TYRE,1",
            "FAN,1 TYRE,1",
            **files,
        )
    )
    assert (rates["FAN"]["exposure"], rates["TYRE"]["exposure"]) == pytest.approx((6000, 400_000))


@pytest.mark.parametrize(
    ("row", "column"), [("TYRE,discard,0,,30000,", "km_per_month"), ("TYRE,discard,0,900,30000,", "mtbf_km")]
)
def test_an_item_on_a_meter_that_its_system_lacks_or_on_two_is_refused(tmp_path, row, column):
    assert column in [each.column_name for each in reasons(one_base(tmp_path, f"{MTBFS}{row}\n", "S,TYRE,1", "TYRE,1"))]


def test_totals_with_no_dates_are_set_against_their_own_exposure_alone(tmp_path):
    files = a_years_log() | {"failures": "item_id,unit_hours,quantity,date\nPUMP,60000,12,\nFAN,,30,2025-05-01\n"}
    rates = rates_by_item(
        one_base(
            tmp_path, "item_id,repair_level\nPUMP,discard\nFAN,discard\n", "S,PUMP,2 S,FAN,1", "PUMP,1 FAN,1", **files
        )
    )
    assert (rates["PUMP"]["corrected_mtbf"], rates["PUMP"]["observed_mtbf"], rates["FAN"]["observed_mtbf"]) == (
        pytest.approx(5000),
        pytest.approx(5000),
        pytest.approx(4000),
    )
    assert removals(tmp_path)["PUMP"] == pytest.approx(2 * 120_000 / 5000)


def test_dated_totals_are_backtested(tmp_path):
    log = "date,item_id,unit_hours,quantity\n2025-01-01,PUMP,1000,4\n2025-04-01,PUMP,3000,9\n"
    found = solved(one_base(tmp_path, *UNKNOWN, failures=log))
    assert backtest(found.known)["corrected_removals"].to_list() == [
        None,
        pytest.approx(12),
    ]


def test_fractional_quantities_are_stored_exactly_and_whole_ones_stay_whole_numbers(tmp_path):
    for count, kind in ((2.5, "DOUBLE"), (2, "BIGINT")):
        folder = run(one_base(tmp_path, *UNKNOWN, **a_years_log(PUMP=count)))
        assert query(folder, "SELECT removals, typeof(removals) FROM failure_rates").row(0) == (count, kind)
        assert query(folder, "SELECT quantity, typeof(quantity) FROM inputs.failures").row(0) == (count, kind)
