"""What every study's transform provides."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import polars as pl

from data_contracts.issues import Issue, did_you_mean
from data_contracts.settings.values import SETTINGS_FILE, Scenario, Settings
from data_contracts.studies.study import Study
from engine.studies.from_fleet import Population, population
from transforms.frames import Tables, conform, from_records
from transforms.in_service import as_it_stands
from transforms.results.solved import Solved, finite
from transforms.studies.notices import of_setting, unused_settings
from transforms.studies.sources import Settled
from transforms.to_engine import in_model_order
from transforms.validation.draft import Draft


@dataclass(frozen=True)
class Case:
    """One scenario of a study."""

    tables: Tables
    scenario: Scenario
    fleet: Solved | None
    """The fleet's outcome in that scenario, if the project has a fleet."""
    warnings: list[Issue] = field(default_factory=list)
    unused: list[Issue] = field(default_factory=list)
    """Inputs that have no effect in this scenario. They may have one in another."""

    def warn(self, *issues: Issue) -> None:
        """Once, however many scenarios raise it."""
        self.warnings.extend(issue for issue in dict.fromkeys(issues) if issue not in self.warnings)

    def population(self, system_id: str | None) -> Population:
        """The fleet's systems of this kind, or of every kind."""
        assert self.fleet is not None
        kinds = self.fleet.tables["systems"]["system_id"].to_numpy()
        return population(self.fleet.outcome, (kinds == system_id) | (system_id is None))

    def within_the_calendar(self, settled: Settled, section: str, name: str, most: float) -> Settled:
        """Cut a running time that a multiplier has taken past all the time there is."""
        if settled.figures[name] > most * (1 + 1e-9):
            message = (
                f"In the scenario {self.scenario.name}, this would be more than full time, and is cut to {most:g}."
            )
            self.warn(of_setting(f"{section}.{name}", message))
        value = pl.when(pl.col("name") == name).then(pl.col("value").clip(None, most)).otherwise("value")
        return Settled(settled.rows.with_columns(pl.col(name).clip(None, most)), settled.sources.with_columns(value))

    def times(self, multiplier: str) -> float:
        return self.scenario[f"multipliers.{multiplier}"]


@dataclass(frozen=True)
class Analysis:
    study: Study
    check: Callable[[Draft, Settings], Iterable[Issue]]
    """Flags faulty rows in the draft, and returns the faults that belong to no row."""
    compute: Callable[[Case], dict[str, pl.DataFrame]]

    def is_asked(self, tables: Tables) -> bool:
        return not tables[self.study.inputs[0].name].is_empty()

    def run(
        self,
        tables: Tables,
        settings: Settings,
        fleets: list[Solved],
        warnings: list[Issue],
        editions: Mapping[str, Tables] | None = None,
    ) -> dict[str, pl.DataFrame]:
        """Every result table, for every scenario. `editions` has the tables of those that change any."""
        found = {table.name: [from_records(table)] for table in self.study.results}
        cases = []
        for position, scenario in enumerate(settings.scenarios):
            own, fleet = (editions or {}).get(scenario.name, {}), fleets[position] if fleets else None
            ordered = in_model_order({name: own.get(name, rows) for name, rows in tables.items()})
            if fleet and "structure" in tables:
                ordered["structure"] = as_it_stands(fleet.tables, settings["study.as_of"])["structure"]
            cases.append(Case(ordered, scenario, fleet, warnings))
        for case in cases:
            results = self.compute(case) if self.is_asked(case.tables) else self._not_asked(case)
            for table in self.study.results:
                if table.name in results and results[table.name].height:
                    found[table.name].append(
                        finite(conform(results[table.name].with_columns(scenario=pl.lit(case.scenario.name)), table))
                    )
        for case in cases:
            case.warn(*(issue for issue in case.unused if _is_used_nowhere(issue, case, cases)))
        return {name: pl.concat(frames) for name, frames in found.items()}

    def _not_asked(self, case: Case) -> dict[str, pl.DataFrame]:
        section = self.study.name
        stated = [
            each.name for each in self.study.settings if case.scenario.source(f"{section}.{each.name}") != "default"
        ]
        if stated:
            why = f"[{section}] is for a study that starts with a table {self.study.inputs[0].name}, and there is none"
            case.unused.extend(unused_settings(case.scenario, section, {stated[0]: (False, why)}))
        return {}


def _is_used_nowhere(issue: Issue, case: Case, cases: list[Case]) -> bool:
    """A scenario's own setting can count only there. Anything else may be meant for another scenario."""
    name = issue.column_name
    if issue.file == SETTINGS_FILE and name:
        sharing = [each for each in cases if each.scenario.source(name) != "scenario"]
        return case.scenario.source(name) == "scenario" or all(issue in each.unused for each in sharing)
    return all(issue in each.unused for each in cases)


def needed_setting(settings: Settings, name: str, why: str, unless: str | None = None) -> Iterable[Issue]:
    if not all(scenario[name] or (unless and scenario[unless]) for scenario in settings.scenarios):
        yield Issue(f"This must be set above 0, because {why}.", SETTINGS_FILE, None, name)


def named_system(draft: Draft, settings: Settings, name: str) -> Iterable[Issue]:
    """Wherever this setting names a kind of system, the fleet must run it."""
    running = draft.deployed.filter(pl.col("operating_hours_per_month") > 0)
    deployed = running["system_id"].drop_nulls().to_list()
    for system in dict.fromkeys(scenario[name] for scenario in settings.scenarios):
        if system is not None and system not in deployed:
            yield Issue(
                f"The fleet runs no '{system}' for any hours.{did_you_mean(system, deployed)}",
                SETTINGS_FILE,
                None,
                name,
            )
