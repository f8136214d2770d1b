"""From the rows of any kind of workbook to a sheet."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import chain, islice
from typing import Any

import polars as pl

from data_contracts import limits
from transforms.frames import ROW
from transforms.reading.sheet import (
    BROKEN_MARK,
    DATE_MARK,
    FORMAT_MARK,
    NUMBER_MARK,
    HeaderFinder,
    Sheet,
    too_wide,
    trim_header,
)


def marked(value: Any) -> str:
    """A typed cell as text."""
    if isinstance(value, str):
        return value.lstrip(NUMBER_MARK + DATE_MARK + BROKEN_MARK)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime | date):
        return DATE_MARK + value.isoformat()[:10]
    if isinstance(value, time | timedelta):
        return f"{BROKEN_MARK}the clock time {value}. Write it as a plain number"
    return f"{NUMBER_MARK}{value!r}"


def _name(cell: str) -> str:
    return cell[1:].partition(FORMAT_MARK)[0].removesuffix(".0") if cell[:1] == NUMBER_MARK else cell.lstrip(DATE_MARK)


def from_rows(rows: Iterator[tuple[int, list[str]]], headers: HeaderFinder) -> Sheet | None:
    """`rows` gives the number and cells of each row that holds anything, up to its last. None if there are none."""
    head = list(islice(rows, limits.ROWS_ABOVE_HEADER + 1))
    if not head:
        return None
    at = headers.find([cells for _, cells in head])
    names = list(map(_name, head[at][1]))
    is_wanted = headers.could_be(names)
    header = trim_header(names if is_wanted else names[: limits.COLUMNS])
    width, body = max(len(header), 1), []
    for row, cells in chain(head[at + 1 :], rows if is_wanted else ()):
        if is_wanted and len(cells) > limits.COLUMNS:
            raise too_wide(len(cells))
        body.append((*cells[:width], *[""] * (width - len(cells)), row))
    schema = {str(position): pl.String for position in range(width)} | {ROW: pl.Int64}
    title = " ".join(cell for _, cells in head[:at] for cell in cells)
    return Sheet(header, head[at][0], pl.DataFrame(body, schema=schema, orient="row"), title=title)
