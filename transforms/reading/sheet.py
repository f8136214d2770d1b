"""What every file format is reduced to: a header, and the cells below it as text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from data_contracts import limits
from data_contracts.headers import squash
from data_contracts.issues import Issue, Refusal

# Workbooks and Parquet know the type of some cells. These prefixes keep that, so that 1.234 held as a number is
# never mistaken for a thousand and something, nor a part number that Excel turned into a date for a part number.
NUMBER_MARK = "\x01"
DATE_MARK = "\x02"
BROKEN_MARK = "\x03"
"""Precedes the reason why the cell has no value."""
FORMAT_MARK = "|"
"""In a number cell, precedes the percent or currency sign that its format shows."""

ROW_FAULT = "fault::row"
SHORT_ROW = "short"
WANTED = "wanted"
"""A column that is false in the rows that a source leaves out."""
PADDING = " \t\n\r\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Sheet:
    header: Sequence[str]
    header_row: int | None
    body: pl.DataFrame
    """A text column for each header, named by position; the row number; and perhaps `ROW_FAULT` and `SHORT_ROW`."""
    delimiter: str | None = None
    bare: bool = False
    """No cell has padding, quotes or accents, so millions of rows can skip their tidying."""
    title: str = ""
    """What stands above the header."""
    units: Mapping[int, str] = field(default_factory=dict)
    """By position, from a row below the header."""
    shows_formats: bool = True
    """False if a number shown as 15% cannot be told from 0.15."""
    notes: tuple[Issue, ...] = ()


class NoHeader(Refusal):
    """Nothing in the sheet looks like this table."""


def too_wide(columns: int) -> Refusal:
    return Refusal(Issue(f"It has too many columns: {columns:,}, and the limit is {limits.COLUMNS:,}."))


def too_long() -> Refusal:
    return Refusal(Issue(f"It has too many rows: the limit is {limits.ROWS_PER_FILE:,} in one file. Split it."))


class HeaderFinder:
    """Picks out the header among a sheet's first rows, by the names that it is expected to hold."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names = frozenset(map(squash, names)) - {""}

    def score(self, cells: Sequence[str]) -> int:
        return len(self.names.intersection(squash(cell[:200]) for cell in cells[: limits.COLUMNS]))

    def could_be(self, header: Sequence[str]) -> bool:
        """If not, the sheet's faults are of no concern."""
        return True

    def find(self, rows: Sequence[Sequence[str]]) -> int:
        """Position of the row that names the most columns; with none, of the first that holds the most."""
        scores = [self.score(cells) for cells in rows]
        if not any(scores):
            scores = [sum(bool(cell.strip()) for cell in cells) for cells in rows]
        return scores.index(max(scores))


def plain(cells: pl.Expr) -> pl.Expr:
    """Cells as their owner sees them, and null if empty."""
    number = cells.str.slice(1).str.replace(r"\|.*", "").str.strip_suffix(".0")
    text = cells.str.strip_chars_start(DATE_MARK + BROKEN_MARK).str.strip_chars(PADDING).str.replace(r'^="(.*)"$', "$1")
    return pl.when(cells.str.starts_with(NUMBER_MARK)).then(number).when(text != "").then(text)


def trim_header(cells: Sequence[str]) -> list[str]:
    """The header up to its last name, within the limit on columns."""
    names = [cell.strip().strip("\ufeff") for cell in cells]
    while names and not names[-1]:
        names.pop()
    if len(names) > limits.COLUMNS:
        raise too_wide(len(names))
    return names
