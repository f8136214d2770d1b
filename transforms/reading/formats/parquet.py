"""Parquet files. Their first row is row 1."""

import io

import polars as pl
import pyarrow
import pyarrow.parquet

from data_contracts import limits
from data_contracts.issues import Issue, Refusal
from transforms.frames import ROW
from transforms.reading.sheet import BROKEN_MARK, DATE_MARK, NUMBER_MARK, Sheet, too_long, too_wide


def _as_text(name: str, dtype: pl.DataType) -> pl.Expr:
    column = pl.col(name)
    if dtype.is_float():
        return NUMBER_MARK + column.fill_nan(None).cast(pl.String)
    if dtype.is_decimal():
        return (
            pl.when(column == column.round(0))
            .then(column.cast(pl.String).str.replace(r"\.0*$", ""))
            .otherwise(NUMBER_MARK + column.cast(pl.String))
        )
    if dtype in (pl.Date, pl.Datetime):
        return DATE_MARK + column.dt.date().cast(pl.String)
    if dtype.is_nested() or dtype.is_temporal():
        return pl.when(column.is_not_null()).then(pl.lit(f"{BROKEN_MARK}a value of type {dtype}"))
    return column.cast(pl.String).str.strip_chars_start(NUMBER_MARK + DATE_MARK + BROKEN_MARK)


def read_parquet(data: bytes) -> Sheet:
    try:
        footer = pyarrow.parquet.read_metadata(io.BytesIO(data))
        if footer.num_columns > limits.COLUMNS:
            raise too_wide(footer.num_columns)
        if footer.num_rows > limits.ROWS_PER_FILE:
            raise too_long()
        if sum(footer.row_group(at).total_byte_size for at in range(footer.num_row_groups)) > limits.FILE_BYTES:
            raise Refusal(Issue(f"It is too large: the limit is {limits.FILE_BYTES / 2**30:g} GiB unpacked. Split it."))
        frame = pl.read_parquet(io.BytesIO(data))
    except (pyarrow.ArrowException, pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise Refusal(Issue("It is not a whole Parquet file. It may be cut short, or of another kind.")) from None
    return from_typed(frame)


def from_typed(frame: pl.DataFrame) -> Sheet:
    frame = frame.clone()
    header = [name.strip() for name in frame.columns]
    frame.columns = [str(at) for at in range(frame.width)]
    try:
        body = frame.with_columns(_as_text(name, dtype).alias(name) for name, dtype in frame.schema.items())
    except pl.exceptions.PolarsError:
        raise Refusal(
            Issue("A column holds bytes that are not UTF-8 text. Export it as text, or leave it out.")
        ) from None
    return Sheet(header, None, body.with_row_index(ROW, 1).cast({ROW: pl.Int64}))
