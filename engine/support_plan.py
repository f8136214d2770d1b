"""From repair levels to the stock, shops and equipment that they call for."""

from engine.arrays import Ints
from engine.cost.elements import SupportPlan
from engine.cost.per_removal import material_costs
from engine.cost.workload import workload
from engine.demand import trace_demand
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.spares.pipelines import pipeline_loads
from engine.spares.poisson import rule_stock

LARGEST_PIPELINE = 1e8


class PipelineTooLarge(ValueError):
    def __init__(self, item: int, load: float) -> None:
        super().__init__(item, load)
        self.item, self.load = item, load


def plan_support(fleet: Fleet, level: Ints, parameters: Parameters) -> SupportPlan:
    """The plan under the report's sparing rule."""
    upkeep = parameters.maintenance
    demand = trace_demand(fleet, level, upkeep)
    load = pipeline_loads(fleet, demand, parameters)
    if not load.max(initial=0) <= LARGEST_PIPELINE:
        raise PipelineTooLarge(int(demand.points.item[load.argmax()]), float(load.max()))
    return SupportPlan(
        fleet=fleet,
        parameters=parameters,
        demand=demand,
        load=load,
        stock=rule_stock(load, parameters.spares.backorder_limit),
        workload=workload(fleet, demand, upkeep),
        material_cost=material_costs(fleet, demand, upkeep),
    )
