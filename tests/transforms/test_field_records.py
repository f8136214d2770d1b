from datetime import date, timedelta

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.projects import SMALL, USAGE_HEADER, reasons, small, verdict
from transforms.validation.defaults import complete
from transforms.validation.known_hours import has_known_hours, watched_periods

HEADER = "failure_id,date,item_id,site_id\n"
FIRST_HALF = USAGE_HEADER + "NORTH,RIG,2025-01-01,2025-06-30,18100\n"


def failures(count, start=0):
    return "".join(
        f"F{at},{date(2025, 1, 1) + timedelta(at * 9 % 180)},PUMP,NORTH\n" for at in range(start, start + count)
    )


def counts(checked, table):
    return checked.files.filter(table_name=table).select("rows_read", "rows_used", "rows_set_aside").rows()


def warned(checked, words):
    return checked.issues.filter(pl.col("message").str.contains(words, literal=True))


def test_a_bad_record_is_set_aside_and_the_run_goes_on(tmp_path):
    checked = verdict(small(tmp_path, usage=FIRST_HALF, failures=HEADER + failures(19) + "X,2025-02-30,PMP,NORTH\n"))
    assert checked.refusal() is None
    assert counts(checked, "failures") == [(20, 19, 1)]
    aside = checked.issues.filter("set_aside").select("row_number", "column_name", "value").rows()
    assert aside == [(21, "date", "2025-02-30"), (21, "item_id", "PMP")]


def test_more_than_the_allowed_share_of_bad_records_stops_the_run(tmp_path):
    small(tmp_path, usage=FIRST_HALF, failures=HEADER + failures(18) + "X,soon,PUMP,NORTH\n")
    first, example = reasons(tmp_path)
    assert "1 of 19" in first.message
    assert "files.max_bad_fraction" in first.message
    assert example.row_number == 20
    (tmp_path / "fleetcost.toml").write_text("files.max_bad_fraction = 0.1")
    assert reasons(tmp_path) == []


def test_a_record_outside_known_hours_is_set_aside_but_is_not_bad(tmp_path):
    outside = "A,2025-07-01,PUMP,NORTH\nB,2025-03-01,PUMP,SOUTH\nC,2025-06-30,PUMP,NORTH\n"
    checked = verdict(small(tmp_path, usage=FIRST_HALF, failures=HEADER + outside))
    assert checked.refusal() is None
    assert checked.tables["failures"]["failure_id"].to_list() == ["C"]
    assert warned(checked, "not counted")["row_number"].to_list() == [2, 3]


def test_overlapping_exports_count_each_id_and_each_file_once(tmp_path):
    files = {
        "failures/a": HEADER + failures(10),
        "failures/b": HEADER + failures(10, start=6),
        "failures/c": HEADER + failures(10),
    }
    checked = verdict(small(tmp_path, files, usage=FIRST_HALF))
    assert checked.tables["failures"].height == 16
    assert counts(checked, "failures") == [(10, 6, 4), (10, 10, 0), (10, 0, 10)]


def test_equal_rows_with_no_id_are_separate_failures(tmp_path):
    rows = HEADER + ",2025-01-05,PUMP,NORTH\n" * 2 + "N/A,2025-01-05,PUMP,NORTH\n" * 2
    assert verdict(small(tmp_path, failures=rows)).tables["failures"].height == 4


def test_equal_rows_with_no_id_in_two_files_count_twice_with_a_warning(tmp_path):
    row = "date,item_id\n2025-01-05,PUMP\n"
    checked = verdict(small(tmp_path, {"failures/a": row, "failures/b": row + "2025-01-06,PUMP\n"}))
    assert checked.tables["failures"].height == 3
    assert warned(checked, "exports overlap")["file"].to_list() == ["inputs/failures/b.csv"]


@pytest.mark.parametrize(
    ("more", "hours"),
    [
        ("NORTH,RIG,2025-01-01,2025-06-30,20000\n", 20_000),  # A later export corrects the period.
        ("NORTH,RIG,2025-02-01,2025-02-28,2800\n", 18_100),
        ("NORTH,RIG,2025-06-21,2025-07-10,2000\n", 19_100),  # Half of its twenty days are new.
        ("SOUTH,RIG,2025-01-01,2025-06-30,500\n", 18_600),
    ],
)
def test_overlapping_usage_is_never_counted_twice(tmp_path, more, hours):
    checked = verdict(
        small(tmp_path, {"usage/a": FIRST_HALF, "usage/b": USAGE_HEADER + more}, failures=HEADER + failures(3))
    )
    assert checked.tables["usage"]["operating_hours"].sum() == pytest.approx(hours)


def test_hours_with_no_failures_table_do_not_pass_for_a_perfect_record(tmp_path):
    checked = verdict(small(tmp_path, usage=FIRST_HALF))
    assert checked.tables["usage"].is_empty()
    assert warned(checked, "no failures table").height == 1


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"prices": "item_id,unit_price,effective_date\nPUMP,800,2024-01-01\nPUMP,8000,2025-01-01\nVALVE,1,\n"},
            "tenfold",
        ),
        ({"deployments": SMALL["deployments"].replace("500", "5000")}, "more hours than a calendar month"),
        (
            {"usage": USAGE_HEADER + "SOUTH,RIG,2025-01-01,2025-01-10,2000\n", "failures": HEADER},
            "more hours than the calendar",
        ),
        (
            {"usage": FIRST_HALF + "SOUTH,RIG,2025-01-01,2025-02-28,9\n", "failures": HEADER + failures(9)},
            "SOUTH has stopped reporting its use",
        ),
        (
            {"usage": FIRST_HALF.replace("06-30", "12-31"), "failures": HEADER + failures(40)},
            "NORTH has stopped reporting failures",
        ),
        (
            {"usage": FIRST_HALF + "SOUTH,RIG,2025-01-01,2025-06-30,9000\n", "failures": HEADER + failures(40)},
            "SOUTH reports use but no",
        ),
        ({"failures": HEADER + failures(20) + "X,2024-01-01,PUMP,NORTH\n"}, "mistyped year"),
    ],
)
def test_what_is_legal_but_suspect_is_warned_of(tmp_path, files, words):
    checked = verdict(small(tmp_path, files))
    assert checked.refusal() is None
    assert warned(checked, words).height == 1


def test_a_clean_project_has_no_warnings(tmp_path):
    assert verdict(small(tmp_path, usage=FIRST_HALF, failures=HEADER + failures(40))).issues.is_empty()


days = st.integers(0, 12).map(lambda day: date(2025, 1, 1) + timedelta(day))
sites, systems, items = st.sampled_from("ABC"), st.sampled_from("XYZ"), st.sampled_from("123")


@given(
    st.lists(st.tuples(sites, systems, days, st.integers(0, 4)), min_size=1, max_size=6),
    st.lists(st.tuples(systems, items), min_size=1, max_size=5, unique=True),
    st.lists(st.tuples(days, items, st.none() | sites, st.none() | systems), min_size=1, max_size=25),
    days,
    days,
)
def test_known_hours_agree_with_a_row_by_row_search(periods, holds, removals, fitted, gone):
    periods = [(site, system, start, start + timedelta(length), 1.0) for site, system, start, length in periods]
    usage = pl.DataFrame(periods, schema=USAGE_HEADER.strip().split(","), orient="row")
    schema = {"date": pl.Date, "item_id": pl.String, "site_id": pl.String, "system_id": pl.String}
    contents = pl.DataFrame(holds, schema=["system_id", "item_id"], orient="row").with_columns(since=fitted, until=gone)
    found = has_known_hours(
        pl.DataFrame(removals, schema=schema, orient="row"), watched_periods(complete("usage", usage), None), contents
    )
    assert found.to_list() == [
        any(
            at in (None, site)
            and kind in (None, system)
            and max(start, fitted) <= day <= min(end, gone)
            and (system, item) in holds
            for site, system, start, end, _ in periods
        )
        for day, item, at, kind in removals
    ]


def test_numbering_that_starts_again_in_another_file_is_bad_rather_than_a_repeat(tmp_path):
    files = {
        "failures/north": HEADER + "1,2025-01-05,PUMP,NORTH\n",
        "failures/south": HEADER + "1,2025-02-09,PUMP,SOUTH\n",
    }
    assert "different failure" in reasons(small(tmp_path, files))[1].message


def test_hours_in_the_future_are_set_aside(tmp_path):
    checked = verdict(
        small(tmp_path, usage=FIRST_HALF + "NORTH,RIG,2142-01-01,2142-01-31,900\n", failures=HEADER + failures(9))
    )
    assert counts(checked, "usage") == [(2, 1, 1)]


def test_null_in_an_optional_reference_is_empty(tmp_path):
    checked = verdict(small(tmp_path, failures=HEADER + "A,2025-01-05,PUMP,NULL\n"))
    assert checked.tables["failures"]["site_id"].to_list() == [None]


def test_one_record_with_no_site_does_not_make_the_fleet_look_silent(tmp_path):
    log = "date,item_id,site_id\n" + "".join(
        f"2025-{month:02}-{day},PUMP,NORTH\n" for month in range(1, 13) for day in (10, 20)
    )
    files = {"failures": log + "2025-12-01,PUMP,\n", "usage": USAGE_HEADER + "NORTH,RIG,2025-01-01,2025-12-31,60000\n"}
    assert not verdict(small(tmp_path, files)).issues["message"].str.contains("reports no failures").any()
