"""What share of an item's failures each sub-item causes, and how the shares move when rates do."""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, ratio, sum_by
from engine.fleet import SubItems, item_depths
from engine.reliability.design import Design

_EVER_OPENED = 1e-12
"""A parent that has never been opened may be in some scenario, and its sub-items then need shares too."""


def sub_item_shares(design: Design, rates: Floats, own_rate: Bools) -> SubItems:
    """Each sub-item's rate over its parent's, in the environments where the parent runs (MTR-3057 section 2.1.5)."""
    parent, child, planned, opening = design.parent, design.child, design.planned, design.opening
    in_shops, at_depot = design.opened(planned)
    in_shops = in_shops + _EVER_OPENED * planned.ran
    found_in_shops, found_at_depot = (
        design.found_quantity * (rates[child] * use[parent]).sum(axis=1) for use in (in_shops, at_depot)
    )
    found, in_systems = found_in_shops + found_at_depot, (rates * planned.exposure[0]).sum(axis=1)
    from_a_base = opening.in_shop + opening.sent_to_depot + _EVER_OPENED
    repaired = found_in_shops * from_a_base[child] + found_at_depot * (opening.at_depot + _EVER_OPENED)[child]
    return SubItems(
        parent=parent,
        child=child,
        quantity=design.child_quantity,
        failures_per_repair=ratio(found, (rates * (in_shops + at_depot)).sum(axis=1)[parent]),
        own_rate=own_rate[child],
        weight=ratio(found, (in_systems + sum_by(child, found, len(rates)))[child]),
        repair_weight=ratio(repaired, (in_systems * from_a_base + sum_by(child, repaired, len(rates)))[child]),
    )


def at_rates(links: SubItems, factor: Floats) -> SubItems:
    """The shares once each item's own rate is multiplied by its factor.

    A sub-item with a rate of its own moves by its own factor, whatever its parent does. Any other keeps its share.
    """
    own, repairs = factor[links.child], factor
    inside = own
    for _ in range(item_depths(links.parent, links.child, len(factor)).max(initial=0)):
        inside = np.where(links.own_rate, own, repairs[links.parent])
        repairs = factor + sum_by(links.child, links.repair_weight * (inside - own), len(factor))
    failures = factor + sum_by(links.child, links.weight * (inside - own), len(factor))
    return replace(
        links,
        failures_per_repair=links.failures_per_repair * ratio(inside, repairs[links.parent]),
        weight=links.weight * ratio(inside, failures[links.child]),
        repair_weight=links.repair_weight * ratio(inside, repairs[links.child]),
    )
