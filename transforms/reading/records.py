"""Tell a sheet's records from what surrounds them: blank rows, rulers, repeated headers, totals and footnotes."""

import math
import re
from collections.abc import Mapping
from typing import Any

import polars as pl

from data_contracts.issues import WARNING, Issue
from data_contracts.schema import Table
from transforms.frames import ROW
from transforms.reading.numbers import read_number
from transforms.reading.sheet import PADDING, SHORT_ROW, WANTED, Sheet

AMOUNT = "amount:"
"""Prefix of a column of numbers that is yet to be stacked into one of the table's."""

_TOTAL = re.compile(
    r"\*+|(?:(?:grand|sub|overall|report|fleet)[ -]?)?(?:totals?|sum|summe|gesamt\w*|totaux|result)(?:[ :(].*)?",
    re.IGNORECASE,
)
_ODD_START = r"^([-=`]{3}|\*+$|(?i:(grand |sub)?total)$)"
_MOST_FOOT_ROWS = 6
_MOST_SHORT_ROWS = 20
_FILLER = re.compile(r"[-–—]+|all|n/a|\d+ [a-z]+", re.IGNORECASE)
_ROW_COUNT = re.compile(r"\(?\d+ (?:rows?|records?)\b.*|end of report.*", re.IGNORECASE)


def records(sheet: Sheet, table: Table, positions: Mapping[str, int]) -> tuple[pl.DataFrame, list[Issue]]:
    """The records, trimmed and under their names, with any that are not `WANTED`; and a note on each other row."""
    cells = [name for name in sheet.body.columns if name.isdigit()]
    trimmed = pl.col(cells).str.strip_chars(PADDING)
    body = sheet.body if sheet.bare else sheet.body.with_columns(pl.when(trimmed != "").then(trimmed).name.keep())
    body = body.filter(pl.any_horizontal(pl.col(cells).is_not_null()))
    used = {name: str(at) for name, at in positions.items()}

    first = next(iter(used))
    others = pl.all_horizontal(pl.col(at).is_null() for at in used.values())
    header_again = pl.all_horizontal(pl.col(at).eq_missing(sheet.header[int(at)]) for at in used.values())
    wanted = pl.col(WANTED) if WANTED in body.columns else pl.lit(True)
    suspects = body.filter(wanted & (others | header_again | pl.col("0").str.contains(_ODD_START)))
    by_month = any(name.startswith(AMOUNT) for name in used) and table.field_data
    reasons = {}
    for row in suspects.iter_rows(named=True):
        if all(not (row[at] or "").strip("-=+`") for at in used.values()):
            reasons[row[ROW]] = "The row holds nothing in the columns that are used."
        elif row[used[first]] == sheet.header[positions[first]]:
            reasons[row[ROW]] = "The row repeats the header."
        elif not sheet.header[0] and "0" not in used.values() and set(row["0"] or "") == {"*"}:
            reasons[row[ROW]] = "The row is marked as a subtotal."
        elif by_month and _TOTAL.fullmatch(row["0"] or "") and _is_total(row, body, table, used):
            reasons[row[ROW]] = "The row is a total."
    kept = body.filter(~pl.col(ROW).is_in(list(reasons))) if reasons else body
    foot = _foot(kept, table, used)
    foot = {row: foot[row] for row in kept.tail(len(foot)).filter(wanted)[ROW]}
    kept = kept.filter(~pl.col(ROW).is_in(list(foot))) if foot else kept
    notes = [
        Issue(f"{reason} It is not counted.", row_number=row, severity=WARNING, set_aside=True)
        for row, reason in (reasons | foot).items()
    ]
    if SHORT_ROW in kept.columns:
        message = "The row has fewer cells than the others, so its last columns are empty. Check that none was skipped."
        notes += [
            Issue(message, row_number=row, severity=WARNING)
            for row in kept.filter(SHORT_ROW, wanted)[ROW].head(_MOST_SHORT_ROWS)
        ]
    extras = [name for name in kept.columns if name not in (*cells, SHORT_ROW)]
    tidy = (lambda column: column) if sheet.bare else _tidy
    return kept.select(*(tidy(kept[at]).alias(name) for name, at in used.items()), *extras), notes


def _tidy(cells: pl.Series) -> pl.Series:
    """Unwrap ="0870", which exports write to stop Excel dropping the zero, and give each accent one spelling."""
    if cells.str.starts_with('="').any():
        cells = cells.str.replace(r'^="(.*)"$', "$1").replace("", None)
    return cells if cells.str.len_bytes().sum() == cells.str.len_chars().sum() else cells.str.normalize("NFC")


def _foot(body: pl.DataFrame, table: Table, used: Mapping[str, str]) -> dict[int, str]:
    """The last rows, if they are totals, or notes that stand below a total or a gap."""
    tail = body.tail(_MOST_FOOT_ROWS + 1).rows(named=True)
    found: dict[int, str] = {}
    notes: dict[int, str] = {}
    for back, row in enumerate(reversed(tail), 1):
        if _is_total(row, body.head(body.height - back), table, used):
            found |= notes | {row[ROW]: "The row is a total."}
        elif _is_note(row, table):
            notes[row[ROW]] = "The row is a footnote."
            if back < len(tail) and tail[-back - 1][ROW] < row[ROW] - 1:
                found |= notes
        else:
            break
    return found


def _filled(row: Mapping[str, Any]) -> dict[str, str]:
    return {at: cell for at, cell in row.items() if at.isdigit() and cell is not None}


def _is_note(row: Mapping[str, Any], table: Table) -> bool:
    """Words alone in the first column, in a table where that cannot be a record."""
    filled = _filled(row)
    return len(table.required_names) + len(table.needs_one_of) > 1 and list(filled) == ["0"] and " " in filled["0"]


def _is_total(row: Mapping[str, Any], above: pl.DataFrame, table: Table, used: Mapping[str, str]) -> bool:
    filled = _filled(row)
    numeric = {
        at for name, at in used.items() if name.startswith(AMOUNT) or (name in table.names and table[name].is_numeric)
    }
    words = [at for at in filled if at in used.values() and at not in numeric]
    labels = [at for at, cell in filled.items() if _TOTAL.fullmatch(cell) or _ROW_COUNT.fullmatch(cell)]
    if labels:
        # A record can be called "Total pressure sensor", but it has an identifier besides.
        return all(at == labels[0] or _FILLER.fullmatch(filled[at]) for at in words)
    return not any(filled[at].strip("-–—") for at in words) and any(
        _is_sum(filled[at], above[at]) for at in numeric & filled.keys()
    )


def _is_sum(cell: str, column: pl.Series) -> bool:
    counts = column.drop_nulls().value_counts().rows()
    for side in (0, 1):
        total: Any = read_number(cell)[side]
        parts: list[Any] = [(read_number(text)[side], count) for text, count in counts]
        if total and all(value is not None for value, _ in parts):
            return math.isclose(total, sum(value * count for value, count in parts), rel_tol=1e-4)
    return False
