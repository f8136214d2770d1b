"""Repair levels and stock, chosen together."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, sum_by
from engine.availability.network import exposure
from engine.fleet import Fleet, RepairLevel
from engine.parameters import Parameters
from engine.repair.joint import LevelChoice, choose_levels
from engine.repair.options import SparesCost
from engine.spares.curve import cost_at_rate
from engine.spares.optimiser import Optimiser
from engine.spares.policy import cost_of_owning, least_cost, stock_problem
from engine.spares.targets import BudgetTooSmall
from engine.support_plan import SupportPlan
from engine.years.life import Life
from engine.years.stocking import rule_plans, stock_the_life
from engine.years.timeline import Timeline

_ROUNDS_WITH_THE_OPTIMISER = 3
_MOST_STRETCHES = 6
"""On which the levels are weighed."""


@dataclass(frozen=True)
class LevelSearch:
    choice: LevelChoice
    saving: float
    """Over the item-by-item levels, each with the stock that the policy gives it."""


@dataclass(frozen=True)
class Decisions:
    ruled: SupportPlan
    """Of the stretch that is shown, with the stock of the report's rule."""
    life: Life
    optimiser: Optimiser | None
    level_search: LevelSearch | None = None

    @property
    def plan(self) -> SupportPlan:
        return self.life.shown.plan

    @property
    def cost(self) -> float:
        return self.life.cost

    @property
    def aim(self) -> float:
        """What is still to pay, with the lost service if the policy is to make the two least."""
        is_priced = self.plan.parameters.spares.policy == "least_cost"
        return self.life.cost_to_go + (self.life.lost_service if is_priced else 0)


def decide(fleet: Fleet | Timeline, parameters: Parameters) -> Decisions:
    timeline = fleet if isinstance(fleet, Timeline) else Timeline.steady(fleet, parameters.study.life_years)

    def at(level: Ints) -> Decisions:
        ruled = rule_plans(timeline, level, parameters)
        return Decisions(ruled[timeline.shown], *stock_the_life(timeline, ruled))

    if (timeline.fleet.items.repair_level != RepairLevel.AUTO).all():
        return at(timeline.fleet.items.repair_level)
    outline = timeline.outlined(timeline.outline(_MOST_STRETCHES))
    choice = choose_levels(outline, parameters, None)
    alone, best = choice.item_by_item, at(choice.level)
    for _ in range(_ROUNDS_WITH_THE_OPTIMISER if best.optimiser else 0):
        rate, worth = _marginal_rate(best)
        proposal = choose_levels(outline, parameters, _spares_at(rate, worth), start=choice.level)
        alone = proposal.item_by_item
        if np.array_equal(proposal.level, choice.level):
            choice = proposal
            break
        trial = at(proposal.level)
        if _merit(trial, rate) >= _merit(best, rate):
            break
        choice, best = proposal, trial
    try:
        other = best if np.array_equal(alone, choice.level) else at(alone)
    except BudgetTooSmall:
        return replace(best, level_search=LevelSearch(replace(choice, item_by_item=alone), np.nan))
    # The search sees only an outline of a fleet that changes, or is owned, so the whole account has the last word.
    is_rough = timeline.changes or timeline.in_service or timeline.owned.any()
    if is_rough and parameters.spares.budget is None and other.aim < best.aim:
        choice, best = replace(choice, level=alone), other
    return replace(best, level_search=LevelSearch(replace(choice, item_by_item=alone), other.aim - best.aim))


def _marginal_rate(decided: Decisions) -> tuple[float, Floats | None]:
    """Backorders removed by the next unit of money spent on spares; and sites by systems, any weights that they have."""
    assert decided.optimiser is not None
    if decided.plan.parameters.spares.policy == "least_cost":
        worth = least_cost(decided.plan, decided.optimiser).worth(decided.plan.stock)
        if worth.any():
            fleet, deployed = decided.plan.fleet, decided.plan.fleet.deployments
            table = np.tile(fleet.systems.down_cost_per_hour, (len(fleet.sites), 1))
            table *= worth.max() / table[deployed.site, deployed.system].max()
            table[deployed.site, deployed.system] = worth
            return 1 / float(table.max()), table / table.max()
    curve = decided.optimiser.curve
    step = curve.last_within(float(decided.optimiser.problem.cost(decided.plan.stock))) + 1
    return float(max(curve.rate[min(step, len(curve.rate) - 1)], curve.grid[-1])), None


def _spares_at(rate: float, worth: Floats | None) -> SparesCost:
    def spares_cost(plan: SupportPlan) -> Floats:
        exposed = exposure(plan.fleet, plan.demand)
        problem, deployed = stock_problem(plan, plan.demand.owned, exposed), plan.fleet.deployments
        if worth is not None:
            problem = problem.by_deployment(exposed, worth[deployed.site, deployed.system])
        cost = cost_at_rate(problem, rate)
        return sum_by(problem.network.item[problem.first_point], cost * cost_of_owning(plan), len(plan.fleet.items))

    return spares_cost


def _merit(decided: Decisions, rate: float) -> float:
    """Under a budget the spares cost the same whatever the levels, so the backorders left are charged for too."""
    assert decided.optimiser is not None
    spares = decided.plan.parameters.spares
    if spares.budget is None or spares.policy == "least_cost":
        return decided.aim
    return decided.aim + float(decided.optimiser.problem.value(decided.plan.stock)) / rate * cost_of_owning(
        decided.plan
    )
