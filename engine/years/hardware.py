"""Systems as they are delivered, and new parts for those in service when their structure changes."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.arrays import Floats, Ints, distinct, matches, sum_by
from engine.cost.charges import Charge
from engine.cost.discounting import Timing
from engine.cost.sub_items import in_parents, in_systems
from engine.fates import units_inside
from engine.fleet import Fleet
from engine.years.timeline import Timeline


def deliveries(timeline: Timeline, systems: Floats) -> Iterator[Charge]:
    """`systems` is by cohort: how many are paid for."""
    cohorts = timeline.cohorts
    stretch = np.searchsorted([each.start for each in timeline.stretches], cohorts.start, side="right") - 1
    for at, each in enumerate(timeline.stretches):
        rows, fits = np.flatnonzero((np.maximum(stretch, 0) == at) & (systems > 0)), each.fleet.fits
        if not len(rows):
            continue
        orders, order = np.unique(
            np.array([cohorts.start, cohorts.site, cohorts.system])[:, rows], axis=1, return_inverse=True
        )
        when, (site, system) = orders[0], orders[1:].astype(np.int64)
        row, fit = matches(system, fits.system, len(each.fleet.systems))
        cost = (
            sum_by(order, systems[rows], len(when))[row] * (fits.quantity * each.fleet.items.unit_price[fits.item])[fit]
        )
        start = when[row] if np.ptp(when) else float(when[0])
        yield Charge(Timing.UP_FRONT, cost, fits.item[fit], system[row], site[row], start)


def refits(timeline: Timeline) -> Iterator[Charge]:
    cohorts = timeline.cohorts
    for before, now in pairwise(timeline.stretches):
        if not (added := _added(before.fleet, now.fleet)).any():
            continue
        is_there, kinds = (cohorts.start <= now.start) & (now.start < cohorts.end), len(now.fleet.systems)
        staying = cohorts.quantity * is_there - cohorts.bought * (cohorts.start == now.start)
        places, place = distinct(cohorts.site * kinds + cohorts.system, len(now.fleet.sites) * kinds)
        item, system = added.nonzero()
        row, part = matches(places % kinds, system, kinds)
        cost = sum_by(place, staying, len(places))[row] * (added[item, system] * now.fleet.items.unit_price[item])[part]
        yield Charge(Timing.UP_FRONT, cost, item[part], system[part], places[row] // kinds, now.start)


def _structure(fleet: Fleet) -> tuple[Ints | Floats, ...]:
    fits, links = fleet.fits, fleet.sub_items
    return fits.system, fits.item, fits.quantity, links.parent, links.child, links.quantity


def _added(old: Fleet, new: Fleet) -> Floats:
    """Items by systems: the units that one system gains. A new assembly comes with all that is in it."""
    if all(map(np.array_equal, _structure(old), _structure(new))):
        return np.zeros((0, 0))
    had, has = (in_systems(each, each.fits.quantity) for each in (old, new))
    held, holds = (in_parents(each, each.sub_items.quantity) for each in (old, new))
    fitted, inside = np.minimum(had, has), held.minimum(holds)
    return np.asarray(has - fitted + (holds - inside) @ (fitted + units_inside(inside, fitted)))
