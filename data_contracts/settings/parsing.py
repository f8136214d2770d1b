"""From the text of `fleetcost.toml` to settings, with every mistake reported at once."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import Issue, Refusal, did_you_mean
from data_contracts.settings.declarations import PER_FILE, SETTINGS
from data_contracts.settings.kinds import convert
from data_contracts.settings.source_parsing import column_names, parse_source
from data_contracts.settings.values import BASELINE, GOALS, SETTINGS_FILE, Scenario, Settings, line_of


def parse_settings(text: str, today: date) -> Settings:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        advice = "Put text in quotes, and write numbers with a decimal point and no % sign."
        raise Refusal(Issue(f"Not valid TOML: {error}. {advice}", SETTINGS_FILE, line and int(line[1]))) from None
    return _Parser(text).parse(document, today)


def _flatten(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, dict) and prefix + key not in SETTINGS:
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _suggest(name: str) -> str:
    """The right key in the wrong section is a likelier slip than a name that merely looks similar."""
    key = name.rpartition(".")[2]
    same_key = [known for known in SETTINGS if known.rpartition(".")[2] == key]
    by_key = [known for known in SETTINGS if did_you_mean(key, [known.rpartition(".")[2]], cutoff=0.8)]
    return did_you_mean(name, same_key or by_key, cutoff=0) or did_you_mean(name, SETTINGS)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.issues: list[Issue] = []

    def parse(self, document: dict[str, Any], today: date) -> Settings:
        scenario_tables = self.tables(document.pop("scenarios", {}), "scenarios")
        column_tables = self.tables(document.pop("columns", {}), "columns")
        source_tables = self.tables(document.pop("sources", {}), "sources")
        files = document.get("files")
        overrides = self.tables(files.pop("overrides", {}), "files.overrides") if isinstance(files, dict) else {}

        given = self.values(document)
        scenarios = [Scenario(BASELINE, today, given)]
        for name, table in scenario_tables.items():
            if name.casefold() == BASELINE or not name.strip():
                self.fault(f"scenarios.{name}", "The baseline is the settings with no override. Choose another name.")
            scenarios.append(Scenario(name, today, given, self.values(table, f"scenarios.{name}.")))
        for scenario in scenarios:
            self.check_together(scenario)
        settings = Settings(
            self.text,
            tuple(scenarios),
            {name: self.column_names(name, table) for name, table in column_tables.items()},
            {pattern: self.file_conventions(pattern, table) for pattern, table in overrides.items()},
            tuple(filter(None, (parse_source(name, table, self.fault) for name, table in source_tables.items()))),
        )
        if self.issues:
            raise Refusal(*self.issues)
        return settings

    def fault(self, name: str, message: str, value: Any = None) -> None:
        self.issues.append(
            Issue(message, SETTINGS_FILE, line_of(self.text, name), name, None if value is None else str(value))
        )

    def tables(self, section: Any, name: str) -> dict[str, dict[str, Any]]:
        if not isinstance(section, dict) or not all(isinstance(table, dict) for table in section.values()):
            self.fault(name, f"Give each its own heading, such as [{name}.NAME].")
            return {}
        return section

    def values(self, section: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
        values = {}
        for name, value in _flatten(section):
            if name not in SETTINGS:
                heading = name.partition(".")[0]
                hint = did_you_mean(heading, ("scenarios", "columns", "sources"), 0.8) or _suggest(name)
                self.fault(prefix + name, f"There is no such setting.{hint}")
            elif prefix.startswith("scenarios") and not SETTINGS[name].per_scenario:
                self.fault(prefix + name, "This setting is the whole project's. Move it out of the scenario.")
            else:
                try:
                    values[name] = convert(SETTINGS[name], value)
                except ValueError as wanted:
                    hint = did_you_mean(str(value), SETTINGS[name].choices)
                    self.fault(prefix + name, f"{value!r} will not do: it must be {wanted}.{hint}", value)
        return values

    def check_together(self, scenario: Scenario) -> None:
        def fault(names: tuple[str, ...], message: str) -> None:
            own = [name for name in names if name in scenario.overrides]
            if own:
                self.fault(f"scenarios.{scenario.name}.{own[0]}", message)
            elif scenario.name == BASELINE:
                self.fault(next((name for name in names if name in scenario.given), names[0]), message)

        shares = ("maintenance.beyond_base_fraction", "maintenance.wearout_fraction")
        if sum(scenario[name] for name in shares) > 1 + 1e-12:
            fault(shares, f"{' and '.join(shares)} add up to more than 1.")
        if all(scenario[name] is not None for name in GOALS):
            fault(
                GOALS,
                f"Give {' or '.join(GOALS)}, not both. To spend a budget above a floor, use spares.min_availability.",
            )

    def column_names(self, table_name: str, pairs: Mapping[str, Any]) -> dict[str, str]:
        if table_name not in INPUT_TABLES:
            self.fault(f"columns.{table_name}", f"There is no such table.{did_you_mean(table_name, INPUT_TABLES)}")
            return {}
        return column_names(INPUT_TABLES[table_name], pairs, f"columns.{table_name}", self.fault)

    def file_conventions(self, pattern: str, table: Mapping[str, Any]) -> dict[str, Any]:
        for key in table.keys() - set(PER_FILE):
            self.fault(f"files.overrides.{pattern}.{key}", f"Only {', '.join(PER_FILE)} can be set for one file.")
        known = {key: value for key, value in table.items() if key in PER_FILE}
        return {name.removeprefix("files."): value for name, value in self.values({"files": known}).items()}
