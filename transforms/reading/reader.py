"""Read everything in a project's `inputs/` folder."""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from data_contracts.headers import match_table, squash
from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import ERROR, WARNING, Caution, Issue, Refusal, did_you_mean
from data_contracts.schema import MONEY, Table
from data_contracts.settings.values import Settings
from transforms.frames import FILE, ROW, schema_of
from transforms.reading import sources
from transforms.reading.cells import convert_cells
from transforms.reading.decoding import to_utf8
from transforms.reading.delimited import read_delimited
from transforms.reading.layout import records
from transforms.reading.parquet import read_parquet
from transforms.reading.sheet import Headers, NoHeader, Sheet
from transforms.reading.workbooks import Workbook

_CURRENCY_HEADER = re.compile(r".*(currency|währung).*|curr|ccy|crcy|waers|devise|moneda")
_NOTE_SHEETS = ("readme", "notes", "instructions", "about")


@dataclass(frozen=True)
class Part:
    """One file, or one sheet of a workbook."""

    label: str
    place: str
    """The file, folder or sheet whose name says which table it is."""
    sha256: str
    rows_read: int
    rows: pl.DataFrame
    headers: dict[str, str]
    """By column: the user's header for it."""
    guesses: frozenset[str] = frozenset()
    """Columns that are left out, rather than refused, if they prove faulty."""
    failed_guesses: tuple[Issue, ...] = ()
    rows_left_out: int = 0
    """On purpose, by its source's settings. They are not among `rows_read`."""
    only_listed: bool = False
    """Its rows about things outside the study are to be left out too."""


@dataclass
class ReadTable:
    table: Table
    parts: list[Part] = field(default_factory=list)
    issues: list[Issue] = field(default_factory=list)
    currencies: list[Issue] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        """Every file was read, so what the rows lack is really missing."""
        return all(issue.severity != ERROR for issue in self.issues)

    def rows(self) -> pl.DataFrame:
        """The required columns and any others that a file has, where each row is from, and any faults in its cells."""
        schema = {name: dtype for name, dtype in schema_of(self.table).items() if self.table[name].required}
        blank = pl.DataFrame(schema=schema | {FILE: pl.String, ROW: pl.Int64})
        return pl.concat([blank, *(part.rows for part in self.parts)], how="diagonal")


@dataclass(frozen=True)
class ReadInputs:
    tables: dict[str, ReadTable]
    issues: list[Issue]
    """About files that belong to no table."""
    cautions: list[Caution] = field(default_factory=list)


def read_inputs(project: Path, settings: Settings) -> ReadInputs:
    reader = _Reader(settings)
    for path in sources.input_files(project):
        reader.read_file(path, sources.label(project, path))
    for read in reader.tables.values():
        _check_places(read)
    return ReadInputs(reader.tables, reader.loose_issues)


def _check_places(read: ReadTable) -> None:
    """Two versions of a table must not be added together, but field records may sit in a file and in a folder."""
    places = list(dict.fromkeys(part.place for part in read.parts if part.rows.height))
    files = [place for place in places if not (read.table.field_data and place.endswith("/"))]
    if len(files) > 1:
        name = read.table.name
        message = (
            f"{name} is given twice, here and in {files[1]}. Keep one, or move both into inputs/{name}/ to use both."
        )
        read.issues.append(Issue(message, files[0], table_name=name))


class _Reader:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.tables = {name: ReadTable(table) for name, table in INPUT_TABLES.items()}
        self.loose_issues: list[Issue] = []

    def note(self, table: Table | None, label: str, issues: Iterable[Issue]) -> None:
        placed = [replace(issue, file=label, table_name=table.name if table else None) for issue in issues]
        (self.tables[table.name].issues if table else self.loose_issues).extend(placed)

    def pass_over(self, label: str, name: str, reason: str = "Its name is not that of a table") -> None:
        hint = did_you_mean(name, INPUT_TABLES)
        self.note(None, label, [Issue(f"{reason}, so it is not read.{hint}", severity=WARNING)])

    def read_file(self, path: Path, label: str) -> None:
        _, top, *below = label.split("/")
        name, suffix = top if below else Path(top).stem, path.suffix.lower()
        # Windows hides extensions, so "items.csv" gets saved as items.csv.csv or items.csv.xlsx.
        table = match_table(name) or match_table(name.lower().removesuffix(".csv"))
        place = f"{sources.INPUTS_FOLDER}/{top}/" if below else label
        try:
            if suffix in sources.WORKBOOK_SUFFIXES and (table or not below):
                self.read_workbook(sources.read_bytes(path), label, place, table, name)
            elif table is None:
                self.pass_over(label, name)
            elif suffix in sources.TEXT_SUFFIXES + sources.PARQUET_SUFFIXES:
                data = sources.read_bytes(path)
                sheet = read_parquet(data) if suffix in sources.PARQUET_SUFFIXES else self.read_text(data, table, label)
                self.add(table, sheet, label, label, place, hashlib.sha256(data).hexdigest())
            elif suffix in sources.UNREADABLE_SUFFIXES:
                raise Refusal(Issue(f"{suffix} files cannot be read. Save it as .csv, .xlsx or .parquet."))
            else:
                self.pass_over(label, "", "It is not a CSV, Excel or Parquet file")
        except Refusal as refusal:
            self.note(table, label, refusal.issues)

    def headers(self, table: Table) -> Headers:
        return Headers(table, self.settings.columns.get(table.name, {}))

    def conventions(self, file: str) -> dict[str, str | None]:
        return self.settings.for_file(file.partition("/")[2])

    def read_text(self, data: bytes, table: Table, label: str) -> Sheet | None:
        text, notes = to_utf8(data, self.conventions(label)["encoding"])
        self.note(table, label, notes)
        return read_delimited(text, self.headers(table))

    def read_workbook(self, data: bytes, file: str, place: str, table: Table | None, name: str) -> None:
        book, sha256 = Workbook(data), hashlib.sha256(data).hexdigest()
        named = {sheet: found for sheet in book.sheet_names if (found := match_table(sheet))}
        others = {found.name for found in named.values() if found is not table}
        is_collection = table is None or (
            place == file and bool(others) and (table in named.values() or squash(name) != squash(table.name))
        )

        def read(sheet: str, as_table: Table, where: str) -> None:
            self.add(as_table, book.read(sheet, self.headers(as_table)), file, f"{file} [{sheet}]", where, sha256)

        if table and not is_collection:
            own = [sheet for sheet, found in named.items() if found is table and not table.field_data]
            chosen = own or [
                sheet for sheet in book.sheet_names if not book.is_hidden(sheet) and named.get(sheet, table) is table
            ]
            self.read_sheets(table, file, chosen, lambda sheet: read(sheet, table, place))
        else:
            chosen = list(named)
            for sheet, found in named.items():
                try:
                    read(sheet, found, f"{file} [{sheet}]")
                except Refusal as refusal:
                    self.note(found, f"{file} [{sheet}]", refusal.issues)
        for sheet in book.sheet_names:
            if sheet not in chosen and squash(sheet) not in _NOTE_SHEETS:
                reason = "The sheet is hidden" if book.is_hidden(sheet) else "Its name is not that of the table"
                self.pass_over(f"{file} [{sheet}]", "" if sheet in named else sheet if named else name, reason)

    def read_sheets(self, table: Table, file: str, sheets: list[str], read: Callable[[str], None]) -> None:
        """Every sheet that has the table's columns is part of it. One that lacks them is a fault if all do."""
        before, unfit = len(self.tables[table.name].parts), {}
        for sheet in sheets:
            try:
                read(sheet)
            except NoHeader as refusal:
                unfit[sheet] = refusal.issues
            except Refusal as refusal:
                self.note(table, f"{file} [{sheet}]", refusal.issues)
        any_read = any(part.headers for part in self.tables[table.name].parts[before:])
        for sheet, issues in unfit.items():
            passed = Issue(f"The sheet is not read: it has no {issues[0].column_name} column.", severity=WARNING)
            self.note(table, f"{file} [{sheet}]", [passed] if any_read else issues)

    def add(self, table: Table, sheet: Sheet | None, file: str, label: str, place: str, sha256: str) -> None:
        read = self.tables[table.name]
        if sheet is None:
            read.parts.append(Part(label, place, sha256, 0, pl.DataFrame(), {}))
            if label == file:
                self.note(table, label, [Issue("The file is empty.", severity=WARNING)])
            return
        twin = next((p for p in read.parts if p.sha256 == sha256 and p.label.endswith(label[len(file) :])), None)
        if twin:
            read.parts.append(replace(twin, label=label, rows=twin.rows.clear()))
            message = f"The file is a copy of {twin.label}, so its {twin.rows_read:,} rows are not counted again."
            self.note(table, label, [Issue(message, severity=WARNING, set_aside=True)])
            return
        assigned, warnings, failed = self.headers(table).assign(sheet)
        guesses = frozenset(match.column for match in assigned.values() if self.headers(table).is_guess(match))
        positions = {match.column: at for at, match in assigned.items()}
        rows, rows_read, notes = records(sheet, table, positions)
        matches = {match.column: match for match in assigned.values()}
        try:
            converted = convert_cells(rows, table, matches, self.conventions(file), sheet.delimiter)
        except Refusal as refusal:
            # The file's conventions may be clear without the guessed columns. If not, this raises again.
            matches = {name: match for name, match in matches.items() if name not in guesses}
            converted = convert_cells(rows.drop(guesses), table, matches, self.conventions(file), sheet.delimiter)
            failed += [replace(refusal.issues[0], column_name=name) for name in sorted(guesses)]
        headers = {column: sheet.header[at] for column, at in positions.items()}
        typed = converted.rows.with_columns(pl.lit(label).alias(FILE))
        placed = tuple(replace(each, file=label, table_name=table.name) for each in failed)
        read.parts.append(Part(label, place, sha256, rows_read, typed, headers, guesses, placed))

        marks = converted.currencies + _currency_column(sheet, table, rows)
        marks += [
            Issue("", None, sheet.header_row, name, match.currency) for name, match in matches.items() if match.currency
        ]
        read.currencies += [replace(mark, file=label, table_name=table.name) for mark in marks]
        self.note(
            table, label, [note for note in warnings if not _CURRENCY_HEADER.fullmatch(squash(note.column_name or ""))]
        )
        self.note(table, label, notes)


def _currency_column(sheet: Sheet, table: Table, rows: pl.DataFrame) -> list[Issue]:
    """Where each currency first appears in a column such as SAP puts beside its prices."""
    at = next((at for at, header in enumerate(sheet.header) if _CURRENCY_HEADER.fullmatch(squash(header))), None)
    if at is None or not any(column.unit.startswith(MONEY) for column in table.columns):
        return []
    codes = sheet.body.join(rows.select(ROW), on=ROW, how="semi").select(ROW, code=pl.col(str(at)).str.strip_chars())
    firsts = (
        codes.filter(pl.col("code").str.contains(r"^\D+$")).sort(ROW).unique("code", keep="first", maintain_order=True)
    )
    return [Issue("", None, row, sheet.header[at], code) for row, code in firsts.head(20).rows()]
