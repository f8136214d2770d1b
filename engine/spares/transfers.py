"""From the stock owned to the stock wanted."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints, take_in_order
from engine.spares.problem import Problem

NOWHERE = -1


@dataclass(frozen=True)
class Transfers:
    source: Ints
    """The stock point that gives the units up; `NOWHERE` for a purchase."""
    target: Ints
    """The stock point that gets them; `NOWHERE` for a surplus."""
    quantity: Ints


def transfers(problem: Problem, stock: Ints) -> Transfers:
    """Move before buying."""
    spare, short = np.maximum(problem.owned - stock, 0), np.maximum(stock - problem.owned, 0)
    moved = np.minimum(problem.by_item(spare), problem.by_item(short))
    given, taken = take_in_order(problem.item, spare, moved), take_in_order(problem.item, short, moved)
    # Lay the units given and those taken along one line each. Each stretch between two ends is one transfer.
    ends = np.union1d(np.cumsum(given), np.cumsum(taken))
    ends = ends[ends > 0]
    bought, surplus = np.flatnonzero(short > taken), np.flatnonzero(spare > given)
    return Transfers(
        source=np.concatenate([np.searchsorted(np.cumsum(given), ends), np.full(len(bought), NOWHERE), surplus]),
        target=np.concatenate([np.searchsorted(np.cumsum(taken), ends), bought, np.full(len(surplus), NOWHERE)]),
        quantity=np.concatenate([np.diff(ends, prepend=0), (short - taken)[bought], (spare - given)[surplus]]),
    )
