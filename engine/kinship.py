"""Which items bear on each other through their sub-items."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from engine.arrays import Bools, Ints


def joined(one: Ints, other: Ints, count: int) -> Ints:
    """For `count` things, of which these pairs are linked: the number of the group that each is in."""
    links = sparse.coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


@dataclass(frozen=True)
class Kinship:
    """The properties are by item.

    Here units 0 and 1 hold the cards 2 and 3, and both cards hold the part 4:

    >>> found = Kinship(np.array([0, 1, 2, 3]), np.array([2, 3, 4, 4]), 5)
    >>> found.family.tolist(), found.block.tolist(), np.flatnonzero(found.is_shared).tolist()
    ([0, 0, 0, 0, 0], [0, 1, 0, 1, 2], [4])
    """

    parent: Ints
    child: Ints
    count: int

    @cached_property
    def family(self) -> Ints:
        """An item, with all that it shares sub-items with."""
        return joined(self.parent, self.child, self.count)

    @cached_property
    def is_shared(self) -> Bools:
        """It is inside more than one item, or inside one that is."""
        children = np.unique(self.parent * self.count + self.child) % max(self.count, 1)
        return self.with_sub_items(np.bincount(children, minlength=self.count) > 1)

    @cached_property
    def block(self) -> Ints:
        """An item with the sub-items that are its alone. While the shared ones stay as they are, no block bears on another."""
        own = ~self.is_shared[self.child]
        return joined(self.parent[own], self.child[own], self.count)

    def with_sub_items(self, chosen: Bools) -> Bools:
        chosen = chosen.copy()
        while (new := chosen[self.parent] & ~chosen[self.child]).any():
            chosen[self.child[new]] = True
        return chosen
