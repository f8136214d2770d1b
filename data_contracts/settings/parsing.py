"""From the text of `fleetcost.toml` to settings, with every mistake reported at once."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import Issue, Refusal, did_you_mean
from data_contracts.schema import LARGEST_NUMBER
from data_contracts.settings.declarations import PER_FILE, SETTINGS
from data_contracts.settings.kinds import convert, number
from data_contracts.settings.scenario_parsing import SectionParser
from data_contracts.settings.scenarios import MOST_CHANGES, SCENARIO_KEYS, Written
from data_contracts.settings.source_parsing import column_names, parse_source
from data_contracts.settings.values import BASELINE, GOALS, SETTINGS_FILE, Scenario, Settings, line_of

_ONE_OFF_COST = number("one_off_cost", None, "", "", minimum=-LARGEST_NUMBER)


def parse_settings(text: str, today: date, scenario_files: Mapping[str, str] | None = None) -> Settings:
    """`scenario_files` is as in `Settings`."""
    parser, files = _Parser(text, SETTINGS_FILE, []), scenario_files or {}
    settings = parser.parse(today)
    scenarios = list(settings.scenarios)
    for file, own in files.items():
        other = _Parser(own, file, parser.issues)
        for key in other.document.keys() - {"scenarios"}:
            other.fault(key, f"This file may hold only scenarios. Move the rest to {SETTINGS_FILE}.")
        for scenario in other.scenarios(settings.baseline):
            if twin := next((each for each in scenarios[1:] if each.name == scenario.name), None):
                other.fault(f"scenarios.{scenario.name}", f"{twin.file} has a scenario of this name too. Rename one.")
            scenarios.append(scenario)
    if parser.issues:
        raise Refusal(*parser.issues)
    return replace(settings, scenarios=tuple(scenarios), scenario_files=files)


def _document(text: str, file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        advice = "Put text in quotes, and write numbers with a decimal point and no % sign."
        raise Refusal(Issue(f"Not valid TOML: {error}. {advice}", file, line and int(line[1]))) from None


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
    def __init__(self, text: str, file: str, issues: list[Issue]) -> None:
        self.text, self.file, self.issues, self.document = text, file, issues, _document(text, file)

    def parse(self, today: date) -> Settings:
        document = {name: section for name, section in self.document.items() if name != "scenarios"}
        column_tables = self.tables(document.pop("columns", {}), "columns")
        source_tables = self.tables(document.pop("sources", {}), "sources")
        files = document.get("files")
        overrides = self.tables(files.pop("overrides", {}), "files.overrides") if isinstance(files, dict) else {}

        baseline = Scenario(BASELINE, today, self.values(document))
        self.check_together(baseline)
        return Settings(
            self.text,
            (baseline, *self.scenarios(baseline)),
            {name: self.column_names(name, table) for name, table in column_tables.items()},
            {pattern: self.file_conventions(pattern, table) for pattern, table in overrides.items()},
            tuple(filter(None, (parse_source(name, table, self.fault) for name, table in source_tables.items()))),
        )

    def scenarios(self, baseline: Scenario) -> Iterator[Scenario]:
        for name, section in self.tables(self.document.get("scenarios", {}), "scenarios").items():
            heading = f"scenarios.{name}"
            if name.casefold() == BASELINE or not name.strip():
                self.fault(heading, "The baseline is the settings with no override. Choose another name.")
            settings = {key: value for key, value in section.items() if key not in SCENARIO_KEYS}
            scenario = replace(baseline, name=name, overrides=self.values(settings, f"{heading}."), file=self.file)
            self.check_together(scenario)
            yield replace(scenario, section=section, **self.own_keys(section, heading))

    def own_keys(self, section: Mapping[str, Any], heading: str) -> dict[str, Any]:
        def parser(key: str, given: Mapping[str, Any], at: int = 0) -> SectionParser:
            written = Written(self.file, line_of(self.text, f"{heading}.{key}", at), f"{heading}.{key}")
            return SectionParser(given, written, self.issues.append)

        keys: dict[str, Any] = {}
        for key, value in ((key, section[key]) for key in SCENARIO_KEYS if key in section):
            if key == "description" and isinstance(value, str):
                keys[key] = value.strip()
            elif key == "sweep" and isinstance(value, dict):
                keys[key] = parser(key, value).sweep()
            elif key == "changes" and isinstance(value, list) and len(value) > MOST_CHANGES:
                self.fault(
                    f"{heading}.{key}", f"The limit is {MOST_CHANGES} changes. Take the table from a file instead."
                )
            elif key == "changes" and isinstance(value, list) and all(isinstance(each, dict) for each in value):
                keys[key] = tuple(filter(None, (parser(key, each, at).change() for at, each in enumerate(value))))
            elif key == "one_off_cost":
                try:
                    keys[key] = convert(_ONE_OFF_COST, value)
                except ValueError as wanted:
                    self.fault(f"{heading}.{key}", f"{value!r} will not do: it must be {wanted}.", value)
            else:
                forms = {
                    "changes": f"Head each change with [[{heading}.changes]]",
                    "sweep": f"Head it with [{heading}.sweep]",
                }
                self.fault(f"{heading}.{key}", f"{forms.get(key, 'Put the text in quotes')}.")
        return keys

    def fault(self, name: str, message: str, value: Any = None) -> None:
        self.issues.append(
            Issue(message, self.file, line_of(self.text, name), name, None if value is None else str(value))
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
                hint = did_you_mean(
                    heading, SCENARIO_KEYS if prefix else ("scenarios", "columns", "sources"), 0.8
                ) or _suggest(name)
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
