"""From repair levels to the stock, shops and equipment that they call for."""

from dataclasses import dataclass
from functools import cached_property

from engine.arrays import Bools, Floats, Ints
from engine.cost.recorded import Kinds, still_modelled
from engine.cost.sub_items import Finds, finds
from engine.cost.workload import Workload, workload
from engine.demand import Demand, trace_demand
from engine.fleet import Fleet, RepairLevel, Stock
from engine.parameters import Parameters
from engine.spares.backorders import stock_within
from engine.spares.pipelines import network_loads, pipeline_excess, pipeline_loads
from engine.spares.poisson import rule_stock

LARGEST_PIPELINE = 1e8


class PipelineTooLarge(ValueError):
    def __init__(self, item: int, load: float) -> None:
        super().__init__(item, load)
        self.item, self.load = item, load


@dataclass(frozen=True)
class SupportPlan:
    """Everything that the cost elements price."""

    fleet: Fleet
    parameters: Parameters
    demand: Demand
    load: Floats
    """By stock point, like `stock`: the mean number of units in repair or resupply, as the report counts them."""
    stock: Ints
    workload: Workload
    finds: tuple[Finds, ...]

    @cached_property
    def network_load(self) -> Floats:
        return network_loads(self.fleet, self.demand, self.parameters)

    @cached_property
    def modelled(self) -> Kinds:
        return still_modelled(self.fleet, self.demand.split.level)

    @property
    def held(self) -> Stock:
        return Stock(self.demand.points.item, self.demand.points.site, self.stock)

    @property
    def supported(self) -> Bools:
        """By item: whether it gets training and a manual."""
        return self.fleet.in_use | self.parameters.study.charge_unused_items

    @property
    def taught(self) -> tuple[Bools, Bools]:
        """By item: whether the bases' technicians learn to repair it, and whether the depot's do."""
        split = self.demand.split
        return self.supported & (split.base > 0), self.supported & (split.level == RepairLevel.DEPOT) & ~split.by_vendor


def plan_support(fleet: Fleet, level: Ints, parameters: Parameters, stock: Ints | None = None) -> SupportPlan:
    """With no `stock`, it has that of the report's sparing rule."""
    upkeep = parameters.maintenance
    demand = trace_demand(fleet, level, upkeep)
    load = pipeline_loads(fleet, demand, parameters)
    if stock is None:
        if not load.max(initial=0) <= LARGEST_PIPELINE:
            raise PipelineTooLarge(int(demand.points.item[load.argmax()]), float(load.max()))
        stock = rule_stock(load, parameters.spares.backorder_limit)
        if fleet.spread:
            stock = stock_within(parameters.spares.backorder_limit, load, pipeline_excess(fleet, demand, load), stock)
    return SupportPlan(
        fleet, parameters, demand, load, stock, workload(fleet, demand, upkeep), finds(fleet, demand, upkeep)
    )
