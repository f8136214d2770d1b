"""How many new units the depot buys at a time."""

import numpy as np

from engine.arrays import Ints, ratio, round_up, stated_or
from engine.demand import Demand
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.units import MONTHS_PER_YEAR


def order_quantities(fleet: Fleet, demand: Demand, parameters: Parameters) -> Ints | None:
    """By stock point; None if everything is bought singly.

    The economic quantity (Harris, 1913) is the least Q with Q(Q + 1) at least twice the yearly purchases times the cost
    of an order, over the yearly cost of holding a unit. It is never more than the fleet's life will use.
    """
    stated, spares = fleet.items.order_quantity, parameters.spares
    economic = bool(spares.order_cost and spares.holding_rate)
    if not economic and not (stated > 1).any():
        return None
    points = demand.points
    yearly = points.condemned_per_month * MONTHS_PER_YEAR
    best = np.ones(len(points))
    if economic:
        balance = ratio(2 * yearly * spares.order_cost, spares.holding_rate * fleet.items.unit_price[points.item], 1e30)
        best = np.minimum(round_up(np.sqrt(balance + 0.25) - 0.5), np.floor(yearly * parameters.study.life_years))
    batch = np.where(yearly > 0, np.maximum(stated_or(stated[points.item], best), 1), 1).astype(np.int64)
    return batch if (batch > 1).any() else None
