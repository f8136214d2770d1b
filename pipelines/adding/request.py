"""What the user asked of `fleetcost add`, and the same as a source's keys or as a command line."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from data_contracts.inputs import INPUT_TABLES
from data_contracts.schema import Kind

NO_LAYOUT = "none"
Pairs = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Request:
    folder: Path
    file: Path
    table: str | None = None
    layout: str | None = None
    sheet: str | None = None
    name: str | None = None
    month_cells: str | None = None
    columns: Pairs = ()
    fill: Pairs = ()
    keep: Pairs = ()
    drop: Pairs = ()
    only_listed: bool = False
    sum: bool = False
    replace: bool = False
    conventions: dict[str, str] = field(default_factory=dict)
    """Those of the `[files]` settings that are given for this file."""

    def keys(self) -> dict[str, Any]:
        """Of `[sources.NAME]`."""
        keys: dict[str, Any] = {name: getattr(self, name) for name in ("table", "layout", "sheet", "month_cells")}
        keys |= {"columns": dict(self.columns), "fill": {name: self._typed(name, text) for name, text in self.fill}}
        for name in ("keep", "drop"):
            pairs: Pairs = getattr(self, name)
            keys[name] = {header: [cell for each, cell in pairs if each == header] for header, _ in pairs}
        keys |= {"only_listed": self.only_listed, "sum": self.sum}
        return {name: value for name, value in keys.items() if value and (name, value) != ("layout", NO_LAYOUT)}

    def _typed(self, name: str, text: str) -> Any:
        tables = [INPUT_TABLES[self.table]] if self.table in INPUT_TABLES else INPUT_TABLES.values()
        kinds = {table[name].kind for table in tables if name in table.names}
        with suppress(ValueError):
            if kinds & {Kind.NUMBER, Kind.INTEGER}:
                return int(text) if text.isdecimal() else float(text)
            if Kind.DATE in kinds:
                return date.fromisoformat(text)
        return {"true": True, "false": False}.get(text, text) if Kind.BOOLEAN in kinds else text

    def words(self) -> list[str]:
        """What follows `fleetcost add DIR`."""
        words = [str(self.file)]
        values = {name: getattr(self, name) for name in ("table", "layout", "sheet", "name", "month_cells")}
        for name, value in (values | self.conventions).items():
            words += [_flag(name), value] if value else []
        for name, pairs in (("column", self.columns), ("fill", self.fill), ("keep", self.keep), ("drop", self.drop)):
            words += [word for pair in pairs for word in (_flag(name), "=".join(pair))]
        return words + [_flag(name) for name in ("only_listed", "sum", "replace") if getattr(self, name)]


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
