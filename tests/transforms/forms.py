"""Write a table in the ways that people save one."""

import csv
import io
import zipfile
from datetime import date
from html import escape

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


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(sheets):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value, False)}</text:p></table:table-cell>'
        if isinstance(value, date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        return (
            "<table:table-cell/>"
            if value is None
            else f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        )

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row or [None]))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def web_page(rows):
    cells = ("".join(f"<td>{escape(str(value or ''))}</td>" for value in row) for row in rows)
    return f"<html><body><table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table></body></html>".encode()
