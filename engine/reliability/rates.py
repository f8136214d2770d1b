"""Failure rates of every item in every environment: predicted, and corrected by the field data."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.fleet import Fits, SubItems
from engine.reliability.correction import correction, fit_prior_weight, posterior_shape
from engine.reliability.design import Coverage, Design, Service, by_meter
from engine.reliability.sub_items import at_rates, sub_item_shares


@dataclass(frozen=True)
class Evidence:
    """Removals by item, and the use in which they were counted."""

    removals: Floats
    service: Service
    coverage: Ints
    """By item. A log's silence says nothing about what it does not cover."""

    @cached_property
    def logged(self) -> Floats:
        return self.service.logged(self.coverage)


@dataclass(frozen=True)
class Rates:
    """By item, unless stated."""

    design: Design
    has_prediction: Bools
    coverage: Ints
    watched: Bools
    """The log speaks for some of its use."""
    multiplier: Floats
    posterior_shape: Floats
    prior_weight: float

    @cached_property
    def predicted(self) -> Floats:
        """Items by conditions. With no prediction the environment factors still share out the observed rate."""
        return np.where(self.has_prediction[:, None], np.nan_to_num(self.design.predicted), self.design.wear)

    @cached_property
    def corrected(self) -> Floats:
        """Items by conditions."""
        return self.predicted * self.multiplier[:, None]

    @property
    def meter(self) -> Ints:
        """For an item whose rate is summed from sub-items on several meters, the one that causes most failures."""
        failures = by_meter(self.predicted * self.design.planned.ran)
        return np.where(failures.any(axis=1), failures.argmax(axis=1), self.design.meter)

    def predicted_removals(self, use: Floats) -> Floats:
        return (self.predicted * use).sum(axis=1) * (1 - self.design.in_place_fraction)

    @cached_property
    def fits(self) -> Fits:
        design = self.design
        return Fits(
            design.fit_system,
            design.fit_item,
            design.fit_quantity,
            self.corrected[design.fit_item, design.fit_conditions],
        )

    @cached_property
    def sub_items(self) -> SubItems:
        own_rate = (self.coverage >= Coverage.BASE_SHOPS) | ~self.has_prediction
        uncorrected = np.where(self.has_prediction[:, None], self.predicted, self.corrected)
        shares = sub_item_shares(self.design, uncorrected, own_rate)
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
        scaled = self.design.rate_factor / np.where(np.arange(len(self.multiplier)) == item, factor, 1)
        return replace(self, design=replace(self.design, rate_factor=scaled))


def estimate_rates(design: Design, evidence: Evidence, prior_weight: float | None) -> Rates:
    """Correct the predictions by the evidence. With no `prior_weight`, it is fitted."""
    has_prediction, ones = design.has_prediction(design.planned.ran + evidence.logged), np.ones(len(evidence.removals))
    bare = Rates(design, has_prediction, evidence.coverage, evidence.logged.sum(axis=1) > 0, ones, ones, 0.0)
    expected = bare.predicted_removals(evidence.logged)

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
