"""A fault or doubt in a user's files, and the exception that carries those that stop a run."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

ERROR = "error"
WARNING = "warning"
_MOST_NAMED = 3


@dataclass(frozen=True)
class Issue:
    message: str
    file: str | None = None
    row_number: int | None = None
    column_name: str | None = None
    value: str | None = None
    table_name: str | None = None
    severity: str = ERROR
    set_aside: bool = False
    minor: bool = False
    """It is unlikely to bear on any figure, so it is shown last."""

    def place(self) -> str:
        row = self.row_number and f"row {self.row_number}"
        column = self.column_name and (f"column {self.column_name}" if self.table_name else self.column_name)
        return ", ".join(part for part in (self.file or self.table_name, row, column) if part)

    def __str__(self) -> str:
        return f"{self.place()}: {self.message}" if self.place() else self.message


@dataclass(frozen=True)
class Caution:
    """Something that puts a headline figure in doubt, with what to do about it."""

    kind: str
    message: str


class Refusal(Exception):
    """The user's files or settings cannot be used, for these reasons."""

    def __init__(self, *issues: Issue, total: int | None = None) -> None:
        super().__init__("\n".join(map(str, issues)))
        self.issues: Sequence[Issue] = issues
        self.total = total or len(issues)
        """How many reasons there are, when `issues` holds only the first."""


class Unavailable(Refusal):
    """The run cannot go on, through no fault of the user's files, so it is worth trying again."""


def listed(words: Sequence[str]) -> str:
    """The first few, as a phrase, and how many more there are."""
    shown = [*words[:_MOST_NAMED], *([f"{len(words) - _MOST_NAMED:,} more"] if len(words) > _MOST_NAMED else [])]
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence that suggests the nearest known name, with a space before it; empty if none is near."""
    folded = {name.casefold(): name for name in known}
    unpadded = {name.lstrip("0"): name for name in folded} if word[:1].isdigit() else {}
    same = unpadded.get(word.casefold().lstrip("0"))
    nearest = [same] if same else difflib.get_close_matches(word.casefold()[:200], folded, n=1, cutoff=cutoff)
    return f" Did you mean '{folded[nearest[0]]}'?" if nearest else ""
