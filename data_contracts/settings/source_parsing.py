"""From a `[sources.NAME]` section to a source."""

import re
from collections.abc import Callable, Mapping
from pathlib import PureWindowsPath
from typing import Any

from data_contracts.headers import as_read, match_header, squash
from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import did_you_mean
from data_contracts.layouts import LAYOUTS
from data_contracts.schema import Table
from data_contracts.settings.kinds import cell_value
from data_contracts.settings.sources import IGNORE, KEYS, Source

Fault = Callable[[str, str], None]
"""Takes a key's full name, and what is wrong with it."""

_SELECTIONS = ("keep", "drop", "returns")


def column_names(table: Table, pairs: Mapping[str, Any], heading: str, fault: Fault) -> dict[str, str]:
    """Either side may be the header: `"Teil" = "item_id"` and `item_id = "Teil"` say the same."""
    table, mapping = as_read(table), {}
    for left, right in pairs.items():
        if not isinstance(right, str):
            fault(f"{heading}.{left}", 'Write it as "Your header" = "column_name".')
        elif right.strip().lower() in (IGNORE, ""):
            mapping[left] = IGNORE
        elif left in table.names and right not in table.names:
            mapping[right] = left
        elif match_header(table, right):
            mapping[left] = right
        else:
            hint = did_you_mean(right, [*table.names, IGNORE]) or did_you_mean(left, table.names)
            fault(f"{heading}.{left}", f"{table.name} has no column '{right}'.{hint}")
    return mapping


def parse_source(name: str, given: Mapping[str, Any], fault: Fault) -> Source | None:
    """None if it is not clear which table it feeds."""
    heading = f"sources.{name}"
    layout_name = given.get("layout", "")
    if layout_name != "" and str(layout_name) not in LAYOUTS:
        hint = did_you_mean(str(layout_name), LAYOUTS) or f" They are {', '.join(LAYOUTS)}."
        fault(f"{heading}.layout", f"There is no such layout.{hint}")
        return None
    layout = LAYOUTS.get(layout_name, {})
    for key in [key for key in given if key not in KEYS]:
        fault(f"{heading}.{key}", f"A source has no such key.{did_you_mean(key, KEYS)}")
    table_name = str(given.get("table", layout.get("table", "")))
    if not table_name:
        fault(heading, 'Say which table it feeds, as in table = "failures", or give a layout.')
    elif table_name not in INPUT_TABLES:
        fault(f"{heading}.table", f"There is no such table.{did_you_mean(table_name, INPUT_TABLES)}")
    elif not name.strip():
        fault(heading, "Give the source a name.")
    else:
        return _SourceParser(name, INPUT_TABLES[table_name], given, layout, fault).parse()
    return None


def layout_source(layout: str) -> Source:
    """The layout as it ships."""
    source = parse_source(layout, {"layout": layout, "files": "*"}, lambda *_: None)
    assert source
    return source


def _text(value: Any) -> str:
    """A cell's value, which may have been written with no quotes."""
    if isinstance(value, dict | list):
        raise TypeError
    return str(value).strip()


def _texts(value: Any) -> tuple[str, ...]:
    if value == []:
        raise TypeError
    return tuple(map(_text, value if isinstance(value, list) else [value]))


def _of_type(kind: type, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError
    return value


class _SourceParser:
    def __init__(
        self, name: str, table: Table, given: Mapping[str, Any], layout: Mapping[str, Any], fault: Fault
    ) -> None:
        self.name, self.table, self.given, self.report = name, table, given, fault
        # A layout may feed another table, such as items from a stock list. It then lends only its headers.
        self.layout = layout if layout.get("table") == table.name else self.lent(layout)

    def lent(self, layout: Mapping[str, Any]) -> dict[str, Any]:
        columns = {own: to for own, to in layout.get("columns", {}).items() if to in (*self.table.names, IGNORE)}
        return {key: layout[key] for key in ("spellings", "keep", "drop", "optional") if key in layout} | {
            "columns": columns
        }

    def fault(self, key: str, message: str) -> None:
        self.report(f"sources.{self.name}.{key}".rstrip("."), message)

    def parse(self) -> Source:
        own, shipped = self.keys(self.given), self.keys(self.layout)
        spellings = shipped.get("spellings", {}) | own.get("spellings", {})
        usual = {squash(other): squash(header) for header, others in spellings.items() for other in others}
        keys = {"layout_columns": shipped.pop("columns", {})} | shipped | own | {"spellings": spellings}
        for key in _SELECTIONS:
            # A header of the user's replaces that one alone, so choosing a plant does not let receipts in.
            replaced = {usual.get(squash(header), squash(header)) for header in own.get(key, ())}
            if replaced:
                stays = {
                    header: cells for header, cells in shipped.get(key, {}).items() if squash(header) not in replaced
                }
                keys[key] = stays | own[key]
        selections = frozenset((key, header) for key in _SELECTIONS for header in own.get(key, ()))
        source = Source(self.table, self.name, own_selections=selections, **keys)
        self.check_together(source)
        return source

    def keys(self, section: Mapping[str, Any]) -> dict[str, Any]:
        keys = {}
        for key in (key for key in section if key in KEYS and key != "table"):
            try:
                keys[key] = self.value(key, section[key])
            except TypeError:
                self.fault(key, f"Write it as {key} = {KEYS[key].example}.")
        return keys

    def value(self, key: str, value: Any) -> Any:
        if key == "files":
            named = value if isinstance(value, dict) else {"": value}
            return {name: tuple(map(self.pattern, _texts(patterns))) for name, patterns in named.items()}
        if key == "sheet":
            return {name: _text(each) for name, each in (value if isinstance(value, dict) else {"": value}).items()}
        if key == "columns":
            return column_names(self.table, _of_type(dict, value), f"sources.{self.name}.columns", self.report)
        if key in (*_SELECTIONS, "spellings"):
            return {header: _texts(cells) for header, cells in _of_type(dict, value).items()}
        if key == "values":
            return {
                name: {old.strip(): _text(new) for old, new in _of_type(dict, pairs).items()}
                for name, pairs in self.by_column(key, value).items()
            }
        if key == "fill":
            return {name: self.typed(name, cell) for name, cell in self.by_column(key, value).items()}
        if key == "optional":
            return _texts(value) if value else ()
        return _of_type(bool if KEYS[key].example == "true" else str, value)

    def pattern(self, pattern: str) -> str:
        path = PureWindowsPath(pattern)
        if path.anchor or ".." in path.parts or not path.parts:
            self.fault("files", f"'{pattern}' is not below inputs/. Copy the files there, and give their path from it.")
        return path.as_posix()

    def by_column(self, key: str, section: Any) -> dict[str, Any]:
        for name in [name for name in _of_type(dict, section) if name not in self.table.names]:
            meant = match_header(self.table, name)
            hint = did_you_mean(meant.column if meant else name, self.table.names)
            self.fault(f"{key}.{name}", f"{self.table.name} has no column '{name}'.{hint}")
        return {name: value for name, value in section.items() if name in self.table.names}

    def typed(self, name: str, value: Any) -> Any:
        try:
            return cell_value(self.table[name], value)
        except ValueError as wanted:
            self.fault(f"fill.{name}", f"{value!r} will not do: it must be {wanted}.")
            return None

    def check_together(self, source: Source) -> None:
        table, is_named = self.table, "" not in source.files
        if not self.given.get("files") and (source.files or self.given.get("files") in (None, {})):
            self.fault("", f"Say which files it reads, as in files = {KEYS['files'].example}.")
        elif source.files and source.sql and not is_named:
            self.fault("files", 'Give the files the names that the query uses: files = { orders = "orders.csv" }.')
        elif source.files and is_named and not source.sql:
            self.fault("files", 'Names for files are for sql. Add a query, or write files = ["a.csv", "b.csv"].')
        for name in source.files.keys() - {""}:
            if not re.fullmatch(r"\w[\w -]*", name):
                self.fault(f"files.{name}", "Name it with letters, digits and underscores.")
        for name in source.sheet.keys() - source.files.keys() - {""}:
            self.fault(f"sheet.{name}", f"No files have the name '{name}'.{did_you_mean(name, source.files)}")
        if source.sum and table.name != "usage" and not (table.key and "quantity" in table.names):
            self.fault("sum", "Only usage, or a table with a key and a quantity, such as stock, can be added up.")
        if source.net and table.name != "failures":
            self.fault("net", "Only failures can be netted.")
        for key in ("returns", "order"):
            if self.given.get(key) and not source.net:
                self.fault(key, "It has no effect without net = true.")
        if source.quantities and not (table.name == "structure" and source.quantities in ("each", "total")):
            self.fault("quantities", 'It is for structure, and may be "each" or "total".')
        cells = source.month_cells and match_header(table, source.month_cells)
        if source.month_cells and not (table.name == "usage" and cells and table[cells.column].is_numeric):
            self.fault("month_cells", 'It is for usage, and may be "hours", "km", "miles" or "cycles".')
