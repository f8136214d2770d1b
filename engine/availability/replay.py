"""Put the logged removals, as they came, to the planned stock."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio, sum_by
from engine.availability.simulation import Simulation, scheduled_times
from engine.availability.supply import Supply
from engine.demand import Demand
from engine.fleet import Spread

_AT_ONCE_HOURS = 1e-3
"""A wait shorter than this is rounding."""
_LONGEST_WARM_UP = 0.25
"""As a share of the log."""


@dataclass(frozen=True)
class Log:
    """By record."""

    item: Ints
    site: Ints
    """Below zero where it is not known."""
    start: Floats
    """In hours."""
    quantity: Floats
    span: Floats | None
    """The hours that each is the total of. None where a record's units came together."""


def replay(simulation: Simulation, demand: Demand, log: Log, from_systems: Floats) -> tuple[Floats, Floats]:
    """By item: the units asked for once the shelves have settled, and those of them that were there.

    `from_systems` is, by item, the share of its records that are of units fitted directly. The rest are not replayed.
    """
    fleet, rng = simulation.fleet, np.random.default_rng(simulation.parameters.simulation.seed)
    count, installed = len(fleet.items), demand.installations
    at_sites = sum_by(demand.installation_point, installed.removals_per_month, len(demand.points))
    site, known = _placed(rng, demand, at_sites, log, len(fleet.sites))
    units = np.floor(log.quantity * from_systems[log.item] + rng.random(len(site))).astype(np.int64)
    record = np.repeat(np.arange(len(site)), units * known)
    if not len(record):
        return np.zeros(count), np.zeros(count)
    item, site, time, lump = log.item[record], site[record], log.start[record] - log.start.min(), record
    if log.span is not None:
        time, lump = time + log.span[record] * rng.random(len(record)), np.arange(len(record))
        site, _ = _placed(rng, demand, at_sites, replace(log, item=item, site=log.site[record]), len(fleet.sites))
    lumpy = replace(fleet, spread=fleet.spread or Spread.none(count))
    # The log is of failures. Scheduled removals draw on the same shelves, as planned.
    row, when = scheduled_times(rng, installed, float(time.max()), simulation.parameters)
    planned, lump = np.arange(len(item) + len(row)) >= len(item), np.append(lump, lump.max() + 1 + np.arange(len(row)))
    item, site, time = np.append(item, installed.item[row]), np.append(site, installed.site[row]), np.append(time, when)
    supply = Supply(lumpy, simulation.parameters, simulation.level, simulation.stock, rng)
    waits = supply.waits(item, site, time, lump, planned, np.ones(len(item), dtype=bool))
    counts = time >= min(simulation.warm_up, _LONGEST_WARM_UP * time.max())
    return sum_by(item, counts, count), sum_by(item, counts & (waits < _AT_ONCE_HOURS), count)


def _placed(
    rng: np.random.Generator, demand: Demand, removals: Floats, log: Log, site_count: int
) -> tuple[Ints, Bools]:
    """Each record's own site if the item fails there today, or else one drawn as its removals are spread; and whether there is any."""
    points, keys = demand.points, log.item * site_count + log.site
    own = (log.site >= 0) & np.isin(keys, (points.item * site_count + points.site)[removals > 0])
    whole = sum_by(points.item, removals, int(max(points.item.max(), log.item.max(initial=0))) + 1)
    failing = np.flatnonzero(removals > 0)
    # Each item's shares fill the stretch from its number to the next.
    ends = np.cumsum(ratio(removals, whole[points.item])[failing])
    rank = np.cumsum(whole > 0) - 1
    drawn = np.searchsorted(ends, rank[log.item] + rng.uniform(1e-6, 1 - 1e-6, len(keys)))
    return np.where(own, log.site, points.site[np.append(failing, 0)[drawn]]), whole[log.item] > 0
