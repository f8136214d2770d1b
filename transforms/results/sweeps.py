"""A scenario over a range of one value, and the values at which a decision changes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import polars as pl

from data_contracts.inputs.fleet import REPAIR_LEVELS
from data_contracts.issues import Refusal
from data_contracts.results.scenarios import SAME_FOR_A_PAYBACK, SWEEP_TURNS, SWEEPS
from data_contracts.settings.values import Scenario
from transforms.frames import from_records
from transforms.results.solved import Solved
from transforms.scenarios.courses import Appraiser, Course

HALVINGS = 10
"""Of the step between two of the user's values, which finds a turn to a thousandth of it."""
MOST_SOUGHT = 4
"""Turns that are narrowed down at once. Each halving of each is a solution of the fleet."""
_ROUNDING = 0.005
_PAYS = None
Decisions = dict[str | None, str]
"""By item, its repair level; and under `_PAYS`, whether the scenario does."""


def _decisions(course: Course, baseline: Course) -> Decisions:
    levels = zip(course.tables["items"]["item_id"], course.found.level, strict=True)
    pays = "yes" if course.gain_on(baseline) > -_ROUNDING else "no"
    return {_PAYS: pays, **{item: REPAIR_LEVELS[level] for item, level in levels}}


def _turns(decided: dict[float, Decisions]) -> Iterator[tuple[float, float, str | None]]:
    """Between neighbouring values. Whether it pays comes first."""
    found = [
        (low, high, subject)
        for low, high in pairwise(sorted(decided))
        for subject, decision in decided[low].items()
        if decided[high].get(subject, decision) != decision
    ]
    yield from sorted(found, key=lambda turn: turn[2] is not _PAYS)


def _baseline_for(scenario: Scenario, swept: str) -> Scenario:
    """Over the same life, at the same discount, and in the same world if that is what is swept."""
    shared = [*SAME_FOR_A_PAYBACK, *[swept] * swept.startswith(("study.", "multipliers."))]
    baseline = scenario.baseline
    return replace(baseline, overrides={name: scenario[name] for name in shared if scenario[name] != baseline[name]})


def _swept(
    scenario: Scenario, baseline: Course, appraiser: Appraiser
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    sweep = scenario.sweep
    assert sweep is not None
    decided: dict[float, Decisions] = {}
    tried: set[float] = set()

    def attempt(values: Sequence[float]) -> list[tuple[Course | Refusal, Course | Refusal]]:
        swept = [scenario.swept_to(value) for value in values]
        found, alike = appraiser.courses(swept), [_baseline_for(each, sweep.name) for each in swept]
        others = iter(appraiser.courses([each for each in alike if each.overrides]))
        pairs = [
            (course, next(others) if each.overrides else baseline) for course, each in zip(found, alike, strict=True)
        ]
        tried.update(values)
        for value, (course, other) in zip(values, pairs, strict=True):
            if isinstance(course, Course) and isinstance(other, Course):
                decided[value] = _decisions(course, other)
        return pairs

    points = [_point(value, *pair) for value, pair in zip(sweep.values, attempt(sweep.values), strict=True)]
    for _ in range(HALVINGS):
        middles = ((low + high) // 2 if sweep.is_whole else (low + high) / 2 for low, high, _ in _turns(decided))
        attempt([each for each in dict.fromkeys(middles) if each not in tried][:MOST_SOUGHT])
    turns = [
        {
            "value": high,
            "known_above": low,
            "decision": "pays" if subject is _PAYS else "repair_level",
            "item_id": subject,
            "below": decided[low][subject],
            "above": decided[high][subject],
        }
        for low, high, subject in _turns(decided)
    ]
    return points, turns


def _point(value: float, course: Course | Refusal, baseline: Course | Refusal) -> dict[str, Any]:
    if isinstance(course, Refusal):
        return {"value": value, "refusal": course.issues[0].message}
    figures = {
        name: getattr(course.found, name) for name in ("life_cycle_cost", "cost_to_go", "spares_cost", "availability")
    }
    beside = (
        {"refusal": baseline.issues[0].message} if isinstance(baseline, Refusal) else {"gain": course.gain_on(baseline)}
    )
    return {"value": value, **figures, "lost_service_cost": course.lost_service, **beside}


def sweeps(
    solved: Sequence[Solved], appraiser: Appraiser, report: Callable[[str], None]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`sweeps` and `sweep_turns`."""
    points, turns = [], []
    for scenario in (each.inputs.scenario for each in solved if each.inputs.scenario.sweep):
        report(f"Sweeping the scenario {scenario.name}")
        own_points, own_turns = _swept(scenario, Course.of(solved[0]), appraiser)
        points += [each | {"scenario": scenario.name} for each in own_points]
        turns += [each | {"scenario": scenario.name} for each in own_turns]
    return from_records(SWEEPS, points), from_records(SWEEP_TURNS, turns)
