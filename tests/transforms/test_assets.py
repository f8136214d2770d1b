"""Single assets, their meter readings, and dates in service."""

import pytest

from tests.projects import a_years_log, one_base, rates_by_item, reasons, result, solved, verdict, write_files

PUMP = ("item_id,repair_level,repair_hours\nPUMP,base,5\n", "S,PUMP,1", "PUMP,2000")
REGISTER = "asset_id,site_id,system_id,operating_hours_per_month,start_date,end_date\n"
BY_ASSET = "asset_id,period_start,period_end,operating_hours\n"
TWO = {"sites": "site_id\nA\nB\n", "deployments": REGISTER + "R1,A,S,500,,\nR2,B,S,400,,\n"}
AS_OF = "study.as_of = 2026-01-01\n"


def seen(folder, item="PUMP"):
    rate = rates_by_item(folder)[item]
    return rate["removals"], pytest.approx(rate["exposure"])


def test_a_register_is_pooled_by_site_and_leaves_out_what_has_retired(tmp_path):
    rows = REGISTER + "R1,A,S,500,,\nR2,A,S,400,2020-01-01,\nR3,A,S,600,,\nR4,A,S,700,,2024-12-31\n"
    items = "item_id,repair_level,mtbf_hours\nPUMP,discard,5000\n"
    found = solved(one_base(tmp_path, items, *PUMP[1:], AS_OF, deployments=rows))
    assert result(found, "summary").select("systems", "removals_per_year").row(0) == pytest.approx(
        (3, 1500 * 12 / 5000)
    )


def test_an_asset_implies_its_place_on_the_day_and_overrules_a_workshop(tmp_path):
    files = TWO | {
        "deployments": REGISTER + "R1,A,S,500,,2025-06-30\nR1,B,S,500,2025-07-01,\n",
        "usage": BY_ASSET + "R1,2025-01-01,2025-06-30,3000\nR1,2025-07-01,2025-12-31,3000\n",
        "failures": "date,item_id,asset_id,site_id\n2025-02-01,PUMP,R1,\n2025-09-01,PUMP,R1,PAINTSHOP\n",
    }
    tables = verdict(one_base(tmp_path, *PUMP, AS_OF, **files)).tables
    assert tables["failures"].select("site_id", "system_id").rows() == [("A", "S"), ("B", "S")]
    assert tables["usage"]["site_id"].to_list() == ["A", "B"]


def test_usage_overlaps_are_judged_by_asset(tmp_path):
    usage = BY_ASSET + "R1,2022-01-01,2024-12-31,18000\nR2,2023-01-01,2024-12-31,12000\nR2,2024-01-01,2024-12-31,6000\n"
    assert seen(one_base(tmp_path, *PUMP, usage=usage, failures="date,item_id\n2024-03-01,PUMP\n")) == (1, 30_000)


def test_a_sites_total_already_holds_its_assets_hours(tmp_path):
    usage = BY_ASSET + ",2025-01-01,2025-01-10,1000\nR1,2025-01-06,2025-01-15,200\n"
    assert seen(one_base(tmp_path, *PUMP, usage=usage, failures="date,item_id\n2025-01-02,PUMP\n")) == (1, 1100)


def test_a_removal_from_an_asset_with_no_hours_is_not_set_against_anothers(tmp_path):
    files = {
        "deployments": REGISTER + "R1,A,S,500,,\nR2,A,S,500,,\n",
        "usage": BY_ASSET + "R1,2025-01-01,2025-12-31,6000\n",
        "failures": "date,item_id,asset_id\n2025-02-01,PUMP,R1\n2025-02-01,PUMP,R2\n",
    }
    assert seen(one_base(tmp_path, *PUMP, **files)) == (1, 6000)


@pytest.mark.parametrize(
    ("files", "table", "column"),
    [
        ({"deployments": REGISTER + "R1,A,S,500,,\nR1,B,S,500,2025-01-01,\n"}, "deployments", "asset_id"),
        ({"deployments": REGISTER + "R1,A,S,500,2025-01-01,2024-01-01\n"}, "deployments", "end_date"),
        ({"failures": "date,item_id,asset_id\n2025-01-01,PUMP,R9\n"}, "failures", "asset_id"),
        ({"usage": "period_start,period_end,operating_hours\n2025-01-01,2025-01-31,9\n"}, "usage", "site_id"),
    ],
)
def test_an_asset_or_place_that_cannot_be_told_is_refused(tmp_path, files, table, column):
    items = "item_id,repair_level,mtbf_hours\nPUMP,discard,5000\n"
    found = reasons(one_base(tmp_path, items, *PUMP[1:], **TWO | files))[-1]
    assert (found.table_name, found.column_name) == (table, column)


def test_with_no_usage_a_fleet_is_credited_only_with_its_own_months(tmp_path):
    deployments = (
        "site_id,system_id,quantity,operating_hours_per_month,start_date\nA,S,10,500,\nA,NEW,10,500,2024-01-01\n"
    )
    log = "date,item_id,quantity\n2021-01-10,PUMP,24\n2024-12-10,PUMP,24\n2024-06-20,DRIVE,60\n2023-06-20,DRIVE,1\n"
    items = "item_id,repair_level\nPUMP,discard\nDRIVE,discard\n"
    folder = one_base(tmp_path, items, "S,PUMP,1 NEW,DRIVE,1", "PUMP,9 DRIVE,9", deployments=deployments, failures=log)
    assert (seen(folder), seen(folder, "DRIVE")) == ((48, 240_000), (60, 60_000))


@pytest.mark.parametrize("parent", ["S", "LRU"])
def test_a_successor_has_only_the_hours_since_it_was_fitted_and_alone_is_costed(tmp_path, parent):
    """The change is on day 293 of 365, and the predecessor needs no price."""
    items = "item_id,repair_level,mtbf_hours,repair_hours\nLRU,base,1000,1\nOLD,discard,1000,0\nNEW,discard,1000,0\n"
    structure = f"parent_id,item_id,quantity,start_date,end_date\nS,LRU,1,,\n{parent},OLD,1,,2025-10-19\n{parent},NEW,1,2025-10-20,\n"
    log = "date,item_id,quantity\n2025-06-01,LRU,120\n2025-06-01,OLD,96\n2025-12-01,NEW,24\n2025-01-01,NEW,1\n"
    folder = one_base(tmp_path, items, "", "LRU,9 NEW,5", AS_OF + "maintenance.wearout_fraction = 0", **a_years_log())
    write_files(folder, {"structure": structure, "failures": log})
    assert (seen(folder, "OLD"), seen(folder, "NEW")) == ((96, 96_000), (24, 24_000))
    assert result(solved(folder), "repair_levels", "item_id", "removals_per_year") == pytest.approx(
        {"LRU": 120, "NEW": 120, "OLD": 0}
    )


def readings(folder, *totals, column="km"):
    rows = "".join(f"R1,2025-{month:02}-01,{total}\n" for month, total in enumerate(totals, 1))
    files = {"meter_readings": f"asset_id,date,{column}\n{rows}", "failures": "date,item_id\n2025-01-01,PUMP\n"}
    return verdict(one_base(folder, "item_id,repair_level,mtbf_hours\nPUMP,discard,5000\n", *PUMP[1:], **files))


@pytest.mark.parametrize(
    ("totals", "run", "words"),
    [
        ((1000, 2000, 3100, 4000, 5000), 4000, None),
        ((1000, 2000, 31000, 4000, 5000), 4000, "31000 is out of line"),
        ((1000, 2000, 310, 4000, 5000), 4000, "310 is out of line"),
        ((1000, 2000, 3100, 4000, 50000), 3000, "rose by more than can be run"),
        ((81000, 82000, 300, 1300, 2400), 3100, "went back, as when it is reset"),
    ],
)
def test_running_totals_become_use_with_slips_and_resets_caught(tmp_path, totals, run, words):
    checked = readings(tmp_path, *totals)
    assert checked.tables["usage"]["km"].sum() == run
    assert checked.tables["failures"].height == 1
    found = checked.issues.filter(table_name="meter_readings")["message"].to_list()
    assert [words in each for each in found] == [True] * bool(words)


def test_an_hour_meter_cannot_outrun_the_calendar(tmp_path):
    assert (
        readings(tmp_path, 100, 600, 1700, 2200, column="operating_hours").tables["usage"]["operating_hours"].sum()
        == 1000
    )


def test_several_meters_in_one_column_are_told_apart_and_miles_converted(tmp_path):
    rows = (
        "R1,2025-01-01,100,ODOM_MI\nR1,2025-03-01,1100,ODOM_MI\nR1,2025-01-01,7,RUNHOURS\nR1,2025-03-01,507,RUNHOURS\n"
    )
    rows += "R1,2025-03-09,-4,TEMP\n"
    files = {"meter_readings": "asset_id,date,reading,meter\n" + rows, "failures": "date,item_id\n2025-02-01,PUMP\n"}
    checked = verdict(one_base(tmp_path, *PUMP, **files))
    assert checked.tables["usage"].select("km", "operating_hours").sum().row(0) == pytest.approx((1609.344, 500))
    assert checked.files.filter(table_name="meter_readings").select("rows_used", "rows_set_aside").row(0) == (4, 1)
