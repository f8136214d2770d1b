"""A source's `keep`, `drop`, `values` and `fill`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from data_contracts.issues import Issue, did_you_mean, listed
from data_contracts.rules import FAULT
from data_contracts.settings.sources import Source
from transforms.frames import dtype_of
from transforms.reading.headers import Headers
from transforms.reading.sheet import NUMBER_MARK, ROW_FAULT, NoHeader, Sheet, plain

_MOST_REMEMBERED = 1000


@dataclass
class Seen:
    """What a source's files hold, so that a setting which names something else can be pointed out."""

    headers: set[str] = field(default_factory=set)
    columns: set[str] = field(default_factory=set)
    cells: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """By a header that selects rows: the values that were asked for, and some of the others."""

    def take_in(self, other: "Seen") -> None:
        self.headers |= other.headers
        self.columns |= other.columns
        for name, cells in other.cells.items():
            self.cells[name] |= cells


def _folded(text: str) -> str:
    """A code that has been through a program that takes it for a number comes back as 261.0."""
    return re.sub(r"^(\d+)[.,]00?$", r"\1", unicodedata.normalize("NFKC", text).casefold())


def _as_shown(cells: pl.Series) -> dict[str, str]:
    """Each distinct cell, and how its owner sees it."""
    distinct = cells.drop_nulls().unique().to_frame("cell")
    return dict(distinct.with_columns(shown=plain(pl.col("cell")).fill_null("")).rows())


def position_of(name: str, key: str, sheet: Sheet, headers: Headers) -> int | None:
    """None if the sheet lacks the header, and may."""
    at, source = headers.position(sheet.header, name), headers.source
    may_lack = headers.position(source.optional, name) is not None and (key, name) not in source.own_selections
    if at is None and not may_lack:
        advice = (
            did_you_mean(name, sheet.header)
            or f" Its headers are {listed([each for each in sheet.header if each] or ['none'])}."
        )
        if source.layout and (key, name) not in source.own_selections:
            advice = f" Export it too, or give its own spelling under spellings in [{source.heading}]."
        message = f"The file has no header '{name}', which {key} in [{source.heading}] needs.{advice}"
        raise NoHeader(Issue(message, None, sheet.header_row, name))
    return at


def tests(key: str, sheet: Sheet, headers: Headers, seen: Seen) -> Iterator[pl.Expr]:
    """For each header of a selection: whether the cell holds one of its values, in any case."""
    for name, values in getattr(headers.source, key).items():
        if (at := position_of(name, key, sheet, headers)) is not None:
            cells, asked = _as_shown(sheet.body[str(at)]), set(map(_folded, values))
            hits = [cell for cell, shown in cells.items() if _folded(shown) in asked]
            seen.cells[name].update((cells[cell] for cell in hits), list(cells.values())[:_MOST_REMEMBERED])
            seen.cells[name].update([""] if sheet.body[str(at)].has_nulls() else [])
            yield pl.col(str(at)).is_in(hits).fill_null("" in asked)


def wanted(sheet: Sheet, headers: Headers, seen: Seen) -> pl.Expr | None:
    """None if all rows are. A row whose cells are out of place cannot be judged, so it stays, to be reported."""
    passes = [*tests("keep", sheet, headers, seen), *(~test for test in tests("drop", sheet, headers, seen))]
    if not passes:
        return None
    is_ragged = pl.col(ROW_FAULT).is_not_null() if ROW_FAULT in sheet.body.columns else pl.lit(False)
    return pl.all_horizontal(passes) | is_ragged


def with_values(rows: pl.DataFrame, source: Source) -> pl.DataFrame:
    """Before the cells are converted."""
    for name, pairs in source.values.items():
        if name in rows.columns:
            new = {old: _as_cell(text, source.table[name].is_numeric) for old, text in pairs.items()}
            changes = {cell: new[shown] for cell, shown in _as_shown(rows[name]).items() if shown in new}
            cells = pl.col(name).replace(changes) if changes else pl.col(name)
            rows = rows.with_columns(
                pl.when(pl.col(name).is_null()).then(pl.lit(new.get(""), pl.String)).otherwise(cells).alias(name)
            )
    return rows


def _as_cell(text: str, is_numeric: bool) -> str | None:
    """A number in the settings has a decimal point, whatever the file has."""
    return NUMBER_MARK + text if is_numeric and text.replace(".", "", 1).isdecimal() else text or None


def filled(rows: pl.DataFrame, source: Source, fill: Mapping[str, object]) -> pl.DataFrame:
    """After they are converted, since the value is in the column's own unit. A faulty cell is not an empty one."""
    for name, value in fill.items():
        cells = pl.lit(value, dtype_of(source.table[name]))
        if FAULT + name in rows.columns:
            cells = pl.when(pl.col(FAULT + name).is_null()).then(cells)
        rows = rows.with_columns((pl.col(name).fill_null(cells) if name in rows.columns else cells).alias(name))
    return rows


def unmet(headers: Headers, seen: Seen) -> Iterator[tuple[str, str]]:
    """Each key that names what no file of the source holds, and a sentence that says so."""
    source, known = headers.source, sorted(seen.headers)
    for name in source.columns:
        if headers.position(known, name) is None:
            yield f"columns.{name}", f"No file of this source has the header '{name}'.{did_you_mean(name, known)}"
    for name in source.values.keys() - seen.columns:
        yield f"values.{name}", f"No file of this source has the column {name}, so nothing is replaced."
    for key, name in sorted(source.own_selections):
        held: Sequence[str] = sorted(seen.cells[name])
        for value in getattr(source, key)[name]:
            if held and _folded(value) not in map(_folded, held):
                hint = did_you_mean(value, held) or f" It has {listed([repr(each) for each in held])}."
                yield f"{key}.{name}", f"No row of this source has '{value}' under '{name}'.{hint}"
