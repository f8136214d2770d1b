"""Is another grade of a part worth its price? (RADC-TR-78-280 section 2.4, the guided projectile.)"""

import numpy as np

from engine.arrays import Bools, Floats, Ints


def installed_cost(
    quantity: Floats, price: Floats, fallout: Floats, labour: Floats, material_factor: float, labour_factor: float
) -> Floats:
    """What a part adds to the unit's cost. NaN with no bid."""
    return quantity * (material_factor * (1 + fallout) * price + labour_factor * labour)


def survival(quantity: Floats, fits: Floats, hours: float) -> Floats:
    return np.exp(-quantity * fits * hours / 1e9)


def cases(reliability_change: Floats, cost_change: Floats) -> Ints:
    """The quadrant of figure 1: I better and dearer, II better and cheaper, III worse and dearer, IV worse and cheaper."""
    return np.where(reliability_change >= 0, np.where(cost_change > 0, 1, 2), np.where(cost_change >= 0, 3, 4))


def net_benefit(reliability_change: Floats, cost_change: Floats, unit_value: float) -> Floats:
    """The value of the units saved, less the extra cost. Its sign is the report's slope test in cases I and IV."""
    return reliability_change * unit_value - cost_change


def accepted(reliability_change: Floats, cost_change: Floats, unit_value: float) -> Bools:
    benefit = net_benefit(reliability_change, cost_change, unit_value)
    return (benefit > 0) | ((benefit == 0) & (reliability_change > 0))
