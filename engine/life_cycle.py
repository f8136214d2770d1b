"""One scenario, whole: repair levels, spares, costs and availability."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.availability.expedited import ExpeditedAvailability, expedited_availability
from engine.availability.network import Exposure, Service
from engine.cost.charges import Ledger
from engine.cost.elements import price
from engine.cost.lost_service import lost_service
from engine.decisions import LevelSearch, decide
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.spares.network import NetworkState, evaluate_network, share_that_waits
from engine.spares.policy import optimiser_for
from engine.spares.routine import Shortages, shortages
from engine.spares.targets import Targets
from engine.spares.trade_off import TradeOff, trade_off
from engine.support_plan import SupportPlan


@dataclass(frozen=True)
class Outcome:
    plan: SupportPlan
    ledger: Ledger
    shortages: Shortages
    expedited: ExpeditedAvailability
    network: NetworkState
    fill_rate: Floats
    """By stock point: the share of the units asked for that are on the shelf."""
    exposure: Exposure
    targets: Targets
    trade_off: TradeOff
    level_search: LevelSearch | None

    @cached_property
    def availability(self) -> Floats:
        """By deployment."""
        return self.exposure.availability(self.network)

    @property
    def service(self) -> Service:
        return Service(self.availability, self.exposure.drawn @ (self.fill_rate - 1) + np.ones(()))

    @property
    def lost_service(self) -> Floats:
        """By deployment."""
        return lost_service(self.plan.fleet, self.plan.parameters.study, self.availability)


def evaluate(fleet: Fleet, parameters: Parameters) -> Outcome:
    decided = decide(fleet, parameters)
    plan, optimiser = decided.plan, decided.optimiser or optimiser_for(decided.ruled)
    short = shortages(plan)
    stocks = {parameters.spares.policy: plan.stock, "backorder_limit": decided.ruled.stock}
    if len(fleet.stock.item):
        stocks["current"] = plan.demand.owned
    network = optimiser.problem.network
    state = evaluate_network(network, plan.stock)
    return Outcome(
        plan=plan,
        ledger=price(plan),
        shortages=short,
        expedited=expedited_availability(
            fleet, plan.demand, parameters.maintenance, short.backorder_probability, optimiser.exposure
        ),
        network=state,
        fill_rate=1 - share_that_waits(network, state),
        exposure=optimiser.exposure,
        targets=optimiser.targets,
        trade_off=trade_off(optimiser, stocks, lost_service(fleet, parameters.study, np.zeros(len(fleet.deployments)))),
        level_search=decided.level_search,
    )
