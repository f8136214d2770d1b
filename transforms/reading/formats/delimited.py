"""CSV and its relatives. Rows are numbered by line, as a text editor shows them."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import polars as pl

from data_contracts import limits
from data_contracts.issues import Issue, Refusal
from transforms.frames import ROW
from transforms.reading.sheet import ROW_FAULT, SHORT_ROW, HeaderFinder, Sheet, too_long, too_wide, trim_header

DELIMITERS = ",;\t|"
_HEAD_BYTES = 1 << 20
_BATCH_ROWS = 200_000
_FIELDS, _SPILLS = "fields", "spills"


def read_delimited(data: bytes, headers: HeaderFinder) -> Sheet | None:
    """`data` is UTF-8 with line feeds. None for a file with nothing in it."""
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if not head.strip(" \n" + DELIMITERS) and len(data) <= _HEAD_BYTES:
        return None
    line_count = data.count(b"\n") + (not data.endswith(b"\n"))
    if line_count > limits.ROWS_PER_FILE + limits.ROWS_ABOVE_HEADER:
        raise too_long()
    declared = re.match(r'"?sep=(.)', head, re.IGNORECASE)
    candidates = declared[1] if declared and declared[1].isascii() and declared[1] != '"' else DELIMITERS
    options = []
    for delimiter in candidates:
        records = _head_records(head, delimiter)
        first_line, last_line, cells = records[headers.find([cells for _, _, cells in records])]
        options.append((headers.score(cells), len(cells), first_line, last_line, delimiter, cells))
    _, field_count, header_row, last_line, delimiter, cells = max(options, key=lambda option: option[:2])
    header = trim_header(cells)

    start = 0
    for _ in range(last_line):
        start = data.find(b"\n", start) + 1 or len(data)
    body, width = data[start:], max(len(header), 1)
    rows = _read_regular(body, delimiter, width, line_count - last_line)
    if rows is None:
        rows = _read_irregular(body, delimiter, width, last_line)
    rows = _mark_ragged(rows, width, field_count, delimiter, cut_short=not body.endswith(b"\n"))
    bare = body.isascii() and b'"' not in body and (delimiter == "\t" or b"\t" not in body)
    bare = bare and not (b" " in body and _is_padded(rows))
    title = " ".join(head.split("\n", header_row)[: header_row - 1])
    return Sheet(header, header_row, rows.with_columns(pl.col(ROW).cast(pl.Int64) + last_line), delimiter, bare, title)


def _is_padded(rows: pl.DataFrame) -> bool:
    cells = pl.col(pl.String)
    return any(rows.select((cells.str.starts_with(" ") | cells.str.ends_with(" ")).any()).row(0))


def _head_records(head: str, delimiter: str) -> list[tuple[int, int, list[str]]]:
    """The first and last line, and the cells, of each record that could be the header."""
    reader = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
    records, line = [], 0
    try:
        for cells in islice(reader, limits.ROWS_ABOVE_HEADER + 1):
            records.append((line + 1, reader.line_num, cells))
            line = reader.line_num
    except csv.Error:
        records.append((line + 1, line + 1, []))
    return records


def _text_columns(width: int) -> dict[str, Any]:
    return {str(at): pl.String for at in range(width)}


def _read_regular(body: bytes, delimiter: str, width: int, line_count: int) -> pl.DataFrame | None:
    """The fast way, for one record a line and quotes only around whole fields. None for anything else."""
    if not body:
        return None
    if b'"' not in body and body.count(delimiter.encode()) == (width - 1) * line_count:
        # With the right number of delimiters in all, no row is short unless another is long, which is an error here.
        with suppress(pl.exceptions.PolarsError):
            cells = pl.read_csv(
                body, has_header=False, separator=delimiter, schema=_text_columns(width), truncate_ragged_lines=False
            )
            if cells.height == line_count:
                return cells.with_columns(**{_FIELDS: pl.lit(width), _SPILLS: pl.lit(False)}).with_row_index(ROW, 1)
    line, separator = pl.col("line"), f"\\x{ord(delimiter):02x}"
    lines = pl.read_lines(body)
    if b'"' in body:
        field = f'(?:"(?:[^"]|"")*"|[^"{separator}]*)'
        if not lines.select(line.str.contains(f"^{field}(?:{separator}{field})*$").all()).item():
            return None
        lines = lines.select(line.str.replace_all('""', "", literal=True).str.replace_all('"[^"]*"', "q"))
    shape = lines.with_columns((line.str.count_matches(delimiter, literal=True) + 1).alias(_FIELDS))
    spills = pl.lit(False)
    if shape.select(pl.col(_FIELDS).max()).item() > width:
        used = line.str.strip_chars_end(delimiter + " ").str.count_matches(delimiter, literal=True) + 1
        if (widest := shape.select(used.max()).item()) > limits.COLUMNS:
            raise too_wide(widest)
        spills = used > width
    shape = shape.select(_FIELDS, spills.alias(_SPILLS))
    cells = pl.read_csv(
        body,
        has_header=False,
        separator=delimiter,
        schema=_text_columns(width),
        truncate_ragged_lines=True,
        missing_columns="insert",
        extra_columns="ignore",
        raise_if_empty=False,
    )
    return cells.hstack(shape).with_row_index(ROW, 1) if cells.height == shape.height else None


def _records(body: bytes, delimiter: str, lines_above: int) -> Iterator[tuple[int, list[str]]]:
    # Padding after a closing quote is harmless, but a strict reader would stop at it.
    text = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="\n")
    padding = re.compile(f'(?<=[^"{re.escape(delimiter)} ]") +(?={re.escape(delimiter)}|$)')
    lines = (padding.sub("", line) if '" ' in line else line for line in text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 0
    try:
        for cells in reader:
            yield line + 1, cells
            line = reader.line_num
    except csv.Error as error:
        message = f'A quotation mark in this row is not closed where its cell ends ({error}). Write a real one as "".'
        raise Refusal(Issue(message, row_number=lines_above + line + 1)) from None


def _read_irregular(body: bytes, delimiter: str, width: int, lines_above: int) -> pl.DataFrame:
    """For line breaks inside cells, inch marks and padded quotes, which Python's reader handles as Excel does."""
    schema = _text_columns(width) | {ROW: pl.Int64, _FIELDS: pl.Int64, _SPILLS: pl.Boolean}
    records, batches = _records(body, delimiter, lines_above), [pl.DataFrame(schema=schema)]
    while batch := list(islice(records, _BATCH_ROWS)):
        rows = [
            (*cells[:width], *[None] * (width - len(cells)), line, len(cells), any(map(str.strip, cells[width:])))
            for line, cells in batch
        ]
        batches.append(pl.DataFrame(rows, schema=schema, orient="row"))
    return pl.concat(batches)


def _mark_ragged(rows: pl.DataFrame, width: int, header_fields: int, delimiter: str, cut_short: bool) -> pl.DataFrame:
    """An unquoted 1,234 moves every later cell one place right, even when the cell pushed out is empty."""
    fields = pl.col(_FIELDS)
    usual = rows.head(min(rows.height - cut_short, 1000)).filter(fields > 1)[_FIELDS].mode().min() or header_fields
    assert isinstance(usual, int)
    too_many = pl.col(_SPILLS) | (fields > max(header_fields, usual))
    too_few = (pl.col(ROW) == pl.col(ROW).max()) & (fields < min(width, usual)) & cut_short
    if rows.select((too_many | too_few).any()).item():
        advice = f"has more cells than the header has names. Put quotes around any value that contains {delimiter!r}."
        fault = (
            pl.when(too_many)
            .then(pl.lit(f"The row {advice}"))
            .when(too_few)
            .then(
                pl.lit(
                    "The last row stops part-way, so the file may be cut short. If it is whole, end it with a new line."
                )
            )
        )
        rows = rows.with_columns(fault.alias(ROW_FAULT))
    short = (fields < min(width, usual)) & (fields > 1)
    return (rows.with_columns(short.alias(SHORT_ROW)) if rows.select(short.any()).item() else rows).drop(
        _FIELDS, _SPILLS
    )
