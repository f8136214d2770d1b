"""Run the engine on every scenario."""

from collections.abc import Callable

from data_contracts.issues import Issue, Refusal
from data_contracts.settings.values import Scenario, Settings
from engine.life_cycle import evaluate
from engine.support_plan import LARGEST_PIPELINE, PipelineTooLarge
from transforms.frames import FILE, ROW, Tables
from transforms.results.solved import Solved
from transforms.to_engine import Reliability, model_inputs, scenario_rates


def solve(tables: Tables, known: Reliability, scenario: Scenario) -> Solved:
    inputs = model_inputs(tables, scenario_rates(known, scenario), scenario)
    try:
        return Solved(tables, inputs, evaluate(inputs.fleet, inputs.parameters))
    except PipelineTooLarge as excess:
        item = tables["items"].row(excess.item, named=True)
        message = (
            f"{item['item_id']} would have {excess.load:.3g} units in repair or resupply at one site, and the limit "
            f"is {LARGEST_PIPELINE:,.0f}. Check its MTBF, quantities and times."
        )
        raise Refusal(Issue(message, item[FILE], item[ROW], "mtbf_hours", table_name="items")) from None


def solve_all(tables: Tables, known: Reliability, settings: Settings, report: Callable[[str], None]) -> list[Solved]:
    solved = []
    for scenario in settings.scenarios:
        report(f"Computing scenario {scenario.name}")
        solved.append(solve(tables, known, scenario))
    return solved
