"""The contract of each input table, as rules that Great Expectations checks."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from data_contracts.schema import Column, Table

FAULT = "fault:"
"""Prefix of a column that holds the reason why a row is wrong, and is null where it is right.

Reading adds `fault:<column>` for text that is not of the column's type. Checks that look across rows or tables,
such as the one for loops, add `fault:<column>:<check>`.
"""

LISTED = "listed:"
"""Prefix of a column that says whether a reference was found in the tables that it refers to.

Looking it up first is far quicker than handing Great Expectations a set of thousands of ids.
"""

NOT_NULL = "ExpectColumnValuesToNotBeNull"
NULL = "ExpectColumnValuesToBeNull"
BETWEEN = "ExpectColumnValuesToBeBetween"
IN_SET = "ExpectColumnValuesToBeInSet"
UNIQUE = "ExpectColumnValuesToBeUnique"
UNIQUE_TOGETHER = "ExpectCompoundColumnsToBeUnique"


@dataclass(frozen=True)
class Rule:
    expectation: str
    columns: tuple[str, ...]
    """What the verdict depends on."""
    blames: str
    """The declared column that a failure is reported against."""
    complaint: str = ""
    """Follows the offending value in the message."""
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def compares_rows(self) -> bool:
        return self.expectation in (UNIQUE, UNIQUE_TOGETHER)


def _column_rules(column: Column, present: Collection[str]) -> Iterator[Rule]:
    name = column.name
    if column.required:
        yield Rule(NOT_NULL, (name,), name)
    if column.is_numeric:
        lowest = column.minimum if column.above is None else column.above
        limits = {"min_value": lowest, "strict_min": column.above is not None, "max_value": column.upper_limit}
        size = "" if column.maximum else f" (and below {column.upper_limit:.0e})"
        yield Rule(BETWEEN, (name,), name, f"is out of range: it must be {column.allowed()}{size}.", limits)
    if column.choices:
        yield Rule(IN_SET, (name,), name, f"is not {column.allowed()}.", {"value_set": list(column.choices)})
    if LISTED + name in present:
        complaint = f"is not listed in {' or '.join(column.references)}."
        yield Rule(IN_SET, (LISTED + name,), name, complaint, {"value_set": [True]})


def rules_for(table: Table, present: Collection[str]) -> list[Rule]:
    """The rules for a frame with these columns."""
    rules = [Rule(NULL, (name,), name.split(":")[1]) for name in present if name.startswith(FAULT)]
    for column in table.columns:
        if column.name in present:
            rules += _column_rules(column, present)
    key = tuple(name for name in table.key if name in present)
    if key:
        rules.append(Rule(UNIQUE if len(key) == 1 else UNIQUE_TOGETHER, key, key[0]))
    return rules
