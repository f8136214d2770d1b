"""A plan costed again with some input changed, without choosing its repair levels or optimising its stock again."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Ints
from engine.availability.network import Service, exposure
from engine.cost.charges import life_cycle_cost
from engine.cost.elements import price
from engine.fleet import Fleet, Stock
from engine.parameters import Parameters
from engine.spares.network import evaluate_network
from engine.support_plan import plan_support


@dataclass(frozen=True)
class Valuation:
    cost: float
    availability: float
    service: Service


def revalue(fleet: Fleet, parameters: Parameters, level: Ints, held: Stock) -> Valuation:
    """The report's rule, which is quick, is applied afresh. Under any other policy the stock stays as `held`."""
    plan = plan_support(fleet, level, parameters)
    if parameters.spares.policy != "backorder_limit":
        points, stock = plan.demand.points, np.zeros(len(plan.stock), dtype=np.int64)
        keys = (each.item * len(fleet.sites) + each.site for each in (points, held))
        _, here, there = np.intersect1d(next(keys), next(keys), assume_unique=True, return_indices=True)
        stock[here] = held.quantity[there]
        plan = replace(plan, stock=stock)
    network, exposed = plan.network(), exposure(fleet, plan.demand)
    service = exposed.service(network, evaluate_network(network, plan.stock))
    return Valuation(life_cycle_cost(price(plan), parameters.study), float(exposed.mean(service.availability)), service)
