"""How long each item takes to come back, and how a satellite's wait divides between it and its hub."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, stated_or
from engine.fleet import Fleet
from engine.parameters import Maintenance


@dataclass(frozen=True)
class Turnaround:
    """By item, and before the damage factors."""

    base_days: Floats
    """BRCT."""
    hub_days: Floats
    """CRCT: the whole of it, from removal at a satellite to the satellite's shelf."""
    depot_days: Floats
    """DRCT."""
    transit_days: float
    """What going by way of a hub adds to a repair. No stock at the hub can cover it."""
    last_leg_days: Floats
    """By site: the same part of a satellite's `order_ship_days`."""


def turnaround(fleet: Fleet, upkeep: Maintenance) -> Turnaround:
    items, shipping = fleet.items, fleet.sites.order_ship_days
    transit = max(upkeep.hub_cycle_days - upkeep.base_repair_days, 0.0)
    base_days = stated_or(items.base_repair_days, np.fmax(items.turnaround_days, upkeep.base_repair_days))
    has_its_own = ~np.isnan(items.base_repair_days) | (items.turnaround_days > upkeep.base_repair_days)
    return Turnaround(
        base_days=base_days,
        hub_days=np.where(has_its_own, base_days + transit, upkeep.hub_cycle_days),
        depot_days=stated_or(items.depot_cycle_days, np.fmax(items.turnaround_days, upkeep.depot_cycle_days)),
        transit_days=transit,
        last_leg_days=np.minimum(np.maximum(shipping - shipping[fleet.sites.hub], transit), shipping),
    )
