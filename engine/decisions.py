"""Repair levels and stock, chosen together."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, sum_by
from engine.availability.network import exposure
from engine.cost.charges import life_cycle_cost
from engine.cost.elements import price
from engine.cost.lost_service import lost_service
from engine.fleet import Fleet, RepairLevel
from engine.parameters import Parameters
from engine.repair.joint import LevelChoice, choose_levels
from engine.repair.options import SparesCost, price_of_stock
from engine.spares.curve import cost_at_rate
from engine.spares.optimiser import Optimiser
from engine.spares.policy import apply_policy, cost_of_owning, least_cost, stock_problem
from engine.spares.targets import BudgetTooSmall
from engine.support_plan import SupportPlan, plan_support

_ROUNDS_WITH_THE_OPTIMISER = 3


@dataclass(frozen=True)
class LevelSearch:
    choice: LevelChoice
    saving: float
    """Over the item-by-item levels, each with the stock that the policy gives it."""


@dataclass(frozen=True)
class Decisions:
    ruled: SupportPlan
    """With the stock of the report's rule."""
    plan: SupportPlan
    optimiser: Optimiser | None
    level_search: LevelSearch | None = None

    @property
    def cost(self) -> float:
        return life_cycle_cost(price(self.plan), self.plan.parameters.study)

    @property
    def aim(self) -> float:
        """The cost, with the lost service if the policy is to make the two least."""
        if self.optimiser is None or self.plan.parameters.spares.policy != "least_cost":
            return self.cost
        up = self.optimiser.service(self.plan.stock).availability
        return self.cost + float(lost_service(self.plan.fleet, self.plan.parameters.study, up).sum())


def decide(fleet: Fleet, parameters: Parameters) -> Decisions:
    def at(level: Ints) -> Decisions:
        ruled = plan_support(fleet, level, parameters)
        return Decisions(ruled, *apply_policy(ruled))

    if (fleet.items.repair_level != RepairLevel.AUTO).all():
        return at(fleet.items.repair_level)
    choice = choose_levels(fleet, parameters, price_of_stock)
    alone, best = choice.item_by_item, at(choice.level)
    for _ in range(_ROUNDS_WITH_THE_OPTIMISER if best.optimiser else 0):
        rate, worth = _marginal_rate(best)
        proposal = choose_levels(fleet, parameters, _spares_at(rate, worth), start=choice.level)
        alone = proposal.item_by_item
        if np.array_equal(proposal.level, choice.level):
            choice = proposal
            break
        trial = at(proposal.level)
        if _merit(trial, rate) >= _merit(best, rate):
            break
        choice, best = proposal, trial
    try:
        saving = 0.0 if np.array_equal(alone, choice.level) else at(alone).aim - best.aim
    except BudgetTooSmall:
        saving = np.nan
    return replace(best, level_search=LevelSearch(replace(choice, item_by_item=alone), saving))


def _marginal_rate(decided: Decisions) -> tuple[float, Floats | None]:
    """Backorders removed by the next unit of money spent on spares; and by deployment, any weights that they have."""
    assert decided.optimiser is not None
    if decided.plan.parameters.spares.policy == "least_cost":
        worth = least_cost(decided.plan, decided.optimiser).worth(decided.plan.stock)
        if worth.any():
            return 1 / float(worth.max()), worth / worth.max()
    curve = decided.optimiser.curve
    step = curve.last_within(float(decided.optimiser.problem.cost(decided.plan.stock))) + 1
    return float(max(curve.rate[min(step, len(curve.rate) - 1)], curve.grid[-1])), None


def _spares_at(rate: float, worth: Floats | None) -> SparesCost:
    def spares_cost(plan: SupportPlan) -> Floats:
        exposed = exposure(plan.fleet, plan.demand)
        problem = stock_problem(plan, plan.demand.owned * plan.parameters.spares.start_from_stock, exposed)
        cost = cost_at_rate(problem if worth is None else problem.by_deployment(exposed, worth), rate)
        return sum_by(problem.network.item[problem.first_point], cost * cost_of_owning(plan), len(plan.fleet.items))

    return spares_cost


def _merit(decided: Decisions, rate: float) -> float:
    """Under a budget the spares cost the same whatever the levels, so the backorders left are charged for too."""
    assert decided.optimiser is not None
    spares = decided.plan.parameters.spares
    if spares.budget is None or spares.policy == "least_cost":
        return decided.aim
    return decided.cost + float(decided.optimiser.problem.value(decided.plan.stock)) / rate * cost_of_owning(
        decided.plan
    )
