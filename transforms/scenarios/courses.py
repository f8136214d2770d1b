"""From a scenario, or any variation of one, to the engine and back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from data_contracts.issues import Refusal
from data_contracts.settings.values import Scenario
from engine.appraisal import Appraisal, appraise
from engine.no_answer import NoAnswer
from transforms.frames import Tables
from transforms.known import Known
from transforms.refusals import in_users_terms
from transforms.results.solved import Solved
from transforms.scenarios.altered import Altered
from transforms.scenarios.editions import Editor
from transforms.to_engine import fleet_of
from transforms.workers import Workers


def known_of(real: Known, edition: Tables | None) -> Known:
    if edition is None:
        return real
    return Altered(real, fleet_of(edition))


@dataclass(frozen=True)
class Course:
    """A scenario's figures."""

    found: Appraisal
    tables: Tables

    @classmethod
    def of(cls, solved: Solved) -> "Course":
        return cls(Appraisal.of(solved.outcome.life, solved.outcome.level_search), solved.tables)

    @property
    def lost_service(self) -> float | None:
        return self.found.lost_service if self.tables["systems"]["down_cost_per_hour"].count() else None

    def more_lost_than(self, other: "Course") -> float | None:
        return (
            None if self.lost_service is None or other.lost_service is None else self.lost_service - other.lost_service
        )

    def gain_on(self, other: "Course") -> float:
        return other.found.cost_to_go - self.found.cost_to_go - (self.more_lost_than(other) or 0)


@dataclass(frozen=True)
class Appraiser:
    real: Known
    editor: Editor | None
    workers: Workers

    def courses(self, scenarios: Sequence[Scenario]) -> list[Course | Refusal]:
        """Side by side. One that has no answer gives the reason."""
        tasks, asked = [], list[Tables | Refusal]()
        for scenario in scenarios:
            try:
                edition = self.editor.edition(scenario).tables if self.editor and scenario.changes_tables else None
                known = known_of(self.real, edition)
                inputs = known.inputs(known.given, scenario)
                with in_users_terms(known.given, scenario):
                    tasks.append(partial(appraise, known.timelines.timeline(inputs), inputs.parameters))
                asked.append(known.given)
            except Refusal as refusal:
                asked.append(refusal)
        done = self.workers.results(tasks)
        return [
            each if isinstance(each, Refusal) else _course(next(done), each, scenario)
            for each, scenario in zip(asked, scenarios, strict=True)
        ]


def _course(found: Appraisal | NoAnswer, tables: Tables, scenario: Scenario) -> Course | Refusal:
    try:
        with in_users_terms(tables, scenario):
            if isinstance(found, NoAnswer):
                raise found
    except Refusal as refusal:
        return refusal
    return Course(found, tables)
