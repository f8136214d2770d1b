"""What a file seems to be, from its headers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import polars as pl

from data_contracts.headers import match_table, squash
from data_contracts.inputs import FLEET_TABLES, INPUT_TABLES
from data_contracts.issues import Refusal
from data_contracts.layouts import LAYOUTS
from data_contracts.settings.source_parsing import layout_source
from data_contracts.settings.sources import Source
from transforms.reading import sources
from transforms.reading.assignment import assign
from transforms.reading.formats.pages import Page, open_pages, stem_of
from transforms.reading.headers import Headers
from transforms.reading.selection import Seen, wanted
from transforms.reading.shapes.units_row import without_units_row
from transforms.reading.sheet import HeaderFinder, Sheet

_NAME_IS_WORTH = 3
"""Headers."""


@dataclass(frozen=True)
class Guess:
    table: str
    layout: str | None
    sheet: str | None
    """None if the file has only one."""
    columns: dict[str, str]
    """By header: the column that it is read as, with no setting beyond the table or layout."""
    unused: tuple[str, ...]
    missing: tuple[str, ...]
    """Columns that need a mapping or a `fill` before the file can be read."""
    score: float
    """Higher is likelier."""


class _Glance(HeaderFinder):
    """Finds the header of any table, and asks for no more of a workbook than its first rows."""

    def could_be(self, header: Sequence[str]) -> bool:
        return False


@cache
def _readers() -> list[Headers]:
    return [Headers(each, {}) for each in (*map(Source, INPUT_TABLES.values()), *map(layout_source, LAYOUTS))]


@cache
def _glance() -> _Glance:
    names = [
        name
        for table in FLEET_TABLES.values()
        for each in table.columns
        for name in (each.name, *each.aliases, *each.late_aliases)
    ]
    for source in map(layout_source, LAYOUTS):
        names += [
            *source.layout_columns,
            *source.keep,
            *(name for others in source.spellings.values() for name in others),
        ]
    return _Glance(names)


def guesses(path: Path, encoding: str | None = None) -> list[Guess]:
    """The likeliest first, and empty if it is like no table. Raises a refusal if the file cannot be read."""
    pages = [page for page in open_pages(sources.read_bytes(path), path.name, encoding) if not page.hidden]
    found: list[Guess] = []
    for page in pages:
        try:
            found += _guesses(page, page.name if len(pages) > 1 else None)
        except Refusal:
            if len(pages) == 1:
                raise
    return sorted(found, key=lambda each: (bool(each.missing), -each.score))


def is_grid(page: Page) -> bool:
    """It has headers and rows below them, unlike a note."""
    try:
        sheet = page.read(_glance())
    except Refusal:
        return False
    if sheet is None:
        return False
    cells = [str(at) for at, header in enumerate(sheet.header) if header]
    if len(cells) < 2 or any(len(header) > 60 for header in sheet.header):
        return bool(sheet.body.height) and len(cells) == 1 and _glance().score(sheet.header) > 0
    filled = sheet.body.head(100).select(pl.sum_horizontal(pl.col(cells).fill_null("") != "")).to_series()
    return bool((filled > 1).sum() * 2 > (filled > 0).sum())


def could_be_a_table(page: Page) -> bool:
    """It has rows, and all that some table needs in more than one column."""
    with suppress(Refusal):
        return any(not each.missing and len(each.columns) > 1 for each in _guesses(page, None)) and is_grid(page)
    return False


def _guesses(page: Page, sheet_name: str | None) -> Iterator[Guess]:
    sheet = page.read(_glance())
    names = [stem_of(page.name), stem_of(page.file)]
    for headers in _readers() if sheet else ():
        if sheet and (guess := _guess(sheet, headers, sheet_name, names)):
            yield guess


def _guess(sheet: Sheet, headers: Headers, sheet_name: str | None, names: list[str]) -> Guess | None:
    source, table = headers.source, headers.source.table
    columns = {header: found.column for header in sheet.header if (found := headers.match(header))}
    own = [header for header in sheet.header if header and (headers.is_mapped(header) or headers.selects(header))]
    # Material, Plant and Date are anyone's headers. A layout needs one that is its own, or its database's names.
    is_verbatim = len(own) > 3 and all(header.isupper() for header in own)
    if not columns or (source.layout and not is_verbatim and all(_is_common(header) for header in own)):
        return None
    missing: tuple[str, ...] = ()
    try:
        assigned = assign(without_units_row(sheet, headers), headers, "")
        columns = {sheet.header[at]: found.column for at, found in assigned.matches.items()}
        columns |= {sheet.header[at]: "quantity" for at in assigned.addends}
        columns |= {sheet.header[at]: cells.column for at in assigned.months if (cells := assigned.month_cells)}
        wanted(sheet, headers, Seen())
    except Refusal as refusal:
        missing = tuple(issue.column_name for issue in refusal.issues if issue.column_name)
    is_named = any(match_table(name) is table or squash(table.name) in squash(name) for name in names)
    is_named |= bool(source.layout) and any(source.layout.partition("_")[2] in squash(name) for name in names)
    kinds = len(set(columns.values())) + (len(columns) > len(set(columns.values())))
    score = max(kinds, len(own)) + _NAME_IS_WORTH * is_named + 0.5 * bool(source.layout) - len(missing)
    unused = tuple(header for header in sheet.header if header and header not in columns and header not in own)
    return Guess(
        table.name,
        source.layout or None,
        sheet_name,
        columns,
        unused,
        missing,
        score - 0.25 * (table.name not in FLEET_TABLES),
    )


def _is_common(header: str) -> bool:
    is_ours = any(each.match(header) for each in _readers() if not each.source.layout)
    return is_ours or squash(header) in ("order", "workorder", "bin", "difference", "delta", "transactiondate")
