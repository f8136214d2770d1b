"""Write a table in the ways that people save one."""

import csv
import io
from datetime import date

import polars as pl
import xlsxwriter


def text(rows, delimiter=",", ending="\n", encoding="utf-8", quoting=csv.QUOTE_MINIMAL, cell=lambda value: value):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(
        [cell(value) for value in row] for row in rows
    )
    return file.getvalue().encode(encoding)


def workbook(sheets, formats=None, hidden=(), **options):
    """`formats` gives a number format by column position."""
    file = io.BytesIO()
    options |= {
        "in_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "default_date_format": "d-mmm-yy",
    }
    with xlsxwriter.Workbook(file, options) as book:
        styles = {at: book.add_format({"num_format": shown}) for at, shown in (formats or {}).items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for number, row in enumerate(rows):
                for at, value in enumerate(row):
                    if callable(value):
                        value(sheet, number, at)
                    elif isinstance(value, str):
                        sheet.write_string(number, at, value)
                    else:
                        sheet.write(number, at, value, styles.get(at))
    return file.getvalue()


def parquet(rows):
    file = io.BytesIO()
    pl.DataFrame(rows[1:], schema=rows[0], orient="row", infer_schema_length=None, strict=False).write_parquet(file)
    return file.getvalue()


def numbers_as(write):
    return lambda value: write(value) if isinstance(value, float) else value


def dates_as(pattern):
    return lambda value: value.strftime(pattern) if isinstance(value, date) else value


def continental(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))
