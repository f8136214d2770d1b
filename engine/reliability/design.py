"""What is known of failure rates before any field data, and which hours a log of removals can speak for."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints
from engine.fates import Opening, units_inside
from engine.fleet import item_depths


class Coverage(IntEnum):
    """Which removals of an item a log lists. Each includes those before it."""

    NONE = 0
    SYSTEMS = 1
    BASE_SHOPS = 2
    ALL = 3


@dataclass(frozen=True)
class Design:
    mtbf_hours: Floats
    """Items by environments (MOTBMA); NaN where there is no prediction."""
    reliability_factor: Floats
    """By environment (MFAC)."""
    in_place_fraction: Floats
    opening: Opening
    """As the fleet has been run, which no scenario changes."""
    system_environment: Ints
    fit_system: Ints
    fit_item: Ints
    fit_quantity: Floats
    parent: Ints
    child: Ints
    child_quantity: Floats

    @cached_property
    def contents(self) -> sparse.csr_array:
        """Children by parents."""
        count = len(self.mtbf_hours)
        return sparse.csr_array((self.child_quantity, (self.child, self.parent)), shape=(count, count))

    @cached_property
    def predicted_per_hour(self) -> Floats:
        """Items by environments: failures in service. An item with no prediction takes its sub-items' sum."""
        rates = self.reliability_factor / self.mtbf_hours
        depth = item_depths(self.parent, self.child, len(rates))
        has_children = np.bincount(self.parent, minlength=len(rates)) > 0
        for level in range(depth.max(initial=0) - 1, -1, -1):
            derive = ((depth == level) & has_children)[:, None] & np.isnan(rates)
            rates = np.where(derive, self.contents.T @ rates, rates)
        return rates

    def has_prediction(self, unit_hours: Floats) -> Bools:
        """By item: in every environment where it has these hours."""
        gaps = np.isnan(self.predicted_per_hour)
        return ((gaps & (unit_hours > 0)).sum(axis=1) == 0) & ((~gaps).sum(axis=1) > 0)

    def unit_hours(self, system_hours: Floats, with_sub_items: bool) -> Floats:
        """Items by environments: hours run by all units, given the hours run by each kind of system."""
        hours = np.zeros(self.mtbf_hours.shape)
        where = (self.fit_item, self.system_environment[self.fit_system])
        np.add.at(hours, where, self.fit_quantity * system_hours[self.fit_system])
        return hours + units_inside(self.contents, hours) if with_sub_items else hours

    def exposure(self, fitted_hours: Floats) -> Floats:
        """By place, items by environments: the unit hours whose failures are found in systems, bases' shops and the depot.

        A sub-item's failure is found only if its parent is opened, so its hours count in that proportion.
        """
        return np.stack([fitted_hours, *self.opening.cascade(self.contents, fitted_hours)])

    def opened(self, exposure: Floats) -> Floats:
        """Items by environments: the part of those hours whose failures lead to the item being opened."""
        fitted, in_shops, at_depot = exposure
        opening = self.opening
        return (fitted + in_shops) * (opening.in_shop + opening.sent_to_depot)[:, None] + at_depot * opening.at_depot[
            :, None
        ]

    def logged_hours(self, system_hours: Floats, coverage: Ints) -> Floats:
        """Items by environments: the unit hours whose removals are in the log."""
        exposure = self.exposure(self.unit_hours(system_hours, with_sub_items=False))
        return (exposure * (np.arange(len(exposure))[:, None] < coverage)[:, :, None]).sum(axis=0)
