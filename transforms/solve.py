"""Run the engine on every scenario."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from data_contracts.settings.values import Scenario, Settings
from engine.cost.charges import Ledger
from engine.decisions import decide
from engine.life_cycle import evaluate
from engine.parameters import Study
from transforms.evidence import FieldData
from transforms.frames import Tables
from transforms.known import Known
from transforms.lookups import has_fleet
from transforms.refusals import in_users_terms
from transforms.results.solved import Solved
from transforms.workers import Workers


def costs_only(tables: Tables, field: FieldData, scenario: Scenario) -> tuple[Ledger, Study]:
    """The same costs as `solve_all` gives, without the work that does not bear on them."""
    known = Known(tables, field, scenario.baseline)
    inputs = known.inputs(tables, scenario)
    with in_users_terms(tables, scenario):
        return decide(known.timelines.timeline(inputs), inputs.parameters).life.ledger, inputs.parameters.study


def solve_all(
    tables: Tables, known: Known, settings: Settings, workers: Workers, report: Callable[[str], None]
) -> list[Solved]:
    scenarios = settings.scenarios if has_fleet(tables) else ()
    cases = [known.inputs(tables, scenario) for scenario in scenarios]
    tasks = []
    for inputs in cases:
        with in_users_terms(tables, inputs.scenario):
            tasks.append(partial(evaluate, known.timelines.timeline(inputs), inputs.parameters))
    outcomes = workers.results(tasks, lambda at, words: report(f"{words}, in the scenario {cases[at].scenario.name}"))
    solved = []
    for inputs in cases:
        report(f"Computing scenario {inputs.scenario.name}")
        with in_users_terms(tables, inputs.scenario):
            outcome = next(outcomes)
        solved.append(Solved(tables, replace(inputs, fleet=outcome.plan.fleet), outcome, known))
    return solved
