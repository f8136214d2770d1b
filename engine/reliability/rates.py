"""Failure rates of every item in every environment: predicted, rolled up from sub-items, and corrected."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, ratio
from engine.fleet import Fits, SubItems, item_depths
from engine.reliability.correction import correction, fit_prior_weight, posterior_shape


@dataclass(frozen=True)
class Design:
    """What is known before any field data."""

    mtbf_hours: Floats
    """Items by environments (MOTBMA); NaN where there is no prediction."""
    reliability_factor: Floats
    """By environment (MFAC)."""
    in_place_fraction: Floats
    system_environment: Ints
    fit_system: Ints
    fit_item: Ints
    fit_quantity: Floats
    parent: Ints
    child: Ints
    child_quantity: Floats

    def contents(self) -> sparse.csr_array:
        """Parents by children."""
        count = len(self.mtbf_hours)
        return sparse.csr_array((self.child_quantity, (self.parent, self.child)), shape=(count, count))

    def unit_hours(self, system_hours: Floats, with_sub_items: bool) -> Floats:
        """Items by environments: hours run by all units, given the hours run by each kind of system."""
        hours = np.zeros(self.mtbf_hours.shape)
        where = (self.fit_item, self.system_environment[self.fit_system])
        np.add.at(hours, where, self.fit_quantity * system_hours[self.fit_system])
        inside, contents = hours, self.contents()
        while with_sub_items and inside.any():
            inside = contents.T @ inside
            hours = hours + inside
        return hours


@dataclass(frozen=True)
class Evidence:
    """Removals by item, and the hours of each kind of system in which they were counted."""

    removals: Floats
    system_hours: Floats
    covers_sub_items: bool
    """Many fleets record only what comes off the system. Their silence says nothing about sub-items."""
    ignored_items: tuple[int, ...] = ()


@dataclass(frozen=True)
class Rates:
    """By item, unless stated."""

    failures_per_hour: Floats
    """Items by environments: the rates that the model uses."""
    predicted_per_hour: Floats
    """Items by environments, before correction; meaningful only where `has_prediction`."""
    has_prediction: Bools
    unit_hours: Floats
    multiplier: Floats
    posterior_shape: Floats
    prior_weight: float
    fits: Fits
    sub_items: SubItems
    sub_item_share: Floats
    """The sum of the sub-items' rates over the item's own; zero with no sub-items."""


def predicted_rates(design: Design) -> Floats:
    """Items by environments: failures per hour in service. An item with no prediction takes its sub-items' sum."""
    rates = design.reliability_factor / design.mtbf_hours
    contents = design.contents()
    depth = item_depths(design.parent, design.child, len(rates))
    has_children = np.bincount(design.parent, minlength=len(rates)) > 0
    for level in range(depth.max(initial=0) - 1, -1, -1):
        derive = ((depth == level) & has_children)[:, None] & np.isnan(rates)
        rates = np.where(derive, contents @ rates, rates)
    return rates


def estimate_rates(design: Design, planned_hours: Floats, evidence: Evidence, prior_weight: float | None) -> Rates:
    """Correct the predictions by the evidence. `planned_hours`, by system, says where each item will be used."""
    planned = design.unit_hours(planned_hours, with_sub_items=True)
    watched = design.unit_hours(evidence.system_hours, evidence.covers_sub_items)
    watched[list(evidence.ignored_items)] = 0
    predicted = predicted_rates(design)
    gaps = np.isnan(predicted)
    has_prediction = ((gaps & (planned + watched > 0)).sum(axis=1) == 0) & ((~gaps).sum(axis=1) > 0)
    # With no prediction the environment factors still share the observed rate among the environments.
    shape = np.where(has_prediction[:, None], np.nan_to_num(predicted), design.reliability_factor)
    expected = (shape * watched).sum(axis=1) * (1 - design.in_place_fraction)

    observed = evidence.removals * (expected > 0)
    if prior_weight is None:
        prior_weight = fit_prior_weight(observed[has_prediction], expected[has_prediction])
    alone = correction(observed, expected, 0.0) * (expected > 0)
    multiplier = np.where(has_prediction, correction(observed, expected, prior_weight), alone)
    rates = shape * multiplier[:, None]

    fit_rates = rates[design.fit_item, design.system_environment[design.fit_system]]
    shares = _sub_item_shares(design, rates if evidence.covers_sub_items else shape, rates, has_prediction, planned)
    return Rates(
        failures_per_hour=rates,
        predicted_per_hour=shape,
        has_prediction=has_prediction,
        unit_hours=watched.sum(axis=1),
        multiplier=multiplier,
        posterior_shape=posterior_shape(observed, prior_weight * has_prediction),
        prior_weight=prior_weight,
        fits=Fits(design.fit_system, design.fit_item, design.fit_quantity, fit_rates),
        sub_items=SubItems(design.parent, design.child, shares * (1 - design.in_place_fraction[design.child])),
        sub_item_share=np.bincount(design.parent, shares, len(rates)).astype(float),
    )


def _sub_item_shares(design: Design, basis: Floats, rates: Floats, has_prediction: Bools, planned: Floats) -> Floats:
    """Each sub-item's rate over its parent's, in the environments where the parent runs (MTR-3057 section 2.1.5)."""
    basis = np.where(has_prediction[:, None], basis, rates)
    hours = planned[design.parent]
    child_failures = design.child_quantity * (basis[design.child] * hours).sum(axis=1)
    return ratio(child_failures, (basis[design.parent] * hours).sum(axis=1))
