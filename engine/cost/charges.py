"""The ledger that every cost element writes to. Totals, allocations and cash flows are all sums over it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, sum_by
from engine.cost.discounting import Timing, present_value_factor
from engine.parameters import Study


@dataclass(frozen=True)
class Charge:
    """Amounts, once or per year, with the item, system and site of each; None where they belong to no single one."""

    timing: Timing
    amount: Floats
    item: Ints | None = None
    system: Ints | None = None
    site: Ints | None = None

    def present_value(self, study: Study) -> Floats:
        return self.amount * present_value_factor(self.timing, study)


Ledger = dict[str, list[Charge]]
"""Charges by cost element."""


def lump(timing: Timing, amount: float) -> Charge:
    """A cost of the fleet as a whole."""
    return Charge(timing, np.array([amount], dtype=float))


def total(charges: Iterable[Charge], study: Study) -> float:
    return sum(float(charge.amount.sum()) * present_value_factor(charge.timing, study) for charge in charges)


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
