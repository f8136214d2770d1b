"""The availabilities and the fill rate that the stock must reach."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Floats, ratio
from engine.availability.network import Service
from engine.fleet import Fleet
from engine.no_answer import NoAnswer
from engine.parameters import Spares


class Group(NamedTuple):
    """The whole fleet, a site, a kind of system, or one kind of system at one site."""

    site: int | None = None
    system: int | None = None


@dataclass(frozen=True)
class Targets:
    groups: list[Group]
    members: sparse.csr_array
    """Groups by deployments: each one's share of the group's systems."""
    minimum: Floats
    fill_rate: float | None = None

    @property
    def count(self) -> int:
        return len(self.wanted)

    @property
    def wanted(self) -> Floats:
        """The groups' minimums, and then any fill rate."""
        return np.append(self.minimum, self.fill_rate) if self.fill_rate else self.minimum

    @property
    def go_beyond_the_fleets(self) -> bool:
        """Something is asked besides the fleet's availability."""
        return bool(self.fill_rate) or any(each != Group() for each in self.groups)

    def reached(self, service: Service) -> Floats:
        """In the same order."""
        means = self.members @ service.availability
        return np.concatenate([means, [service.fill_rate]]) if self.fill_rate else means

    def kept(self, before: Service, after: Service) -> bool:
        """None ends below its minimum, or further below than it was."""
        return bool((self.reached(after) >= np.minimum(self.wanted, self.reached(before)) - 1e-12).all())


class UnreachableTarget(NoAnswer):
    def __init__(self, group: Group, target: float, ceiling: float, hands_on_by_item: Floats, scheduled: float) -> None:
        super().__init__(group, target, ceiling, hands_on_by_item, scheduled)
        self.group, self.target, self.ceiling, self.hands_on_by_item = group, target, ceiling, hands_on_by_item
        self.scheduled = scheduled


class UnreachableFillRate(NoAnswer):
    pass


class BudgetTooSmall(NoAnswer):
    def __init__(self, needed: float) -> None:
        super().__init__(needed)
        self.needed = needed


def availability_targets(fleet: Fleet, spares: Spares) -> Targets:
    deployed = fleet.deployments
    live = np.flatnonzero(deployed.quantity > 0)
    wanted = [(Group(), live, spares.target_availability)]
    wanted += [
        (Group(site=at), live[deployed.site[live] == at], least)
        for at, least in enumerate(fleet.sites.min_availability)
        if least
    ]
    wanted += [
        (Group(system=at), live[deployed.system[live] == at], least)
        for at, least in enumerate(fleet.systems.min_availability)
        if least
    ]
    if spares.min_availability:
        wanted += [
            (Group(int(deployed.site[at]), int(deployed.system[at])), np.array([at]), spares.min_availability)
            for at in live
        ]
    wanted = [(group, rows, least) for group, rows, least in wanted if least and len(rows)]
    rows = [live[:0], *(each for _, each, _ in wanted)]
    shares = np.concatenate([ratio(deployed.quantity[each], deployed.quantity[each].sum()) for each in rows])
    members = sparse.csr_array(
        (shares, np.concatenate(rows), np.cumsum(list(map(len, rows)))), shape=(len(wanted), len(deployed))
    )
    minimum = np.array([least for _, _, least in wanted], dtype=float)
    return Targets([group for group, _, _ in wanted], members, minimum, spares.target_fill_rate)
