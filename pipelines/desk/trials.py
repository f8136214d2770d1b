"""A what-if: a scenario that is in no file, put through a run's own steps as far as its headline tables. Nothing is written."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import polars as pl

from data_contracts.issues import Issue, Refusal
from data_contracts.requests import Question, Trial
from data_contracts.results import RESULT_TABLES
from data_contracts.settings.values import BASELINE, GOALS, Scenario, Settings
from pipelines.adding.settings_text import as_toml
from pipelines.project import Project, settings_today
from pipelines.run.validating import judge
from pipelines.workers.limits import usable_cores
from transforms.frames import conform
from transforms.known import Known
from transforms.lookups import has_fleet
from transforms.reading.reader import read_inputs
from transforms.results import SCENARIO_TABLES
from transforms.results.cautions import cautions
from transforms.results.provenance import scenario_settings
from transforms.results.solved import Solved, for_each_scenario
from transforms.scenarios.editions import Editions
from transforms.solve import solve_all
from transforms.to_engine import fleet_of
from transforms.workers import Workers

_NAME, _FILE = "what-if", "The what-if"
_TABLES = ("summary", "cost_elements", "yearly", "repair_levels")


@dataclass
class _Ready:
    """The project as its files stand, with what every trial shares."""

    settings: Settings
    editions: Editions
    known: Known
    solved: dict[str, Solved] = field(default_factory=dict)

    def solve(self, scenario: Scenario, editions: Editions) -> Solved:
        workers = Workers()
        workers.cores = usable_cores()
        return solve_all(self.known, [scenario], editions, workers, lambda _: None, with_curve=False)[0]

    def of(self, name: str) -> Solved:
        if name not in self.solved:
            self.solved[name] = self.solve(self.scenario(name), self.editions)
        return self.solved[name]

    def scenario(self, name: str) -> Scenario:
        for scenario in self.settings.scenarios:
            if scenario.name == name:
                return scenario
        raise Refusal(Issue(f"The project no longer has the scenario {name}."))


@lru_cache(maxsize=1)
def _prepared(folder: Path, *_while_the_same: object) -> _Ready:
    project = Project(folder)
    settings = project.settings()
    verdict, editions = judge(project, read_inputs(folder, settings), settings)
    if refusal := verdict.refusal():
        raise refusal
    if not has_fleet(verdict.tables):
        raise Refusal(Issue("The project has no fleet."))
    assert verdict.field is not None
    return _Ready(settings, editions, Known(fleet_of(verdict.tables), verdict.field, settings.baseline))


def ready(folder: Path) -> _Ready:
    project = Project(folder).require()
    return _prepared(folder, project.stamp(), project.settings().baseline.today)


def warm_up(folder: Path) -> None:
    ready(folder).of(BASELINE)


def _merged(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    found = dict(under)
    for key, value in over.items():
        if key in ("changes", "one_off_cost") and key in under:
            value = under[key] + value
        elif isinstance(value, Mapping) and isinstance(under.get(key), Mapping):
            goals = [name.partition(".")[2] for name in GOALS] if key == "spares" else []
            replaced = goals if value.keys() & goals else []
            value = {name: each for name, each in under[key].items() if name not in replaced} | dict(value)
        found[key] = value
    return found


def as_a_file(project: _Ready, question: Question, name: str) -> str:
    """The scenario, whole, as it would be kept."""
    base = {key: each for key, each in project.scenario(question.based_on).section.items() if key != "sweep"}
    section = _merged(base, question.section)
    if "description" in question.section and question.based_on != BASELINE:
        section["description"] = f"{section['description']}, on top of {question.based_on}"
    return as_toml({("scenarios", name): section})


def try_out(folder: Path, question: Question) -> Trial:
    project = ready(folder)
    names, name = {each.name for each in project.settings.scenarios}, _NAME
    while name in names:
        name += "?"
    editor = project.editions.editor
    assert editor is not None
    try:
        # From its text, so that what is tried is just what would be kept.
        scenario = settings_today(project.settings.text, {_FILE: as_a_file(project, question, name)}).scenarios[-1]
        edition = editor.edition(scenario)
        editions = replace(project.editions, by_scenario=project.editions.by_scenario | {name: edition})
        tried = (
            project.solve(scenario, editions) if question.section else _renamed(project.of(question.based_on), scenario)
        )
    except Refusal as refusal:
        raise Refusal(*(Issue(_plain(each.message, name)) for each in refusal.issues), total=refusal.total) from None
    warnings = [
        _plain(each, name) for each in edition.warnings.filter(~pl.col("minor"))["message"].unique(maintain_order=True)
    ]
    both = [project.of(question.against), tried]
    tables = {each: for_each_scenario(SCENARIO_TABLES[each], both) for each in _TABLES}
    tables["scenario_settings"] = scenario_settings(
        replace(project.settings, scenarios=tuple(each.inputs.scenario for each in both))
    )
    tables["cautions"] = cautions([], [project.of(BASELINE), *both], editions)
    return Trial(name, {each: conform(rows, RESULT_TABLES[each]) for each, rows in tables.items()}, warnings)


def _renamed(solved: Solved, scenario: Scenario) -> Solved:
    return replace(solved, inputs=replace(solved.inputs, scenario=scenario))


def _plain(message: str, name: str) -> str:
    words = message.removeprefix(f"In the scenario {name}").lstrip(":, ")
    return words[:1].upper() + words[1:] if words != message else words
