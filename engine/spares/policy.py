"""The stock under each policy."""

from dataclasses import replace

import numpy as np

from engine.arrays import Ints
from engine.availability.network import exposure
from engine.spares.network import build_network
from engine.spares.optimiser import Optimiser
from engine.spares.poisson import expected_backorders
from engine.spares.problem import Problem
from engine.spares.targets import availability_targets
from engine.support_plan import SupportPlan

_CURVE_END_PER_SYSTEM = 2e-4
_CURVE_END_OF_RULE = 0.1


def stock_problem(plan: SupportPlan, owned: Ints) -> Problem:
    network = build_network(plan.fleet, plan.demand, plan.network_load)
    return Problem(network, network.system_share, plan.fleet.items.unit_price[network.item], owned)


def optimiser_for(ruled: SupportPlan) -> Optimiser:
    """Its curve runs on well past the stock of the report's rule, which `ruled` holds."""
    fleet, spares = ruled.fleet, ruled.parameters.spares
    problem = stock_problem(ruled, ruled.demand.owned * spares.start_from_stock)
    by_rule = float(problem.weight @ expected_backorders(ruled.stock, ruled.load))
    goal = min(_CURVE_END_PER_SYSTEM * fleet.deployments.quantity.sum(), _CURVE_END_OF_RULE * by_rule)
    return Optimiser(
        problem, exposure(fleet, ruled.demand), availability_targets(fleet, spares), max(goal, np.finfo(float).eps)
    )


def apply_policy(ruled: SupportPlan) -> tuple[SupportPlan, Optimiser | None]:
    """The plan with the policy's stock, and the optimiser if the policy needed one."""
    spares = ruled.parameters.spares
    if spares.policy == "optimised":
        optimiser = optimiser_for(ruled)
        return replace(ruled, stock=optimiser.choose(spares.budget)), optimiser
    return (replace(ruled, stock=ruled.demand.owned) if spares.policy == "current" else ruled), None
