"""Convert a sheet's text to each column's declared type. Each distinct text is read once, however many rows hold it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from data_contracts.headers import HOURS_PER_PERCENT_PER_THOUSAND, HeaderMatch, squash
from data_contracts.issues import Issue, Refusal
from data_contracts.rules import FAULT
from data_contracts.schema import FRACTION, LARGEST_NUMBER, MONEY, Column, Kind, Table
from transforms.frames import ROW, dtype_of
from transforms.lookups import positions
from transforms.reading.conventions import DATE_ORDER, DECIMAL_MARK, Unsettled, settle
from transforms.reading.dates import TIME_OF_DAY, as_start, read_date, refuse_year_first
from transforms.reading.numbers import NumberReading, read_number
from transforms.reading.sheet import BROKEN_MARK, DATE_MARK, FORMAT_MARK, NUMBER_MARK

RAW = "raw:"
"""Prefix of a column that keeps the text of the cells that could not be converted."""

_NOTHING = frozenset(("na", "n/a", "n.a.", "null", "none", "nan", "nat", "no bid", "-", "--", "–", "—", "\\n"))
"""Ways of leaving a number, date or choice empty. In an identifier they are just text."""
_TRUTH = dict.fromkeys(("yes", "y", "true", "t", "1", "x", "on", "ja", "wahr", "oui", "vrai"), True) | dict.fromkeys(
    ("no", "n", "false", "f", "0", "off", "nein", "falsch", "non", "faux"), False
)
_ENDS = ("period_end", "end_date")
_LONGEST_BARE_DATE = 10
_DAMAGED_ID = r"^\d[.,]\d+E\+\d\d$"
_ABOVE_THE_MARKS = chr(ord(max(NUMBER_MARK, DATE_MARK, BROKEN_MARK)) + 1)


class _BadCell(Exception):
    """Completes a sentence that starts with the cell's text."""


@dataclass(frozen=True)
class Converted:
    rows: pl.DataFrame
    currencies: list[Issue]
    """The first place where each currency mark appears, with the mark as its value."""


def shown(text: str) -> str:
    """A cell as its owner sees it."""
    if text.startswith(NUMBER_MARK):
        return text[1:].partition(FORMAT_MARK)[0].removesuffix(".0")
    return text.removeprefix(DATE_MARK).removeprefix(BROKEN_MARK)[:200]


def convert_cells(
    rows: pl.DataFrame,
    table: Table,
    matches: Mapping[str, HeaderMatch],
    conventions: Mapping[str, Any],
    delimiter: str | None,
    likely: Mapping[str, str | None],
) -> Converted:
    """`rows` has a trimmed text column for each of `matches`. `likely` has the conventions that other cells suggest."""
    columns = [table[name] for name in matches]
    for column in columns:
        if column.kind is Kind.DATE and (rows[column.name].str.len_bytes() > _LONGEST_BARE_DATE).any():
            rows = rows.with_columns(pl.col(column.name).str.replace(TIME_OF_DAY, ""))

    def texts(column: Column) -> list[str]:
        distinct = rows[column.name].drop_nulls().unique(maintain_order=True)
        return [text for text in distinct if not text.startswith(BROKEN_MARK)]

    def first_row(name: str, text: str) -> int:
        return int(rows.filter(pl.col(name) == text)[ROW][0])

    numbers = {each.name: {text: read_number(text) for text in texts(each)} for each in columns if each.is_numeric}
    dates = {
        each.name: {text: read_date(text, each.name in _ENDS) for text in texts(each)}
        for each in columns
        if each.kind is Kind.DATE
    }
    try:
        pairs = {name: {text: reading[:2] for text, reading in found.items()} for name, found in numbers.items()}
        likely_mark = likely.get("decimal_mark", _likely_mark(table, numbers, delimiter))
        mark = settle(DECIMAL_MARK, pairs, conventions["decimal_mark"], likely_mark)
        order = settle(DATE_ORDER, dates, conventions["date_order"], likely.get("date_order"))
        refuse_year_first(dates, order)
    except Unsettled as doubt:
        raise Refusal(
            Issue(doubt.message, None, first_row(doubt.column, doubt.text), doubt.column, doubt.text)
        ) from None

    currencies = []
    for name, readings in numbers.items():
        marks: dict[str, str] = {}
        for text, reading in readings.items():
            if reading.sign not in ("", "%"):
                marks.setdefault(reading.sign, text)
        if table[name].unit.startswith(MONEY):
            currencies += [Issue("", None, first_row(name, text), name, sign) for sign, text in marks.items()]

    def convert(column: Column, text: str) -> Any:
        if text.startswith(BROKEN_MARK):
            raise _BadCell
        if column.kind in (Kind.ID, Kind.TEXT):
            return _identifier(text) if column.kind is Kind.ID else shown(text)
        if column.is_numeric and (meant_as := [choice for choice, words in column.synonyms if text.lower() in words]):
            return float(meant_as[0] or 0)
        if text.lower() in _NOTHING:
            return None
        if column.is_numeric:
            return _number(column, matches[column.name], numbers[column.name][text], mark)
        if column.kind is Kind.DATE:
            day = _require(dates[column.name][text][order], "is not a date. Write it as 2026-01-31.")
            return as_start(day, text) if column.name == "start_date" else day
        if column.kind is Kind.BOOLEAN:
            meant = (choice or "" for choice, words in column.synonyms if squash(text) in map(squash, words))
            return _require(_TRUTH.get(next(meant, shown(text).lower())), "is not yes or no.")
        return _choice(column, text)

    for column in columns:
        rows = _apply(rows, column, convert)
    return Converted(rows, currencies)


def _likely_mark(table: Table, numbers: Mapping[str, Mapping[str, NumberReading]], delimiter: str | None) -> str | None:
    """Signs that fall short of proof: commas between cells, a leading $ or £, or a count whole only one way."""
    hints, euros = set(), False
    for name, readings in numbers.items():
        for text, (with_point, with_comma, _) in readings.items():
            if with_point is None or with_comma is None or with_point == with_comma:
                continue
            euros |= text.endswith("€")
            if text.startswith(("$", "£")):
                hints.add("point")
            elif table[name].kind is Kind.INTEGER and with_point.is_integer() != with_comma.is_integer():
                hints.add("point" if with_point.is_integer() else "comma")
    if delimiter == "," and not euros:
        return "point"
    return hints.pop() if len(hints) == 1 else None


def _require(value: Any, complaint: str) -> Any:
    if value is None:
        raise _BadCell(complaint)
    return value


def _choice(column: Column, text: str) -> str | None:
    """Any other word is left for the contract to refuse, unless it would cost a record."""
    for choice, words in (*((each, (each,)) for each in column.choices), *column.synonyms):
        if squash(text) in map(squash, words):
            return choice
    if column.detail:
        raise _BadCell(f"is not {column.allowed()}. A source's values.{column.name} can say which it means.")
    return shown(text)


def _identifier(text: str) -> str:
    advice = "Format the column as text and enter it again."
    if text.startswith(DATE_MARK):
        raise _BadCell(f"is a date, where an identifier belongs: Excel turns 1-2 into one. {advice}")
    too_long = text.startswith(NUMBER_MARK) and not abs(float(shown(text))) < LARGEST_NUMBER
    if too_long or re.match(_DAMAGED_ID, text):
        raise _BadCell(f"is an identifier that was stored as a number and has lost digits. {advice}")
    return shown(text)


def _number(column: Column, header: HeaderMatch, reading: NumberReading, mark: int) -> float | int:
    value = _require(reading.with_comma if mark else reading.with_point, "is not a number.")
    if reading.sign == "%" and header.reciprocal and header.scale == HOURS_PER_PERCENT_PER_THOUSAND:
        value, reading = value * 100, reading._replace(sign="")
    if reading.sign == "%":
        return _require(value if column.unit == FRACTION else None, f"is a percentage, but this is {column.unit}.")
    if reading.sign and not column.unit.startswith(MONEY):
        raise _BadCell(f"is money, but this is {column.unit}.")
    if column.detail and abs(value) > LARGEST_NUMBER / max(header.scale, 1):
        raise _BadCell("is too large.")
    if header.reciprocal:
        return header.scale / _require(
            value if value > 0 else None, "is not a usable failure rate: it must be above 0."
        )
    if column.kind is Kind.INTEGER and not column.fractional:
        _require(value.is_integer() or None, "is not a whole number.")
        return int(_require(value if abs(value) <= LARGEST_NUMBER else None, "is too large."))
    return value * header.scale


def _apply(rows: pl.DataFrame, column: Column, convert: Callable[[Column, str], Any]) -> pl.DataFrame:
    name, cells = column.name, pl.col(column.name)
    textual = column.kind in (Kind.ID, Kind.TEXT)
    # Text stays as it is, so only the cells that a workbook typed, or that Excel damaged, need a look.
    doubtful = (cells < _ABOVE_THE_MARKS) | cells.str.contains("E+", literal=True)
    distinct = rows.select((cells.filter(doubtful) if textual else cells.drop_nulls()).unique()).to_series()
    if textual and distinct.is_empty():
        return rows
    values, faults = [], {}
    for text in distinct:
        try:
            values.append(convert(column, text))
        except _BadCell as complaint:
            values.append(None)
            broken = text.startswith(BROKEN_MARK)
            faults[text] = f"The cell holds {text[1:]}." if broken else f"'{shown(text)}' {complaint}"
    typed = pl.Series(values, dtype=dtype_of(column))
    converted = typed.gather(positions(rows[name], distinct))
    changes = {name: pl.when(doubtful).then(converted).otherwise(cells) if textual else pl.lit(converted)}
    if faults:
        changes[FAULT + name] = cells.replace_strict(faults, default=None, return_dtype=pl.String)
        raw = {text: shown(text) for text in faults}
        changes[RAW + name] = cells.replace_strict(raw, default=None, return_dtype=pl.String)
    return rows.with_columns(**changes)
