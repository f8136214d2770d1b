"""Failure rates of every item in every environment: predicted, and corrected by the field data."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.fleet import Fits, SubItems
from engine.reliability.correction import correction, fit_prior_weight, posterior_shape
from engine.reliability.design import Coverage, Design
from engine.reliability.sub_items import at_rates, sub_item_shares


@dataclass(frozen=True)
class Evidence:
    """Removals by item, and the hours of each kind of system in which they were counted."""

    removals: Floats
    system_hours: Floats
    coverage: Ints
    """By item. A log's silence says nothing about what it does not cover."""


@dataclass(frozen=True)
class Rates:
    """By item, unless stated."""

    design: Design
    planned_hours: Floats
    """By system: where each item will be used."""
    has_prediction: Bools
    coverage: Ints
    unit_hours: Floats
    multiplier: Floats
    posterior_shape: Floats
    prior_weight: float

    @cached_property
    def predicted_per_hour(self) -> Floats:
        """Items by environments. With no prediction the environment factors still share out the observed rate."""
        predicted = np.nan_to_num(self.design.predicted_per_hour)
        return np.where(self.has_prediction[:, None], predicted, self.design.reliability_factor)

    @cached_property
    def failures_per_hour(self) -> Floats:
        """Items by environments: the corrected rates."""
        return self.predicted_per_hour * self.multiplier[:, None]

    @cached_property
    def fits(self) -> Fits:
        design = self.design
        per_hour = self.failures_per_hour[design.fit_item, design.system_environment[design.fit_system]]
        return Fits(design.fit_system, design.fit_item, design.fit_quantity, per_hour)

    @cached_property
    def sub_items(self) -> SubItems:
        own_rate = (self.coverage >= Coverage.BASE_SHOPS) | ~self.has_prediction
        uncorrected = np.where(self.has_prediction[:, None], self.predicted_per_hour, self.failures_per_hour)
        shares = sub_item_shares(self.design, self.planned_hours, uncorrected, own_rate)
        return at_rates(shares, np.where(self.has_prediction, self.multiplier, 1.0))

    @property
    def sub_item_share(self) -> Floats:
        """The sum of the sub-items' rates over the item's own; zero with no sub-items."""
        return sum_by(self.sub_items.parent, self.sub_items.failures_per_repair, len(self.multiplier))

    def with_multiplier(self, item: int, multiplier: float) -> "Rates":
        return replace(self, multiplier=np.where(np.arange(len(self.multiplier)) == item, multiplier, self.multiplier))

    def with_mtbf_times(self, item: int, factor: float) -> "Rates":
        """As if its MTBF were stated so much longer. Its sub-items fail as before, and a parent summed from it follows."""
        if not self.has_prediction[item]:
            return self.with_multiplier(item, self.multiplier[item] / factor)
        mtbf = self.design.mtbf_hours.copy()
        mtbf[item] = factor * self.design.reliability_factor / self.design.predicted_per_hour[item]
        return replace(self, design=replace(self.design, mtbf_hours=mtbf))


def estimate_rates(design: Design, planned_hours: Floats, evidence: Evidence, prior_weight: float | None) -> Rates:
    """Correct the predictions by the evidence. With no `prior_weight`, it is fitted."""
    watched = design.logged_hours(evidence.system_hours, evidence.coverage)
    has_prediction = design.has_prediction(design.unit_hours(planned_hours, with_sub_items=True) + watched)
    ones = np.ones(len(watched))
    bare = Rates(design, planned_hours, has_prediction, evidence.coverage, watched.sum(axis=1), ones, ones, 0.0)
    expected = (bare.predicted_per_hour * watched).sum(axis=1) * (1 - design.in_place_fraction)

    observed = evidence.removals * (expected > 0)
    if prior_weight is None:
        prior_weight = fit_prior_weight(observed[has_prediction], expected[has_prediction])
    alone = correction(observed, expected, 0.0) * (expected > 0)
    return replace(
        bare,
        multiplier=np.where(has_prediction, correction(observed, expected, prior_weight), alone),
        posterior_shape=posterior_shape(observed, np.where(has_prediction, prior_weight, 0.0)),
        prior_weight=prior_weight,
    )
