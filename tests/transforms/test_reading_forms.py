"""Each way of saving a table gives the rows of the clean file."""

import csv
import gzip
import lzma
from datetime import date, datetime

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.projects import SIX_BASES, read, verdict, write_files
from tests.transforms.forms import continental, dates_as, numbers_as, ods, parquet, text, web_page, workbook, zipped

HEADER = ["item_id", "unit_price", "effective_date"]
ROWS = [
    ("0870", 1234.5, date(2024, 3, 15)),
    ("12E3", 0.125, date(2024, 1, 2)),
    ("1-2", 1_500_000.0, date(2025, 12, 31)),
    ("NA", 17.0, None),
    ("12345678901234567890", 99.99, date(2023, 7, 4)),
    ('Größe, 5" – €', 3.0, date(2024, 2, 29)),
]
PRICES = [HEADER, *ROWS]
TOTAL = sum(row[1] for row in ROWS)
TITLES = [["Price list; all plants"], ["Printed", "2025-01-01"], []]


def serial(value):
    return (value - date(1899, 12, 30)).days if isinstance(value, date) else value


FORMS = {
    "clean": {"prices.csv": text(PRICES)},
    "tsv": {"prices.tsv": text(PRICES, "\t")},
    "xlsx": {"prices.xlsx": workbook({"Sheet1": PRICES})},
    "xlsx of 1904 dates": {"prices.xlsx": workbook({"Sheet1": PRICES}, date_1904=True)},
    "xlsx of text cells": {
        "prices.xlsx": workbook({"Sheet1": [["" if v is None else str(v) for v in row] for row in PRICES]})
    },
    "xlsx of serials": {"prices.xlsx": workbook({"Sheet1": [[serial(v) for v in row] for row in PRICES]})},
    "xlsx with titles, a margin and a total": {
        "prices.xlsx": workbook({"Data": [[None, *row] for row in [*TITLES, *PRICES, [], ["Total", TOTAL]]]})
    },
    "xlsx with a cover sheet": {
        "prices.xlsx": workbook({"Cover": [["Our prices"]], "Data": PRICES, "Old": PRICES}, hidden=["Old"])
    },
    "sheet in a workbook": {"export.xlsx": workbook({"Notes": [["Hello"]], "Price List": PRICES})},
    "ods": {"prices.ods": ods({"Data": TITLES + PRICES})},
    "sheet in an ods": {"export.ods": ods({"Notes": [["Hello"]], "Prices": PRICES})},
    "text named xls": {"prices.xls": text(TITLES + PRICES, "\t", "\r\n", "utf-16")},
    "web page named xls": {"prices.xls": web_page(PRICES)},
    "xlsx named xls": {"prices.xls": workbook({"S": PRICES})},
    "gzip": {"prices.csv.gz": gzip.compress(text(PRICES))},
    "xz": {"prices.csv.xz": lzma.compress(text(PRICES))},
    "gzip of parquet": {"prices.parquet.gz": gzip.compress(parquet(PRICES))},
    "zip": {"prices.zip": zipped({"out/export.csv": text(PRICES), "README.txt": "Hi", "__MACOSX/._export.csv": b"\0"})},
    "zip of two": {
        "prices.zip": zipped(
            {"a.csv": text(PRICES[:3]), "b.xlsx": workbook({"S": [HEADER, *ROWS[2:]]}), "c.pdf": "%PDF"}
        )
    },
    "zip of tables": {"export.zip": zipped({"prices.csv": text(PRICES), "sites.csv": "site_id\nA\n"})},
    "xlsx with an unrelated wide sheet": {
        "prices.xlsx": workbook({"Wide": [["Part", *range(1100)]] * 2, "Data": PRICES})
    },
    "parquet": {"prices.parquet": parquet(PRICES)},
    "folder with differing column order": {
        "prices/a.csv": text(PRICES[:3]),
        "prices/b.xlsx": workbook({"S": [row[::-1] for row in [HEADER, *ROWS[2:]]]}),
    },
    **{
        encoding: {"prices.csv": text(PRICES, encoding=encoding)}
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "Excel's Unicode text": {"prices.txt": text(PRICES, "\t", "\r\n", "utf-16")},
    "UTF-8 with a stray byte": {"prices.csv": text(PRICES).replace("ö".encode(), b"\xf6")},
    "CRLF": {"prices.csv": text(PRICES, ending="\r\n")},
    "CR": {"prices.csv": text(PRICES, ending="\r")},
    "no last line ending": {"prices.csv": text(PRICES).rstrip()},
    "semicolons": {"prices.csv": text(PRICES, ";")},
    "tabs in a csv": {"prices.csv": text(PRICES, "\t")},
    "sep line": {"prices.csv": b"sep=;\r\n" + text(PRICES, ";")},
    "all quoted": {"prices.csv": text(PRICES, quoting=csv.QUOTE_ALL)},
    "padded": {"prices.csv": text(PRICES, cell=lambda v: f"  {v or ''}\xa0")},
    "titles": {"prices.csv": text(TITLES + PRICES)},
    "blank rows": {"prices.csv": text([HEADER, [], *ROWS[:2], ["", "", ""], [], *ROWS[2:], ["", ""], []])},
    "trailing empty columns": {"prices.csv": text([[*row, "", ""] for row in PRICES])},
    "trailing delimiter below the header": {"prices.csv": text([HEADER, *([*row, ""] for row in ROWS)])},
    "extra columns": {"prices.csv": text([["Buyer", *HEADER, "Remark"], *(["x", *row, "two\nlines"] for row in ROWS)])},
    "totals row": {"prices.csv": text([*PRICES, ["Grand Total:", TOTAL, ""]])},
    "totals row with no label": {"prices.csv": text([*PRICES, ["", TOTAL, ""]])},
    "totals row with dashes": {"prices.csv": text([*PRICES, ["Fleet total", TOTAL, "-"]])},
    "row count": {"prices.csv": text([*PRICES, ["(6 rows affected)"]])},
    "footnote": {"prices.csv": text([*PRICES, [], ["Exported on 1 May, page 1 of 1"]])},
    "repeated header": {"prices.csv": text([*PRICES[:3], HEADER, *ROWS[2:]])},
    "header case and spacing": {"Prices .CSV": text([[" Item ID", "UNIT-PRICE", "EffectiveDate"], *ROWS])},
    "common names": {"price list.csv": text([["P/N", "Unit Cost (USD)", "Valid from"], *ROWS])},
    "SAP names": {"prices.csv": text([["Material", "Standard price", "Valid From"], *ROWS])},
    "decimal commas": {"prices.csv": text(PRICES, ";", cell=numbers_as(continental))},
    "quoted decimal commas": {"prices.csv": text(PRICES, cell=numbers_as(continental))},
    "thousands": {"prices.csv": text(PRICES, cell=numbers_as("{:,}".format))},
    "thousands by space": {
        "prices.csv": text(PRICES, ";", cell=numbers_as(lambda v: continental(v).replace(".", "\u202f")))
    },
    "thousands by apostrophe": {"prices.csv": text(PRICES, cell=numbers_as(lambda v: f"{v:,}".replace(",", "'")))},
    "dollar signs": {"prices.csv": text(PRICES, cell=numbers_as("${:,}".format))},
    "euro signs": {"prices.csv": text(PRICES, ";", cell=numbers_as(lambda v: f"{continental(v)} €"))},
    "scientific": {"prices.csv": text(PRICES, cell=numbers_as("{:.6E}".format))},
    "serial dates": {"prices.csv": text(PRICES, cell=serial)},
    "guarded ids": {"prices.csv": text([HEADER, *([f'="{row[0]}"', *row[1:]] for row in ROWS)])},
    **{
        f"dates as {pattern}": {"prices.csv": text(PRICES, cell=dates_as(pattern))}
        for pattern in (
            *("%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d/%m/%y", "%d-%b-%y", "%Y%m%d", "%Y/%m/%d", "%B %d, %Y", "%d%b%Y"),
            *("%Y-%m-%d 13:45:10", "%Y-%m-%dT23:45:10.123-05:00", "%m/%d/%Y 1:45 PM", "%A, %d %B %Y"),
            *("%Y-%m-%d 10:00:00 EST", "%d-%b-%y 10.00.00.000000 AM", "%Y-%m-%d-10.00.00.000000", "%d%b%Y:10:00:00"),
        )
    },
}


def rows_of(folder, table, columns):
    found = read(folder).tables[table]
    assert [issue for issue in found.issues if issue.severity == "error"] == []
    rows = found.rows()
    assert not [name for name in rows.columns if name.startswith("fault:")]
    return rows.select(columns).rows()


@pytest.mark.parametrize("form", FORMS)
def test_the_form_gives_the_clean_rows(tmp_path, form):
    assert rows_of(write_files(tmp_path, FORMS[form]), "prices", HEADER) == ROWS


def test_a_totals_row_is_noted_and_counted_as_read(tmp_path):
    found = read(write_files(tmp_path, FORMS["totals row"])).tables["prices"]
    assert [(issue.row_number, issue.set_aside) for issue in found.issues] == [(8, True)]
    assert found.parts[0].rows_read == 7


def test_an_item_that_is_only_called_total_is_kept(tmp_path):
    rows = rows_of(
        write_files(tmp_path, {"items": "item_id,name\nA,Pump\nB,Total pressure sensor\n"}), "items", "item_id"
    )
    assert rows == [("A",), ("B",)]


def test_rows_are_numbered_as_an_editor_shows_them(tmp_path):
    lines = 'Title\n\nitem_id,name\nA,"two\nlines"\n\nB,x\n'
    assert rows_of(write_files(tmp_path, {"items": lines}), "items", "source_row") == [(4,), (7,)]
    sheet = workbook({"S": [["Title"], [], ["item_id"], ["A"], [], ["B"]]})
    assert rows_of(write_files(tmp_path, {"items": None, "items.xlsx": sheet}), "items", "source_row") == [(4,), (6,)]


def test_an_inch_mark_does_not_swallow_the_next_rows(tmp_path):
    rows = rows_of(write_files(tmp_path, {"items": 'item_id,name\nA,5" disk\nB,3" disk\nC,x\n'}), "items", "name")
    assert rows == [('5" disk',), ('3" disk',), ("x",)]


@pytest.mark.parametrize(
    ("header", "cell", "column", "expected"),
    [
        ("Weight (lb)", "10", "weight_kg", 4.5359237),
        ("weight_lbs", "10", "weight_kg", 4.5359237),
        ("Weight", "10", "weight_kg", 10),
        ("Failure rate (per million hours)", "250", "mtbf_hours", 4000),
        ("FPMH", "250", "mtbf_hours", 4000),
        ("Failure rate (FIT)", "500", "mtbf_hours", 2e6),
        ("Failure rate (%/1000h)", "5%", "mtbf_hours", 20_000),
        ("MTBF (hrs)", "250", "mtbf_hours", 250),
        ("Lead time (weeks)", "2", "lead_time_days", 14),
        ("Repair time [min]", "90", "repair_hours", 1.5),
        ("in_place_fraction", "28.5%", "in_place_fraction", 0.285),
        ("In place fraction (%)", "25", "in_place_fraction", 0.25),
        ("In place fraction (%)", "25 %", "in_place_fraction", 0.25),
        ("Repair Level", " DEPOT", "repair_level", "depot"),
        ("mtbf_hours", "n/a", "mtbf_hours", None),
    ],
)
def test_units_percentages_and_categories_convert(tmp_path, header, cell, column, expected):
    [(found,)] = rows_of(write_files(tmp_path, {"items": f"Part Number,{header}\nA,{cell}\n"}), "items", column)
    assert found == pytest.approx(expected)


def test_yes_and_no_are_read_in_their_usual_spellings(tmp_path):
    cells = ["yes", "No", "Y", "n", "1", "0", "TRUE", "false"]
    lines = "bench_set_id,replaces_special_equipment\n" + "".join(f"B{at},{cell}\n" for at, cell in enumerate(cells))
    assert (
        rows_of(write_files(tmp_path, {"bench_sets": lines}), "bench_sets", "replaces_special_equipment")
        == [(True,), (False,)] * 4
    )


@pytest.mark.parametrize(
    "mapping", ['"Teil" = "item_id"\n"Masse (lb)" = "weight_kg"', 'item_id = "teil"\nweight_kg = "Masse (lb)"']
)
def test_the_settings_map_any_other_header(tmp_path, mapping):
    write_files(tmp_path, {"items": "Teil,Material,Masse (lb)\nA,steel,1\n"}, f"[columns.items]\n{mapping}")
    assert rows_of(tmp_path, "items", ["item_id", "weight_kg"]) == [("A", 0.45359237)]


@pytest.mark.parametrize(
    ("header", "mtbf"), [("Ausfallrate (FPMH)", 2000), ("Lebensdauer [Tage]", 500), ("Life days", 12_000)]
)
def test_a_mapped_header_keeps_the_unit_that_it_names(tmp_path, header, mtbf):
    write_files(tmp_path, {"items": f"item_id,{header}\nA,500\n"}, f'[columns.items]\n"{header}" = "mtbf_hours"')
    assert rows_of(tmp_path, "items", "mtbf_hours") == [(mtbf,)]
    assert bool(read(tmp_path).tables["items"].issues) == (mtbf == 500)


def test_a_merged_cell_belongs_to_every_row_that_it_spans(tmp_path):
    rows = [["site_id", "region"], ["A", lambda sheet, *_: sheet.merge_range(1, 1, 2, 1, "home")], ["B"], ["C"]]
    assert rows_of(write_files(tmp_path, {"sites.xlsx": workbook({"S": rows})}), "sites", "region") == [
        ("home",),
        ("home",),
        (None,),
    ]


def test_lookup_sheets_in_a_tables_own_workbook_are_not_read_as_other_tables(tmp_path):
    sheets = {"Log": PRICES, "Parts": [["item_id"], ["A"]], "Sites": [["site_id"], ["B"]]}
    assert rows_of(write_files(tmp_path, {"prices.xlsx": workbook(sheets)}), "prices", HEADER) == ROWS
    assert read(tmp_path).tables["items"].parts == []


def test_a_numeric_cell_is_the_identifier_that_it_shows(tmp_path):
    files = {
        "items.xlsx": workbook({"S": [["item_id"], [4711], [4712.0]]}),
        "sites.xlsx": workbook({"S": [["Plant"], [870]]}, {0: "0000"}),
    }
    write_files(tmp_path, files | {"prices.parquet": parquet([["item_id", "unit_price"], [4711.0, 1]])})
    assert rows_of(tmp_path, "items", "item_id") == [("4711",), ("4712",)]
    assert rows_of(tmp_path, "sites", "site_id") == [("0870",)]
    assert rows_of(tmp_path, "prices", "item_id") == [("4711",)]


def test_text_far_down_a_mostly_empty_sheet_column_is_kept(tmp_path):
    rows = [
        ["date", "item_id", "site_id"],
        *[[datetime(2025, 1, 1, 9), 1, None]] * 3000,
        [date(2025, 1, 2), "A", "NORTH"],
    ]
    found = rows_of(write_files(tmp_path, {"failures.xlsx": workbook({"S": rows})}), "failures", ["item_id", "site_id"])
    assert found[-2:] == [("1", None), ("A", "NORTH")]


def test_one_workbook_gives_the_same_project_as_its_csv_files(tmp_path):
    sheets = {}
    for path in (SIX_BASES / "inputs").iterdir():
        rows = pl.read_csv(path, try_parse_dates=True)
        sheets[path.stem.replace("labour", "labor").replace("_", " ").title()] = [rows.columns, *rows.rows()]
    found, clean = verdict(write_files(tmp_path, {"Fleet.xlsx": workbook(sheets)})), verdict(SIX_BASES)
    assert found.refusal() is None
    for name, rows in clean.tables.items():
        assert found.tables[name].drop("source_file").equals(rows.drop("source_file")), name


identifiers = (
    st.text("0123456789AENaé-.,;/ \"'", min_size=1, max_size=22).map(str.strip).filter(lambda text: text.strip("-"))
)
amounts = st.decimals(0, 10**9, places=4).map(float) | st.integers(0, 10**6).map(float)
WRITERS = {
    "prices.csv": text,
    "prices.tsv": lambda rows: text(rows, "\t", "\r\n", "utf-16", cell=dates_as("%m/%d/%Y")),
    "prices/a.csv": lambda rows: text(rows, ";", "\r", "cp1252", cell=numbers_as(continental)),
    "prices.xlsx": lambda rows: workbook({"S": rows}),
    "prices.parquet": parquet,
}


@pytest.mark.parametrize("name", WRITERS)
@given(
    rows=st.lists(st.tuples(identifiers, amounts, st.dates(date(1950, 1, 1), date(2100, 1, 1))), min_size=1, max_size=8)
)
def test_a_random_table_round_trips_or_is_refused_as_ambiguous(tmp_path_factory, name, rows):
    folder = write_files(tmp_path_factory.mktemp("form"), {name: WRITERS[name]([HEADER, *rows])})
    if errors := [issue for issue in read(folder).tables["prices"].issues if issue.severity == "error"]:
        assert "ambiguous" in errors[0].message
        mark = "comma" if "/" in name else "point"
        (folder / "fleetcost.toml").write_text(f'[files]\ndate_order = "month_first"\ndecimal_mark = "{mark}"')
    assert rows_of(folder, "prices", HEADER) == rows
