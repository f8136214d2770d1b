"""Recorded hours and money in place of the model's own. They take no time or damage factor."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.fates import RepairSplit
from engine.fleet import Fleet, RecordedJobs, RepairLevel


@dataclass(frozen=True)
class Kinds:
    """A figure for each part of what a removal costs."""

    labour: Floats
    parts: Floats
    """Repair material, and new units for those scrapped."""
    bought_in: Floats
    """Shipping and vendors' prices."""


def still_modelled(fleet: Fleet, level: Ints) -> Kinds:
    """By item: the share of the model's own figures that no record replaces."""
    if fleet.recorded is None:
        return Kinds(*np.ones((3, len(level))))
    return left_by(fleet.recorded.at_levels(fleet.items, level))


def left_by(jobs: RecordedJobs) -> Kinds:
    rest = 1 - jobs.cost.trust
    return Kinds(rest * (1 - jobs.labour_hours.trust), rest * (1 - jobs.parts_cost.trust), rest)


def swap_and_shop_hours(fleet: Fleet, jobs: RecordedJobs) -> tuple[Floats, Floats]:
    """By item: the recorded hours that go on the swap, which is all of them if it is discarded, and the rest."""
    hours = jobs.labour_hours.mean
    swap = np.where(jobs.discarded, hours, np.minimum(hours, fleet.items.remove_replace_hours))
    return swap, hours - swap


@dataclass(frozen=True)
class RecordedCosts:
    """What the records add for one removal, beside the share that is still modelled."""

    swap: Floats
    repair: Floats
    parts: Floats


def recorded_costs(fleet: Fleet, split: RepairSplit, item: Ints, site: Ints, shop: Ints) -> RecordedCosts:
    """For a removal at `site`. A whole job's cost counts as repair, or as parts if the item is discarded."""
    assert fleet.recorded is not None
    jobs, rate = fleet.recorded.at_levels(fleet.items, split.level), fleet.sites.hourly_rate
    rest, whole = 1 - jobs.cost.trust, jobs.cost.trust * jobs.cost.mean
    swap, in_shop = (rest * jobs.labour_hours.trust * hours for hours in swap_and_shop_hours(fleet, jobs))
    at_depot = (split.level == RepairLevel.DEPOT) & ~split.by_vendor
    return RecordedCosts(
        swap=swap[item] * rate[site],
        repair=in_shop[item] * rate[np.where(at_depot[item], fleet.sites.depot, shop)]
        + (whole * ~jobs.discarded)[item],
        parts=(rest * jobs.parts_cost.trust * jobs.parts_cost.mean + whole * jobs.discarded)[item],
    )
