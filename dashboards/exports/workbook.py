"""The results as an Excel workbook: a sheet for each table, with every scenario."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import xlsxwriter

from dashboards.data.results import Results
from dashboards.data.warehouse import Warehouse, stream_rows
from dashboards.exports import budget_sheet
from dashboards.looks import formats
from dashboards.looks.columns import Heading, Style, heading
from dashboards.queries.labels import STOCKS, in_words, worded
from dashboards.sentences import answers, service_answers, studies, year_answers
from data_contracts.results import RESULT_TABLES
from data_contracts.results.cost import ELEMENTS
from data_contracts.results.spares import POLICIES
from data_contracts.schema import Kind, Table
from data_contracts.shared_columns import names_of

SHEET_ROWS = 1_048_575
"""Excel's limit, less the header."""
_CELL_CHARACTERS = 32_767
_CUT = " [cut at Excel's limit]"
_WORDS = {tuple(ELEMENTS): ELEMENTS, POLICIES: STOCKS}
_NUMBER_FORMATS = {
    Style.MONEY: "#,##0.00",
    Style.CHANGE: "+#,##0.00;-#,##0.00;0.00",
    Style.SHARE: "0.0#%",
    Style.POINTS: "0.00####%",
    Style.AVAILABILITY: "0.00####%",
    Kind.DATE: "yyyy-mm-dd",
    Kind.TIMESTAMP: "yyyy-mm-dd hh:mm",
    Kind.ID: "@",
    Kind.TEXT: "@",
}


def write_workbook(warehouse: Warehouse, results: Results, path: Path, report: Callable[[str], None]) -> list[str]:
    """Returns a notice for each table that is too long for a sheet. The workbook gives the notices too."""
    notices = []
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        bold, contents = book.add_format({"bold": True}), book.add_worksheet("Contents")
        contents.set_column(0, 0, 28)
        lines = [results.run["study_name"], answers.provenance_line(results)]
        lines += [f"Caution: {each}" for each in answers.cautions(results)]
        lines += (
            [
                answers.headline(results),
                year_answers.owned(results),
                service_answers.lost_service(results),
                answers.ranges(results),
            ]
            if results.summary
            else []
        )
        lines += [*studies.answered(results).values(), ""]
        for row, line in enumerate(lines):
            _write_text(contents, row, 0, line, bold if row == 0 else None)
        contents.write_row(row := len(lines), 0, ["Sheet", "Rows", "What it holds"], bold)
        if results.summary and year_answers.budget(results):
            count = budget_sheet.write_budget(book, results, _write_text)
            contents.write_url(row := row + 1, 0, f"internal:'{budget_sheet.NAME}'!A1", string=budget_sheet.NAME)
            contents.write_row(row, 1, [count, budget_sheet.MEANING])
        for table in RESULT_TABLES.values():
            if not (count := warehouse.value(f"SELECT count(*) FROM {table.name}")):
                continue
            name, meaning = table.name.replace("_", " ").capitalize(), table.meaning.replace("`", "")
            sheet = book.add_worksheet(name)
            if count > SHEET_ROWS:
                meaning = (
                    f"{name} is left out: its {count:,} rows are more than a sheet holds. "
                    f'Get them with: fleetcost sql DIR "FROM {table.name}" --format csv'
                )
                sheet.write_string(0, 0, meaning, bold)
                notices.append(meaning)
            else:
                report(f"Writing {name.lower()}")
                _fill(book, sheet, warehouse, table, results.money)
                sheet.autofilter(0, 0, count, sheet.dim_colmax)
            contents.write_url(row := row + 1, 0, f"internal:'{name}'!A1", string=name)
            contents.write_row(row, 1, [count, meaning])
    return notices


def _selection(table: Table) -> list[tuple[str, Heading, Kind]]:
    """Each column's SQL, with names beside ids and codes in words."""
    columns = []
    for column in table.columns:
        value = f'own."{column.name}"'
        if column.choices:
            value = worded(value, _WORDS[column.choices]) if column.choices in _WORDS else in_words(value)
        columns.append((value, heading(column.name, table), column.kind))
        if (kind := column.name.removesuffix("_id")) in ("item", "site", "system") and "name" not in table.names:
            name = f"(SELECT name FROM {names_of(kind)} listed WHERE listed.{column.name} = {value})"
            columns.append((name, Heading(f"{kind.capitalize()} name"), Kind.TEXT))
    return columns


def _fill(book: Any, sheet: Any, warehouse: Warehouse, table: Table, money: formats.Money) -> None:
    columns = _selection(table)
    header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#e8f1f8"})
    looks = []
    for at, (_, title, kind) in enumerate(columns):
        looks.append(
            book.add_format({"num_format": _NUMBER_FORMATS.get(title.style) or _NUMBER_FORMATS.get(kind, "General")})
        )
        sheet.set_column(at, at, 34 if kind is Kind.TEXT and at else 18)
        _write_text(sheet, 0, at, title.label(money), header)
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 0)
    order = "scenario, rank" if table.query and "rank" in table.names else "ALL" if table.query else "own.rowid"
    found = warehouse.connection.execute(
        f"SELECT {', '.join(each[0] for each in columns)} FROM {table.name} own ORDER BY {order}"
    )
    for row, cells in enumerate(stream_rows(found), 1):
        for at, cell in enumerate(cells):
            if isinstance(cell, str):
                # `write` would guess at formulas and links.
                _write_text(sheet, row, at, cell, looks[at])
            elif cell is not None:
                sheet.write(row, at, cell, looks[at])


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    text = text if len(text) <= _CELL_CHARACTERS else text[: _CELL_CHARACTERS - len(_CUT)] + _CUT
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, and would write it unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *([look] if look else []))
    else:
        sheet.write_string(row, column, text, look)
