"""The cost and availability of a plan whose stock and repair levels stay as they are while the world differs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.availability.network import exposure
from engine.cost.charges import life_cycle_cost
from engine.cost.elements import SupportPlan, price
from engine.cost.per_removal import material_costs
from engine.cost.workload import workload
from engine.demand import trace_demand
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.spares.network import build_network, evaluate_network
from engine.spares.pipelines import pipeline_loads
from engine.uncertainty.doubts import Doubts, Factors


@dataclass(frozen=True)
class HeldPlan:
    fleet: Fleet
    parameters: Parameters
    level: Ints
    stock: Ints
    """By stock point. Factors are above zero, so the points stay the same."""
    sub_item_rates_observed: bool
    """If so, a sub-item's rate is its own. If not, it is a share of its parent's, and moves with that too."""

    def outcome(self, factors: Factors) -> tuple[float, float]:
        """Life-cycle cost and availability. Technicians and equipment follow the workload."""
        fleet, upkeep = self._fleet(factors), self.parameters.maintenance
        demand = trace_demand(fleet, self.level, upkeep)
        load = pipeline_loads(fleet, demand, self.parameters) * factors.pipeline_time[demand.points.item]
        work, material = workload(fleet, demand, upkeep), material_costs(fleet, demand, upkeep)
        ledger = price(SupportPlan(fleet, self.parameters, demand, load, self.stock, work, material))
        owed = evaluate_network(build_network(fleet, demand, load), self.stock).backorders
        return life_cycle_cost(ledger, self.parameters.study), float(exposure(fleet, demand).average(owed))

    def outcomes(self, cases: Iterable[Factors]) -> Floats:
        """Cases by cost and availability."""
        return np.array([self.outcome(factors) for factors in cases]).reshape(-1, 2)

    def sample(self, doubts: Doubts, numbers: range) -> Floats:
        return self.outcomes(map(doubts.draw, numbers))

    def _fleet(self, factors: Factors) -> Fleet:
        fleet, rate = self.fleet, factors.failure_rate
        items, fits, links, kit = fleet.items, fleet.fits, fleet.sub_items, fleet.equipment
        share = rate[links.child] / (rate[links.parent] if self.sub_item_rates_observed else 1)
        return replace(
            fleet,
            fits=replace(fits, failures_per_hour=fits.failures_per_hour * rate[fits.item] * factors.every_failure_rate),
            sub_items=replace(links, removals_per_repair=links.removals_per_repair * share),
            items=replace(
                items,
                unit_price=items.unit_price * factors.price,
                repair_material_cost=items.repair_material_cost * factors.price,
            ),
            equipment=replace(
                kit,
                unit_price=kit.unit_price * factors.equipment_price,
                break_unit_price=kit.break_unit_price * factors.equipment_price[kit.break_equipment],
            ),
            sites=replace(fleet.sites, hourly_rate=fleet.sites.hourly_rate * factors.labour_rate),
        )
