"""How each study is presented."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import polars as pl

from dashboards.charts import studies as charts
from dashboards.data.results import Results
from dashboards.looks.formats import Money
from dashboards.sentences import study_answers


@dataclass(frozen=True)
class Presentation:
    title: str
    answer: Callable[[Results], str]
    example: str
    """The bundled example that shows it."""
    tables: dict[str, str]
    """Result tables and their titles, the main one first."""
    chart: Callable[[pl.DataFrame, Money], Any] | None = None


_USED = "The figures used, and where they came from"

PRESENTATIONS = {
    "orla": Presentation(
        "Repair or discard, item by item",
        study_answers.orla,
        "repair-or-discard",
        {
            "orla_decisions": "Decisions, and where they would change",
            "orla_costs": "Every cost term",
            "orla_inputs": _USED,
        },
    ),
    "module_size": Presentation(
        "Module size",
        study_answers.module_size,
        "module-size",
        {
            "module_sizes": "The designs",
            "module_size_costs": "Cost by echelon",
            "module_size_sweep": "As the fleet and its use vary",
            "depot_constants": "The depot's supply costs",
            "module_size_inputs": _USED,
        },
        charts.module_sizes,
    ),
    "production": Presentation(
        "Cost against reliability",
        study_answers.production,
        "unit-cost",
        {"production_options": "Ways to build", "inspection_costs": "Inspection plans"},
        charts.frontier,
    ),
    "substitution": Presentation(
        "Part substitution",
        study_answers.substitution,
        "unit-cost",
        {"part_builds": "Builds", "part_substitutions": "Candidates"},
    ),
    "prediction": Presentation(
        "Failure prediction",
        study_answers.prediction,
        "part-prediction",
        {
            "item_predictions": "Items",
            "part_predictions": "Parts",
            "task_demands": "Maintenance tasks",
            "task_workload": "Workload",
        },
        charts.predictions,
    ),
    "readiness": Presentation(
        "Readiness",
        study_answers.readiness,
        "readiness",
        {
            "readiness_plans": "The cheapest plan for each target",
            "readiness_plan_echelons": "Each plan's channels and float",
            "readiness_given": "With the channels and float given",
            "readiness_echelons": "The load on each echelon",
            "readiness_inputs": _USED,
        },
        charts.readiness_plans,
    ),
    "staffing": Presentation(
        "Staffing", study_answers.staffing, "readiness", {"staffing_flows": "Flows between skill levels"}
    ),
}


def answered(results: Results) -> dict[str, str]:
    """By study that the project has: its answer."""
    return {name: sentence for name, each in PRESENTATIONS.items() if (sentence := each.answer(results))}
