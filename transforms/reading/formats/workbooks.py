""".xlsx workbooks. openpyxl streams a sheet and gives each cell's own type and format, so nothing is guessed."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from itertools import repeat
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from data_contracts import limits
from data_contracts.currencies import CURRENCY
from data_contracts.issues import Issue, Refusal
from transforms.reading.formats.grids import from_rows, marked
from transforms.reading.sheet import (
    BROKEN_MARK,
    FORMAT_MARK,
    NUMBER_MARK,
    HeaderFinder,
    Sheet,
)

_EXCEL_ROWS = 1_048_576
_CHUNK_BYTES = 1 << 22


@contextmanager
def damage_explained() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of every feature that it would drop on saving, and we never save.
            warnings.simplefilter("ignore", UserWarning)
            yield
    except (Refusal, MemoryError):
        raise
    except BaseException as error:
        # openpyxl has no error type of its own for a damaged part, and calamine's panic is not even an Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        message = f"The workbook is damaged or cut short ({type(error).__name__}). Save or copy it again."
        raise Refusal(Issue(message)) from None


def check_unpacked_size(data: bytes) -> None:
    with damage_explained(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile reads no more of a part than its declared size, so the declared sizes can be trusted.
        unpacked = sum(part.file_size for part in archive.infolist())
        if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
            sizes = f"{unpacked / 2**30:.1f} GiB, and the limit is {limits.UNPACKED_WORKBOOK_BYTES / 2**30:g} GiB"
            raise Refusal(Issue(f"The workbook is too large: unpacked it is {sizes}. Save its sheets as CSV."))


class Workbook:
    def __init__(self, data: bytes) -> None:
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise Refusal(Issue("The workbook has a password or is in the old .xls format. Save it as plain .xlsx."))
        if not data.startswith(b"PK"):
            raise Refusal(Issue("It is not an Excel workbook, whatever its name. Give it its real extension."))
        self._data = data
        check_unpacked_size(data)
        with damage_explained():
            self._values = self._open(data_only=True)

    def _open(self, data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        """A second view, which shows the cells that are formulas."""
        return self._open(data_only=False)

    def _survey(self, name: str) -> tuple[bool, dict[int, list[tuple[int, int]]]]:
        """Whether the sheet has formulas; and by first row, the column and last row of each merged range.

        openpyxl's streaming reader tells neither, nor does it offer the sheet's path other than as a private attribute.
        """
        has_formulas, ranges, tail = False, set(), b""
        with (
            zipfile.ZipFile(io.BytesIO(self._data)) as archive,
            archive.open(self._values[name]._worksheet_path) as part,
        ):
            while chunk := part.read(_CHUNK_BYTES):
                text, tail = tail + chunk, chunk[-100:]
                has_formulas = has_formulas or bool(re.search(rb"[</:]f[ >]", text))
                ranges.update(re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', text))
        merged: dict[int, list[tuple[int, int]]] = {}
        for column, first, _, last in (range_boundaries(each.decode()) for each in ranges):
            merged.setdefault(first, []).append((column - 1, last))
        return has_formulas, merged

    @property
    def sheet_names(self) -> list[str]:
        return [sheet.title for sheet in self._values.worksheets]

    def is_hidden(self, name: str) -> bool:
        return bool(self._values[name].sheet_state != "visible")

    def read(self, name: str, headers: HeaderFinder) -> Sheet | None:
        """None for a sheet with nothing in it."""
        with damage_explained():
            return from_rows(self._rows(name), headers)

    def _rows(self, name: str) -> Iterator[tuple[int, list[str]]]:
        """The number and cells of each row that holds anything."""
        has_formulas, merged = self._survey(name)
        formulas = _cells(self._formulas[name]) if has_formulas else repeat(None)
        spanning: dict[int, tuple[int, str]] = {}
        for number, (cells, sources) in enumerate(zip(_cells(self._values[name]), formulas, strict=False), 1):
            if number > _EXCEL_ROWS:
                raise Refusal(Issue(f"It has too many rows: the limit is {_EXCEL_ROWS:,} in a sheet."))
            texts = ["" if cell.value is None else _text(cell) for cell in cells]
            for at, source in enumerate(sources or ()):
                # A formula that gave empty text is typed "str"; one never calculated has no type.
                if source.data_type == "f" and not texts[at] and cells[at].data_type == "n":
                    texts[at] = f"{BROKEN_MARK}a formula that was never calculated. Open the workbook and save it"
            for at, (last, text) in spanning.items() if any(texts) else ():
                if number <= last:
                    texts += [""] * (at + 1 - len(texts))
                    texts[at] = text
            spanning |= {at: (last, texts[at]) for at, last in merged.get(number, ()) if at < len(texts)}
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                yield number, texts


def _cells(sheet: Any) -> Iterator[Any]:
    # Some programs record a wrong extent, and openpyxl would stop at it.
    sheet.reset_dimensions()
    return sheet.iter_rows()


@lru_cache(maxsize=1024)
def _shown_sign(number_format: str) -> str:
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return FORMAT_MARK + "%"
    currency = CURRENCY.search(re.sub(r"\[\$([^\]-]*)[^\]]*\]|_.", r" \1 ", number_format))
    return FORMAT_MARK + currency[0] if currency else ""


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        if cell.data_type == "e":
            return f"{BROKEN_MARK}the error {value}"
        return value.replace("_x000D_", "") if "_x" in value else value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return marked(value)
    shown = cell.number_format or ""
    if len(shown) > 1 and not shown.strip("0") and value == int(value) and 0 <= value < 1e15:
        return f"{int(value):0{len(shown)}d}"
    return f"{NUMBER_MARK}{value!r}{_shown_sign(shown)}"
