"""Drafts on disk. One is drafted again only while it is, byte for byte, what this program wrote."""

import hashlib
import io
import json
from collections.abc import Mapping
from pathlib import Path

import polars as pl
import xlsxwriter

from dashboards.looks.spreadsheet_text import FORMULA_START, safe_csv
from data_contracts.attempts import STATE_FOLDER
from data_contracts.inputs import FLEET_TABLES
from data_contracts.templates import blank_table
from transforms.drafting import DRAFTED
from transforms.reading.sources import INPUTS_FOLDER

RECORD = f"{STATE_FOLDER}/drafts.json"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def labels_of(table: str) -> tuple[str, str]:
    return f"{INPUTS_FOLDER}/{table}.csv", f"{INPUTS_FOLDER}/{table}.xlsx"


def blank(table: str) -> bytes:
    return blank_table(FLEET_TABLES[table]).encode()


def untouched(folder: Path) -> set[str]:
    """The labels of the drafts and blank templates that nobody has edited."""
    try:
        written = dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        written = {}
    return {
        label
        for table in DRAFTED
        for label in labels_of(table)
        if (path := folder / label).is_file() and not path.is_symlink()
        if _digest(path.read_bytes()) in (written.get(label), _digest(blank(table)))
    }


def record(drafts: Mapping[str, bytes]) -> bytes:
    return json.dumps({label: _digest(content) for label, content in drafts.items()}, indent=1).encode()


def as_file(table: str, rows: pl.DataFrame) -> tuple[str, bytes]:
    """A workbook if a spreadsheet would take an id for a formula, since the usual apostrophe would change the id."""
    as_text, as_workbook = labels_of(table)
    if not any(cells.str.contains(FORMULA_START).any() for cells in rows if cells.name != "name"):
        text = safe_csv(rows)
        return as_text, text.decode("utf-8-sig").encode() if text[3:].isascii() else text
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(table)
        for row, cells in enumerate([rows.columns, *rows.rows()]):
            for column, cell in enumerate(cells):
                if cell is not None:
                    sheet.write_string(row, column, cell)
    return as_workbook, content.getvalue()
