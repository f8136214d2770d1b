"""What every study's transform provides."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import polars as pl

from data_contracts.issues import Issue
from data_contracts.settings.values import SETTINGS_FILE, Scenario, Settings
from data_contracts.studies.study import Study
from transforms.frames import Tables, conform, from_records
from transforms.results.solved import Solved, finite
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

    def warn(self, issue: Issue) -> None:
        """Once, however many scenarios raise it."""
        if issue not in self.warnings:
            self.warnings.append(issue)


@dataclass(frozen=True)
class Analysis:
    study: Study
    check: Callable[[Draft, Settings], Iterable[Issue]]
    """Flags faulty rows in the draft, and returns the faults that belong to no row."""
    compute: Callable[[Case], dict[str, pl.DataFrame]]

    def is_asked(self, tables: Tables) -> bool:
        return not tables[self.study.inputs[0].name].is_empty()

    def run(
        self, tables: Tables, settings: Settings, fleets: list[Solved], warnings: list[Issue]
    ) -> dict[str, pl.DataFrame]:
        """Every result table, for every scenario."""
        found = {table.name: [from_records(table)] for table in self.study.results}
        ordered = in_model_order(tables)
        for position, scenario in enumerate(settings.scenarios if self.is_asked(tables) else ()):
            results = self.compute(Case(ordered, scenario, fleets[position] if fleets else None, warnings))
            for table in self.study.results:
                if table.name in results and results[table.name].height:
                    found[table.name].append(
                        finite(conform(results[table.name].with_columns(scenario=pl.lit(scenario.name)), table))
                    )
        return {name: pl.concat(frames) for name, frames in found.items()}


def needed_setting(settings: Settings, name: str, why: str) -> Iterable[Issue]:
    if not all(scenario[name] for scenario in settings.scenarios):
        yield Issue(f"This must be set above 0, because {why}.", SETTINGS_FILE, None, name)
