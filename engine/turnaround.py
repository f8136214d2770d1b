"""How long each item takes to come back, and how a satellite's wait divides between it and its hub."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, stated_or
from engine.fates import Fate
from engine.fleet import Fleet, RepairLevel
from engine.parameters import Maintenance, Parameters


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


class Legs:
    """The days until each shelf gets a unit back, once nothing holds it up. `origin` is the site where it came out."""

    def __init__(self, fleet: Fleet, parameters: Parameters, level: Ints) -> None:
        self._sites, self._upkeep = fleet.sites, parameters.maintenance
        self._times = turnaround(fleet, self._upkeep)
        self._cycle = self._times.depot_days * (level != RepairLevel.DISCARD)
        self._buying = fleet.items.lead_time_days * parameters.spares.purchase_lead_times

    def _damage(self, fate: Ints) -> Floats:
        return np.array([self._upkeep.hub_damage_factor, self._upkeep.depot_damage_factor, 1.0])[fate]

    def at_satellite(self, origin: Ints, fate: Ints) -> Floats:
        times = self._times
        return self._damage(fate) * np.where(fate == Fate.BASE_REPAIR, times.transit_days, times.last_leg_days[origin])

    def at_shop(self, item: Ints, origin: Ints, fate: Ints) -> Floats:
        times, mended = self._times, fate == Fate.BASE_REPAIR
        whole = self._damage(fate) * np.where(mended, times.hub_days[item], self._sites.order_ship_days[origin])
        own = np.where(mended, times.base_days[item] * self._upkeep.base_damage_factor, whole)
        by_a_hub = (self._sites.hub[origin] != origin) & self._upkeep.centralised
        return np.where(by_a_hub, whole - self.at_satellite(origin, fate), own)

    def at_depot(self, item: Ints, fate: Ints) -> Floats:
        return self._cycle[item] + self._buying[item] * (fate == Fate.SCRAP)
