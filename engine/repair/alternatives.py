"""The sets of repair levels open to each family: an item, with all that it shares sub-items with.

Shared parts can tie a whole fleet into one family. That is split: each block, and each shared item, counts as a family.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Bools, Ints
from engine.fleet import Fleet, RepairLevel, item_depths
from engine.kinship import Kinship

LEVELS = (RepairLevel.BASE, RepairLevel.DEPOT, RepairLevel.DISCARD)
_ALL_COMBINATIONS_UP_TO, _FOR_A_BLOCK = 250, 100
"""Five items, and four. A split family is large, so each plan of it takes longer."""
_MOST_ALTERNATIVES = 250
_LARGEST_FAMILY = 20
"""Items. Each alternative needs a plan of its own, and a step at a time gives two or three for each item."""


class Alternatives:
    """A sub-item is never repaired nearer the front than the nearest of its parents, and goes with them if all are scrapped."""

    def __init__(self, fleets: Sequence[Fleet], by_steps: bool = False) -> None:
        """An item has one level for all these, which are one fleet at several times. `by_steps` moves one item at a time."""
        self._by_steps = by_steps
        items, count = fleets[0].items, len(fleets[0].items)
        links = np.concatenate([[each.sub_items.parent, each.sub_items.child] for each in fleets], axis=1)
        parents, children = np.unique(links, axis=1) if len(fleets) > 1 else links
        permitted = np.column_stack([items.allow_base, items.allow_depot, items.allow_discard])
        self.allowed: Bools = np.where(
            (items.repair_level == RepairLevel.AUTO)[:, None], permitted, items.repair_level[:, None] == LEVELS
        )
        kin = Kinship(parents, children, count)
        self._is_split = is_split = (np.bincount(kin.family) > _LARGEST_FAMILY)[kin.family]
        self.is_shared: Bools = kin.is_shared & is_split
        """By item: other families draw on it."""
        self.family: Ints = np.unique(np.where(is_split, count + kin.block, kin.family), return_inverse=True)[1]
        self._depth = item_depths(parents, children, count)
        self._parents: dict[int, list[int]] = {}
        fitted = {item for each in fleets for item in each.fits.item.tolist()}
        for parent, child in zip(parents.tolist(), children.tolist(), strict=True):
            if child not in fitted and not by_steps:
                self._parents.setdefault(child, []).append(parent)
        order = np.lexsort((self._depth, self.family))
        groups = np.split(order, np.flatnonzero(np.diff(self.family[order])) + 1)
        self._groups = [group for group in groups if len(group) > 1]
        self.has_large_family = self.is_shared.any() or not all(map(self._is_small, self._groups))
        self._drop_impossible_rules()

    def _is_small(self, group: Ints) -> bool:
        most = _FOR_A_BLOCK if self._is_split[group[0]] else _ALL_COMBINATIONS_UP_TO
        return not self._by_steps and bool(np.log(self.allowed[group].sum(axis=1)).sum() <= np.log(most))

    def _drop_impossible_rules(self) -> None:
        """Where the user's own levels contradict the rule, theirs stand."""
        nearest = self.allowed.argmax(axis=1)
        for child in sorted(self._parents, key=self._depth.__getitem__):
            floor = nearest[self._parents[child]].min()
            if self.allowed[child, floor:].any():
                nearest[child] = floor + self.allowed[child, floor:].argmax()
            else:
                del self._parents[child]
        self.nearest: Ints = nearest
        """Consistent levels, each as near the front as it can be."""

    def _settled(self, group: Ints, levels: dict[int, int]) -> tuple[int, ...] | None:
        """The levels with sub-items moved back as far as their parents require; None if one cannot be."""
        for item in group.tolist():
            floor = min((levels[parent] for parent in self._parents.get(item, ())), default=0)
            wanted = max(floor, levels[item])
            if not self.allowed[item, wanted:].any():
                return None
            levels[item] = wanted + int(self.allowed[item, wanted:].argmax())
        return tuple(levels[item] for item in group.tolist())

    def consistent(self, levels: Ints) -> Ints:
        """With shared items moved back as far as their parents, which were chosen apart, require."""
        shared = np.flatnonzero(self.is_shared)
        settled = self._settled(
            shared[np.argsort(self._depth[shared], kind="stable")], found := dict(enumerate(levels.tolist()))
        )
        return levels if settled is None else np.array([*found.values()])

    def _open(self, current: Ints) -> Bools:
        """`allowed`, less what would put a shared item in front of all its parents, while they and it stay as they are."""
        allowed = self.allowed.copy()
        for child in sorted(filter(self.is_shared.__getitem__, self._parents), key=lambda each: -self._depth[each]):
            nearest = min(self._parents[child], key=current.__getitem__)
            allowed[child, : current[nearest]] = False
            allowed[nearest, np.flatnonzero(allowed[child]).max(initial=0) + 1 :] = False
        allowed[np.arange(len(current)), current] = True
        return allowed

    def _proposals(self, group: Ints, current: Ints) -> Iterator[dict[int, int]]:
        members = group.tolist()
        choices = [np.flatnonzero(self.allowed[item]).tolist() for item in members]
        here = dict(zip(members, current[group].tolist(), strict=True))
        yield dict(here)
        if self._is_small(group):
            yield from (dict(zip(members, levels, strict=True)) for levels in itertools.product(*choices))
            return
        for level in () if self._by_steps else map(int, LEVELS):
            yield {
                item: level if level in options else here[item] for item, options in zip(members, choices, strict=True)
            }
        moves = [
            (item, level)
            for item, options in zip(members, choices, strict=True)
            for level in options
            if level != here[item]
        ]
        for item, level in moves:
            yield here | {item: level}
        for item, level in moves:
            # Bringing a parent forward can pay only if the sub-items that it dragged back come too.
            children = [
                child for child in members if item in self._parents.get(child, ()) and self.allowed[child, level]
            ]
            if level < here[item] and children:
                yield here | dict.fromkeys([item, *children], level)

    def around(self, current: Ints) -> tuple[Ints, Bools]:
        """Items by alternatives, and families by alternatives: whether that one is the family's to take.

        A small family gets all its combinations. A large one gets those a step away from `current`.
        """
        lists, allowed = [], self._open(current)
        for group in self._groups:
            settled = (self._settled(group, levels) for levels in self._proposals(group, current))
            lists.append(
                [each for each in dict.fromkeys(settled) if each and allowed[group, each].all()][:_MOST_ALTERNATIVES]
            )
        # Shared items change in columns of their own, while all else stays as it is. The last column changes nothing.
        width = max([len(LEVELS), *map(len, lists)])
        levels = np.repeat(current[:, None], width + (len(LEVELS) + 1) * self.is_shared.any(), axis=1)
        valid = np.zeros((self.family.max() + 1, levels.shape[1]), dtype=bool)
        cells = np.arange(len(current))[:, None], np.arange(len(LEVELS)) + width * self.is_shared[:, None]
        levels[cells] = np.where(allowed, LEVELS, current[:, None])
        valid[self.family[:, None], cells[1]] = allowed
        for group, found in zip(self._groups, lists, strict=True):
            levels[group] = current[group, None]
            levels[group, : len(found)] = np.array(found).T
            valid[self.family[group[0]]] = np.arange(levels.shape[1]) < len(found)
        return levels, valid
