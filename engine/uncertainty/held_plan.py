"""The cost and availability of a plan whose stock and repair levels stay as they are while the world differs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.availability.network import exposure
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.spread import at_true_rates
from engine.support_plan import plan_support
from engine.uncertainty.doubts import Doubts, Factors
from engine.years.last_orders import Outlook
from engine.years.life import Life
from engine.years.stages import Stage
from engine.years.timeline import Timeline

FIGURES = 4
"""The life-cycle cost, the availability, the lost service and the cost to go."""
MOST_STRETCHES = 3


def figures(life: Life) -> Floats:
    return np.array([life.cost, life.availability, life.lost_service, life.cost_to_go])


@dataclass(frozen=True)
class HeldPlan:
    timeline: Timeline
    parameters: Parameters
    level: Ints
    stocks: tuple[tuple[Ints, Floats], ...]
    """By stretch: by stock point, and `Stage.kept`. Factors are above zero, so the points stay the same."""
    outlook: Outlook | None
    of_life: Bools | bool = True
    """By item: the doubt is about its life, since no log has counted its failures under a limit."""
    scale: Floats | float = 1.0
    offset: Floats | float = 0.0
    """These two bring the figures of an outline of the life to those of the whole."""

    @classmethod
    def of(cls, life: Life, doubts: Doubts, of_life: Bools | bool = True) -> "HeldPlan":
        picks, plan = life.timeline.outline(MOST_STRETCHES), life.shown.plan
        stages, timeline = [life.stages[each.at] for each in picks], life.timeline.outlined(picks)
        pairs = zip(timeline.stretches, stages, strict=True)
        timeline = replace(timeline, stretches=tuple(replace(one, fleet=its.plan.as_ordered) for one, its in pairs))
        stocks = tuple((each.plan.stock, each.kept) for each in stages)
        held = cls(timeline, plan.parameters, plan.demand.split.level, stocks, life.outlook, of_life)
        if len(stages) == len(life.stages):
            return held
        exact, rough = figures(life), held.outcome(doubts.none())
        # The odds of being down, and lost service, move in proportion, so that neither can leave its range.
        scale = np.array([1, _odds(exact[1]) / _odds(rough[1]), exact[2] / (rough[2] or 1), 1])
        return replace(held, scale=scale, offset=(exact - rough) * [1, 0, 0, 1])

    def outcome(self, factors: Factors) -> Floats:
        """The `FIGURES`. Technicians and equipment follow the workload."""
        timeline, stages = self.timeline.each_fleet(lambda fleet: self._fleet(fleet, factors)), []
        for stretch, (stock, kept) in zip(timeline.stretches, self.stocks, strict=True):
            plan = plan_support(stretch.fleet, self.level, self.parameters, stock)
            modelled = plan.network(factors.pipeline_time[plan.demand.points.item]), exposure(plan.fleet, plan.demand)
            stages.append(Stage(stretch.start, stretch.end, plan, kept, modelled))
        found = figures(Life(timeline, tuple(stages), self.outlook))
        if isinstance(self.scale, float):
            return found
        up = 1 / (1 + _odds(found[1]) * self.scale[1])
        return np.where(np.arange(FIGURES) == 1, up, found * self.scale + self.offset)

    def outcomes(self, cases: Iterable[Factors]) -> Floats:
        """Cases by figures."""
        return np.array([self.outcome(factors) for factors in cases]).reshape(-1, FIGURES)

    def sample(self, doubts: Doubts, numbers: range) -> Floats:
        return self.outcomes(map(doubts.draw, numbers))

    def _fleet(self, estimated: Fleet, factors: Factors) -> Fleet:
        fleet = at_true_rates(estimated, factors.failure_rate, self.of_life)
        return replace(
            fleet.at_prices(factors.price, factors.equipment_price, factors.task_material_price),
            fits=replace(fleet.fits, failures_per_use=fleet.fits.failures_per_use * factors.every_failure_rate),
            sites=replace(fleet.sites, hourly_rate=fleet.sites.hourly_rate * factors.labour_rate),
        )


def _odds(availability: float) -> float:
    return max(1 - availability, 1e-300) / max(availability, 1e-12)
