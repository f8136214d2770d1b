"""From repair levels to the stock, shops and equipment that they call for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, looked_up, sum_by
from engine.cost.recorded import Kinds, still_modelled, swap_and_shop_hours
from engine.cost.sub_items import Finds, finds
from engine.cost.workload import Workload, workload
from engine.demand import Demand, StockPoints, trace_demand
from engine.fleet import Fleet, Recorded, RepairLevel, Stock
from engine.no_answer import NoAnswer
from engine.parameters import Parameters
from engine.schedule.work import Work, scheduled_work
from engine.spares.backorders import Pipelines, as_ordered
from engine.spares.batches import order_quantities
from engine.spares.evenness import Evenness, evenness
from engine.spares.network import Network, build_network
from engine.spares.pipelines import network_loads, pipeline_excess, pipeline_loads
from engine.spares.poisson import least_stock, rule_stock
from engine.units import MONTHS_PER_YEAR

LARGEST_PIPELINE = 1e8


class PipelineTooLarge(NoAnswer, ValueError):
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
    evenness: Evenness | None
    batch: Ints | None

    @cached_property
    def network_load(self) -> Floats:
        return network_loads(self.fleet, self.demand, self.parameters)

    def network(self, time_factor: Floats | float = 1.0) -> Network:
        """`time_factor` is by stock point, on its repair and resupply times."""
        return build_network(self.fleet, self.demand, self.network_load * time_factor, self.evenness, self.batch)

    @property
    def physically(self) -> tuple[object, ...]:
        """All that its availability depends on."""
        fleet = replace(self.fleet, items=replace(self.fleet.items, unit_price=np.zeros(0)))
        return fleet, self.parameters, self.demand.split.level, self.stock, self.batch

    @property
    def excess(self) -> Floats:
        """Of `load`."""
        return pipeline_excess(self.fleet, self.demand, self.load, self.evenness)

    @property
    def order_quantity(self) -> Ints:
        """By stock point."""
        return as_ordered(self.stock, self.batch)

    @property
    def as_ordered(self) -> Fleet:
        """The fleet with these order quantities stated, so that they stand whatever else changes."""
        points, sizes = self.demand.points, np.ones(len(self.fleet.items))
        sizes[points.item[points.at_depot]] = self.order_quantity[points.at_depot]
        return replace(self.fleet, items=replace(self.fleet.items, order_quantity=sizes))

    @cached_property
    def work(self) -> Work | None:
        return scheduled_work(self.fleet, self.demand.installations)

    @cached_property
    def modelled(self) -> Kinds:
        return still_modelled(self.fleet, self.demand.split.level)

    @property
    def scheduled_cost(self) -> Recorded | None:
        """What the records say that a scheduled removal costs in all."""
        jobs = self.fleet.recorded_scheduled
        return None if jobs is None else jobs.at_levels(self.fleet.items, self.demand.split.level).cost

    @property
    def swap_hours(self) -> Floats:
        """By item: the labour that is charged for taking one off."""
        stated = self.fleet.items.remove_replace_hours * self.modelled.labour
        if self.fleet.recorded is None:
            return stated
        jobs = self.fleet.recorded.at_levels(self.fleet.items, self.demand.split.level)
        return stated + (1 - jobs.cost.trust) * jobs.labour_hours.trust * swap_and_shop_hours(self.fleet, jobs)[0]

    @property
    def held(self) -> Stock:
        return Stock(self.demand.points.item, self.demand.points.site, self.stock)

    @cached_property
    def units(self) -> Floats:
        """By item, like the next two: its stock at all sites."""
        return sum_by(self.demand.points.item, self.stock, len(self.fleet.items))

    @cached_property
    def removals_per_month(self) -> Floats:
        return sum_by(self.demand.points.item, self.demand.points.removals_per_month, len(self.fleet.items))

    @cached_property
    def scrap_per_year(self) -> Floats:
        points = self.demand.points
        return sum_by(points.item, points.condemned_per_month, len(self.fleet.items)) * MONTHS_PER_YEAR

    def _keys(self, rows: Stock | StockPoints) -> Ints:
        return rows.item * len(self.fleet.sites) + rows.site

    def at_points(self, stock: Stock) -> Ints:
        """By stock point. Units anywhere else are left out."""
        return looked_up(self._keys(stock), stock.quantity.astype(np.int64), self._keys(self.demand.points))

    def from_points_of(self, other: "SupportPlan", values: Floats) -> Floats:
        return looked_up(self._keys(other.demand.points), values, self._keys(self.demand.points))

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
    if stock is None and not load.max(initial=0) <= LARGEST_PIPELINE:
        raise PipelineTooLarge(int(demand.points.item[load.argmax()]), float(load.max()))
    even = demand.scheduled and evenness(fleet, demand, parameters, network_loads(fleet, demand, parameters))
    batch, limit = order_quantities(fleet, demand, parameters), parameters.spares.backorder_limit
    if stock is None:
        stock = rule_stock(load, limit)
        if fleet.spread or even or batch is not None:
            excess = pipeline_excess(fleet, demand, load, even)
            lack = even.lack(load) if even else None
            stock = stock if lack is None else np.where(lack > 0, least_stock(load), stock)
            least = stock if batch is None else np.maximum(stock, batch - 1 + least_stock(load))
            stock = Pipelines(load, excess, batch, lack).stock_within(limit, least)
    work, inside = workload(fleet, demand, upkeep), finds(fleet, demand, upkeep)
    return SupportPlan(fleet, parameters, demand, load, stock, work, inside, even, batch)
