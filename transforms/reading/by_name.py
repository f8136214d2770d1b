"""Read the files, folders and sheets that are named after a table, and account for the rest."""

from collections.abc import Mapping
from pathlib import PurePosixPath

from data_contracts.headers import match_table, squash
from data_contracts.inputs import INPUT_TABLES
from data_contracts.inputs.field import METER_READINGS, USAGE
from data_contracts.issues import Issue, Refusal, did_you_mean
from data_contracts.schema import Table
from data_contracts.settings.sources import Source
from transforms.reading import recognition, sources
from transforms.reading.by_source import pages_for
from transforms.reading.collection import Collection
from transforms.reading.formats import pages as formats
from transforms.reading.formats.pages import Page, stem_of, suffix_of
from transforms.reading.parts import ReadTable
from transforms.reading.selection import Seen
from transforms.reading.sheet import NoHeader

_NOTE_SHEETS = ("readme", "notes", "instructions", "about")
_LATE_FORMATS = (*formats.OTHER_WORKBOOKS, formats.ZIP)
_LARGEST_LOOKED_INTO = 20 * 1024**2
_USE_OR_MOVE = "To use it, give it a source in fleetcost.toml; if not, move it out of inputs/."
_USE_OR_HIDE = "To use it, give it a source in fleetcost.toml; if not, hide or remove it."


def _name(file: str) -> tuple[str, Table | None, str]:
    """The name that may be a table's, that table, and the file or folder that has the name."""
    _, top, *below = file.split("/")
    name = top if below else stem_of(top) if suffix_of(top) in formats.READABLE else stem_of(PurePosixPath(top).stem)
    return name, match_table(name), f"{sources.INPUTS_FOLDER}/{top}/" if below else file


def _may_be_something_else(table: Table | None, name: str) -> bool:
    """The first release had no `meter_readings`, so a project may hold another file of one of its other names."""
    return table is METER_READINGS and squash(name) != squash(METER_READINGS.name)


class NameReader:
    def __init__(self, collection: Collection, claims: Mapping[str, set[Table]]) -> None:
        """`claims` has the tables that sources make of each file."""
        self.collection, self.claims = collection, claims

    def read(self) -> None:
        for file in sorted(self.collection.files, key=self.yields):
            name, table, place = _name(file)
            try:
                self.read_file(file, name, table, place)
            except Refusal as refusal:
                if _may_be_something_else(table, name) or (table is None and self.yields(file)):
                    self.pass_over_file(file, name, "It cannot be opened as a table")
                else:
                    self.collection.note(table, file, refusal.issues)
        for read in self.collection.inputs.tables.values():
            _check_places(read)

    def yields(self, file: str) -> bool:
        """It gives way to any other file of its table: a source reads it, or the first release passed over it."""
        _, table, _ = _name(file)
        return file in self.claims or suffix_of(file) == ".xz" or (table is None and suffix_of(file) in _LATE_FORMATS)

    def has_unpacked_twin(self, file: str, table: Table) -> bool:
        twin = file.removesuffix(suffix_of(file)) if suffix_of(file) in formats.COMPRESSED else None
        return any(part.label == twin and part.rows.height for part in self.collection.parts(table))

    def is_claimed(self, file: str, table: Table) -> bool:
        fed = self.claims.get(file, set())
        return table in fed or {table, *fed} >= {USAGE, METER_READINGS}

    def is_given(self, table: Table, place: str) -> bool:
        """Elsewhere. Field records may sit in a file and in a folder."""
        places = {part.place for part in self.collection.parts(table) if part.rows.height} - {place}
        if table.field_data:
            return not place.endswith("/") and any(each and not each.endswith("/") for each in places)
        return bool(places)

    def read_file(self, file: str, name: str, table: Table | None, place: str) -> None:
        suffix, collection = suffix_of(file), self.collection
        if table is None and place == file and suffix in formats.WORKBOOKS + _LATE_FORMATS:
            self.read_collection(file, name, collection.open(file))
        elif table is None:
            self.pass_over_file(file, name, "Its name is not that of a table")
        elif self.is_claimed(file, table):
            return
        elif self.has_unpacked_twin(file, table) or (suffix == ".xz" and self.is_given(table, place)):
            if file not in self.claims:
                collection.pass_over(file, f"Another file gives {table.name}, so it is not read.", _USE_OR_MOVE)
        elif suffix in formats.READABLE:
            self.read_table(file, name, table, place, collection.open(file))
        elif suffix in formats.UNREADABLE and file not in self.claims:
            raise Refusal(Issue(f"{suffix} files cannot be read. Save it as .csv, .xlsx or .parquet."))
        elif file not in self.claims:
            is_data = suffix in (".bz2", ".7z", ".rar", ".zst", ".tgz", ".tar", ".jsonl", ".sqlite", ".db", ".dbf", "")
            message = "It is not a CSV, Excel or Parquet file, so it is not read."
            collection.pass_over(file, message, "Save it as one, or move it out of inputs/." if is_data else None)

    def read_table(self, file: str, name: str, table: Table, place: str, pages: list[Page]) -> None:
        named = {found for page in pages if (found := match_table(stem_of(page.name)))}
        is_own_name = squash(name) == squash(table.name)
        if place == file and named - {table} and (table in named or not is_own_name):
            self.read_collection(file, name, pages)
            return
        if file in self.claims and not is_own_name and self.collection.parts(table):
            return
        chosen = pages_for(table, pages)
        self.feed(table, chosen, place, name)
        self.pass_over_pages([page for page in pages if page not in chosen], name, bool(named))

    def read_collection(self, file: str, name: str, pages: list[Page]) -> None:
        """A workbook or archive whose pages are named after tables."""
        named = {page: table for page in pages if (table := match_table(stem_of(page.name)))}
        is_unnamed_late = suffix_of(file) in _LATE_FORMATS and self.yields(file) and file not in self.claims
        if is_unnamed_late and (not named or any(self.collection.parts(table) for table in named.values())):
            self.pass_over_file(
                file, name, "Other files give its tables" if named else "Its name is not that of a table"
            )
            return
        for page, table in named.items():
            is_spare = file in self.claims and (self.is_claimed(file, table) or self.is_given(table, page.label))
            if not is_spare:
                self.feed(table, [page], page.label, stem_of(page.name))
        self.pass_over_pages([page for page in pages if page not in named], name, bool(named))

    def feed(self, table: Table, pages: list[Page], place: str, name: str) -> None:
        collection, is_claimed = self.collection, any(page.file in self.claims for page in pages)
        is_doubtful = _may_be_something_else(table, name)
        try:
            for reading in collection.read_pages(
                pages, collection.headers(Source(table)), place, Seen(), is_claimed or is_doubtful
            ):
                collection.add(reading)
        except NoHeader as lack:
            if not is_claimed:
                message = f"It has no {lack.issues[0].column_name} column, so it is not read as {table.name}."
                collection.pass_over(pages[0].label, message, _USE_OR_MOVE)

    def pass_over_file(self, file: str, name: str, reason: str) -> None:
        if file in self.claims:
            return
        hint, path = did_you_mean(name, INPUT_TABLES), self.collection.files[file]
        is_table = bool(hint) and suffix_of(file) in formats.UNREADABLE
        if suffix_of(file) in formats.READABLE:
            try:
                is_large = path.stat().st_size > _LARGEST_LOOKED_INTO
                is_table = is_large or any(map(recognition.is_grid, self.collection.open(file)))
            except (Refusal, OSError):
                is_table = bool(hint)
        self.collection.pass_over(file, f"{reason}, so it is not read.{hint}", _USE_OR_MOVE if is_table else None)

    def pass_over_pages(self, pages: list[Page], name: str, any_named: bool) -> None:
        """A workbook that gives a table often has other sheets, so only those that could be one are in doubt."""
        for page in pages:
            if page.file in self.claims or squash(page.name) in _NOTE_SHEETS:
                continue
            is_named = match_table(stem_of(page.name)) is not None
            reason = "The sheet is hidden" if page.hidden else "Its name is not that of the table"
            hint = "" if is_named else did_you_mean(page.name if any_named else name, INPUT_TABLES)
            is_used = any(
                part.sha256 == page.sha256 for read in self.collection.inputs.tables.values() for part in read.parts
            )
            looks_like = recognition.could_be_a_table if is_used else recognition.is_grid
            advice = (_USE_OR_HIDE if is_used else _USE_OR_MOVE) if not page.hidden and looks_like(page) else None
            self.collection.pass_over(page.label, f"{reason}, so it is not read.{hint}", advice)


def _check_places(read: ReadTable) -> None:
    """Two versions of a table must not be added together, but field records may sit in a file and in a folder."""
    places = list(dict.fromkeys(part.place for part in read.parts if part.rows.height and part.place))
    files = [place for place in places if not (read.table.field_data and place.endswith("/"))]
    if len(files) > 1:
        name = read.table.name
        message = (
            f"{name} is given twice, here and in {files[1]}. Keep one, or move both into inputs/{name}/ to use both."
        )
        read.issues.append(Issue(message, files[0], table_name=name))
