"""From a support plan to the problem that the optimiser solves."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints, sum_by
from engine.availability.network import Exposure, exposure
from engine.cost.discounting import owning_factor
from engine.cost.lost_service import price_of_a_system_down
from engine.spares.floors import for_batches, with_non_critical
from engine.spares.optimiser import Optimiser
from engine.spares.poisson import expected_backorders
from engine.spares.problem import Problem
from engine.spares.targets import availability_targets
from engine.support_plan import SupportPlan

_CURVE_END_PER_SYSTEM = 2e-4
_CURVE_END_OF_RULE = 0.1


def stock_problem(plan: SupportPlan, owned: Ints, exposed: Exposure | None = None) -> Problem:
    """With no `exposed`, it is only good for prices and moves."""
    network = plan.network()
    price = plan.fleet.items.unit_price[network.item]
    problem = Problem(network, network.system_share, price, owned, for_batches(network))
    if exposed is None:
        return problem
    non_critical = (exposed.drawn > 0) & (network.system_share == 0)
    if redundancy := exposed.redundancy:
        non_critical[redundancy.point] = False
        problem = replace(problem, redundancy=redundancy, redundant_weight=redundancy.systems)
    floor = with_non_critical(problem, non_critical, plan.parameters.spares.non_critical_fill_rate)
    return problem if floor is problem.floor else replace(problem, floor=floor)


def optimiser_for(ruled: SupportPlan, owned: Ints | None = None, thorough: bool = True) -> Optimiser:
    """Its curve runs on well past the stock of the report's rule, which `ruled` holds."""
    fleet, spares, exposed = ruled.fleet, ruled.parameters.spares, exposure(ruled.fleet, ruled.demand)
    problem = stock_problem(ruled, ruled.demand.owned * spares.start_from_stock if owned is None else owned, exposed)
    share = problem.weight
    if spare := exposed.redundancy:
        share = share + sum_by(spare.point, spare.share * spare.positions * spare.systems, len(share))
    # The rule's Poisson backorders would be next to none where a batch makes up most of the stock.
    by_rule = float(share @ expected_backorders(ruled.stock - (ruled.order_quantity - 1), ruled.load))
    goal = min(_CURVE_END_PER_SYSTEM * fleet.deployments.quantity.sum(), _CURVE_END_OF_RULE * by_rule)
    return Optimiser(problem, exposed, availability_targets(fleet, spares), max(goal, np.finfo(float).eps), thorough)


def cost_of_owning(plan: SupportPlan) -> float:
    """A spare, over its price."""
    return owning_factor(plan.parameters.spares.holding_rate, plan.parameters.study)


def down_price(plan: SupportPlan) -> Floats:
    """By deployment: of all its systems being down for the whole life, in units of money spent on spares."""
    each = price_of_a_system_down(plan.fleet, plan.parameters.study)
    return each * plan.fleet.deployments.quantity / cost_of_owning(plan)
