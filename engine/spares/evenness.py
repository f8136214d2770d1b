"""Scheduled removals come evenly, so they fill a pipeline without widening it.

Removals at the rate d, each still away after t with the chance P(t), have a variance of d∫P² less than their mean. But
a count is whole: a steady 0.3 units is one unit for 30% of the time. So part of that lack is given back.
"""

from dataclasses import dataclass, fields

import numpy as np

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.demand import Demand
from engine.fates import Fate
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.turnaround import Legs
from engine.units import DAYS_PER_MONTH


@dataclass(frozen=True)
class Evenness:
    """By stock point."""

    share: Floats
    """Of its demand, that is scheduled."""
    response: Floats
    """The share of a change in the item's failure rate that its demand follows. A failure forestalls a scheduled removal."""
    steady: Floats
    """The variance that its own pipeline lacks, over the mean."""
    steady_orders: Floats
    """The same of its orders on its supplier."""
    streams: Floats
    """How many even streams of whole units it is as if it had."""

    def lack(self, load: Floats) -> Floats:
        """What each point's own pipeline lacks of a Poisson variance."""
        return in_whole_units(load * self.steady, self.streams)

    def part(self, points: Ints) -> "Evenness":
        return Evenness(*(getattr(self, each.name)[points] for each in fields(self)))


def in_whole_units(lack: Floats, streams: Floats) -> Floats:
    """The variance that is really lacking. One stream that keeps n + f units away has a variance of f(1 - f)."""
    part = ratio(lack, streams) % 1
    return lack - streams * part * (1 - part)


def evenness(fleet: Fleet, demand: Demand, parameters: Parameters, load: Floats) -> Evenness | None:
    """`load` is the network model's."""
    planned, points, split = demand.installations.scheduled, demand.points, demand.split
    if planned is None or demand.scheduled is None:
        return None
    own = demand.installation_point[planned.row]
    item, site, legs = points.item[own], points.site[own], Legs(fleet, parameters, split.level)
    fate = np.array([*Fate])[:, None] + 0 * item
    chance = np.array([split.base[item], split.depot[item], split.condemned[item]])
    at_satellite, count = ~points.at_shop[own], len(points)
    lack, spread_out, alone, orders = np.zeros((4, count))
    sameness = 1 - chance[0]
    for point, passes, days in (
        (points.depot_point[own], True, legs.at_depot(item, fate) * (fate != Fate.BASE_REPAIR)),
        (np.where(at_satellite, points.supplier[own], own), True, legs.at_shop(item, site, fate)),
        (own, at_satellite, legs.at_satellite(site, fate)),
    ):
        # Two units are the more alike in their stay, the likelier they are to meet the same fate.
        rate, supplied = planned.per_month * passes / DAYS_PER_MONTH, sameness
        both_away = (chance[:, None] * chance * np.minimum(days[:, None], days)).sum(axis=(0, 1))
        one_away = (chance * days).sum(axis=0)
        sameness = np.where(one_away > 0, ratio(both_away, one_away), supplied)
        lack += sum_by(point, rate * both_away, count)
        spread_out += sum_by(point, rate * sameness**2, count)
        alone += sum_by(point, (rate * sameness) ** 2, count)
        orders += sum_by(point, planned.per_month * passes * supplied, count)
    share, displaced = (ratio(each, points.demand_per_month) for each in demand.scheduled)
    return Evenness(
        share=share,
        response=np.maximum(1 - share - displaced, 0),
        steady=np.minimum(ratio(lack, load), 1) * parameters.spares.level_scheduled_removals,
        steady_orders=ratio(orders, points.demand_per_month) * parameters.spares.level_scheduled_removals,
        streams=ratio(spread_out**2, alone),
    )
