"""What each scenario is, and which of its changes make its difference."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from data_contracts.ddl import SCHEMAS
from data_contracts.results.scenarios import SCENARIO_CHANGES, SCENARIO_NAMES, SCENARIOS
from data_contracts.settings.scenarios import in_words
from data_contracts.settings.values import Scenario, Settings
from transforms.frames import conform, from_records
from transforms.results.provenance import written
from transforms.results.solved import Solved
from transforms.scenarios.courses import Appraiser, Course
from transforms.scenarios.editions import ONE_OFF_COST

MOST_STEPS = 12
"""Each is a solution of the fleet. A scenario with more changes has its last ones as one step."""
_OF_CHECKS = ("uncertainty.", "simulation.")


def scenarios(settings: Settings) -> pl.DataFrame:
    records = (
        {
            "scenario": each.name,
            "description": each.description or None,
            "one_off_cost": each.one_off_cost or None,
            "changes_tables": each.changes_tables,
            "swept": each.sweep and str(each.sweep),
            "file": each.file,
            "definition": settings.scenario_files.get(each.file),
        }
        for each in settings.scenarios
    )
    return from_records(SCENARIOS, records)


def scenario_inputs(name: str, solved: Sequence[Solved]) -> pl.DataFrame:
    table = SCHEMAS["scenario_inputs"][name]
    own = (each for each in solved if each.inputs.scenario.changes_tables)
    frames = (
        conform(each.tables[name].with_columns(scenario=pl.lit(each.inputs.scenario.name)), table) for each in own
    )
    return pl.concat([from_records(table), *frames])


def scenario_names(solved: Sequence[Solved]) -> pl.DataFrame:
    frames = [from_records(SCENARIO_NAMES)]
    for kind in SCENARIO_NAMES["kind"].choices:
        for each in solved:
            new = each.tables[f"{kind}s"].join(
                solved[0].tables[f"{kind}s"], on=f"{kind}_id", how="anti", maintain_order="left"
            )
            frames.append(new.select(kind=pl.lit(kind), id=f"{kind}_id", name="name"))
    return pl.concat(frames).unique(["kind", "id"], keep="first", maintain_order=True)


def _steps(scenario: Scenario) -> Iterator[tuple[str, Scenario]]:
    """Each step's words, and the scenario as far as that."""
    so_far, baseline = replace(scenario, changes=(), one_off_cost=0), scenario.baseline
    differing = [
        name for name in scenario.overrides if not name.startswith(_OF_CHECKS) and scenario[name] != baseline[name]
    ]
    if differing:
        yield f"Settings: {', '.join(f'{in_words(name)} {written(scenario[name])}' for name in differing)}", so_far
    for count, change in enumerate(scenario.changes, 1):
        yield str(change), replace(so_far, changes=scenario.changes[:count])


def _walk(solved: Solved, appraiser: Appraiser) -> Iterator[tuple[str, Course]]:
    """Its steps but the one-off cost. The last is the scenario as it was solved."""
    scenario, final = solved.inputs.scenario, Course.of(solved)
    steps, cost = list(_steps(scenario)), scenario.one_off_cost
    less = replace(final.found, life_cycle_cost=solved.cost - cost, cost_to_go=final.found.cost_to_go - cost)
    # Changes that are described alike are one change, made to several tables.
    ends = [at for at in range(len(steps) - 1) if steps[at][0] != steps[at + 1][0]][: MOST_STEPS - 1]
    found = dict(zip(ends, appraiser.courses([steps[at][1] for at in ends]), strict=True))
    found[len(steps) - 1], waiting = replace(final, found=less), []
    for at, (words, _) in enumerate(steps):
        waiting.append(words)
        if isinstance(course := found.get(at), Course):
            yield "; ".join(dict.fromkeys(waiting)), course
            waiting = []
    if cost:
        yield ONE_OFF_COST, final


def scenario_changes(solved: Sequence[Solved], appraiser: Appraiser) -> pl.DataFrame:
    records: list[dict[str, Any]] = []
    for each in solved[1:]:
        last = Course.of(solved[0])
        for step, (words, course) in enumerate(_walk(each, appraiser), 1):
            records.append(
                {
                    "scenario": each.inputs.scenario.name,
                    "step": step,
                    "description": words,
                    "cost_effect": course.found.life_cycle_cost - last.found.life_cycle_cost,
                    "cost_to_go_effect": course.found.cost_to_go - last.found.cost_to_go,
                    "availability_effect": course.found.availability - last.found.availability,
                    "lost_service_effect": course.more_lost_than(last),
                }
            )
            last = course
    return from_records(SCENARIO_CHANGES, records)
