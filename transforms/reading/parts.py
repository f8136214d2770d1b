"""What reading gives: each table's rows, file by file."""

from dataclasses import dataclass, field

import polars as pl

from data_contracts.issues import ERROR, Caution, Issue
from data_contracts.schema import Table
from transforms.frames import FILE, ROW, schema_of


@dataclass(frozen=True)
class Part:
    """One file, or one sheet of a workbook."""

    label: str
    place: str
    """The file, folder or sheet whose name says which table it is. Empty if a source says so."""
    sha256: str
    rows_read: int
    rows: pl.DataFrame
    headers: dict[str, str]
    """By column: the user's header for it."""
    guesses: frozenset[str] = frozenset()
    """Columns that are left out, rather than refused, if they prove faulty."""
    failed_guesses: tuple[Issue, ...] = ()
    rows_left_out: int = 0
    """On purpose, by its source's settings. They are not among `rows_read`."""
    only_listed: bool = False
    """Its rows about things outside the study are to be left out too."""


@dataclass
class ReadTable:
    table: Table
    parts: list[Part] = field(default_factory=list)
    issues: list[Issue] = field(default_factory=list)
    currencies: list[Issue] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        """Every file was read, so what the rows lack is really missing."""
        return all(issue.severity != ERROR for issue in self.issues)

    def rows(self) -> pl.DataFrame:
        """The required columns and any others that a file has, where each row is from, and any faults in its cells."""
        schema = {name: dtype for name, dtype in schema_of(self.table).items() if self.table[name].required}
        blank = pl.DataFrame(schema=schema | {FILE: pl.String, ROW: pl.Int64})
        return pl.concat([blank, *(part.rows for part in self.parts)], how="diagonal")


@dataclass(frozen=True)
class ReadInputs:
    tables: dict[str, ReadTable]
    issues: list[Issue]
    """About files that belong to no table."""
    cautions: list[Caution] = field(default_factory=list)
