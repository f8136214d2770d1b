"""How lumps of failures, and doubt about rates, pass from parents to the sub-items that their repairs use."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, ratio, sum_by
from engine.demand import Demand
from engine.fleet import Fleet, Spread, SubItems, item_depths
from engine.reliability.sub_items import at_rates
from engine.schedule.limits import for_failures_times


@dataclass(frozen=True)
class SpreadInEffect(Spread):
    """By item, with what it takes from its parents."""

    bunching: Floats
    """By link: the variance-to-mean ratio of the number that one repair uses, where the sub-item is the lumpier."""
    correlation: Floats
    """By link: of the two rates."""


def mean_lump(variance_to_mean: Floats) -> Floats:
    """The mean of the logarithmic distribution."""
    return ratio(variance_to_mean - 1, np.log(variance_to_mean), 1.0)


def in_effect(own: Spread, links: SubItems) -> SpreadInEffect:
    """The units of a lump fail alike, so each needs the same sub-item. One with no rate of its own shares its parents' doubt."""
    parent, child, count = links.parent, links.child, len(own.doubt)
    following = links.weight * ~links.own_rate
    lumps, doubt = own.variance_to_mean, own.doubt
    for _ in range(item_depths(parent, child, count).max(initial=0)):
        more = np.maximum(lumps[parent] - own.variance_to_mean[child], 0)
        lumps = own.variance_to_mean + sum_by(child, links.weight * more, count)
        doubt = own.doubt * (1 - sum_by(child, following, count)) ** 2 + sum_by(
            child, following**2 * doubt[parent], count
        )
    bunching = np.maximum(own.variance_to_mean[child] / lumps[parent], 1)
    return SpreadInEffect(lumps, doubt, bunching, following * np.sqrt(ratio(doubt[parent], doubt[child])))


def at_the_shelves(fleet: Fleet, demand: Demand) -> tuple[SpreadInEffect, Floats] | None:
    """With each stock point's variance-to-mean ratio. None if all demand is Poisson at known rates."""
    together = _found_together(fleet, demand)
    if fleet.spread is None and not together.any():
        return None
    found = in_effect(fleet.spread or Spread.none(len(fleet.items)), fleet.sub_items)
    return found, found.variance_to_mean[demand.points.item] * (1 + together)


def _found_together(fleet: Fleet, demand: Demand) -> Floats:
    """By stock point: how many others come out with each unit, where one repair finds more than one on average."""
    links, needs, points = fleet.sub_items, demand.needs, demand.points
    mean = links.failures_per_repair * (1 - fleet.items.in_place_fraction[links.child])
    if not (mean > 1).any():
        return np.zeros(len(points))
    whole = np.floor(mean)
    pairs = sum_by(
        needs.child_point, needs.per_month * ratio(whole * (2 * mean - whole - 1), mean)[needs.link], len(points)
    )
    pairs += sum_by(points.depot_point, pairs * points.at_shop * (1 - demand.split.base[points.item]), len(points))
    return ratio(pairs, points.demand_per_month - (demand.scheduled[0] if demand.scheduled else 0))


def at_true_rates(fleet: Fleet, factor: Floats, of_life: Bools | bool = False) -> Fleet:
    """With each item's own rate known to be so many times its estimate.

    Under a life limit that is the rate of the failures that it leaves, but where `of_life`, the rate with no limit.
    """
    fits, unlimited = fleet.fits, np.where(of_life, factor, for_failures_times(fleet, factor))
    return replace(
        fleet,
        fits=replace(fits, failures_per_use=fits.failures_per_use * unlimited[fits.item]),
        sub_items=at_rates(fleet.sub_items, factor),
        spread=fleet.spread and replace(fleet.spread, doubt=factor * 0),
    )
