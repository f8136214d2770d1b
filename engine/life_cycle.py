"""One scenario, whole: repair levels, spares, costs and availability."""

from dataclasses import dataclass

from engine.availability.expedited import ExpeditedAvailability, expedited_availability
from engine.cost.charges import Ledger
from engine.cost.elements import SupportPlan, price
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.repair.item_by_item import item_by_item_levels
from engine.spares.routine import Shortages, shortages
from engine.support_plan import plan_support


@dataclass(frozen=True)
class Outcome:
    plan: SupportPlan
    ledger: Ledger
    shortages: Shortages
    expedited: ExpeditedAvailability


def decide(fleet: Fleet, parameters: Parameters) -> SupportPlan:
    return plan_support(fleet, item_by_item_levels(fleet, parameters), parameters)


def evaluate(fleet: Fleet, parameters: Parameters) -> Outcome:
    plan = decide(fleet, parameters)
    short = shortages(fleet, plan.demand, parameters, plan.load, plan.stock)
    expedited = expedited_availability(fleet, plan.demand, parameters.maintenance, short.backorder_probability)
    return Outcome(plan, price(plan), short, expedited)
