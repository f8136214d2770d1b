"""The few figures by which one course is set against another, and nothing that only describes it."""

from dataclasses import dataclass

from engine.arrays import Ints
from engine.decisions import LevelSearch, decide
from engine.no_answer import NoAnswer
from engine.parameters import Parameters
from engine.years.life import Life
from engine.years.timeline import Timeline


@dataclass(frozen=True)
class Appraisal:
    life_cycle_cost: float
    cost_to_go: float
    spares_cost: float
    availability: float
    lost_service: float
    level: Ints
    is_repeatable: bool

    @classmethod
    def of(cls, life: Life, search: LevelSearch | None) -> "Appraisal":
        plan, is_repeatable = life.shown.plan, not (search and search.choice.timed_out)
        spares = float(plan.units @ plan.fleet.items.unit_price)
        figures = life.cost, life.cost_to_go, spares, life.availability, life.lost_service
        return cls(*figures, plan.demand.split.level, is_repeatable)


def appraise(timeline: Timeline, parameters: Parameters) -> Appraisal | NoAnswer:
    """What the engine refuses is returned and not raised, since the tasks beside this one still have answers."""
    try:
        decided = decide(timeline, parameters)
    except NoAnswer as refusal:
        return refusal
    return Appraisal.of(decided.life, decided.level_search)
