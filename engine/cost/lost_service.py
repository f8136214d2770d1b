"""The price of down time, which stands beside the life-cycle cost and is no part of it."""

import numpy as np

from engine.arrays import Floats
from engine.cost.discounting import discounted_years
from engine.fleet import Fleet
from engine.parameters import Study
from engine.units import HOURS_PER_YEAR


def price_of_a_system_down(fleet: Fleet, study: Study, start: float = 0.0, end: float = np.inf) -> Floats:
    """By deployment: the present value of one of its systems being down for that part of the life."""
    hours = HOURS_PER_YEAR * discounted_years(start, min(end, study.life_years), study.discount_rate)
    return fleet.systems.down_cost_per_hour[fleet.deployments.system] * hours


def lost_service(fleet: Fleet, study: Study, availability: Floats, start: float = 0.0, end: float = np.inf) -> Floats:
    """By deployment."""
    return price_of_a_system_down(fleet, study, start, end) * fleet.deployments.quantity * (1 - availability)
