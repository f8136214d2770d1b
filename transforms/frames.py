"""Polars frames in the shape that a table's declaration gives."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import polars as pl

from data_contracts.ddl import SOURCE_COLUMNS
from data_contracts.issues import Issue
from data_contracts.requests import Faults
from data_contracts.results.provenance import DATA_ISSUES
from data_contracts.schema import Column, Kind, Table

FILE, ROW = (column.name for column in SOURCE_COLUMNS)
_SHOWN_OF_A_KIND = 5

Tables = Mapping[str, pl.DataFrame]

DTYPES: dict[Kind, Any] = {
    Kind.ID: pl.String,
    Kind.TEXT: pl.String,
    Kind.CATEGORY: pl.String,
    Kind.NUMBER: pl.Float64,
    Kind.INTEGER: pl.Int64,
    Kind.BOOLEAN: pl.Boolean,
    Kind.DATE: pl.Date,
    Kind.TIMESTAMP: pl.Datetime("us"),
}


def dtype_of(column: Column) -> Any:
    return pl.Float64 if column.fractional else DTYPES[column.kind]


def schema_of(table: Table) -> dict[str, Any]:
    return {column.name: dtype_of(column) for column in table.columns}


def from_records(table: Table, records: Iterable[Mapping[str, Any]] = ()) -> pl.DataFrame:
    return pl.DataFrame(list(records), schema=schema_of(table))


def conform(frame: pl.DataFrame, table: Table) -> pl.DataFrame:
    """The table's columns in order and in type, with nulls for those that the frame lacks."""
    schema = schema_of(table)
    missing = [pl.lit(None, dtype).alias(name) for name, dtype in schema.items() if name not in frame.columns]
    return frame.with_columns(missing).select(pl.col(name).cast(dtype) for name, dtype in schema.items())


def issues_frame(issues: Iterable[Issue] = ()) -> pl.DataFrame:
    return from_records(DATA_ISSUES, map(asdict, issues))


def row_issues(
    rows: pl.DataFrame,
    table: str,
    column: str | None,
    message: pl.Expr | str,
    severity: str,
    set_aside: bool = False,
    minor: bool = False,
) -> pl.DataFrame:
    """One issue for each of these input rows."""
    found = rows.with_columns(
        severity=pl.lit(severity),
        table_name=pl.lit(table),
        file=pl.col(FILE),
        row_number=pl.col(ROW),
        column_name=pl.lit(column, pl.String),
        value=as_text(rows, column) if column in rows.columns else pl.lit(None, pl.String),
        message=pl.lit(message) if isinstance(message, str) else message,
        set_aside=pl.lit(set_aside),
        minor=pl.lit(minor),
    )
    return found.select(DATA_ISSUES.names)


def as_text(rows: pl.DataFrame, column: str) -> pl.Expr:
    """A column as a person would type it: 5, not 5.0."""
    text = pl.col(column).cast(pl.String)
    return text.str.strip_suffix(".0") if rows.schema[column] == pl.Float64 else text


def sample_of(issues: pl.DataFrame, most: int) -> Faults:
    """One of each kind before a second of any, the commonest first, so that a thousand rows with one fault do not hide another."""
    kinds, place = ["file", "column_name", "severity", "set_aside", "minor"], pl.col("place")
    ranked = issues.with_columns(pl.col("minor").fill_null(False)).with_columns(
        place=pl.int_range(pl.len()).over(kinds)
    )
    sample = ranked.sort("minor", place, "severity", -pl.len().over(kinds).cast(pl.Int64), maintain_order=True)
    sample = sample.filter(place < pl.when("minor").then(1).otherwise(_SHOWN_OF_A_KIND)).head(most).drop("place")
    sample = sample.sort("minor", "severity", maintain_order=True)
    shown = [
        Issue(
            **row
            | {
                "message": row["message"]
                + (" The row is set aside." if row["severity"] == "error" and row["set_aside"] else "")
            }
        )
        for row in sample.rows(named=True)
    ]
    return Faults(shown, issues.height)
