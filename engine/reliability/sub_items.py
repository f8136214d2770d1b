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
    parent, child, planned = design.parent, design.child, design.planned
    use = (design.opened(planned) + _EVER_OPENED * planned.ran)[parent]
    found = design.found_quantity * (rates[child] * use).sum(axis=1)
    everywhere = (rates * planned.exposure[0]).sum(axis=1) + sum_by(child, found, len(rates))
    return SubItems(
        parent=parent,
        child=child,
        quantity=design.child_quantity,
        failures_per_repair=ratio(found, (rates[parent] * use).sum(axis=1)),
        own_rate=own_rate[child],
        weight=ratio(found, everywhere[child]),
    )


def at_rates(links: SubItems, factor: Floats) -> SubItems:
    """The shares once each item's own rate is multiplied by its factor.

    A sub-item with a rate of its own moves by its own factor, whatever its parent does. Any other keeps its share.
    """
    own, overall = factor[links.child], factor
    inside = own
    for _ in range(item_depths(links.parent, links.child, len(factor)).max(initial=0)):
        inside = np.where(links.own_rate, own, overall[links.parent])
        overall = factor + sum_by(links.child, links.weight * (inside - own), len(factor))
    return replace(
        links,
        failures_per_repair=links.failures_per_repair * ratio(inside, overall[links.parent]),
        weight=links.weight * ratio(inside, overall[links.child]),
    )
