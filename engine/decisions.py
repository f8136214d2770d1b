"""Repair levels and stock, chosen together."""

import time
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.availability.network import exposure
from engine.fleet import Fleet, RepairLevel
from engine.parameters import Parameters
from engine.repair.joint import MOST_STRETCHES, LevelChoice, choose_levels
from engine.repair.options import OutOfTime, SparesCost
from engine.spares.optimiser import Answer, Optimiser
from engine.spares.policy import cost_of_owning, down_price, stock_problem
from engine.spares.search.pricing import least_by_item
from engine.spares.search.question import Aim
from engine.spares.targets import BudgetTooSmall
from engine.support_plan import SupportPlan
from engine.years.life import Life
from engine.years.stocking import rule_plans, stock_the_life
from engine.years.timeline import Timeline

_ROUNDS_WITH_THE_OPTIMISER = 3
_FIRST_SHARE = 0.4
"""Of the time limit, for the search with the rule's spares, when the optimiser's are still to come."""
_WORTH_A_ROUND = 0.01
"""A rough search goes round again only after it saves this share of the cost."""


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
    outline = timeline.outlined(timeline.outline(MOST_STRETCHES))
    began, seconds = time.monotonic(), parameters.repair.time_limit_seconds
    choice = choose_levels(
        outline, parameters, None, began + seconds * (_FIRST_SHARE if parameters.spares.optimises else 1)
    )
    alone, best = choice.item_by_item, at(choice.level)
    for _ in range(_ROUNDS_WITH_THE_OPTIMISER if best.optimiser else 0):
        answer = _answer(best)
        try:
            proposal = choose_levels(outline, parameters, _spares_at(answer, best.plan), began + seconds, choice.level)
        except OutOfTime:
            choice = replace(choice, timed_out=True)
            break
        alone = proposal.item_by_item
        if np.array_equal(proposal.level, choice.level):
            choice = proposal
            break
        trial = at(proposal.level)
        if (gain := _merit(best, answer) - _merit(trial, answer)) <= 0:
            choice = replace(choice, timed_out=choice.timed_out or proposal.timed_out)
            break
        choice, best = proposal, trial
        if proposal.is_rough and gain < _WORTH_A_ROUND * best.aim:
            break
    try:
        other = best if np.array_equal(alone, choice.level) else at(alone)
    except BudgetTooSmall:
        return replace(best, level_search=LevelSearch(replace(choice, item_by_item=alone), np.nan))
    # The search sees only an outline of a fleet that changes, is owned or shares parts widely, so the whole account has the last word.
    is_rough = choice.is_rough or timeline.changes or timeline.in_service or timeline.owned.any()
    if is_rough and parameters.spares.budget is None and other.aim < best.aim:
        choice, best = replace(choice, level=alone), other
    return replace(best, level_search=LevelSearch(replace(choice, item_by_item=alone), other.aim - best.aim))


def _spares_at(answer: Answer, given: SupportPlan) -> SparesCost:
    """By item: its best stock's price and its waiting, at the multipliers that the optimiser found for the plan."""
    question, multipliers, placed = answer.question, answer.multipliers, given.fleet.deployments
    by_deployment, fill_weight = question.prices(multipliers, question.measure(answer.stock))
    # Another stretch may have other deployments. They get what a system's wait is worth on average.
    per_system = ratio(by_deployment, placed.quantity)
    table = np.full(
        (len(given.fleet.sites), len(given.fleet.systems)), ratio(by_deployment.sum(), placed.quantity.sum())
    )
    live = placed.quantity > 0
    table[placed.site[live], placed.system[live]] = per_system[live]
    table += multipliers.service * (question.aim is Aim.BACKORDERS)

    def spares_cost(plan: SupportPlan) -> Floats:
        exposed, deployed = exposure(plan.fleet, plan.demand), plan.fleet.deployments
        problem = stock_problem(plan, plan.demand.owned, exposed)
        problem = problem.by_deployment(exposed, table[deployed.site, deployed.system] * deployed.quantity)
        problem = replace(problem, fill_weight=exposed.drawn * fill_weight) if fill_weight else problem
        cost = least_by_item(problem) * cost_of_owning(plan)
        return sum_by(problem.network.item[problem.first_point], cost, len(plan.fleet.items))

    return spares_cost


def _answer(decided: Decisions) -> Answer:
    """The multipliers at which the plan's stock is the best. Where it is held to something else, they are those of its price."""
    assert decided.optimiser is not None
    optimiser, spares = decided.optimiser, decided.plan.parameters.spares
    if optimiser.last is None and spares.policy == "least_cost":
        optimiser.choose(None, down_price(decided.plan))
    elif optimiser.last is None and optimiser.targets.count and spares.budget is None:
        optimiser.choose(None)
    return optimiser.last or optimiser.at_a_price_of(decided.plan.stock)


def _merit(decided: Decisions, answer: Answer) -> float:
    """Under a budget the spares cost the same whatever the levels, so the service that is lost is charged for too."""
    assert decided.optimiser is not None
    spares = decided.plan.parameters.spares
    if spares.budget is None or spares.policy == "least_cost":
        return decided.aim
    question = decided.optimiser.question(answer.question.aim)
    lost = float(question.service_lost(question.measure(decided.plan.stock)))
    return decided.aim + lost * answer.multipliers.service * cost_of_owning(decided.plan)
