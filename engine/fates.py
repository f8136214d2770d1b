"""What becomes of a removed unit, and so of the sub-items inside it."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, ratio, stated_or
from engine.fleet import Items, RepairLevel
from engine.parameters import Maintenance


class Fate(IntEnum):
    BASE_REPAIR = 0
    DEPOT_REPAIR = 1
    SCRAP = 2


@dataclass(frozen=True)
class RepairSplit:
    """By item: the fractions of removals sent to a base's shop (RTS), sent to the depot (NRTS) and scrapped (COND)."""

    level: Ints
    base: Floats
    depot: Floats
    condemned: Floats
    faulty: Floats
    """Of the units that reach a shop, the share that has anything wrong."""
    by_vendor: Bools
    """Its depot repairs are bought for a flat price."""

    @property
    def own_depot(self) -> Floats:
        """The fraction of removals that the fleet's own depot works on."""
        return self.depot * ~self.by_vendor

    @property
    def when_scheduled(self) -> "RepairSplit":
        """An overhaul uses its material whatever state the unit is in."""
        return replace(self, faulty=np.ones(len(self.base)))

    @property
    def at_the_depot(self) -> "RepairSplit":
        """For sub-items that come out at the depot, which sends nothing forward to be repaired."""
        return replace(self, base=np.zeros(len(self.base)), depot=1 - self.condemned)


def repair_split(items: Items, level: Ints, maintenance: Maintenance) -> RepairSplit:
    """MTR-3057 exhibit 3, with each item's own fractions."""
    worn = np.where(level == RepairLevel.DISCARD, 1.0, stated_or(items.wearout_fraction, maintenance.wearout_fraction))
    kept = 1 - worn
    beyond = np.minimum(stated_or(items.beyond_base_fraction, maintenance.beyond_base_fraction), kept)
    depot = np.where(level == RepairLevel.BASE, beyond, kept)
    # 1 - 0.1 - 0.9 must leave no speck of work, which would buy a base its testers.
    base = np.where(kept - depot > 1e-12, kept - depot, 0.0)
    sound = np.minimum(ratio(items.no_fault_found_fraction, kept), 1)
    return RepairSplit(level, base, depot, worn, 1 - sound, ~np.isnan(items.depot_repair_price))


@dataclass(frozen=True)
class Opening:
    """By item: the share of its failures that end in a repair that can find a sub-item failed."""

    in_shop: Floats
    """Of those that arise at a base, in its shop."""
    sent_to_depot: Floats
    """Of the same, at the depot."""
    at_depot: Floats
    """Of those that arise at the depot."""

    @classmethod
    def of(
        cls, split: RepairSplit, in_place_fraction: Floats, shop_factor: float = 1, depot_factor: float = 1
    ) -> "Opening":
        """With the damage factors, it gives what is paid for in place of what is counted."""
        faulty = (1 - in_place_fraction) * split.faulty
        at_depot = faulty * split.at_the_depot.own_depot
        return cls(faulty * split.base * shop_factor, faulty * split.own_depot * depot_factor, at_depot * depot_factor)

    def cascade(self, found: sparse.csr_array, fitted: Floats) -> tuple[Floats, Floats]:
        """What the bases' shops and the depot find at every depth, given what arises in the systems.

        `found` is children by parents: how much of the child there is for each parent opened. The rest have a
        row for each item.
        """
        in_shop, sent, at_depot = self.in_shop[:, None], self.sent_to_depot[:, None], self.at_depot[:, None]
        shops, depot = found @ (in_shop * fitted), found @ (sent * fitted)
        all_shops, all_depot = shops, depot
        while shops.any() or depot.any():
            shops, depot = found @ (in_shop * shops), found @ (sent * shops + at_depot * depot)
            all_shops, all_depot = all_shops + shops, all_depot + depot
        return all_shops, all_depot


def units_inside(contents: sparse.csr_array, fitted: Floats) -> Floats:
    """The sub-items at every depth within these units. `contents` is children by parents."""
    inside = total = contents @ fitted
    while inside.any():
        inside = contents @ inside
        total = total + inside
    return total
