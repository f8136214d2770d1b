"""The ledger that every cost element writes to. Totals, allocations and cash flows are all sums over it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from engine.arrays import Floats, Ints, sum_by
from engine.cost.discounting import Timing, net_of, worth
from engine.parameters import Study

_ROUNDING = 1e-12


class Label(IntEnum):
    """What a charge is for, where its element does not say. From 0 up, a label is a row of `other_costs`."""

    STOCK_USED_UP = -1
    LAST_ORDER = -2
    HOLDING = -3


@dataclass(frozen=True)
class Asset:
    """By row of a charge: what it pays for that lasts, and so is not paid for again."""

    kind: str
    key: Ints
    units: Floats
    by: tuple[str, ...] = ()
    """What the key numbers, outermost first: as in item × sites + site."""

    def renumbered(self, moves: Mapping[str, tuple[Ints, int]]) -> "Asset":
        """For another fleet, given by kind of thing each one's place there, or -1, and how many it has."""
        if not self.by or not len(self.key):
            return self
        old = np.unravel_index(self.key, [len(moves[each][0]) for each in self.by])
        new = np.array([moves[each][0][at] for each, at in zip(self.by, old, strict=True)])
        stays = (new >= 0).all(axis=0)
        key = np.ravel_multi_index(tuple(new[:, stays]), [max(moves[each][1], 1) for each in self.by])
        return replace(self, key=np.asarray(key, dtype=np.int64), units=self.units[stays])


@dataclass(frozen=True)
class Charge:
    """Amounts, once or per year, with the item, system and site of each; None where they belong to no single one."""

    timing: Timing
    amount: Floats
    item: Ints | None = None
    system: Ints | None = None
    site: Ints | None = None
    start: Floats | float = 0.0
    end: Floats | float = np.inf
    growth: float = 0.0
    """How much faster than inflation its price rises in a year."""
    label: Ints | None = None
    asset: Asset | None = None

    def during(self, start: float, end: float) -> "Charge":
        return replace(self, start=start, end=end)

    def _worth(self, until: float, discount_rate: float) -> Floats:
        return worth(self.timing, self.start, np.minimum(self.end, until), net_of(discount_rate, self.growth))

    def _sum(self, factor: Floats) -> float:
        return float(self.amount @ factor if factor.ndim else self.amount.sum() * factor)

    def present_value(self, study: Study) -> Floats:
        return self.amount * self._worth(study.life_years, study.discount_rate)

    def total(self, study: Study) -> float:
        return self._sum(np.asarray(self._worth(study.life_years, study.discount_rate)))

    def by_period(self, edges: Floats, discount_rate: float) -> Floats:
        """What is acquired at the outset, and then what is spent between each pair of edges."""
        if not self.timing.is_once:
            whole = self if np.ndim(self.start) or np.ndim(self.end) else replace(self, amount=self.amount.sum()[None])
            so_far = [whole._sum(np.asarray(whole._worth(edge, discount_rate))) for edge in edges]
            return np.diff(so_far, prepend=0)
        period = np.clip(np.searchsorted(edges, self.start, side="right"), 1, len(edges) - 1)
        period = period * ((np.asarray(self.start) > 0) | (self.timing is Timing.ONCE))
        paid = self.amount * self._worth(np.inf, discount_rate)
        return sum_by(np.broadcast_to(period, paid.shape), paid, len(edges))


Ledger = dict[str, list[Charge]]
"""Charges by cost element."""


def lump(timing: Timing, amount: float) -> Charge:
    """A cost of the fleet as a whole."""
    return Charge(timing, np.array([amount], dtype=float))


def lasting(charge: Charge, kind: str, units: Floats | float, key: Ints | None = None, *by: str) -> Charge:
    """The charge as the price of so many units of an asset. With no `key`, it has a row for each item or system, or just one."""
    rows, by = len(charge.amount), by or tuple(each for each in ("item", "system") if getattr(charge, each) is not None)
    return replace(charge, asset=Asset(kind, np.arange(rows) if key is None else key, np.zeros(rows) + units, by))


def _net(parts: Floats) -> Floats:
    """Sums down the columns. A credit that cancels a charge leaves no speck."""
    net = parts.sum(axis=0)
    return np.where(abs(net) > _ROUNDING * abs(parts).sum(axis=0), net, 0.0)


def total(charges: Iterable[Charge], study: Study) -> float:
    return float(_net(np.array([charge.total(study) for charge in charges], dtype=float)))


def by_period(charges: Iterable[Charge], edges: Floats, discount_rate: float) -> Floats:
    return _net(np.array([edges * 0, *(charge.by_period(edges, discount_rate) for charge in charges)]))


def life_cycle_cost(ledger: Ledger, study: Study) -> float:
    return sum(total(charges, study) for charges in ledger.values())


def cost_by_item(ledger: Ledger, study: Study, item_count: int) -> Floats:
    """Present value of the charges that belong to one item."""
    costs = np.zeros(item_count)
    for charges in ledger.values():
        for charge in charges:
            if charge.item is not None:
                costs += sum_by(charge.item, charge.present_value(study), item_count)
    return costs
