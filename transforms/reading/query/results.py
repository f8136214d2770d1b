"""Put a source's sheets through its query, and give back the result as sheets."""

import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import polars as pl

from data_contracts import limits
from data_contracts.confinement import Limits, run_apart
from transforms.frames import ROW
from transforms.reading.formats.pages import Page
from transforms.reading.formats.parquet import from_typed
from transforms.reading.query import worker
from transforms.reading.sheet import NUMBER_MARK, ROW_FAULT, Sheet, plain, too_wide

_ORIGIN = "origin"


@dataclass(frozen=True)
class Result:
    sheet: Sheet
    page: Page | None = None
    """The one that its rows came from, and are numbered by. None if they are only the query's."""
    rows_left_out: int = 0


def distinct_names(header: Sequence[str]) -> list[str]:
    """As DuckDB names a file's columns: Description, Description_1, and column3 for the fourth if it has no header."""
    names: dict[str, str] = {}
    for at, given in enumerate(header):
        name, repeats = given or f"column{at}", 0
        while name.casefold() in names:
            repeats += 1
            name = f"{given or f'column{at}'}_{repeats}"
        names[name.casefold()] = name
    return list(names.values())


def _as_text(sheet: Sheet) -> pl.DataFrame:
    """The rows that hold anything: their cells by position, their number, and any fault."""
    cells = [str(at) for at in range(len(sheet.header))]
    body = sheet.body if sheet.bare else sheet.body.with_columns(plain(pl.col(name)).alias(name) for name in cells)
    return body.filter(pl.any_horizontal(pl.col(cells).is_not_null()))


def _typed_numbers(sheets: Sequence[Sheet]) -> dict[str, str]:
    """A workbook's 1.234 must not be taken for a thousand and something for having been through the query as text."""
    typed: set[str] = set()
    written: set[str] = set()
    for sheet in sheets:
        for name in (name for name in sheet.body.columns if name.isdigit()):
            cells = sheet.body.select(pl.col(name).filter(pl.col(name).str.contains(".", literal=True)).unique())
            is_typed = pl.col(name).str.starts_with(NUMBER_MARK)
            typed.update(cells.filter(is_typed).select(plain(pl.col(name))).to_series())
            written.update(cells.filter(~is_typed).to_series() if typed else ())
    return {text: NUMBER_MARK + text for text in typed - written if "." in text}


def run_query(query: str, tables: Mapping[str, Sequence[tuple[Page, Sheet]]]) -> list[Result]:
    texts = {name: [_as_text(sheet) for _, sheet in sheets] for name, sheets in tables.items()}
    size = sum(rows.estimated_size() for each in texts.values() for rows in each)
    bounds = Limits(limits.QUERY_SECONDS, limits.QUERY_MEGABYTES + int(2 * size / 1e6), limits.ROWS_PER_FILE)
    with tempfile.TemporaryDirectory(prefix="fleetcost-") as folder:
        for at, (name, sheets) in enumerate(tables.items()):
            named = [
                rows.select(pl.col(str(position)).alias(each) for position, each in enumerate(names))
                for names, rows in zip(_shared_names([sheet for _, sheet in sheets]), texts[name], strict=True)
            ]
            pl.concat(named, how="diagonal").write_ipc(
                Path(folder, f"{at}.arrow"), compat_level=pl.CompatLevel.oldest()
            )
        header, merges = json.loads(
            run_apart(worker.__name__, {"folder": folder, "tables": list(tables), "query": query}, bounds)
        )
        rows = pl.read_ipc(Path(folder, worker.RESULT_FILE).read_bytes())
    if len(header) > limits.COLUMNS:
        raise too_wide(len(header))
    inputs = [(*pair, rows) for name in tables for pair, rows in zip(tables[name], texts[name], strict=True)]
    result = replace(from_typed(rows[:, : len(header)]), header=header)
    if any(sheet.delimiter is None for _, sheet, _ in inputs):
        numbers = _typed_numbers(sorted((sheet for _, sheet, _ in inputs), key=lambda each: each.delimiter is not None))
        result = replace(result, body=result.body.with_columns(pl.exclude(ROW).replace(numbers))) if numbers else result
    delimiters = {sheet.delimiter for _, sheet, _ in inputs} - {None}
    result = replace(result, delimiter=delimiters.pop() if len(delimiters) == 1 else None)
    if rows.width == len(header) or rows.is_empty():
        return [Result(result)]
    results = iter(_by_origin(result, rows[:, -1].cast(pl.Int64), inputs, merges))
    by_name = [list(islice(results, len(sheets))) for sheets in tables.values()]
    # Files that only serve to look things up in give no rows, and leave none out.
    return [each for group in by_name if any(each.sheet.body.height for each in group) for each in group] + list(
        results
    )


def _shared_names(sheets: Sequence[Sheet]) -> Iterator[list[str]]:
    """Files under one name may spell a header in different cases, which SQL does not tell apart."""
    first: dict[str, str] = {}
    for sheet in sheets:
        yield [first.setdefault(name.casefold(), name) for name in distinct_names(sheet.header)]


def _by_origin(
    result: Sheet, origins: pl.Series, inputs: Sequence[tuple[Page, Sheet, pl.DataFrame]], merges: bool
) -> Iterator[Result]:
    body, start, origin = result.body.with_columns(origins.alias(_ORIGIN)), 0, pl.col(_ORIGIN)
    for page, _, rows in inputs:
        own = body.filter(origin.is_between(start, start + rows.height, closed="left"))
        places = rows.select(name for name in (ROW, ROW_FAULT) if name in rows.columns)[own[_ORIGIN] - start]
        left_out = 0 if merges else rows.height - own[_ORIGIN].n_unique()
        traced = own.drop(_ORIGIN).with_columns(places)
        yield Result(replace(result, body=traced), page, left_out)
        start += rows.height
    if origins.has_nulls():
        yield Result(replace(result, body=body.filter(origin.is_null()).drop(_ORIGIN)))
