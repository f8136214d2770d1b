"""What cannot be read for certain is refused, with its cause."""

import io
import zipfile
from datetime import date, time

import openpyxl
import pytest

from data_contracts import limits
from data_contracts.excel_template import excel_template
from data_contracts.inputs import INPUT_TABLES
from tests.projects import SMALL, read, reasons, small, verdict, write_files
from tests.transforms.forms import parquet, workbook

DATED = "item_id,unit_price,effective_date\nPUMP,1,{}\nVALVE,1,{}\n"
PRICES = [["item_id", "unit_price"], ["PUMP", 8000], ["VALVE", 150]]


def priced(cell, formats=None):
    return workbook({"S": [*PRICES[:2], ["VALVE", cell]]}, formats)


def never_calculated():
    book = openpyxl.Workbook()
    for row in [*PRICES[:2], ["VALVE", "=B2/2"]]:
        book.active.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


REFUSALS = {
    "day or month first": ("prices.csv", DATED.format("01/02/2024", "03/04/2024"), "files.date_order"),
    "both date orders": ("prices.csv", DATED.format("13/02/2024", "02/13/2024"), "mixes two conventions"),
    "year first": ("prices.csv", DATED.format("24-01-15", "24-02-20"), "year first"),
    "euros in thousands": ("prices.csv", "item_id,unit_price\nPUMP,8.000 €\nVALVE,150 €\n", "files.decimal_mark"),
    "shifted row": (
        "items.csv",
        "item_id;name;mtbf_hours;weight_kg\nPUMP;Pump; 2;2000;\nVALVE;Valve;9;\n",
        "more cells",
    ),
    "point or comma": ("prices.csv", "item_id;unit_price\nPUMP;8.000\nVALVE;150\n", "files.decimal_mark"),
    "both decimal marks": ("prices.csv", "item_id;unit_price\nPUMP;8.5\nVALVE;1,5\n", "mixes two conventions"),
    "two headers for a column": ("prices.csv", "item_id,Price,Cost\nPUMP,1,2\nVALVE,1,2\n", "both mean unit_price"),
    "unknown unit": ("items.csv", "item_id,MTBF (sorties)\nPUMP,1\nVALVE,1\n", "unit is not clear"),
    "rate with no unit": ("items.csv", "item_id,Failure rate\nPUMP,1\nVALVE,1\n", "Say its unit"),
    "unclosed quote": ("prices.csv", 'item_id,unit_price\n"PUMP,1\nVALVE,1\n', "quotation mark"),
    "cut short": ("items.csv", SMALL["items"][:-12], "cut short"),
    "another alphabet": ("sites.csv", "site_id,name\nNORTH,Северная\n".encode("cp1251"), "files.encoding"),
    "binary": ("prices.csv", bytes(range(256)) * 9, "not a text file"),
    "workbook named csv": ("prices.csv", workbook({"S": PRICES}), "holds a workbook"),
    "csv named xlsx": ("prices.xlsx", SMALL["prices"], "not an Excel workbook"),
    "truncated workbook": ("prices.xlsx", workbook({"S": PRICES})[:2000], "damaged or cut short"),
    "truncated parquet": ("prices.parquet", parquet(PRICES)[:-20], "not a whole Parquet file"),
    "truncated old workbook": ("prices.xls", b"\xd0\xcf\x11\xe0", "damaged or cut short"),
    "unreadable format": ("prices.json", "[]", "Save it as"),
    "error cell": (
        "prices.xlsx",
        priced(lambda sheet, *at: sheet.write_formula(*at, "=1/0", None, "#DIV/0!")),
        "#DIV/0!",
    ),
    "uncalculated formula": ("prices.xlsx", never_calculated(), "never calculated"),
    "clock time": (
        "prices.xlsx",
        workbook({"S": [PRICES[0], ["PUMP", time(1, 30)], ["VALVE", "150"]]}, {1: "h:mm"}),
        "clock time",
    ),
    "percentage for money": ("prices.xlsx", priced(0.5, {1: "0%"}), "percentage"),
    "id that became a date": ("prices.xlsx", workbook({"S": [*PRICES, [date(2025, 1, 2), 1]]}), "Excel turns 1-2"),
    "id that lost digits": ("prices.xlsx", workbook({"S": [*PRICES, [1.2345678901234567e19, 1]]}), "lost digits"),
    "id that lost digits in text": ("prices.csv", SMALL["prices"] + "1.23457E+19,1\n", "lost digits"),
    "too many columns": ("prices.csv", "item_id,unit_price" + ",x" * limits.COLUMNS + "\n", "too many columns"),
    "a cell far out": ("prices.xlsx", priced(lambda sheet, *_: sheet.write(900_000, 16_000, 1)), "too many columns"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_the_file_is_refused_with_its_cause(tmp_path, case):
    name, content, cause = REFUSALS[case]
    found = reasons(small(tmp_path, {name.partition(".")[0]: None, name: content}))
    assert found[0].file.startswith(f"inputs/{name}")
    assert cause in found[0].message


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ('files.date_order = "day_first"', date(2024, 2, 1)),
        ('files.date_order = "day_first"\n[files.overrides."pri*.csv"]\ndate_order = "month_first"', date(2024, 1, 2)),
    ],
)
def test_the_named_setting_settles_an_ambiguous_file(tmp_path, settings, expected):
    write_files(tmp_path, {"prices": DATED.format("01/02/2024", "03/04/2024")}, settings)
    assert read(tmp_path).tables["prices"].rows()["effective_date"][0] == expected


def test_one_telling_cell_settles_the_file_unless_it_alone_contradicts_the_setting(tmp_path):
    small(tmp_path, prices=DATED.format("01/02/2024", "03/14/2024"))
    assert read(tmp_path).tables["prices"].rows()["effective_date"][0] == date(2024, 1, 2)
    assert "alone contradicts" in reasons(write_files(tmp_path, {}, 'files.date_order = "day_first"'))[0].message


def test_another_code_page_can_be_named(tmp_path):
    write_files(tmp_path, {"sites": "site_id,name\nA,Łódź\n".encode("cp1250")}, 'files.encoding = "cp1250"')
    assert read(tmp_path).tables["sites"].rows()["name"].to_list() == ["Łódź"]


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (small(tmp_path) / "inputs" / "failures.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "too large" in reasons(tmp_path)[0].message


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 2**20)
    file = io.BytesIO(workbook({"S": PRICES}))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2**20))
    assert "unpacked" in reasons(small(tmp_path, {"prices": None, "prices.xlsx": file.getvalue()}))[0].message


def test_two_versions_of_a_table_are_not_added_together(tmp_path):
    rows = [["date", "item_id"], ["2025-01-01", "PUMP"]]
    [found] = reasons(small(tmp_path, {"failures.xlsx": workbook({"S": rows}), "failures.parquet": parquet(rows)}))
    assert "given twice" in found.message


def test_a_misnamed_file_or_header_is_pointed_out_and_lock_files_are_not(tmp_path):
    files = {"failurs": "date,item_id\n", "~$prices.xlsx": b"lock", "sites": "site_id,turnover_rat\nNORTH,1\nSOUTH,1\n"}
    messages = verdict(small(tmp_path, files)).issues["message"].to_list()
    assert len(messages) == 2
    assert "Did you mean 'failures'?" in messages[0]
    assert "Did you mean 'turnover_rate'?" in messages[1]


def test_the_excel_template_has_notes_and_drop_downs_and_runs_once_filled(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(excel_template()))
    assert book.sheetnames[1:] == list(INPUT_TABLES)
    assert "part number" in book["items"]["A1"].comment.text
    assert '"base,depot,discard,auto"' in [rule.formula1 for rule in book["items"].data_validations.dataValidation]
    for name, lines in SMALL.items():
        header, *rows = (line.split(",") for line in lines.splitlines())
        for number, row in enumerate(rows, 2):
            for column, cell in zip(header, row, strict=True):
                book[name].cell(number, INPUT_TABLES[name].names.index(column) + 1, cell)
    book.save(write_files(tmp_path, {}) / "inputs" / "tables.xlsx")
    checked = verdict(tmp_path)
    assert checked.refusal() is None
    assert checked.issues.is_empty()
    assert checked.tables["prices"]["unit_price"].to_list() == [8000, 150]
