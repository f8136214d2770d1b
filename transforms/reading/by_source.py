"""Read the files that a `[sources.NAME]` section names."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from data_contracts.headers import match_table, squash
from data_contracts.inputs.field import FAILURES
from data_contracts.issues import ERROR, WARNING, Issue, Refusal, did_you_mean, listed
from data_contracts.schema import Table
from data_contracts.settings.sources import Source
from data_contracts.settings.values import SETTINGS_FILE, line_of
from transforms.frames import ROW
from transforms.reading import sources
from transforms.reading.collection import Collection
from transforms.reading.formats.pages import UNREADABLE, Page, stem_of, suffix_of
from transforms.reading.interpretation import Reading, interpret
from transforms.reading.selection import Seen, unmet
from transforms.reading.shapes.movements import net
from transforms.reading.sheet import ROW_FAULT, HeaderFinder, NoHeader, Sheet


def pages_for(table: Table, pages: list[Page]) -> list[Page]:
    """The page named after the table. With none, and for field data, all that are visible and not named after another."""
    named = {page.name: match_table(stem_of(page.name)) for page in pages}
    own = [page for page in pages if named[page.name] is table and not table.field_data]
    return own or [page for page in pages if not page.hidden and named[page.name] in (None, table)]


def files_of(source: Source, labels: list[str]) -> set[str]:
    return {file for patterns in source.files.values() for each in patterns for file in sources.matching(each, labels)}


class SourceReader:
    def __init__(self, source: Source, collection: Collection) -> None:
        self.source, self.table, self.collection = source, source.table, collection
        self.headers, self.seen = collection.headers(source), Seen()

    def say(self, key: str, message: str, severity: str = ERROR) -> None:
        name = f"{self.source.heading}.{key}"
        issue = Issue(message, SETTINGS_FILE, line_of(self.collection.settings.text, name), severity=severity)
        self.collection.note(self.table, None, [replace(issue, message=f"{name}: {message}")])

    def read(self) -> range:
        """Returns the positions of its parts among the table's."""
        before = len(self.collection.parts(self.table))
        for reading in self.query() if self.source.sql else self.files():
            self.collection.add(reading)
        parts = self.collection.parts(self.table)
        keeps_nothing = not any(part.rows_read for part in parts[before:])
        for key, message in unmet(self.headers, self.seen) if self.seen.headers else ():
            self.say(key, message, ERROR if keeps_nothing and key.startswith("keep") else WARNING)
        if keeps_nothing and (left_out := sum(part.rows_left_out for part in parts[before:])):
            message = f"All {left_out:,} rows are left out by keep or drop in [{self.source.heading}]."
            self.collection.pass_over(parts[before].label, message, "Check the values that they name.", self.table)
        return range(before, len(parts))

    def pages(self, name: str) -> list[list[Page]]:
        """For each of the files under this name, the pages that the source may read."""
        labels, found = list(self.collection.files), set()
        for pattern in self.source.files[name]:
            matches = sources.matching(pattern, labels)
            found.update(matches)
            if not matches:
                hint = did_you_mean(pattern, [label.partition("/")[2] for label in labels])
                self.say(f"files.{name}".rstrip("."), f"No file in inputs/ matches '{pattern}'.{hint}")
        opened = []
        for file in (label for label in labels if label in found):
            try:
                if suffix_of(file) in set(UNREADABLE) - {".dat"}:
                    raise Refusal(Issue(f"{suffix_of(file)} files cannot be read. Save it as .csv, .xlsx or .parquet."))
                opened.append(self.chosen(self.collection.open(file), name))
            except Refusal as refusal:
                self.collection.note(self.table, file, refusal.issues)
        return opened

    def chosen(self, pages: list[Page], name: str) -> list[Page]:
        sheet = self.source.sheet.get(name, self.source.sheet.get(""))
        visible = [page for page in pages if not page.hidden]
        if sheet is None or not any(page.name for page in pages):
            return visible if self.source.sql else pages_for(self.table, pages) or visible
        found = [page for page in pages if page.name == sheet]
        found = found or [page for page in pages if squash(sheet) in (squash(page.name), squash(stem_of(page.name)))]
        if not found:
            names = [page.name for page in pages]
            hint = did_you_mean(sheet, names) or f" It has {listed(names)}."
            raise Refusal(Issue(f"It has no sheet '{sheet}', which [{self.source.heading}] names.{hint}"))
        return found

    def files(self) -> list[Reading]:
        return [
            each for pages in self.pages("") for each in self.collection.read_pages(pages, self.headers, "", self.seen)
        ]

    def query(self) -> list[Reading]:
        # DuckDB is slow to import, and most projects have no query.
        from transforms.reading.query.results import run_query

        source, issues = self.source, self.collection.inputs.tables[self.table.name].issues
        before = len(issues)
        words = re.findall(r'"([^"]+)"|(\w+)', re.sub(r"'[^']*'", "", source.sql))
        finder = _QueryHeaders(map("".join, words), self.headers)
        tables = {name: self.sheets(name, finder) for name in source.files}
        if any(issue.severity == ERROR for issue in issues[before:]):
            return []
        try:
            results = run_query(source.sql, tables)
        except Refusal as refusal:
            self.say("sql", str(refusal))
            return []
        pages = [page for sheets in tables.values() for page, _ in sheets]
        sha256 = hashlib.sha256("".join([source.sql, *(page.sha256 for page in pages)]).encode()).hexdigest()
        whole = Page(f"the result of [{source.heading}]", sha256, "", lambda _: None)
        readings = []
        for result in results:
            part = self.collection.blank(self.table, result.page or whole, "", source)
            conventions = self.collection.conventions((result.page or pages[0]).file)
            try:
                reading = interpret(result.sheet, self.headers, conventions, part, self.seen)
            except NoHeader as refusal:
                for issue in refusal.issues:
                    self.say("sql", f"In the query's result: {issue.message}")
                return []
            except Refusal as refusal:
                self.collection.note(self.table, part.label, refusal.issues)
                continue
            reading.part = replace(reading.part, rows_left_out=reading.part.rows_left_out + result.rows_left_out)
            readings.append(reading)
        if results and not any(result.sheet.body.height for result in results):
            self.collection.pass_over(
                pages[0].label, f"The query of [{source.heading}] gives no rows.", "Check its conditions.", self.table
            )
        return readings

    def sheets(self, name: str, finder: HeaderFinder) -> list[tuple[Page, Sheet]]:
        """Of a file with several pages, those whose headers the query names the most of."""
        found: list[tuple[Page, Sheet]] = []
        opened = self.pages(name)
        for pages in opened:
            read = []
            for page in pages:
                try:
                    read += [(page, sheet)] if (sheet := page.read(finder)) and sheet.header else []
                except Refusal as refusal:
                    is_stray = isinstance(refusal, NoHeader) and len(pages) > 1
                    self.collection.note(self.table, page.label, () if is_stray else refusal.issues)
            best = max((finder.score(sheet.header) for _, sheet in read), default=0)
            for page, sheet in read:
                twin = next((each for each, _ in found if (each.sha256, each.name) == (page.sha256, page.name)), None)
                if twin:
                    message = f"The file is a copy of {twin.label}, so its rows are not counted again."
                    self.collection.pass_over(page.label, message, None, self.table)
                elif (score := finder.score(sheet.header)) < best:
                    advice = "To choose, give the source a sheet." if score * 2 > best else None
                    self.collection.pass_over(
                        page.label, "The sheet is not read: it lacks headers that the query names.", advice, self.table
                    )
                else:
                    found.append((page, sheet))
                    self.collection.note(self.table, page.label, [*sheet.notes, *_ragged_rows(sheet)])
        if opened and not found:
            self.say(f"files.{name}", "The query has nothing to read under this name.")
        return found


class _QueryHeaders(HeaderFinder):
    """A query names its files' headers, or with * leaves that to the source's table."""

    def __init__(self, words: Iterable[str], headers: HeaderFinder) -> None:
        super().__init__(words)
        self.headers = headers

    def score(self, cells: Sequence[str]) -> int:
        # A title of one cell may be a word of the query.
        is_row = sum(bool(cell.strip()) for cell in cells) > 1
        return 2 * (super().score(cells) + self.headers.score(cells)) // (1 if is_row else 2)


def _ragged_rows(sheet: Sheet) -> list[Issue]:
    """A query may drop or merge a row whose cells are out of place, so the fault is told before it runs."""
    if ROW_FAULT not in sheet.body.columns:
        return []
    ragged = sheet.body.filter(pl.col(ROW_FAULT).is_not_null())
    row, fault = ragged.select(ROW, ROW_FAULT).row(0)
    return [
        Issue(f"{fault} The query is given such rows as they are: {ragged.height:,}.", row_number=row, severity=WARNING)
    ]


def read_sources(collection: Collection) -> dict[str, set[Table]]:
    """Returns the tables that sources make of each file."""
    claims: dict[str, set[Table]] = {}
    movements: dict[str, list[int]] = {}
    for source in collection.settings.sources:
        positions = SourceReader(source, collection).read()
        if source.net:
            # A return may be in a later export than its issue, and each export may have a source of its own.
            movements.setdefault(source.layout, []).extend(positions)
        for file in files_of(source, list(collection.files)):
            claims.setdefault(file, set()).add(source.table)
    parts = collection.parts(FAILURES)
    for group in movements.values():
        netted, notes = net([parts[at] for at in group])
        for at, part in zip(group, netted, strict=True):
            parts[at] = part
        collection.note(FAILURES, None, notes)
    return claims
