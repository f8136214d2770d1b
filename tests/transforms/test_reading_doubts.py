"""What is not read is accounted for, and what is newly read does not stop a project that ran."""

import gzip
import lzma

import pytest

from data_contracts import limits
from tests.transforms.forms import ods, workbook, zipped
from tests.transforms.readings import cautions, errors, issues, reading, rows

LOG = "date,item_id\n2024-01-01,PUMP\n2024-02-01,PUMP\n"


def test_a_files_unused_columns_take_one_minor_line(tmp_path):
    [issue] = issues(reading(tmp_path, {"items": "Part,Bin,Buyer,Class\nA,1,2,3\n"}))
    assert (issue.message, issue.minor) == ("The columns 'Bin', 'Buyer', 'Class' are not used.", True)


@pytest.mark.parametrize(
    ("header", "cells", "is_doubt"),
    [
        ("Swapped", (12, 15, 0), True),
        ("No. of defects", (1, 2, 1), True),
        ("Swapped", (1, 1, 1), False),
        ("Swapped", (1.5, 2, 3), False),
        ("Priority", (3, 1, 2), False),
        ("WorkOrderNo", (31, 12, 25), False),
        ("Labour hours", (6, 10, 8), False),
        ("Built", (1998, 2004, 2004), False),
        ("Auftrag", (400123, 400188, 400190), False),
    ],
)
def test_an_unused_column_that_could_be_the_count_is_a_caution(tmp_path, header, cells, is_doubt):
    files = {"failures": f"Date,Part,{header}\n" + "".join(f"2024-01-01,A,{cell}\n" for cell in cells)}
    assert cautions(reading(tmp_path, files)) == ["count_not_read"] * is_doubt
    assert cautions(reading(tmp_path, files, f'columns.failures."{header}" = "ignore"')) == []


@pytest.mark.parametrize(
    ("files", "is_doubt"),
    [
        ({"failures_2025": LOG}, True),
        ({"jobs/a.csv": "Tag,Teil\n1.1.24,A\n"}, True),
        ({"export.xlsx": workbook({"Sheet1": [["Tag", "Teil"], ["x", "y"]]})}, True),
        ({"failures.csv.bz2": b"BZh"}, True),
        ({"all.xlsx": workbook({"sites": [["site_id"], ["A"]], "Log": [["Date", "Part"], ["2024-01-01", "A"]]})}, True),
        ({"all.xlsx": workbook({"sites": [["site_id"], ["A"]], "Sums": [["x", "y"], [1, 2]]})}, False),
        ({"todo.txt": "Ask the depot about the pumps, and the valves.\nThen rerun.\n"}, False),
        ({"photo.png": b"\x89PNG"}, False),
    ],
)
def test_a_table_that_is_not_read_is_a_caution(tmp_path, files, is_doubt):
    found = reading(tmp_path, files)
    assert cautions(found) == ["file_not_read"] * is_doubt
    assert [(issue.severity, issue.minor) for issue in issues(found)] == [("warning", not is_doubt)]


@pytest.mark.parametrize(
    "files",
    [
        {"failures.csv.xz": lzma.compress(LOG.encode() + b"2023-01-01,OLD\n")},
        {"backup.zip": zipped({"failures.csv": LOG, "stock.csv": "item_id,site_id,quantity\nA,B,1\n"})},
        {"backup.ods": ods({"failures": [["date", "item_id"], ["2020-01-01", "OLD"]]})},
        {"readings": "Book,Author\nA,B\n"},
    ],
)
def test_a_file_that_was_once_passed_over_gives_way(tmp_path, files):
    found = reading(tmp_path, {"failures": LOG} | files)
    assert rows(found, "failures", "item_id") == ["PUMP", "PUMP"]
    assert [name for name, table in found.tables.items() if table.parts] == ["failures"]
    assert cautions(found) == ["file_not_read"]


def test_a_summary_beside_a_log_is_not_added_to_it(tmp_path):
    sheets = {"Log": [["Date", "Part"], ["2024-01-05", "A"]], "Pivot": [["Part", "2024-01", "2024-02"], ["A", 1, 0]]}
    assert rows(reading(tmp_path, {"failures.xlsx": workbook(sheets)}), "failures", "date") == ["2024-01-05"]


def test_a_header_that_is_newly_known_ranks_below_the_others(tmp_path):
    lines = "Failure date,Month,Part,Component,Qty,Number of failures\n2024-01-05,1,A,x,2,9\n"
    assert rows(reading(tmp_path, {"failures": lines}), "failures", "date", "item_id", "quantity") == [
        ("2024-01-05", "A", 2)
    ]


def test_a_level_beside_parents_is_not_an_indent(tmp_path):
    assert rows(reading(tmp_path, {"structure": "Level,Parent,Part,Qty\nLRU,RIG,A,1\n"}), "structure", "parent_id") == [
        "RIG"
    ]


@pytest.mark.parametrize(("header", "is_guess"), [("Start date", True), ("start_date", False)])
def test_a_late_column_is_a_guess_unless_it_is_spelt_exactly(tmp_path, header, is_guess):
    [part] = reading(tmp_path, {"structure": f"Parent,Part,Qty,{header}\nRIG,A,1,soon\n"}).tables["structure"].parts
    assert ("start_date" in part.guesses) == is_guess


def test_a_guess_costs_no_record_its_place(tmp_path):
    found = reading(tmp_path, {"usage": "Site,System,From,To,Hours,Cycles\nN,RIG,2024-01-01,2024-01-31,5,daily\n"})
    assert rows(found, "usage", "operating_hours") == [5]
    assert [issue.column_name for issue in found.tables["usage"].parts[0].failed_guesses] == ["cycles"]


@pytest.mark.parametrize(
    "pack", [gzip.compress, lzma.compress, lambda data: zipped({"a.csv": data})], ids=["gz", "xz", "zip"]
)
def test_an_archive_is_refused_if_it_is_too_large_or_cut_short(tmp_path, monkeypatch, request, pack):
    name, packed = f"failures.{request.node.callspec.id}", pack(LOG.encode() * 1000)
    assert "damaged" in errors(reading(tmp_path, {name: packed[:-30]}))[0].message
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    assert "unpacked" in errors(reading(tmp_path, {name: packed}))[0].message


def test_a_compressed_log_is_read_beside_a_blank_template(tmp_path):
    found = reading(tmp_path, {"failures": "date,item_id\n", "failures.csv.xz": lzma.compress(LOG.encode())})
    assert (rows(found, "failures", "item_id"), found.cautions) == (["PUMP", "PUMP"], [])


def test_an_assets_number_outranks_its_serial(tmp_path):
    found = reading(tmp_path, {"deployments": "Serial no,Asset,Site,System\n991,T1,N,TRAM\n"})
    assert rows(found, "deployments", "asset_id") == ["T1"]


def test_percentages_in_a_workbook_that_hides_its_formats_are_doubted(tmp_path):
    [issue] = issues(reading(tmp_path, {"sites.ods": ods({"S": [["Site", "Turnover %"], ["A", 0.15]]})}))
    assert "a hundred times too small" in issue.message


def test_a_fault_in_a_sheet_that_was_once_passed_over_refuses_nothing(tmp_path):
    log = [["Site", "System", "From", "To", "Hours"], ["N", "RIG", "2024-01-01", "2024-01-31", 5]]
    found = reading(tmp_path, {"usage.xlsx": workbook({"Log": log, "Plan": [["From", "Hours"], ["2024-01-05", 9]]})})
    assert (rows(found, "usage", "operating_hours"), cautions(found)) == ([5], ["file_not_read"])
