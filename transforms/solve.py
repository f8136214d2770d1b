"""Run the engine on every scenario."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from data_contracts.settings.values import Scenario
from engine.cost.charges import Ledger
from engine.decisions import decide
from engine.life_cycle import evaluate
from engine.parameters import Study
from transforms.frames import Tables
from transforms.known import Known
from transforms.lookups import has_fleet
from transforms.refusals import in_users_terms
from transforms.results.solved import Solved
from transforms.scenarios.courses import known_of
from transforms.scenarios.editions import Editions
from transforms.workers import Workers


def costs_only(real: Known, scenario: Scenario, edition: Tables | None) -> tuple[Ledger, Study]:
    """The same costs as `solve_all` gives, without the work that does not bear on them."""
    known = known_of(real, edition)
    inputs = known.inputs(known.given, scenario)
    with in_users_terms(known.given, scenario):
        return decide(known.timelines.timeline(inputs), inputs.parameters).life.ledger, inputs.parameters.study


def solve_all(
    real: Known,
    scenarios: Sequence[Scenario],
    editions: Editions,
    workers: Workers,
    report: Callable[[str], None],
    with_curve: bool = True,
) -> list[Solved]:
    cases, tasks = [], []
    for scenario in scenarios if has_fleet(real.given) else ():
        known = known_of(real, editions.tables(scenario))
        cases.append((known, inputs := known.inputs(known.given, scenario)))
        with in_users_terms(known.given, scenario):
            tasks.append(partial(evaluate, known.timelines.timeline(inputs), inputs.parameters, with_curve))
    outcomes = workers.results(tasks, lambda at, words: report(f"{words}, in the scenario {scenarios[at].name}"))
    solved = []
    for known, inputs in cases:
        report(f"Computing scenario {inputs.scenario.name}")
        with in_users_terms(known.given, inputs.scenario):
            outcome = next(outcomes)
        solved.append(Solved(known.given, replace(inputs, fleet=outcome.plan.fleet), outcome, known))
    return solved
