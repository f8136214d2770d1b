"""One stretch of the life with the stock that it holds, and the service that this gives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.availability.network import Exposure, Service, exposure
from engine.cost.lost_service import lost_service
from engine.spares.network import Network, NetworkState, evaluate_network, share_that_waits
from engine.spares.targets import Targets, availability_targets
from engine.support_plan import SupportPlan


@dataclass(frozen=True)
class Stage:
    start: float
    end: float
    plan: SupportPlan
    kept: Floats
    """By item: the stock that is kept up. Any more is used up in place of new units."""
    modelled: tuple[Network, Exposure] | None = None
    """If they are at hand already."""

    @property
    def years(self) -> float:
        return self.end - self.start

    @cached_property
    def network(self) -> Network:
        return self.modelled[0] if self.modelled else self.plan.network()

    @cached_property
    def exposure(self) -> Exposure:
        return self.modelled[1] if self.modelled else exposure(self.plan.fleet, self.plan.demand)

    @cached_property
    def state(self) -> NetworkState:
        return evaluate_network(self.network.afresh(), self.plan.stock)

    @cached_property
    def availability(self) -> Floats:
        """By deployment, like the next two."""
        return self.exposure.availability(self.state)

    @property
    def system_years(self) -> Floats:
        return self.plan.fleet.deployments.quantity * self.years

    @property
    def lost_service(self) -> Floats:
        return lost_service(self.plan.fleet, self.plan.parameters.study, self.availability, self.start, self.end)

    @cached_property
    def fill_rate(self) -> Floats:
        """By stock point: the share of the units asked for that are on the shelf."""
        return 1 - share_that_waits(self.network, self.state)

    @property
    def service(self) -> Service:
        return Service(self.availability, self.exposure.drawn @ (self.fill_rate - 1) + np.ones(()))

    @cached_property
    def targets(self) -> Targets:
        return availability_targets(self.plan.fleet, self.plan.parameters.spares)
