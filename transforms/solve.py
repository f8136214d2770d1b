"""Run the engine on every scenario."""

from collections.abc import Callable

from data_contracts.settings.values import Scenario, Settings
from engine.cost.charges import Ledger
from engine.cost.elements import price
from engine.decisions import decide
from engine.life_cycle import evaluate
from engine.parameters import Study
from transforms.evidence import FieldData
from transforms.frames import Tables
from transforms.lookups import has_fleet
from transforms.refusals import in_users_terms
from transforms.results.solved import Solved
from transforms.to_engine import Reliability, model_inputs, reliability, scenario_rates


def solve(tables: Tables, known: Reliability, scenario: Scenario) -> Solved:
    inputs = model_inputs(tables, scenario_rates(known, scenario), scenario)
    with in_users_terms(tables, scenario):
        return Solved(tables, inputs, evaluate(inputs.fleet, inputs.parameters), known)


def costs_only(tables: Tables, field: FieldData, scenario: Scenario) -> tuple[Ledger, Study]:
    """The same costs as `solve` gives, without the work that does not bear on them."""
    inputs = model_inputs(tables, scenario_rates(reliability(tables, field), scenario), scenario)
    with in_users_terms(tables, scenario):
        return price(decide(inputs.fleet, inputs.parameters).plan), inputs.parameters.study


def solve_all(tables: Tables, known: Reliability, settings: Settings, report: Callable[[str], None]) -> list[Solved]:
    solved = []
    for scenario in settings.scenarios if has_fleet(tables) else ():
        report(f"Computing scenario {scenario.name}")
        solved.append(solve(tables, known, scenario))
    return solved
