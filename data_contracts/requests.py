"""What the dashboard may ask of the pipeline, and the answers. The dashboard itself computes and writes nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from data_contracts.issues import Issue

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Said:
    text: str = ""
    style: str = ""
    """As a terminal names it: bold, green, yellow or cyan."""


@dataclass(frozen=True)
class Grid:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Faults:
    first: Sequence[Issue]
    total: int


Block = Said | Grid | Faults
"""A piece of a report, which a terminal and a page both show."""


@dataclass(frozen=True)
class Question:
    based_on: str
    """A scenario of the project."""
    section: Mapping[str, Any]
    """What to add to it, as in `[scenarios.NAME]`."""
    against: str


@dataclass(frozen=True)
class Trial:
    name: str
    """Its scenario in the tables, which also have the one that it is set against."""
    tables: "Mapping[str, pl.DataFrame]"
    warnings: Sequence[str]


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    options: Mapping[str, Any] = field(default_factory=dict)
    """Those of `fleetcost add`, under the names of its request."""


@dataclass(frozen=True)
class Review:
    blocks: Sequence[Block]
    table: str | None = None
    sheets: Sequence[str] = ()
    headers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By header: its first values."""
    stamp: str | None = None
    """Of the project's files as they were reviewed; None if the upload cannot be added."""


class Desk(Protocol):
    """Each method raises `Refusal`. The last four write, and do so unless the desk is `editable`."""

    @property
    def editable(self) -> bool: ...

    @property
    def is_starting_a_run(self) -> bool: ...

    def warm_up(self) -> None: ...

    def try_out(self, question: Question) -> Trial: ...

    def keep(self, question: Question, name: str) -> None: ...

    def forget(self, name: str) -> None: ...

    def review(self, upload: Upload) -> Review: ...

    def add(self, upload: Upload, stamp: str) -> Sequence[Block]: ...
