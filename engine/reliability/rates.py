"""Failure rates of every item in every environment: predicted, and corrected by the field data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio, sum_by
from engine.fleet import Fits, Spread, SubItems
from engine.reliability.correction import Prior, correction, fit_prior, posterior_shape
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
    """How many removals the rate rests on, were they to come singly and at a steady rate."""
    prior: Prior
    shared_deviation: Floats
    """The standard error that it has from the prior's bias, as a share of the rate."""
    half_life_months: float = np.inf
    spread: Spread | None = None
    """None for Poisson demand at a known rate."""
    as_logged: "Rates | None" = None
    """Those of the fleet that the log was read against, if these are of the fleet at another time."""
    life_factor: Floats | float = 1.0
    """On `shortening`, which is then that of another fleet, whose log these rates come from."""

    @property
    def own_variance(self) -> Floats:
        """Of the true rate over its estimate, less what comes of the prior's bias."""
        if self.spread is None or not self.spread.doubt.any():
            return 1 / self.posterior_shape
        return self.spread.doubt - self.shared_deviation**2

    @cached_property
    def predicted(self) -> Floats:
        """Items by conditions."""
        return self.design.rates_to_correct(self.has_prediction)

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
    def shortening(self) -> Floats:
        """The correction is of the failures that the log's limits leave, and the fleet needs the lives behind them."""
        design, count = self.design, len(self.multiplier)
        if design.limits is None:
            return np.ones(count) * self.life_factor
        unlimited = design.at_limits(self.corrected)
        wanted = design.at_risk * sum_by(design.limits.item, design.limits.units * unlimited, count)
        return np.nan_to_num(design.limits.shortening(unlimited, wanted), nan=1.0) * self.life_factor

    @cached_property
    def fits(self) -> Fits:
        design, rates = self.design, self.corrected * (self.as_logged or self).shortening[:, None]
        return Fits(
            design.fit_system, design.fit_item, design.fit_quantity, rates[design.fit_item, design.fit_conditions]
        )

    @cached_property
    def scheduled_share(self) -> Floats:
        """Of its removals from systems while the log was kept, by the limits of that time."""
        count, limits = len(self.multiplier), self.design.limits
        if limits is None:
            return np.zeros(count)
        failures, scheduled = limits.rates((limits.use * self.fits.failures_per_use[:, limits.fit]).sum(axis=0))
        return ratio(
            sum_by(limits.item, scheduled, count), sum_by(limits.item, scheduled + failures * limits.removed, count)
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

    def on(self, **fleet: Any) -> "Rates":
        """For the fleet at another time, given those fields of its design."""
        return replace(self, design=replace(self.design, **fleet), as_logged=self.as_logged or self)

    def with_multiplier(self, item: int, multiplier: float) -> "Rates":
        return replace(self, multiplier=np.where(np.arange(len(self.multiplier)) == item, multiplier, self.multiplier))

    def with_mtbfs_times(self, factor: Floats) -> "Rates":
        """As if each MTBF were stated so much longer. Sub-items fail as before, and a parent summed from one follows."""
        if (factor == 1).all():
            return self
        scaled = self.design.rate_factor / np.where(self.has_prediction, factor, 1)
        multiplier = self.multiplier / np.where(self.has_prediction, 1, factor)
        return replace(self, design=replace(self.design, rate_factor=scaled), multiplier=multiplier)

    def with_mtbf_times(self, item: int, factor: float) -> "Rates":
        return self.with_mtbfs_times(np.where(np.arange(len(self.multiplier)) == item, factor, 1.0))


def estimate_rates(design: Design, evidence: Evidence, prior_weight: float | None, bias: float | None = None) -> Rates:
    """Correct the predictions by the evidence. What is not given of the prior is fitted."""
    has_prediction, ones = design.has_prediction(design.planned.ran + evidence.logged), np.ones(len(evidence.removals))
    bare = Rates(design, has_prediction, evidence.coverage, evidence.logged.sum(axis=1) > 0, ones, ones, Prior(0), ones)
    expected = bare.predicted_removals(evidence.logged)

    observed = evidence.removals * (expected > 0)
    prior = fit_prior(observed[has_prediction], expected[has_prediction], prior_weight, bias)
    alone, weight = correction(observed, expected, 0.0) * (expected > 0), np.where(has_prediction, prior.weight, 0.0)
    # A fitted bias is of the items that the log covers. Those that it leaves out may be of quite another kind.
    outside = (evidence.coverage == Coverage.NONE) & (bias is None)
    corrected = np.where(outside, 1.0, correction(observed, expected, prior.weight, prior.bias))
    return replace(
        bare,
        multiplier=np.where(has_prediction, corrected, alone),
        posterior_shape=posterior_shape(observed, weight),
        prior=prior,
        shared_deviation=prior.bias_deviation * ratio(weight, weight + prior.bias * expected) * ~outside,
    )
