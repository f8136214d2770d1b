"""Open a file of any format as pages: the sheets of a workbook, the files in an archive, or the file itself."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

from data_contracts.issues import Issue, Refusal
from transforms.reading.formats import archives
from transforms.reading.formats.decoding import to_utf8
from transforms.reading.formats.delimited import read_delimited
from transforms.reading.formats.other_workbooks import OtherWorkbook
from transforms.reading.formats.parquet import read_parquet
from transforms.reading.formats.web_pages import read_web_page
from transforms.reading.formats.workbooks import Workbook
from transforms.reading.sheet import HeaderFinder, NoHeader, Sheet

TEXT = (".csv", ".tsv", ".txt", ".tab")
PARQUET = (".parquet", ".pq")
WORKBOOKS = (".xlsx", ".xlsm")
OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods")
COMPRESSED = (".gz", ".xz")
ZIP = ".zip"
READABLE = (*TEXT, *PARQUET, *WORKBOOKS, *OTHER_WORKBOOKS, *COMPRESSED, ZIP)
UNREADABLE = (".numbers", ".json", ".xml", ".mdb", ".accdb", ".dat")
"""Data in a form that cannot be read. Passing over it would give a wrong answer."""

_WORKBOOK_STARTS = (b"PK", b"\xd0\xcf\x11\xe0")
_Read = Callable[[HeaderFinder], Sheet | None]


@dataclass(frozen=True)
class Page:
    file: str
    sha256: str
    name: str
    """Empty for a file that is one page."""
    read: _Read
    """Gives None for a page with nothing in it."""
    hidden: bool = False

    @property
    def label(self) -> str:
        return f"{self.file} [{self.name}]" if self.name else self.file


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def stem_of(name: str) -> str:
    """Without all its extensions. Windows hides them, so "items.csv" gets saved as items.csv.csv or items.csv.xlsx."""
    name = name.rpartition("/")[2]
    while suffix_of(name) in READABLE:
        name = PurePosixPath(name).stem
    return name


def open_pages(data: bytes, file: str, encoding: str | None) -> list[Page]:
    """A file of no known format is tried as text."""
    sha256, suffix, inner = hashlib.sha256(data).hexdigest(), suffix_of(file), file
    if suffix in COMPRESSED:
        data, inner = archives.decompress(data, suffix), file[: -len(suffix)]
        if suffix_of(inner) == ".tar":
            raise Refusal(Issue("Tar archives cannot be read. Unpack it, or use .zip."))
    if suffix_of(inner) != ZIP:
        return [Page(file, sha256, *page) for page in _pages(lambda: data, suffix_of(inner), encoding)]
    members = archives.members(data)
    if not members:
        raise Refusal(Issue("The archive is empty."))
    return [
        Page(file, sha256, f"{member}/{name}" if name else member, read if _is_data(member) else _not_data, hidden)
        for member, unpack in sorted(members.items())
        for name, read, hidden in _pages(unpack, suffix_of(member), encoding)
    ]


def _is_data(member: str) -> bool:
    return suffix_of(member) in (*TEXT, *PARQUET, *WORKBOOKS, *OTHER_WORKBOOKS, "")


def _not_data(_: HeaderFinder) -> None:
    raise NoHeader(Issue("It is not a CSV, Excel or Parquet file."))


def _pages(unpack: Callable[[], bytes], suffix: str, encoding: str | None) -> list[tuple[str, _Read, bool]]:
    if suffix in PARQUET:
        return [("", lambda _: read_parquet(unpack()), False)]
    if suffix in WORKBOOKS + OTHER_WORKBOOKS:
        data = unpack()
        if suffix != ".xls" or data.startswith(_WORKBOOK_STARTS):
            is_xlsx = suffix in WORKBOOKS or (
                suffix == ".xls" and data.startswith(b"PK") and b"xl/workbook.xml" in data
            )
            book = Workbook(data) if is_xlsx else OtherWorkbook(data)
            return [(name, partial(book.read, name), book.is_hidden(name)) for name in book.sheet_names]
    return [("", lambda headers: _read_text(unpack(), suffix, encoding, headers), False)]


def _read_text(data: bytes, suffix: str, encoding: str | None, headers: HeaderFinder) -> Sheet | None:
    text, notes = to_utf8(data, encoding)
    if suffix == ".xls" and text.startswith(b"MIME-Version"):
        raise Refusal(Issue("It is a web archive, whatever its name. Open it in Excel, and save it as .xlsx."))
    is_markup = suffix == ".xls" and text[:200].lstrip().startswith(b"<")
    sheet = read_web_page(text, headers) if is_markup else read_delimited(text, headers)
    return sheet and replace(sheet, notes=tuple(notes))
