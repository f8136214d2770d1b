"""From a scenario's `changes` and `sweep` to what they mean."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from data_contracts.headers import match_header
from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import Issue, did_you_mean
from data_contracts.schema import Column, Kind, Table
from data_contracts.settings.declarations import SETTINGS
from data_contracts.settings.kinds import cell_value, convert, number
from data_contracts.settings.scenarios import CHANGE_KEYS, MOST_SWEPT, SWEEP_KEYS, Change, Sweep, Written
from data_contracts.settings.sources import Key

_FACTOR = number("factor", None, "", "")
_WAYS = ("set", "scale", "remove", "add", "file")


class SectionParser:
    """Of one change or sweep. Each method gives None once it has found a fault."""

    def __init__(self, section: Mapping[str, Any], written: Written, report: Callable[[Issue], None]) -> None:
        self._section, self._written, self._report, self._is_sound = section, written, report, True

    def _fault(self, message: str) -> None:
        self._is_sound = False
        self._report(self._written.issue(message))

    def _check_keys(self, keys: Mapping[str, Key], shapes: Mapping[str, type | tuple[type, ...]]) -> None:
        for key, value in self._section.items():
            if key not in keys:
                self._fault(f"There is no key '{key}' here.{did_you_mean(key, keys) or f' Use {_or(keys)}.'}")
            elif not isinstance(value, shapes.get(key, str)) or (key != "description" and not value):
                self._fault(f"Write {key} as in {key} = {keys[key].example}.")

    def _table(self) -> Table | None:
        name = self._section.get("table")
        if name is None:
            self._fault('Say which table it changes, as in table = "items".')
        elif name not in INPUT_TABLES:
            self._fault(f"There is no table '{name}'.{did_you_mean(name, INPUT_TABLES)}")
        elif INPUT_TABLES[name].field_data:
            self._fault(f"{name} is the record of what happened, and no scenario changes that.")
        return INPUT_TABLES[name] if self._is_sound and name else None

    def _cells(self, table: Table, cells: Mapping[str, Any], read: Callable[[Column, Any], Any]) -> dict[str, Any]:
        found = {}
        for name, value in cells.items():
            if name not in table.names:
                meant = match_header(table, name)
                hint = did_you_mean(meant.column if meant else name, table.names)
                self._fault(f"{table.name} has no column '{name}'.{hint}")
                continue
            try:
                found[name] = read(table[name], value)
            except ValueError as wanted:
                self._fault(f"{value!r} will not do for {name}: it must be {wanted}.")
        return found

    def change(self) -> Change | None:
        given = self._section
        self._check_keys(CHANGE_KEYS, {"where": dict, "set": dict, "scale": dict, "remove": bool, "add": (dict, list)})
        if not self._is_sound or (table := self._table()) is None:
            return None
        ways, added = [way for way in _WAYS if way in given], given.get("add", [])
        added = added if isinstance(added, list) else [added]
        if len(ways) != 1 and ways != ["set", "scale"]:
            self._fault(f"Give one of {_or(_WAYS)}. Only set and scale go together.")
        elif "where" in given and ways[0] in ("add", "file"):
            self._fault(f"where chooses among the rows that are there, so it does not go with {ways[0]}.")
        elif both := given.get("set", {}).keys() & given.get("scale", {}).keys():
            self._fault(f"{min(both)} is both set and scaled. Choose one.")
        elif not all(isinstance(row, dict) and row for row in added):
            self._fault(f"Write add as in add = {CHANGE_KEYS['add'].example}.")
        elif (path := PureWindowsPath(given.get("file", ""))).anchor or ".." in path.parts:
            self._fault(
                f"'{given['file']}' is outside the project. Copy it in, and give its path from the project's folder."
            )
        if not self._is_sound:
            return None
        change = Change(
            table.name,
            self._written,
            where=self._cells(table, given.get("where", {}), _any_of),
            set=self._cells(table, given.get("set", {}), _cell),
            scale=self._cells(table, given.get("scale", {}), _factor),
            remove="remove" in given,
            add=tuple(self._cells(table, row, _cell) for row in added),
            file=path.as_posix() if "file" in given else "",
            description=given.get("description", ""),
        )
        return change if self._is_sound else None

    def sweep(self) -> Sweep | None:
        given = self._section
        self._check_keys(SWEEP_KEYS, {"values": list, "where": dict})
        if not self._is_sound:
            return None
        values, ways = given.get("values", []), [way for way in ("setting", "set", "scale") if way in given]
        if len(ways) != 1 or ("setting" in given and given.keys() & {"table", "where"}):
            self._fault("Give a setting; or a table, with its column under set or scale.")
        elif not all(type(each) in (int, float) for each in values) or not 2 <= len(set(values)) <= MOST_SWEPT:
            self._fault(
                f"Give from 2 to {MOST_SWEPT} different numbers, as in values = {SWEEP_KEYS['values'].example}."
            )
        if not self._is_sound:
            return None
        name, values = given[ways[0]], sorted(set(values))
        if "setting" in given:
            return self._of_a_setting(name, values)
        rows = {key: given[key] for key in ("table", "where") if key in given}
        changes = []
        for value in values:
            changes.append(SectionParser(rows | {ways[0]: {name: value}}, self._written, self._report).change())
            if changes[-1] is None:
                return None
        column = INPUT_TABLES[given["table"]][name]
        if not column.is_numeric:
            self._fault(f"{name} is not a number, so it cannot be swept.")
            return None
        return Sweep(tuple(values), name, column.kind is Kind.INTEGER, changes[0])

    def _of_a_setting(self, name: str, values: list[float]) -> Sweep | None:
        setting = SETTINGS.get(name)
        if setting is None:
            self._fault(f"There is no setting '{name}'.{did_you_mean(name, SETTINGS)}")
        elif not (setting.per_scenario and setting.is_numeric):
            self._fault(f"{name} is not a number that a scenario can set, so it cannot be swept.")
        else:
            try:
                found = tuple(convert(replace(setting, many=False), each) for each in values)
                return Sweep(found, name, setting.kind is Kind.INTEGER)
            except ValueError as wanted:
                self._fault(f"Each value of {name} must be {wanted}.")
        return None


def _or(words: Any) -> str:
    *first, last = words
    return f"{', '.join(first)} or {last}"


def _cell(column: Column, value: Any) -> Any:
    return None if value == "" else cell_value(column, value)


def _any_of(column: Column, values: Any) -> tuple[Any, ...]:
    if values == []:
        raise ValueError("a value, or a list of at least one")
    return tuple(_cell(column, each) for each in (values if isinstance(values, list) else [values]))


def _factor(column: Column, value: Any) -> float:
    if not column.is_numeric:
        raise ValueError("set and not scaled, since it is no number")
    return float(convert(_FACTOR, value))
