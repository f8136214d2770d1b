import pytest

from tests.projects import NOTHING_LOST, USAGE_HEADER, a_years_log, one_base, raised, small, solved
from transforms.results.cautions import cautions

HEADER = "item_id,repair_level,mtbf_hours,repair_hours,lead_time_days,base_repair_days\n"


def test_a_sound_project_has_none(tmp_path):
    assert raised(small(tmp_path)) == {}


@pytest.mark.parametrize(
    ("row", "kind", "words"),
    [
        ("X,base,2000,0,0,", "free_repair", "Repairing X costs nothing"),
        ("X,auto,2000,0,0,", "no_repair_data", "no repair data for X"),
        ("X,base,3000,400,0,", "repair_exceeds_turnaround", "400 hours of work in 7 days"),
        ("X,base,3000,400,0,16.7", None, ""),
        ("X,discard,2000,0,0,", None, ""),
    ],
)
def test_an_items_repair_data_is_questioned(tmp_path, row, kind, words):
    found = raised(one_base(tmp_path, f"{HEADER}{row}\n", "S,X,1", "X,9000"))
    assert list(found) == [kind] * bool(kind)
    assert words in found.get(kind, "")


@pytest.mark.parametrize(("held", "kinds"), [(0, ["hours_exceed_availability"]), (4, [])])
def test_a_system_that_is_down_half_the_time_cannot_run_continuously(tmp_path, held, kinds):
    stock = f"item_id,site_id,quantity\nX,A,{held}\n"
    folder = one_base(
        tmp_path,
        HEADER + "X,discard,4000,0,120,\n",
        "S,X,1",
        "X,100000",
        "spares.policy = 'current'",
        1,
        730,
        stock=stock,
    )
    assert list(raised(folder)) == kinds


@pytest.mark.parametrize(("minimum", "kinds"), [("", ["far_below_target"]), ("spares.min_availability = 0.9", [])])
def test_a_small_site_that_the_fleets_average_hides_is_named(tmp_path, minimum, kinds):
    places = {
        "sites": "site_id\nA\nB\n",
        "deployments": "site_id,system_id,quantity,operating_hours_per_month\nA,S,60,300\nB,S,1,400\n",
    }
    settings = f"{NOTHING_LOST}spares.policy = 'optimised'\nspares.target_availability = 0.98\n{minimum}"
    found = raised(one_base(tmp_path, HEADER + "X,base,2000,1,0,30\n", "S,X,1", "X,9000", settings, **places))
    assert list(found) == kinds
    assert all("S at B: 82.1% against 98.0%" in each for each in found.values())  # exp(-400 / 2000 * 30 / 30.42)


def test_an_item_that_the_log_never_mentions_is_named(tmp_path):
    items = HEADER + "NEW,discard,2000,0,0,\nFAN,discard,2000,0,0,\n"
    found = raised(one_base(tmp_path, items, "S,NEW,1 S,FAN,1", "NEW,5000 FAN,100", **a_years_log(FAN=60)))
    assert "never mentions NEW, where 60 removals" in found["item_not_in_log"]


def test_a_caution_of_one_scenario_says_so(tmp_path):
    settings = "[scenarios.quick]\nmaintenance.base_repair_days = 1\n"
    folder = one_base(tmp_path, HEADER + "X,base,3000,40,0,\nY,base,500,0,0,\n", "S,X,1 S,Y,1", "X,9000 Y,0", settings)
    found = cautions([], [solved(folder, 0), solved(folder, 1)])
    assert found.select("kind", "scenario").rows() == [("repair_exceeds_turnaround", "quick")]


def monthly(item, months, site="A", days=(5, 15, 25), count=1):
    return "".join(f"2025-{month:02}-{day:02},{item},{site},{count}\n" for month in months for day in days)


YEAR, LOG = range(1, 13), "date,item_id,site_id,quantity\n"
A_YEAR = USAGE_HEADER + "A,S,2025-01-01,2025-12-31,120000\n"
TWO_SITES = {
    "sites": "site_id\nA\nB\n",
    "deployments": "site_id,system_id,quantity,operating_hours_per_month\nA,S,20,500\nB,S,20,500\n",
}
RECORDS = {
    "sound": ({}, None, ""),
    "quarterly dates": ({"failures": LOG + monthly("X", (3, 6, 9, 12), days=[30] * 40)}, None, ""),
    "an export repeated": ({"usage/again": A_YEAR.replace("120000", "120001")}, None, ""),
    "logged at the workshop": (
        {"sites": "site_id\nA\nSHOP\n", "failures": LOG + monthly("X", YEAR) + monthly("X", YEAR, "SHOP")},
        "records_unused",
        "36 of the 72 records in failures",
    ),
    "hours and no log": ({"failures": None}, "records_unused", "There is no failures table"),
    "an empty export": (
        {"failures": LOG + monthly("X", range(1, 10)), "failures/q4": LOG},
        "period_without_failures",
        "from 2025-09-26 to 2025-12-31, but not one failure, and inputs/failures/q4.csv is empty",
    ),
    "a month missing from a busy log": (
        {"failures": LOG + monthly("X", set(YEAR) - {6}, days=range(1, 29))},
        "period_without_failures",
        "from 2025-05-29 to 2025-06-30",
    ),
    "a silent site": (
        TWO_SITES | {"usage": A_YEAR + "B,S,2025-01-01,2025-12-31,120000\n"},
        "site_without_failures",
        "imply 36",
    ),
    "hours of one system": ({"usage": A_YEAR.replace("120000", "6000")}, "usage_unlike_plan", "25 hours a month"),
    "fitted late": (
        {"failures": LOG + monthly("X", (11, 12), days=[9], count=10)},
        "records_start_late",
        "83% of the use",
    ),
    "hardly logged": ({"failures": LOG + monthly("X", [6], days=[1])}, "item_not_in_log", "under a twentieth"),
    "nothing delivered within the life": (
        {"deployments": "site_id,system_id,quantity,operating_hours_per_month,start_date\nA,S,20,500,2048-01-01\n"},
        "fleet_changes",
        "for the fleet of 2048-01-01",
    ),
}


@pytest.mark.parametrize("case", RECORDS)
def test_records_that_may_not_mean_what_they_seem_to_are_questioned(tmp_path, case):
    files, kind, words = RECORDS[case]
    files = {"usage": A_YEAR, "failures": LOG + monthly("X", YEAR)} | files
    found = raised(
        one_base(tmp_path, HEADER + "X,discard,3000,0,0,\n", "S,X,1", "X,900", "study.as_of = 2026-01-01", **files)
    )
    assert list(found) == [kind] * bool(kind)
    assert words in found.get(kind, "")
