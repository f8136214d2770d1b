import csv
import html
import io

import openpyxl
import polars as pl
import pytest

from dashboards.exports import workbook
from dashboards.looks import formats
from dashboards.looks.spreadsheet_text import safe_csv
from tests.projects import ODD_NAME, SMALL, cli, query, run, small, with_odd_names, write_files
from tests.servers import start

MARKUP = "<r>&</r>"


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    folder = with_odd_names(tmp_path_factory.mktemp("odd"))
    items = SMALL["items"].replace("Pump", ODD_NAME).replace("Valve", MARKUP)
    return run(write_files(folder, {"items": items}))


def exported(folder, file):
    result = cli("export", folder, file)
    assert result.exit_code == 0, result.output
    return result


def test_the_workbook_holds_the_warehouses_figures_and_keeps_text_as_text(odd, tmp_path):
    exported(odd, tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    header, *rows = book["Costs"].values
    costs = query(odd, "SELECT cost FROM costs")["cost"].to_list()
    assert [row[header.index("Cost (currency units)")] for row in rows] == pytest.approx(costs, rel=1e-14)
    assert {row[header.index("Item name")] for row in rows} == {ODD_NAME, MARKUP}
    assert book["Contents"]["A1"].value == ODD_NAME
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]


def test_a_table_too_long_for_a_sheet_is_left_out_aloud(odd, tmp_path, monkeypatch):
    count = query(odd, "FROM costs").height
    monkeypatch.setattr(workbook, "SHEET_ROWS", count - 1)
    printed = exported(odd, tmp_path / "out.xlsx").output
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    [(notice,)] = book["Costs"].values
    assert f"its {count} rows" in notice
    assert notice in " ".join(printed.split())
    assert notice in [row[2] for row in book["Contents"].values]


def test_the_brief_escapes_names_in_its_text_and_its_charts(odd, tmp_path):
    exported(odd, tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert f"<h1>{html.escape(ODD_NAME)}</h1>" in page
    assert "<svg" in page
    assert "<img" not in page
    assert "<b>" not in page


def test_an_export_that_fails_leaves_the_earlier_one(odd, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.xlsx").write_text("earlier")
    monkeypatch.setattr(workbook, "_fill", full)
    assert "No space" in cli("export", odd, tmp_path / "out.xlsx").output
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.xlsx", "earlier")]


def test_exports_refuse_the_inputs_folder_other_formats_and_unknown_scenarios(odd, tmp_path):
    assert cli("export", odd, odd / "inputs" / "items.xlsx").exit_code == 1
    assert not (odd / "inputs" / "items.xlsx").exists()
    assert cli("export", odd, tmp_path / "out.pdf").exit_code == 2
    assert "Did you mean 'baseline'" in cli("export", odd, tmp_path / "out.html", "--scenario", "baselin").output


def test_a_download_defuses_formulas_and_leaves_numbers_alone():
    rows = pl.DataFrame({"=name": ["=1", "+1", "-1", "@A", "\t=1", "a=b"], "number": [-1.5] * 6})
    header, *body = csv.reader(io.StringIO(safe_csv(rows).decode("utf-8-sig")))
    assert header == ["'=name", "number"]
    assert body == [[text, "-1.5"] for text in ("'=1", "'+1", "'-1", "'@A", "'\t=1", "a=b")]


@pytest.mark.parametrize(
    ("amount", "text"), [(26_349_000, "€26.3 M"), (999_600, "€1.00 M"), (-1500, "-€1.50 k"), (12, "€12")]
)
def test_money_has_three_figures(amount, text):
    assert formats.Money("€")(amount) == text


def test_a_control_character_and_a_name_like_the_workbooks_own_markup_stay_text(tmp_path):
    items = SMALL["items"].replace("Pump", "Feed\x0bpump")
    folder = run(small(tmp_path, {"items": items}, 'study.name = "<r>R&D</r>"'))
    # In a process of its own, since the fault that this guards against aborts it.
    with start("export", folder, tmp_path / "out.html") as process:
        assert process.wait() == 0, process.stdout.read()
    assert "Feed pump" in (tmp_path / "out.html").read_text()
    exported(folder, tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Contents"]["A1"].value == "<r>R&D</r>"
