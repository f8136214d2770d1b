"""One blank workbook with a sheet for each input table."""

import io
from typing import Any

import xlsxwriter

from data_contracts.inputs import INPUT_TABLES
from data_contracts.schema import Column, Kind
from data_contracts.templates import explain, required_for

_LAST_ROW = 1_048_575
_NOTES = (
    "Fill in one sheet for each table. Required columns have a dark header; point at a header to read about it.",
    "Leave the sheets and columns that you do not need blank. Identifier columns are text, so 0870 keeps its zero.",
)
_LONGEST_LIST = 255
"""Characters in one of Excel's drop-downs. The header's note gives a longer list."""


def _validation(column: Column) -> dict[str, Any] | None:
    if len(",".join(column.choices)) > _LONGEST_LIST:
        return None
    if column.choices or column.kind is Kind.BOOLEAN:
        return {"validate": "list", "source": list(column.choices or ("yes", "no"))}
    if column.is_numeric:
        return {
            "validate": "integer" if column.kind is Kind.INTEGER else "decimal",
            "criteria": "between",
            "minimum": column.minimum or column.above or 0,
            "maximum": column.upper_limit,
            "error_message": f"It must be {column.allowed()}.",
        }
    return None


def excel_template() -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        required = book.add_format({"bold": True, "font_color": "white", "bg_color": "#1f4e79"})
        optional = book.add_format({"bg_color": "#ddebf7"})
        as_text, as_date = book.add_format({"num_format": "@"}), book.add_format({"num_format": "yyyy-mm-dd"})
        guide = book.add_worksheet("Notes")
        guide.write_column(0, 0, _NOTES)
        guide.write_row(3, 0, ("Sheet", "Needed for", "What it holds"), required)
        guide.set_column(0, 1, 26)
        guide.set_column(2, 2, 110)
        for row, (name, table) in enumerate(INPUT_TABLES.items(), 4):
            guide.write_url(row, 0, f"internal:{name}!A1", string=name)
            guide.write_row(row, 1, (required_for(table) or "optional", table.meaning))
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for at, column in enumerate(table.columns):
                cells = (
                    as_date if column.kind is Kind.DATE else as_text if column.kind in (Kind.ID, Kind.TEXT) else None
                )
                sheet.set_column(at, at, max(len(column.name) + 3, 14), cells)
                sheet.write_string(0, at, column.name, required if column.required else optional)
                default = "" if column.default is None or column.required else f" If empty: {column.default}."
                sheet.write_comment(0, at, explain(column) + default, {"x_scale": 2.5, "y_scale": 1.3})
                if rule := _validation(column):
                    sheet.data_validation(1, at, _LAST_ROW, at, rule)
    return file.getvalue()
