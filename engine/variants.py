"""A life costed again with some input changed, without choosing its repair levels or optimising its stock again."""

from collections.abc import Sequence
from dataclasses import replace

from engine.parameters import Parameters
from engine.years.last_orders import outlook
from engine.years.life import Life
from engine.years.stages import Stage
from engine.years.stocking import rule_plans, stock_the_life
from engine.years.timeline import Timeline


def revalue(timeline: Timeline, parameters: Parameters, stages: Sequence[Stage]) -> Life:
    """The report's rule, which is quick, is applied afresh. An optimiser's stock stays as in the `stages` of that time."""
    ruled = rule_plans(timeline, stages[0].plan.demand.split.level, parameters)
    if not parameters.spares.optimises:
        return stock_the_life(timeline, ruled)[0]
    found = []
    for stretch, plan in zip(timeline.stretches, ruled, strict=True):
        then = next((each for each in reversed(stages) if each.start <= stretch.start), stages[0])
        found.append(Stage(stretch.start, stretch.end, replace(plan, stock=plan.at_points(then.plan.held)), then.kept))
    return Life(timeline, tuple(found), outlook(timeline, ruled))


def keeps_the_targets(before: Life, after: Life) -> bool:
    pairs = zip(before.stages, after.stages, strict=True)
    return all(old.targets.kept(old.service, new.service) for old, new in pairs if old.targets.count)
