"""A plan costed again with some input changed, without choosing its repair levels or optimising its stock again."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints, ratio
from engine.availability.network import exposure
from engine.cost.charges import life_cycle_cost
from engine.cost.elements import price
from engine.fleet import Fleet, Stock
from engine.parameters import Parameters
from engine.spares.network import build_network, evaluate_network
from engine.support_plan import plan_support


@dataclass(frozen=True)
class Valuation:
    cost: float
    availability: float
    by_deployment: Floats


def revalue(fleet: Fleet, parameters: Parameters, level: Ints, held: Stock) -> Valuation:
    """The report's rule, which is quick, is applied afresh. Under any other policy the stock stays as `held`."""
    plan = plan_support(fleet, level, parameters)
    if parameters.spares.policy != "backorder_limit":
        points, stock = plan.demand.points, np.zeros(len(plan.stock), dtype=np.int64)
        keys = (each.item * len(fleet.sites) + each.site for each in (points, held))
        _, here, there = np.intersect1d(next(keys), next(keys), assume_unique=True, return_indices=True)
        stock[here] = held.quantity[there]
        plan = replace(plan, stock=stock)
    owed = evaluate_network(build_network(fleet, plan.demand, plan.network_load), plan.stock).backorders
    up, systems = exposure(fleet, plan.demand).availability(owed), fleet.deployments.quantity
    return Valuation(life_cycle_cost(price(plan), parameters.study), float(ratio(up @ systems, systems.sum(), 1.0)), up)
