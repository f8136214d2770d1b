"""The price of down time, which stands beside the life-cycle cost and is no part of it."""

from engine.arrays import Floats
from engine.cost.discounting import Timing, present_value_factor
from engine.fleet import Fleet
from engine.parameters import Study
from engine.units import HOURS_PER_YEAR


def price_of_a_system_down(fleet: Fleet, study: Study) -> Floats:
    """By deployment: the present value of one of its systems being down for the whole life."""
    hours = HOURS_PER_YEAR * present_value_factor(Timing.YEARLY, study)
    return fleet.systems.down_cost_per_hour[fleet.deployments.system] * hours


def lost_service(fleet: Fleet, study: Study, availability: Floats) -> Floats:
    """By deployment."""
    return price_of_a_system_down(fleet, study) * fleet.deployments.quantity * (1 - availability)
