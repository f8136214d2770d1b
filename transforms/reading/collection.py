"""Gather the readings of every file into tables."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import WARNING, Caution, Issue, Refusal
from data_contracts.schema import Table
from data_contracts.settings.sources import Source
from data_contracts.settings.values import Settings
from transforms.frames import FILE
from transforms.reading import sources
from transforms.reading.assignment import is_novel
from transforms.reading.formats.pages import Page, open_pages
from transforms.reading.headers import Headers
from transforms.reading.interpretation import Reading, interpret
from transforms.reading.parts import Part, ReadInputs, ReadTable
from transforms.reading.selection import Seen
from transforms.reading.sheet import NoHeader
from transforms.reuse import AFRESH, Reuse

_FEWEST_TELLING_HEADERS = 2


@dataclass(frozen=True)
class _Found:
    """All that reading one page gives."""

    outcome: Reading | Refusal
    seen: Seen
    is_novel: bool | None
    """None if it is empty, or lacks the table's columns."""
    looks_alike: bool

    @property
    def is_repeatable(self) -> bool:
        """A refusal may be for want of memory or time."""
        return isinstance(self.outcome, Reading)


def _read_page(page: Page, headers: Headers, conventions: dict[str, Any], part: Part) -> _Found:
    seen, sheet = Seen(), None
    outcome: Reading | Refusal
    try:
        sheet = page.read(headers)
        empty = Reading(
            headers.source.table, part, [] if page.name else [Issue("The file is empty.", severity=WARNING)]
        )
        outcome = interpret(sheet, headers, conventions, part, seen) if sheet else empty
    except Refusal as refusal:
        outcome = refusal
    novel = is_novel(sheet, headers) if sheet and not isinstance(outcome, NoHeader) else None
    looks_alike = bool(sheet and sheet.body.height and headers.score(sheet.header) >= _FEWEST_TELLING_HEADERS)
    return _Found(outcome, seen, novel, looks_alike)


class Collection:
    def __init__(self, project: Path, settings: Settings, reuse: Reuse = AFRESH) -> None:
        self.settings, self.reuse = settings, reuse
        self.files = {sources.label(project, path): path for path in sources.input_files(project)}
        self.inputs = ReadInputs({name: ReadTable(table) for name, table in INPUT_TABLES.items()}, [])

    def headers(self, source: Source) -> Headers:
        return Headers(source, self.settings.columns.get(source.table.name, {}))

    def conventions(self, file: str) -> dict[str, Any]:
        return self.settings.for_file(file.partition("/")[2])

    def open(self, file: str) -> list[Page]:
        return open_pages(sources.read_bytes(self.files[file]), file, self.conventions(file)["encoding"])

    def parts(self, table: Table) -> list[Part]:
        return self.inputs.tables[table.name].parts

    def note(self, table: Table | None, label: str | None, issues: Iterable[Issue]) -> None:
        """With no label, each issue has its own file."""
        placed = [replace(each, file=label or each.file, table_name=table.name if table else None) for each in issues]
        (self.inputs.tables[table.name].issues if table else self.inputs.issues).extend(placed)

    def pass_over(self, label: str, message: str, advice: str | None, table: Table | None = None) -> None:
        """`advice` is for one that looks like a table, whose absence puts the figures in doubt."""
        self.note(table, label, [Issue(message, severity=WARNING, minor=advice is None)])
        if advice:
            self.inputs.cautions.append(Caution("file_not_read", f"{label} looks like a table. {message} {advice}"))

    def blank(self, table: Table, page: Page, place: str, source: Source) -> Part:
        """Rows are counted by their label, so a second source that reads a page into one table gives it another."""
        is_taken = any(part.label == page.label for part in self.parts(table))
        label = f"{page.label} ({source.name or table.name})" if is_taken else page.label
        return Part(label, place, page.sha256, 0, pl.DataFrame(), {}, only_listed=source.only_listed)

    def read_pages(
        self, pages: list[Page], headers: Headers, place: str, seen: Seen, tentative: bool = False
    ) -> list[Reading]:
        """Every page that has the table's columns is part of it. One that lacks them is a fault if all do.

        If the reading is `tentative`, that fault is raised and not noted.
        """
        table, source = headers.source.table, headers.source
        readings: dict[str, Reading] = {}
        unfit: dict[str, tuple[NoHeader, bool]] = {}
        refused: dict[str, Refusal] = {}
        novel: list[str] = []
        plain: list[str] = []
        for page in pages:
            given = headers, self.conventions(page.file), self.blank(table, page, place, source)
            found = self.reuse.result(partial(_read_page, page, *given), "page", page.label, *given)
            seen.take_in(found.seen)
            if isinstance(found.outcome, NoHeader):
                unfit[page.label] = found.outcome, found.looks_alike
            elif isinstance(found.outcome, Refusal):
                refused[page.label] = found.outcome
            else:
                readings[page.label] = found.outcome
            if found.is_novel is not None:
                (novel if found.is_novel else plain).append(page.label)
        for label in novel if plain else ():
            readings.pop(label, None)
            refused.pop(label, None)
            message = "The sheet is not read: it has another shape than the others, and may be their summary."
            self.pass_over(label, message, "To read it, name it in a source; if not, hide or remove it.", table)
        for label, fault in refused.items():
            self.note(table, label, fault.issues)
        any_read = any(each.part.rows.width for each in readings.values())
        for label, (lack, is_like) in unfit.items():
            if any_read:
                column = lack.issues[0].column_name
                message = f"The sheet is not read: it has no {column} column." if column else f"{lack} It is not read."
                self.pass_over(
                    label, message, "If it holds none of this table, hide or remove it." if is_like else None, table
                )
            elif tentative:
                raise lack
            else:
                self.note(table, label, lack.issues)
        return list(readings.values())

    def add(self, reading: Reading) -> None:
        read, part = self.inputs.tables[reading.table.name], reading.part
        if twin := next((each for each in read.parts if _is_copy(part, each)), None):
            label = part.label if part.label != twin.label else f"{part.label} (again)"
            read.parts.append(replace(part, label=label, rows=part.rows.clear(), failed_guesses=()))
            message = f"The file is a copy of {twin.label}, so its {part.rows_read:,} rows are not counted again."
            self.note(read.table, label, [Issue(message, severity=WARNING, set_aside=True)])
            return
        read.parts.append(part)
        read.currencies += [replace(mark, file=part.label, table_name=read.table.name) for mark in reading.currencies]
        self.note(read.table, part.label, reading.notes)
        self.inputs.cautions.extend(reading.cautions)


def _is_copy(part: Part, earlier: Part) -> bool:
    """The same page of the same bytes, read in the same way."""

    def page(each: Part) -> str:
        return each.label.rpartition(" [")[2].rpartition("]")[0]

    if part.sha256 != earlier.sha256 or page(part) != page(earlier) or not part.rows.height:
        return False
    return part.rows.drop(FILE).equals(earlier.rows.drop(FILE, strict=False))
