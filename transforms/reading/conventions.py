"""Choose between two ways of reading a file's numbers, or its dates, from the whole file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Readings = Mapping[str, Mapping[str, tuple[Any, Any]]]
"""By column and cell text: its value under each convention, or None where it is not valid under that one."""

_MAJORITY_OVER_A_SLIP = 10


@dataclass(frozen=True)
class Question:
    setting: str
    options: tuple[str, str]
    subject: str


DATE_ORDER = Question("date_order", ("day_first", "month_first"), "dates could be day-first or month-first")
DECIMAL_MARK = Question("decimal_mark", ("point", "comma"), "numbers could have a decimal point or a decimal comma")


class Unsettled(Exception):
    def __init__(self, column: str, text: str, message: str) -> None:
        super().__init__(message)
        self.column, self.text, self.message = column, text, message


def settle(question: Question, readings: Readings, stated: str | None, likely: str | None = None) -> int:
    """0 or 1. Cells that can be read only one way decide; with none, the `stated` or `likely` option does."""
    cells = [
        (column, text, pair) for column, texts in readings.items() for text, pair in texts.items() if pair[0] != pair[1]
    ]
    proof = [[cell for cell in cells if cell[2][1 - side] is None] for side in (0, 1)]
    winner = int(len(proof[1]) > len(proof[0]))
    most, fewest = proof[winner], proof[1 - winner]
    # A lone contrary cell is a slip in that row. More is two conventions, and the cells that fit both are unknowable.
    if fewest and (len(fewest) > 1 or len(most) < _MAJORITY_OVER_A_SLIP):
        column, text, _ = fewest[0]
        ways = [option.replace("_", "-") for option in question.options]
        message = (
            f"The file mixes two conventions: '{text}' is {ways[1 - winner]} but '{most[0][1]}' is {ways[winner]}."
        )
        raise Unsettled(column, text, f"{message} Use one throughout.")
    if stated and stated != question.options[winner] and len(most) == 1 and len(cells) > 1:
        column, text, _ = most[0]
        message = (
            f"'{text}' alone contradicts files.{question.setting} = \"{stated}\", so the rest of the file is ambiguous."
        )
        raise Unsettled(
            column, text, f"{message} Correct the cell, or set this file's own convention under [files.overrides]."
        )
    if most or not cells:
        return winner
    if fallback := stated or likely:
        return question.options.index(fallback)
    column, text, (first, second) = cells[0]
    choices = " or ".join(f'"{option}"' for option in question.options)
    message = f"The file is ambiguous: its {question.subject}, so '{text}' could be {first} or {second}."
    raise Unsettled(column, text, f"{message} Set files.{question.setting} to {choices} in fleetcost.toml.")
