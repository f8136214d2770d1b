"""One scenario, whole: repair levels, spares, costs and availability."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.availability.expedited import ExpeditedAvailability, expedited_availability
from engine.availability.network import Exposure, Service
from engine.cost.charges import Ledger
from engine.cost.lost_service import lost_service
from engine.decisions import LevelSearch, decide
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.spares.network import NetworkState, evaluate_network
from engine.spares.policy import optimiser_for
from engine.spares.routine import Shortages, shortages
from engine.spares.targets import Targets
from engine.spares.trade_off import TradeOff, trade_off
from engine.support_plan import SupportPlan
from engine.years.life import Life
from engine.years.stages import Stage
from engine.years.timeline import Timeline


@dataclass(frozen=True)
class Outcome:
    """The whole life, seen from one stage of it."""

    life: Life
    stage: Stage
    curve: TradeOff | None
    level_search: LevelSearch | None

    @property
    def trade_off(self) -> TradeOff:
        """Of the stage that is shown."""
        assert self.curve is not None
        return self.curve

    @property
    def is_repeatable(self) -> bool:
        """A search that ran out of time may get further when the machine is less busy."""
        return not (self.level_search and self.level_search.choice.timed_out)

    @property
    def ledger(self) -> Ledger:
        return self.life.ledger

    @property
    def plan(self) -> SupportPlan:
        return self.stage.plan

    @property
    def network(self) -> NetworkState:
        return self.stage.state

    @property
    def exposure(self) -> Exposure:
        return self.stage.exposure

    @property
    def targets(self) -> Targets:
        return self.stage.targets

    @property
    def availability(self) -> Floats:
        return self.stage.availability

    @property
    def fill_rate(self) -> Floats:
        return self.stage.fill_rate

    @property
    def service(self) -> Service:
        return self.stage.service

    @cached_property
    def shortages(self) -> Shortages:
        return shortages(self.plan)

    @cached_property
    def expedited(self) -> ExpeditedAvailability:
        plan, short = self.plan, self.shortages.backorder_probability
        return expedited_availability(plan.fleet, plan.demand, plan.parameters.maintenance, short, self.exposure)

    @property
    def availability_today(self) -> float:
        """From the stock as it stands. NaN with none listed, or with no system in service."""
        first = self.life.stages[0]
        if first.start or not len(first.plan.fleet.stock.item):
            return np.nan
        return float(first.exposure.average(evaluate_network(first.network, first.plan.demand.owned)))


def evaluate(fleet: Fleet | Timeline, parameters: Parameters, with_curve: bool = True) -> Outcome:
    decided = decide(fleet, parameters)
    life, optimiser, ruled = decided.life, decided.optimiser, decided.ruled
    if not with_curve:
        return Outcome(life, life.shown, None, decided.level_search)
    if optimiser is None or not np.array_equal(
        optimiser.problem.owned, ruled.demand.owned * parameters.spares.start_from_stock
    ):
        optimiser = optimiser_for(ruled)
    life = life.with_shown_modelled(optimiser.problem.network, optimiser.exposure)
    stocks = {parameters.spares.policy: life.shown.plan.stock}
    stocks.setdefault("backorder_limit", ruled.stock)
    if len(ruled.fleet.stock.item):
        stocks["current"] = ruled.demand.owned
    down_price = lost_service(ruled.fleet, parameters.study, np.zeros(len(ruled.fleet.deployments)))
    outcome = Outcome(
        life, life.shown, trade_off(optimiser, stocks, down_price, ruled.demand.owned), decided.level_search
    )
    # These are cached, and this may be a worker's process.
    _ = life.cost_to_go, life.cost, life.availability, outcome.expedited, outcome.fill_rate
    return outcome
