"""A source: how files of any name become a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from data_contracts.schema import Table

IGNORE = "ignore"
Selection = Mapping[str, tuple[str, ...]]
"""By header: some of the values below it."""


def key(meaning: str, example: str, default: Any = None) -> Any:
    """A key of `[sources.NAME]`."""
    return field(default_factory=dict if default is None else lambda: default, metadata={"key": Key(meaning, example)})


@dataclass(frozen=True)
class Key:
    meaning: str
    example: str


@dataclass(frozen=True, eq=False)
class Source:
    """A file that is named after its table has one with no name and no other key."""

    table: Table = field(metadata={"key": Key("The table that it feeds.", '"failures"')})
    name: str = ""
    files: Mapping[str, tuple[str, ...]] = key(
        "A path or pattern below `inputs/`, or a list of them. For `sql`, each has a name.", '"orders/*.xlsx"'
    )
    sheet: Mapping[str, str] = key("The sheet of a workbook, or the file in a zip archive.", '"Orders"')
    layout: str = key("A ready-made source, whose keys these override.", '"sap_mb51"', "")
    columns: Mapping[str, str] = key(
        'The column that each header means, or "ignore".', '{ "Posting Date" = "date", Location = "ignore" }'
    )
    keep: Selection = key(
        "Only rows with one of these values under each header are read.", '{ "Work Type" = ["Repair"] }'
    )
    drop: Selection = key("Rows with any of these values are left out.", '{ Status = ["Cancelled"] }')
    values: Mapping[str, Mapping[str, str]] = key(
        "By column: what to read in place of a value.", '{ item_id = { "PUMP-OLD" = "PUMP" } }'
    )
    fill: Mapping[str, Any] = key("By column: the value where the file has none.", '{ site_id = "NORTH" }')
    only_listed: bool = key("Rows about things outside the study are left out, and are not bad.", "true", False)
    sql: str = key("A query over the named `files`, whose result is read like a file.", '"FROM orders"', "")
    sum: bool = key("A file's rows for one key are added up, as are all headers mapped to `quantity`.", "true", False)
    net: bool = key("Rows are stock movements: returns are taken off their issues.", "true", False)
    returns: Selection = key("For `net`: rows that are returns, whatever their sign.", '{ Type = ["Return"] }')
    order: str = key("For `net`: the header of the order that a return shares with its issue.", '"Order"', "")
    quantities: str = key(
        'For an indented list: "each" if they are for one of the parent, or "total" if for the whole.', '"total"', ""
    )
    month_cells: str = key("For `usage` with a column for each month: what the cells count.", '"miles"', "")
    spellings: Selection = key("Other spellings of the headers that these keys name.", '{ Plant = ["Plnt"] }')
    optional: tuple[str, ...] = key(
        "Headers in `keep`, `drop`, `returns` or `order` that a file may lack.", '["Order"]', ()
    )
    layout_columns: Mapping[str, str] = field(default_factory=dict)
    """They rank below `columns`, and each below those before it."""
    own_selections: frozenset[tuple[str, str]] = frozenset()
    """The key and header of each selection that the user wrote, whose values the files should therefore hold."""

    @property
    def heading(self) -> str:
        return f"sources.{self.name}"


KEYS: dict[str, Key] = {each.name: each.metadata["key"] for each in fields(Source) if each.metadata}
