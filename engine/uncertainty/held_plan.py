"""The cost and availability of a plan whose stock and repair levels stay as they are while the world differs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.availability.network import exposure
from engine.cost.charges import life_cycle_cost
from engine.cost.elements import price
from engine.cost.lost_service import lost_service
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.spares.network import evaluate_network
from engine.spread import at_true_rates
from engine.support_plan import plan_support
from engine.uncertainty.doubts import Doubts, Factors


@dataclass(frozen=True)
class HeldPlan:
    fleet: Fleet
    parameters: Parameters
    level: Ints
    stock: Ints
    """By stock point. Factors are above zero, so the points stay the same."""
    of_life: Bools | bool = True
    """By item: the doubt is about its life, since no log has counted its failures under a limit."""

    def outcome(self, factors: Factors) -> tuple[float, float, float]:
        """Life-cycle cost, availability and lost service. Technicians and equipment follow the workload."""
        plan, study = plan_support(self._fleet(factors), self.level, self.parameters, self.stock), self.parameters.study
        exposed, network = (
            exposure(plan.fleet, plan.demand),
            plan.network(factors.pipeline_time[plan.demand.points.item]),
        )
        up = exposed.availability(evaluate_network(network, self.stock))
        return (
            life_cycle_cost(price(plan), study),
            float(exposed.mean(up)),
            float(lost_service(plan.fleet, study, up).sum()),
        )

    def outcomes(self, cases: Iterable[Factors]) -> Floats:
        """Cases by those three."""
        return np.array([self.outcome(factors) for factors in cases]).reshape(-1, 3)

    def sample(self, doubts: Doubts, numbers: range) -> Floats:
        return self.outcomes(map(doubts.draw, numbers))

    def _fleet(self, factors: Factors) -> Fleet:
        fleet = at_true_rates(self.fleet, factors.failure_rate, self.of_life)
        return replace(
            fleet.at_prices(factors.price, factors.equipment_price, factors.task_material_price),
            fits=replace(fleet.fits, failures_per_use=fleet.fits.failures_per_use * factors.every_failure_rate),
            sites=replace(fleet.sites, hourly_rate=fleet.sites.hourly_rate * factors.labour_rate),
        )
