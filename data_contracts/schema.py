"""The vocabulary in which tables, columns and settings are declared."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

LARGEST_NUMBER = 1e15
"""Past this a number is a misplaced identifier, and whole numbers stop being exact."""


class Kind(StrEnum):
    ID = "identifier"
    TEXT = "text"
    CATEGORY = "category"
    NUMBER = "number"
    INTEGER = "whole number"
    BOOLEAN = "yes or no"
    DATE = "date"
    TIMESTAMP = "date and time"


MONEY = "currency"
PRESENT_VALUE = "currency, present value"
FRACTION = "fraction"
FAILURE_RATE = "failures in a million hours"


@dataclass(frozen=True)
class Field:
    """What a column and a setting have in common."""

    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    default: Any = None
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    """An exclusive minimum."""
    choices: tuple[str, ...] = ()
    symbol: str = ""
    """Its name in the source report."""
    trial: Any = None
    """What the default is set against to show its effect: the value that adds nothing, or a modest one if that is the default."""

    @property
    def is_numeric(self) -> bool:
        return self.kind in (Kind.NUMBER, Kind.INTEGER)

    @property
    def upper_limit(self) -> float:
        return LARGEST_NUMBER if self.maximum is None else self.maximum

    def allowed(self) -> str:
        """The permitted values in words; empty if any will do."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.minimum is not None and self.maximum is not None:
            return f"from {self.minimum:,.12g} to {self.maximum:,.12g}"
        limits = (("above", self.above), ("at least", self.minimum), ("at most", self.maximum))
        return " and ".join(f"{words} {limit:,.12g}" for words, limit in limits if limit is not None)


@dataclass(frozen=True)
class Column(Field):
    required: bool = False
    aliases: tuple[str, ...] = ()
    """Other headers that mean this column."""
    late_aliases: tuple[str, ...] = ()
    """Those that the first release did not know. They count only where no other header means this column."""
    references: tuple[str, ...] = ()
    """Input tables, one of which must list the value as its identifier."""
    late: bool = False
    """The first release did not read it. A project may hold another column of a like name, and must still run."""
    detail: bool = False
    """A detail of a record. A fault in it leaves the cell, or the column, out, and the record still counts."""
    synonyms: tuple[tuple[str | None, tuple[str, ...]], ...] = ()
    """For each choice, or for none, the other words that mean it."""
    fractional: bool = False
    """A count that may have fractions. It is stored as a whole number, as released, unless a run has any."""


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    """Other file and sheet names that mean this table."""
    required: bool = False
    field_data: bool = False
    """Its rows are records from the field: a bad one is set aside, where a bad row elsewhere stops the run."""
    query: str = ""
    """For a view: the SQL that defines it."""
    kept_in_history: bool = False
    needs_one_of: tuple[tuple[str, ...], ...] = ()
    """Groups of columns, none of them required alone. A file must have at least one of each group."""

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def required_names(self) -> list[str]:
        return [column.name for column in self.columns if column.required]


def identifier(name: str, meaning: str, **options: Any) -> Column:
    return Column(name, Kind.ID, meaning, **options)


def text(name: str, meaning: str, **options: Any) -> Column:
    return Column(name, Kind.TEXT, meaning, **options)


def category(name: str, meaning: str, choices: tuple[str, ...], **options: Any) -> Column:
    return Column(name, Kind.CATEGORY, meaning, choices=choices, **options)


def flag(name: str, meaning: str, **options: Any) -> Column:
    return Column(name, Kind.BOOLEAN, meaning, **options)


def day(name: str, meaning: str, **options: Any) -> Column:
    return Column(name, Kind.DATE, meaning, **options)


def number(name: str, unit: str, meaning: str, **options: Any) -> Column:
    return Column(name, Kind.NUMBER, meaning, unit, **options)


def integer(name: str, unit: str, meaning: str, **options: Any) -> Column:
    return Column(name, Kind.INTEGER, meaning, unit, **options)


def amount(name: str, unit: str, meaning: str, **options: Any) -> Column:
    """A number that cannot be negative."""
    return number(name, unit, meaning, minimum=0, **options)


def count(name: str, unit: str, meaning: str, **options: Any) -> Column:
    """A whole number that cannot be negative."""
    return integer(name, unit, meaning, minimum=0, maximum=1e9, **options)


def fraction(name: str, meaning: str, **options: Any) -> Column:
    return number(name, FRACTION, meaning, minimum=0, maximum=1, **options)
