"""What is known of failure rates before any field data, and which use a log of removals can speak for.

Use is counted by condition: one meter in one environment, with the meters outermost. An item has a rate in every
condition, which is zero on the meters that do not wear it.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, ratio, sum_by
from engine.fates import Opening, units_inside
from engine.fleet import Meter, item_depths
from engine.schedule.limits import Limits

_LEAST_RISK = 1e-30
"""So that a log which sees next to no failures still shows how long the units ran."""


class Coverage(IntEnum):
    """Which removals of an item a log lists. Each includes those before it."""

    NONE = 0
    SYSTEMS = 1
    BASE_SHOPS = 2
    ALL = 3


@dataclass(frozen=True)
class Service:
    """What the units of each item have run, or will."""

    ran: Floats
    """Items by conditions, at any depth."""
    exposure: Floats
    """By place, items by conditions: the part whose failures are found in systems, in bases' shops and at the depot.

    A sub-item's failure is found only if its parent is opened, so its use counts in that proportion.
    """

    def __add__(self, other: "Service") -> "Service":
        return Service(self.ran + other.ran, self.exposure + other.exposure)

    def times(self, factor: Floats) -> "Service":
        """`factor` is by item."""
        return Service(self.ran * factor[:, None], self.exposure * factor[:, None])

    def logged(self, coverage: Ints) -> Floats:
        """Items by conditions: the use whose removals are in the log."""
        return (self.exposure * (np.arange(len(self.exposure))[:, None] < coverage)[:, :, None]).sum(axis=0)


def on_meter(use: Floats, meter: Ints | int) -> Floats:
    """From items by conditions to each item's total on one meter."""
    return by_meter(use)[np.arange(len(use)), meter]


def by_meter(use: Floats) -> Floats:
    """From items by conditions to items by meters."""
    return use.reshape(len(use), len(Meter), use.shape[1] // len(Meter)).sum(axis=2)


@dataclass(frozen=True)
class Design:
    mtbf: Floats
    """Items by environments (MOTBMA), on each item's meter; NaN where there is no prediction."""
    meter: Ints
    rate_factor: Floats
    """By item: on its prediction, whether stated or summed. It is 1 except to try a change."""
    reliability_factor: Floats
    """By environment (MFAC)."""
    in_place_fraction: Floats
    opening: Opening
    """As the fleet has been run, which no scenario changes."""
    faulty: Floats
    """By item: the share of the units that reach a shop with anything wrong."""
    planned_use: Floats
    """Meters by systems, in a month."""
    system_environment: Ints
    fit_system: Ints
    fit_item: Ints
    fit_quantity: Floats
    parent: Ints
    child: Ints
    child_quantity: Floats
    limits: Limits | None = None
    """Those that the log was kept under."""
    fitted_today: Floats | None = None
    """Items by conditions: the planned use, if the fits are those of all times together."""

    @cached_property
    def contents(self) -> sparse.csr_array:
        """Children by parents."""
        count = len(self.mtbf)
        return sparse.csr_array((self.child_quantity, (self.child, self.parent)), shape=(count, count))

    @cached_property
    def wear(self) -> Floats:
        """Items by conditions: the environment's factor on the item's own meter, and zero on the others."""
        return np.kron(self.meter[:, None] == np.arange(len(Meter)), self.reliability_factor)

    @cached_property
    def fit_conditions(self) -> Ints:
        """Meters by fits."""
        return self._conditions(self.fit_system)

    def _conditions(self, system: Ints) -> Ints:
        return np.arange(len(Meter))[:, None] * len(self.reliability_factor) + self.system_environment[system]

    @cached_property
    def predicted(self) -> Floats:
        """Items by conditions: failures in service. An item with no prediction takes its sub-items' sum."""
        rates = self.wear / np.tile(self.mtbf, len(Meter)) * self.rate_factor[:, None]
        depth = item_depths(self.parent, self.child, len(rates))
        has_children = np.bincount(self.parent, minlength=len(rates)) > 0
        for level in range(depth.max(initial=0) - 1, -1, -1):
            derive = ((depth == level) & has_children)[:, None] & np.isnan(rates)
            rates = np.where(derive, self.contents.T @ rates * self.rate_factor[:, None], rates)
        return rates

    def at_limits(self, rates: Floats) -> Floats:
        """From items by conditions, to one unit's monthly failures in each row of `limits`."""
        assert self.limits is not None
        conditions = self._conditions(self.limits.system)
        return (self.limits.use * rates[self.limits.item, conditions]).sum(axis=0)

    @cached_property
    def at_risk(self) -> Floats:
        """By item: the share of its predicted failures in systems that its life limits leave. A log sees only those."""
        count = len(self.mtbf)
        if self.limits is None:
            return np.ones(count)
        unlimited = self.at_limits(self.predicted)
        whole = sum_by(self.limits.item, self.limits.units * unlimited, count)
        left = ratio(self.limits.failures(np.nan_to_num(unlimited), count), whole, 1.0)
        return np.maximum(np.nan_to_num(left, nan=1.0), _LEAST_RISK)

    def has_prediction(self, use: Floats) -> Bools:
        """By item: in every condition where it has this use."""
        gaps = np.isnan(self.predicted)
        return ((gaps & (use > 0)).sum(axis=1) == 0) & ((~gaps).sum(axis=1) > 0)

    def rates_to_correct(self, has_prediction: Bools) -> Floats:
        """Items by conditions. With no prediction the environment factors still share out the observed rate."""
        return np.where(has_prediction[:, None], np.nan_to_num(self.predicted), self.wear)

    def fitted_use(self, by_fit: Floats) -> Floats:
        """Items by conditions, given meters by fits: the use of each fit's systems."""
        cells = self.fit_item * self.wear.shape[1] + self.fit_conditions
        return sum_by(cells.ravel(), (self.fit_quantity * by_fit).ravel(), self.wear.size).reshape(self.wear.shape)

    @property
    def fitted_as_planned(self) -> Floats:
        return self.fitted_use(self.planned_use[:, self.fit_system])

    @cached_property
    def planned(self) -> Service:
        return self.service(self.fitted_as_planned)

    @cached_property
    def found_quantity(self) -> Floats:
        """By link: the quantity, raised because all failed sub-items are in the parents that are faulty.

        It is not raised so far that a repair is predicted to find more than one: the parent's MTBF then cannot be
        counting the sound units.
        """
        if (self.faulty == 1).all():
            return self.child_quantity
        fitted = self.fitted_as_planned
        if self.fitted_today is not None:
            fitted = np.where(self.fitted_today.any(axis=1, keepdims=True), self.fitted_today, fitted)
        use, rates = fitted + units_inside(self.contents, fitted), np.nan_to_num(self.predicted)
        own, inside = ((each * use).sum(axis=1) for each in (rates, self.contents.T @ rates))
        room = np.where(own > 0, np.maximum(ratio(own, inside, np.inf), 1), np.inf)
        return self.child_quantity * np.minimum(ratio(np.ones(len(own)), self.faulty, 1.0), room)[self.parent]

    def service(self, fitted: Floats) -> Service:
        """Given the use of the units that are fitted directly."""
        found = sparse.csr_array((self.found_quantity, (self.child, self.parent)), shape=self.contents.shape)
        failing = fitted * self.at_risk[:, None] if self.limits else fitted
        exposure = np.stack([failing, *self.opening.cascade(found, failing)])
        return Service(fitted + units_inside(self.contents, fitted), exposure)

    def opened(self, service: Service) -> tuple[Floats, Floats]:
        """Items by conditions: the use whose failures lead to the item being opened in a shop, and at the depot."""
        (fitted, in_shops, at_depot), opening = service.exposure, self.opening
        at_bases = fitted + in_shops
        return (
            at_bases * opening.in_shop[:, None],
            at_bases * opening.sent_to_depot[:, None] + at_depot * opening.at_depot[:, None],
        )
